//! Status codes, error messages, and facts about the library.

use crate::runtime::silence;
use crate::{Error, Result};
use libc::c_char;
use std::cell::Cell;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::{Once, OnceLock};

/// The outcome of a call: one of the SLP_STATUS_ constants.
pub type slp_status = i32;

/// Success.
pub const SLP_STATUS_OK: slp_status = 0;
/// A null pointer, an unknown rule or option, a range that is reversed or outside the text, a phrase
/// that copies from ahead, or no pattern set.
pub const SLP_STATUS_INVALID_ARGUMENT: slp_status = 1;
/// A text would pass 2^63 - 1 symbols, or the rules 2^32 - 1.
pub const SLP_STATUS_OVERFLOW: slp_status = 2;
/// Past a documented or configured limit. Said before the memory is taken.
pub const SLP_STATUS_LIMIT: slp_status = 3;
/// A large allocation failed.
pub const SLP_STATUS_OUT_OF_MEMORY: slp_status = 4;
/// A file could not be read or written.
pub const SLP_STATUS_IO: slp_status = 5;
/// A file is truncated, corrupt, ambiguous, or of another kind or a newer version.
pub const SLP_STATUS_FORMAT: slp_status = 6;
/// The progress callback asked to stop.
pub const SLP_STATUS_CANCELLED: slp_status = 7;
/// A caught panic: always a bug in the library.
pub const SLP_STATUS_INTERNAL: slp_status = 8;

/// cbindgen:ignore
const MESSAGE_CAPACITY: usize = 2048;

thread_local! {
    // A fixed array needs no destructor, which would keep the library from being unloaded.
    static LAST_ERROR: Cell<[u8; MESSAGE_CAPACITY]> = const { Cell::new([0; MESSAGE_CAPACITY]) };
    static LAST_ERRNO: Cell<i32> = const { Cell::new(0) };
}

/// A sentence that names the cause of this thread's latest failure, or "" if it has had none.
/// The UTF-8 string belongs to the library, and is valid until this thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn slp_last_error() -> *const c_char {
    LAST_ERROR.with(|message| message.as_ptr().cast_const().cast())
}

/// The system's error number for this thread's latest failure, such as ENOENT, or 0 if it has none.
/// Only SLP_STATUS_IO can have one.
#[unsafe(no_mangle)]
pub extern "C" fn slp_last_errno() -> i32 {
    LAST_ERRNO.get()
}

/// The name of a status, such as "SLP_STATUS_OK", or "SLP_STATUS_UNKNOWN". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn slp_status_name(status: slp_status) -> *const c_char {
    let name = match status {
        SLP_STATUS_OK => c"SLP_STATUS_OK",
        SLP_STATUS_INVALID_ARGUMENT => c"SLP_STATUS_INVALID_ARGUMENT",
        SLP_STATUS_OVERFLOW => c"SLP_STATUS_OVERFLOW",
        SLP_STATUS_LIMIT => c"SLP_STATUS_LIMIT",
        SLP_STATUS_OUT_OF_MEMORY => c"SLP_STATUS_OUT_OF_MEMORY",
        SLP_STATUS_IO => c"SLP_STATUS_IO",
        SLP_STATUS_FORMAT => c"SLP_STATUS_FORMAT",
        SLP_STATUS_CANCELLED => c"SLP_STATUS_CANCELLED",
        SLP_STATUS_INTERNAL => c"SLP_STATUS_INTERNAL",
        _ => c"SLP_STATUS_UNKNOWN",
    };
    name.as_ptr()
}

/// The library's version, as "major.minor.patch". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn slp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The vector instructions chosen for this CPU: "avx2", "neon" or "portable". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn slp_kernel_set() -> *const c_char {
    crate::simd::Isa::detect().name().as_ptr()
}

/// Runs the body of an export, and turns its error or panic into a status and a message.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> slp_status {
    install_panic_hook();
    let outcome = silence::on_caller(|| panic::catch_unwind(AssertUnwindSafe(body)));
    match outcome {
        Ok(Ok(())) => SLP_STATUS_OK,
        Ok(Err(error)) => record_error(&error),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            record(&format!("internal error, a bug in slp_subseq: {text}"));
            SLP_STATUS_INTERNAL
        }
    }
}

#[cold]
fn record_error(error: &Error) -> slp_status {
    // When memory has run out, even a message's few bytes may be refused.
    let mut short = io::Cursor::new([0; 256]);
    match write!(short, "{error}") {
        Ok(()) => record(&String::from_utf8_lossy(&short.get_ref()[..short.position() as usize])),
        Err(_) => record(&error.to_string()),
    }
    match error {
        Error::InvalidArgument(_) => SLP_STATUS_INVALID_ARGUMENT,
        Error::Overflow(_) => SLP_STATUS_OVERFLOW,
        Error::Limit(_) => SLP_STATUS_LIMIT,
        Error::OutOfMemory { .. } => SLP_STATUS_OUT_OF_MEMORY,
        Error::Io { cause, .. } => {
            LAST_ERRNO.set(cause.raw_os_error().unwrap_or(0));
            SLP_STATUS_IO
        }
        Error::Format(_) => SLP_STATUS_FORMAT,
        Error::Cancelled => SLP_STATUS_CANCELLED,
    }
}

/// An overlong message loses its middle, since the cause comes after a path.
fn record(message: &str) {
    let parts = if message.len() < MESSAGE_CAPACITY {
        [message, "", ""]
    } else {
        let half = MESSAGE_CAPACITY / 2 - 4;
        let tail = message.ceil_char_boundary(message.len() - half);
        [&message[..message.floor_char_boundary(half)], "...", &message[tail..]]
    };
    let mut stored = [0; MESSAGE_CAPACITY];
    for (slot, byte) in stored.iter_mut().zip(parts.iter().flat_map(|part| part.bytes())) {
        *slot = if byte == 0 { b'?' } else { byte };
    }
    LAST_ERROR.set(stored);
    LAST_ERRNO.set(0);
}

/// Keeps panics inside exports from printing. A Rust host's own panics still reach its hook.
fn install_panic_hook() {
    type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;
    // Held in a static, so that the new hook captures nothing and unloading leaks nothing.
    static HOST_HOOK: OnceLock<Hook> = OnceLock::new();
    static INSTALLED: Once = Once::new();
    // Changing the hook during a panic would itself panic.
    if !INSTALLED.is_completed() && !std::thread::panicking() {
        INSTALLED.call_once(|| {
            HOST_HOOK.get_or_init(panic::take_hook);
            panic::set_hook(Box::new(|info| match HOST_HOOK.get() {
                Some(hook) if !silence::is_silent() => hook(info),
                _ => {}
            }));
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Job;

    fn last_error() -> String {
        // SAFETY: the message is NUL-terminated and lives as long as this thread.
        unsafe { std::ffi::CStr::from_ptr(slp_last_error()) }.to_str().unwrap().to_owned()
    }

    #[test]
    fn a_panic_on_any_thread_becomes_a_status() {
        assert_eq!(guard(|| panic!("here")), SLP_STATUS_INTERNAL);
        assert!(last_error().ends_with("here"));
        let job = Job::new(None).with_threads(3);
        let status = guard(|| {
            job.parallel(0..9, |task| if task == 7 { panic!("task {task}") } else { Ok(()) })
                .map(drop)
        });
        assert_eq!(status, SLP_STATUS_INTERNAL);
        assert!(last_error().ends_with("task 7"));
    }

    #[test]
    fn workers_are_silent_only_for_a_c_caller() {
        let (job, both_running) = (Job::new(None).with_threads(2), std::sync::Barrier::new(2));
        let ask = || job.parallel(0..2, |_| Ok((both_running.wait(), silence::is_silent()).1));
        assert_eq!(silence::on_caller(ask).unwrap(), [true; 2]);
        assert_eq!(ask().unwrap(), [false; 2]);
    }

    #[test]
    fn a_long_message_keeps_both_ends() {
        let message = format!("start\0{}cause", "é".repeat(MESSAGE_CAPACITY));
        assert_eq!(guard(|| Err(Error::Format(message))), SLP_STATUS_FORMAT);
        assert!(last_error().starts_with("start?é") && last_error().ends_with("écause"));
    }
}
