//! From files to grammars: what one symbol is, and the readers of the formats that people have.
//!
//! A file passes through `listing` (which files), `files` (its bytes), `opened` (what they pack),
//! `source` (its reading), `symbols` (its documents) and `packer` (its rules). `walk` drives them.

// Documents in memory need only a part of the modules that they share with the readers.
#![cfg_attr(not(feature = "readers"), allow(dead_code))]

pub(crate) mod alphabet;
pub(crate) mod contents;
pub(crate) mod labels;
mod limits;
pub(crate) mod lines;
pub(crate) mod notes;
pub(crate) mod oligos;
pub(crate) mod options;
pub(crate) mod packer;
pub(crate) mod parts;
mod pattern_columns;
pub(crate) mod quoting;
pub(crate) mod reading;
mod store;

#[cfg(feature = "readers")]
mod archive;
#[cfg(feature = "readers")]
mod bunzip;
#[cfg(feature = "readers")]
pub(crate) mod companions;
#[cfg(feature = "readers")]
mod decompress;
#[cfg(feature = "readers")]
mod delimited;
#[cfg(feature = "readers")]
mod events;
#[cfg(feature = "readers")]
mod file_filter;
#[cfg(feature = "readers")]
pub(crate) mod files;
#[cfg(feature = "readers")]
mod grammars;
#[cfg(feature = "readers")]
pub(crate) mod listing;
#[cfg(feature = "readers")]
mod motifs;
#[cfg(feature = "readers")]
mod names;
#[cfg(feature = "readers")]
mod opened;
#[cfg(feature = "readers")]
pub(crate) mod output;
#[cfg(feature = "readers")]
pub(crate) mod pattern_file;
#[cfg(feature = "readers")]
mod primers;
#[cfg(feature = "readers")]
mod sequences;
#[cfg(feature = "readers")]
pub(crate) mod shards;
#[cfg(feature = "readers")]
mod source;
#[cfg(feature = "readers")]
mod stream;
#[cfg(feature = "readers")]
mod symbols;
#[cfg(feature = "readers")]
mod tables;
#[cfg(feature = "readers")]
mod tar_meter;
#[cfg(feature = "readers")]
mod text;
#[cfg(feature = "readers")]
pub(crate) mod walk;
