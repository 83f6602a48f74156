//! Progress callbacks.

use crate::Progress;
use libc::c_void;
use std::ops::ControlFlow;

/// Watches a long call. Return 0 to go on, or anything else to end it with SLP_STATUS_CANCELLED.
///
/// `done` and `total` are in arbitrary units: `done` never falls within a call, and `total` is an
/// estimate that may grow, or 0 while unknown. The callback runs on the thread that made the call,
/// at the start and then every few milliseconds. It must return normally, and must not use the
/// handles of that call. `context` must stay valid while the callback is set.
pub type slp_progress_callback =
    Option<unsafe extern "C" fn(context: *mut c_void, done: u64, total: u64) -> i32>;

pub(super) fn wrap(callback: slp_progress_callback, context: *mut c_void) -> Option<Progress> {
    // The address only travels back to the caller's own threads.
    let (callback, context) = (callback?, context.expose_provenance());
    Some(Progress::new(move |done, total| {
        // SAFETY: the caller keeps the function and its context valid while they are set.
        match unsafe { callback(std::ptr::with_exposed_provenance_mut(context), done, total) } {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }))
}
