//! The worker threads of one call. Many searches share out a millisecond of work at a time, and
//! starting or even waking a thread takes a tenth of that. So workers stay until the call ends.

use super::progress::REPORT_INTERVAL;
use super::spawn::Thread;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread that waits stays awake.
const AWAKE: Duration = Duration::from_micros(300);

type Task<'a> = &'a (dyn Fn() + Sync);

#[derive(Default)]
struct Board {
    /// The task on offer, and how many more workers may take it.
    offer: Option<(Task<'static>, usize)>,
    busy_workers: usize,
    is_dismissed: bool,
}

#[derive(Default)]
struct Shared {
    board: Mutex<Board>,
    changed: Condvar,
}

impl Shared {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut Board)) {
        change(&mut self.board());
        self.changed.notify_all();
    }

    /// The board once `is_ready` holds. Calls `meanwhile` every few milliseconds.
    fn wait(&self, is_ready: fn(&Board) -> bool, meanwhile: impl Fn()) -> MutexGuard<'_, Board> {
        let started = Instant::now();
        loop {
            let board = self.board();
            if is_ready(&board) {
                return board;
            } else if started.elapsed() < AWAKE {
                drop(board);
                std::thread::yield_now();
            } else {
                drop(self.changed.wait_timeout(board, REPORT_INTERVAL));
                meanwhile();
            }
        }
    }

    fn work(&self) {
        loop {
            let mut board = self.wait(|board| board.offer.is_some() || board.is_dismissed, || {});
            let Some((task, openings)) = board.offer else { return };
            board.offer = (openings > 1).then_some((task, openings - 1));
            board.busy_workers += 1;
            drop(board);
            task();
            self.change(|board| board.busy_workers -= 1);
        }
    }
}

#[derive(Default)]
pub(super) struct Crew {
    shared: Arc<Shared>,
    threads: Vec<Thread>,
}

impl Crew {
    /// Offers `task`, which must not panic, to that many `workers` while this thread runs `own_share`.
    /// Then waits for those that took it, calling `meanwhile` every few milliseconds.
    pub(super) fn run(
        &mut self,
        workers: usize,
        task: Task<'_>,
        own_share: impl FnOnce(),
        meanwhile: impl Fn(),
    ) {
        struct Offer<'a>(&'a Shared);

        impl Offer<'_> {
            fn close(&self, meanwhile: impl Fn()) {
                self.0.board().offer = None;
                drop(self.0.wait(|board| board.busy_workers == 0, meanwhile));
            }
        }

        impl Drop for Offer<'_> {
            fn drop(&mut self) {
                self.close(|| {});
            }
        }

        // SAFETY: `offer` withdraws the task and waits for its takers, even if this thread unwinds.
        let task = unsafe { std::mem::transmute::<Task<'_>, Task<'static>>(task) };
        let offer = Offer(&self.shared);
        self.shared.change(|board| board.offer = Some((task, workers)));
        let start = |_| {
            let shared = self.shared.clone();
            Thread::start(Box::new(move || shared.work()))
        };
        self.threads.extend((self.threads.len()..workers).map_while(start));
        own_share();
        offer.close(meanwhile);
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.shared.change(|board| board.is_dismissed = true);
    }
}
