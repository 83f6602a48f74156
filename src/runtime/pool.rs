//! The worker pool of one call. Many searches share out a millisecond of work at a time, and
//! starting or even waking a thread takes a tenth of that. So workers stay until the call ends.

use super::monitor::Monitor;
use super::spawn::Thread;
use std::sync::Arc;

type PoolTask<'a> = &'a (dyn Fn() + Sync);

#[derive(Default)]
struct PoolState {
    /// The current task, and how many more workers may take it.
    task: Option<(PoolTask<'static>, usize)>,
    busy_workers: usize,
    is_closed: bool,
}

type PoolMonitor = Monitor<PoolState>;

impl PoolMonitor {
    fn work(&self) {
        loop {
            let mut state = self.wait(|state| state.task.is_some() || state.is_closed, || {});
            let Some((task, openings)) = state.task else { return };
            state.task = (openings > 1).then_some((task, openings - 1));
            state.busy_workers += 1;
            drop(state);
            task();
            self.change(|state| state.busy_workers -= 1);
        }
    }
}

#[derive(Default)]
pub(super) struct Pool {
    shared: Arc<PoolMonitor>,
    threads: Vec<Thread>,
}

impl Pool {
    /// Lets that many `workers` take `task`, which must not panic, while this thread runs `own_share`.
    /// Then waits for those that took it, calling `meanwhile` every few milliseconds.
    pub(super) fn run(
        &mut self,
        workers: usize,
        task: PoolTask<'_>,
        own_share: impl FnOnce(),
        meanwhile: impl Fn(),
    ) {
        struct Posted<'a>(&'a PoolMonitor);

        impl Posted<'_> {
            fn close(&self, meanwhile: impl Fn()) {
                self.0.state().task = None;
                drop(self.0.wait(|state| state.busy_workers == 0, meanwhile));
            }
        }

        impl Drop for Posted<'_> {
            fn drop(&mut self) {
                self.close(|| {});
            }
        }

        // SAFETY: `posted` withdraws the task and waits for its workers, even if this thread unwinds.
        let task = unsafe { std::mem::transmute::<PoolTask<'_>, PoolTask<'static>>(task) };
        let posted = Posted(&self.shared);
        self.shared.change(|state| state.task = Some((task, workers)));
        let start = |_| {
            let shared = self.shared.clone();
            Thread::start(Box::new(move || shared.work()))
        };
        self.threads.extend((self.threads.len()..workers).map_while(start));
        own_share();
        posted.close(meanwhile);
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.shared.change(|state| state.is_closed = true);
    }
}
