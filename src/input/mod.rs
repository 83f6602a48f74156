//! From files to grammars: what one symbol is, and the readers of the formats that people have.

pub(crate) mod contents;
pub(crate) mod notes;
pub(crate) mod reading;

#[cfg(feature = "readers")]
mod decompress;
#[cfg(feature = "readers")]
mod fasta;
#[cfg(feature = "readers")]
pub(crate) mod files;
#[cfg(feature = "readers")]
pub(crate) mod options;
#[cfg(feature = "readers")]
mod packer;
#[cfg(feature = "readers")]
pub(crate) mod pattern_file;
#[cfg(feature = "readers")]
mod source;
#[cfg(feature = "readers")]
mod stream;
#[cfg(feature = "readers")]
mod text;
#[cfg(feature = "readers")]
pub(crate) mod walk;
