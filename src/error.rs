//! The one error type of the library.

use std::{io, path::PathBuf};

/// The result of every call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. After any error the objects involved are as they were before the call.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An unknown rule, a range outside the text, a missing pattern, or the like.
    #[error("{0}")]
    InvalidArgument(String),
    /// A text would pass 2^63 − 1 symbols, or a grammar 2^32 − 1 rules.
    #[error("{0}")]
    Overflow(String),
    /// The work would pass a documented or configured limit.
    #[error("{0}")]
    Limit(String),
    /// The system refused an allocation.
    #[error("out of memory: could not allocate {bytes} bytes")]
    OutOfMemory {
        /// The size that was asked for.
        bytes: u64,
    },
    /// A file could not be read or written.
    #[error("cannot {action} {}: {cause}", path.display())]
    Io {
        /// What was being done, as a verb.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: io::Error,
    },
    /// A file is truncated, corrupt, ambiguous, or of another kind or a newer version.
    #[error("{0}")]
    Format(String),
    /// The progress callback asked to stop.
    #[error("cancelled by the progress callback")]
    Cancelled,
}

/// Returns early with an [`Error`] of the given variant and a formatted message.
macro_rules! fail {
    ($variant:ident, $($message:tt)+) => {
        return Err($crate::Error::$variant(format!($($message)+)))
    };
}
pub(crate) use fail;
