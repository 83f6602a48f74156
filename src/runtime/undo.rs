//! Taking back a change that did not finish.

use crate::Result;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Runs `change` on `target`, and then `undo` if the change fails or panics.
///
/// A progress callback is the caller's code and may panic. The panic is caught and resumed, because
/// an `undo` that panicked in a destructor would abort the host.
pub(crate) fn change_or_undo<S, T>(
    target: &mut S,
    change: impl FnOnce(&mut S) -> Result<T>,
    undo: impl FnOnce(&mut S),
) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(|| change(target)));
    if !matches!(outcome, Ok(Ok(_))) {
        undo(target);
    }
    outcome.unwrap_or_else(|panic| resume_unwind(panic))
}
