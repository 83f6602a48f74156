//! Starting a thread without leaving anything behind on the calling one.
//!
//! The standard library gives a thread that spawns a destructor, which runs when that thread ends,
//! and the library cannot be unloaded until then. So on Unix these are plain pthreads.

/// What a thread runs. It must not panic.
type ThreadBody = Box<dyn FnOnce() + Send>;

#[cfg(unix)]
pub(super) use posix::{Thread, thread_id};
#[cfg(not(unix))]
pub(super) use standard::{StandardThread as Thread, thread_id};

#[cfg(unix)]
mod posix {
    use super::ThreadBody;
    use libc::c_void;
    use std::mem::MaybeUninit;
    use std::ptr;

    /// What Rust gives its threads. The default can be far more, or less.
    const STACK_BYTES: usize = 2 << 20;

    /// Dropping it waits for its end.
    pub(in crate::runtime) struct Thread(libc::pthread_t);

    // SAFETY: a thread's id, which is a pointer on some systems, may be joined from any thread.
    unsafe impl Send for Thread {}

    /// A number that no other live thread has.
    pub(in crate::runtime) fn thread_id() -> usize {
        // SAFETY: this call has no preconditions.
        unsafe { libc::pthread_self() as usize }
    }

    extern "C" fn run(body: *mut c_void) -> *mut c_void {
        // SAFETY: `start` hands this box to the new thread alone.
        let body = unsafe { Box::from_raw(body.cast::<ThreadBody>()) };
        body();
        ptr::null_mut()
    }

    impl Thread {
        /// `None` if the system refuses.
        pub(in crate::runtime) fn start(body: ThreadBody) -> Option<Self> {
            let (mut options, mut id) = (MaybeUninit::uninit(), MaybeUninit::uninit());
            // SAFETY: each value is read only after the call that fills it has succeeded, and the
            // box is taken back only if no thread got it.
            unsafe {
                (libc::pthread_attr_init(options.as_mut_ptr()) == 0).then_some(())?;
                libc::pthread_attr_setstacksize(options.as_mut_ptr(), STACK_BYTES);
                let body = Box::into_raw(Box::new(body));
                let status =
                    libc::pthread_create(id.as_mut_ptr(), options.as_ptr(), run, body.cast());
                libc::pthread_attr_destroy(options.as_mut_ptr());
                if status != 0 {
                    drop(Box::from_raw(body));
                    return None;
                }
                Some(Self(id.assume_init()))
            }
        }
    }

    impl Drop for Thread {
        fn drop(&mut self) {
            // SAFETY: the thread was created joinable, and only this value knows it.
            unsafe { libc::pthread_join(self.0, ptr::null_mut()) };
        }
    }
}

#[cfg(any(test, not(unix)))]
mod standard {
    use super::ThreadBody;

    pub(in crate::runtime) fn thread_id() -> usize {
        thread_local!(static MARK: u8 = const { 0 });
        MARK.with(|mark| std::ptr::from_ref(mark).addr())
    }

    pub(in crate::runtime) struct StandardThread(Option<std::thread::JoinHandle<()>>);

    impl StandardThread {
        pub(in crate::runtime) fn start(body: ThreadBody) -> Option<Self> {
            std::thread::Builder::new().spawn(body).ok().map(|handle| Self(Some(handle)))
        }
    }

    impl Drop for StandardThread {
        fn drop(&mut self) {
            self.0.take().map(std::thread::JoinHandle::join);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{ThreadBody, standard};
    use std::sync::{Arc, Barrier, mpsc};

    fn runs_beside_the_caller_and_is_waited_for<T>(
        start: fn(ThreadBody) -> Option<T>,
        id: fn() -> usize,
    ) {
        let ours = Arc::new(Barrier::new(2));
        let (theirs, (send, their_id)) = (ours.clone(), mpsc::channel());
        let thread = start(Box::new(move || _ = (theirs.wait(), send.send(id())))).unwrap();
        ours.wait();
        drop(thread);
        assert_eq!(Arc::strong_count(&ours), 1);
        assert_ne!(their_id.try_recv().unwrap(), id());
    }

    #[test]
    fn both_kinds_of_thread() {
        runs_beside_the_caller_and_is_waited_for(super::Thread::start, super::thread_id);
        runs_beside_the_caller_and_is_waited_for(
            standard::StandardThread::start,
            standard::thread_id,
        );
    }
}
