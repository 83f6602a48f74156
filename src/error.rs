//! The one error type of the library.

use std::{fmt::Display, io, path::PathBuf};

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
    #[error("out of memory: could not allocate {}", amount(*bytes))]
    OutOfMemory {
        /// The size that was asked for, or 0 if a decompressor did not tell it.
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

fn amount(bytes: u64) -> impl Display {
    std::fmt::from_fn(move |f| match bytes {
        0 => f.write_str("the bytes that a decompressor needs"),
        _ => write!(f, "{bytes} bytes"),
    })
}

impl Error {
    /// Puts `subject` in front of the message, if the variant has a free one.
    pub(crate) fn about(mut self, subject: impl Display) -> Self {
        if let Self::InvalidArgument(message)
        | Self::Overflow(message)
        | Self::Limit(message)
        | Self::Format(message) = &mut self
        {
            *message = format!("{subject}: {message}");
        }
        self
    }

    /// Whether a leaner way to do the work may still succeed.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Self::Limit(_) | Self::OutOfMemory { .. })
    }
}

/// [`Error::about`] for results. The subject is formatted only after a failure.
pub(crate) trait About {
    fn about(self, subject: impl Display) -> Self;
}

impl<T> About for Result<T> {
    fn about(self, subject: impl Display) -> Self {
        self.map_err(|error| error.about(subject))
    }
}

/// Returns early with an [`Error`] of the given variant and a formatted message.
macro_rules! fail {
    ($variant:ident, $($message:tt)+) => {
        return Err($crate::Error::$variant(format!($($message)+)))
    };
}
pub(crate) use fail;
