//! The handle for options. `settings.rs` has their table.

use super::settings::{Call, Settings};
use crate::Result;
use crate::ffi::boundary::{self, exclusive, free_handle, new_handle, shared, utf8};
use crate::ffi::progress::{self, slp_progress_callback};
use crate::ffi::status::{guard, slp_status};
use libc::{c_char, c_void};

/// Options for the calls on collections, set by the names of the tool's long options.
///
/// A call copies what it needs, and refuses an option that it does not take. Wherever options are
/// asked for, NULL means the defaults. docs/c.md lists the names.
pub struct slp_options(Settings);

/// A copy of the caller's options, which must all be ones that `call` takes.
pub(super) unsafe fn settings(options: *const slp_options, call: Call) -> Result<Settings> {
    if options.is_null() {
        return Ok(Settings::default());
    }
    // SAFETY: the pointer contract.
    let settings = &unsafe { shared(options, "options")? }.0;
    settings.check(call).map(|()| settings.clone())
}

/// Creates options that all have their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_new(out: *mut *mut slp_options) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(slp_options(Settings::default()))) })
}

/// Frees options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_free(options: *mut slp_options) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(options) }
}

/// Sets an option as `--name value` does for the tool, such as "max-edits" to "2". A flag takes
/// "true" or "false", and NULL means "true". An option that the tool lets be repeated gains one more
/// value, and any other is replaced. An unknown name or a bad value is SLP_STATUS_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_set(
    options: *mut slp_options,
    name: *const c_char,
    value: *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let value = (!value.is_null()).then(|| boundary::path(value, "value")).transpose()?;
        exclusive(options, "options")?.0.set(utf8(name, "name")?, value.map(AsRef::as_ref))
    })
}

/// Sets the callback that watches the calls that take these options. NULL removes it.
///
/// It sees one `done` and `total` for a whole job: all the files that are read, or all the patterns
/// of a search and their rows. So for a search it must stay valid until the rows are freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_set_progress(
    options: *mut slp_options,
    callback: slp_progress_callback,
    context: *mut c_void,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        unsafe { exclusive(options, "options")? }.0.progress = progress::wrap(callback, context);
        Ok(())
    })
}
