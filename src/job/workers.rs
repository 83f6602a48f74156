//! Starting threads without leaving anything behind on the calling one.
//!
//! The standard library gives a thread that spawns a destructor, which runs when that thread ends.
//! If the host has unloaded this library by then, it crashes. So on Unix these are plain pthreads.

/// Runs `worker` on up to `count` new threads, and meanwhile `caller` on this one, telling it how
/// many the system granted. Returns when they have all ended. `worker` must not panic.
#[cfg(unix)]
pub(super) fn alongside(count: usize, worker: &(dyn Fn() + Sync), caller: impl FnOnce(usize)) {
    use libc::{c_void, pthread_t};
    use std::mem::MaybeUninit;
    use std::ptr;

    /// What Rust gives its threads. The default can be far more, or less.
    const STACK_BYTES: usize = 2 << 20;

    struct Joined(pthread_t);

    impl Drop for Joined {
        fn drop(&mut self) {
            // SAFETY: the thread was created joinable, and only this value knows it.
            unsafe { libc::pthread_join(self.0, ptr::null_mut()) };
        }
    }

    extern "C" fn start(worker: *mut c_void) -> *mut c_void {
        // SAFETY: this is the address of `worker` below, which outlives the thread.
        unsafe { (*worker.cast::<&(dyn Fn() + Sync)>())() };
        ptr::null_mut()
    }

    let spawn = |_| {
        let (mut options, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
        let argument = (&raw const worker).cast_mut().cast();
        // SAFETY: each value is read only after the call that fills it has succeeded. The thread is
        // joined before this function returns or unwinds, and `worker` is `Sync`.
        unsafe {
            (libc::pthread_attr_init(options.as_mut_ptr()) == 0).then_some(())?;
            libc::pthread_attr_setstacksize(options.as_mut_ptr(), STACK_BYTES);
            let status =
                libc::pthread_create(thread.as_mut_ptr(), options.as_ptr(), start, argument);
            libc::pthread_attr_destroy(options.as_mut_ptr());
            (status == 0).then(|| Joined(thread.assume_init()))
        }
    };
    let threads: Vec<_> = (0..count).map_while(spawn).collect();
    caller(threads.len());
}

#[cfg(not(unix))]
pub(super) use scoped as alongside;

#[cfg(any(test, not(unix)))]
pub(super) fn scoped(count: usize, worker: &(dyn Fn() + Sync), caller: impl FnOnce(usize)) {
    std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, worker).ok();
        let threads: Vec<_> = (0..count).map_while(spawn).collect();
        caller(threads.len());
        // The scope alone would not wait for the threads to leave the library's code.
        threads.into_iter().for_each(|thread| drop(thread.join()));
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    #[test]
    fn workers_run_beside_the_caller_and_are_waited_for() {
        let (all_running, finished) = (Barrier::new(4), AtomicUsize::new(0));
        let worker = || {
            all_running.wait();
            finished.fetch_add(1, Relaxed);
        };
        let caller = |granted| {
            assert_eq!(granted, 3);
            all_running.wait();
        };
        super::alongside(3, &worker, caller);
        assert_eq!(finished.load(Relaxed), 3);
        super::scoped(3, &worker, caller);
        assert_eq!(finished.load(Relaxed), 6);
    }
}
