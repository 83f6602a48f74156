//! The handle for options. `src/options/table.rs` declares them.

use super::notes::NoteList;
use super::rows::slp_rows;
use crate::ffi::boundary::{self, exclusive, free_handle, input, new_handle, shared, utf8};
use crate::ffi::progress::{self, slp_progress_callback};
use crate::ffi::status::{guard, slp_status};
use crate::{Call, Options, Progress, ReadOptions, Result, Rows};
use libc::{c_char, c_void};

/// Options for the calls on collections, set by the names of the tool's long options.
///
/// A call copies what it needs, and refuses an option that it does not take. Wherever options are
/// asked for, NULL means the defaults. slp_options_list gives the names, and so does docs/c.md.
pub struct slp_options {
    pub(super) values: Options,
    pub(super) progress: Option<Progress>,
}

impl slp_options {
    const fn new() -> Self {
        Self { values: Options::new(), progress: None }
    }

    /// The caller's options, or for NULL the defaults.
    pub(super) unsafe fn or_defaults<'a>(options: *const Self) -> Result<&'a Self> {
        /// cbindgen:ignore
        static DEFAULTS: slp_options = slp_options::new();
        if options.is_null() {
            return Ok(&DEFAULTS);
        }
        // SAFETY: the pointer contract.
        unsafe { shared(options, "options") }
    }

    /// Like `or_defaults`, but every option must be one that `call` takes.
    pub(super) unsafe fn checked<'a>(options: *const Self, call: Call) -> Result<&'a Self> {
        // SAFETY: the pointer contract.
        let options = unsafe { Self::or_defaults(options)? };
        options.values.check(&[call]).map(|()| options)
    }

    /// How inputs are read, with the caller's callback. Notes go to `notes`.
    pub(super) fn for_reading(&self, notes: &NoteList) -> Result<ReadOptions> {
        Ok(self.values.read_options(notes.receiver())?.progress(self.progress.clone()))
    }
}

/// Creates options that all have their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_new(out: *mut *mut slp_options) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(slp_options::new())) })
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
        let values = &mut exclusive(options, "options")?.values;
        let name = utf8(name, "name")?;
        if value.is_null() {
            return values.set_flag(name);
        }
        values.set(name, boundary::path(value, "value")?)
    })
}

/// Like slp_options_set, from `count` numbers: one for a flag, a number or a size, two for a range,
/// three for "costs" and four for a "query". An option that may be repeated takes any number of its
/// values at once, so one call can set "document-index" to all the documents of a subset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_set_numbers(
    options: *mut slp_options,
    name: *const c_char,
    numbers: *const u64,
    count: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let values = &mut exclusive(options, "options")?.values;
        values.set_numbers(utf8(name, "name")?, input(numbers, count, "numbers")?)
    })
}

/// Gives an option its default again. An option that may be repeated loses all its values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_unset(
    options: *mut slp_options,
    name: *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { exclusive(options, "options")?.values.unset(utf8(name, "name")?) })
}

/// Creates a row for each option that exists. The columns are name, keyword (the name in Python), type,
/// repeats, choices (the words that the value may be), calls (those that take the option) and help.
/// Commas separate the choices, and the calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_list(out: *mut *mut slp_rows) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(Rows::of_options().into())) })
}

/// Sets the callback that watches the calls that take these options. NULL removes it.
///
/// The callback sees one `done` and `total` for a whole job: all the files that are read, or all the patterns
/// of a search and their rows. So for a search the callback must stay valid until the rows are freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_options_set_progress(
    options: *mut slp_options,
    callback: slp_progress_callback,
    context: *mut c_void,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        unsafe { exclusive(options, "options")? }.progress = progress::wrap(callback, context);
        Ok(())
    })
}
