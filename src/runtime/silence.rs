//! Which threads work for a C caller, who gets a status instead of a printed panic.

use super::spawn::thread_id;
use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

thread_local! {
    // The flag has no destructor, since one would keep the library from being unloaded.
    static IN_C_CALL: Cell<bool> = const { Cell::new(false) };
}

/// Workers are listed instead, since they must use no thread-local storage.
fn workers() -> MutexGuard<'static, Vec<usize>> {
    static WORKERS: Mutex<Vec<usize>> = Mutex::new(Vec::new());
    WORKERS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn is_silent() -> bool {
    IN_C_CALL.get() || workers().contains(&thread_id())
}

/// `body` must not unwind.
pub(crate) fn on_caller<T>(body: impl FnOnce() -> T) -> T {
    let was_silent = IN_C_CALL.replace(true);
    let outcome = body();
    IN_C_CALL.set(was_silent);
    outcome
}

/// `body` must not unwind.
pub(super) fn on_worker(body: impl FnOnce()) {
    let (id, mut listed) = (thread_id(), workers());
    if listed.try_reserve(1).is_ok() {
        listed.push(id);
    }
    drop(listed);
    body();
    let mut listed = workers();
    listed.retain(|&other| other != id);
    if listed.is_empty() {
        // So that unloading leaks nothing.
        *listed = Vec::new();
    }
}
