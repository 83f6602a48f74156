//! Everything that the tool prints.

pub mod console;
pub mod escape;
pub mod pretty;
pub mod progress;
mod spool;
pub mod table;
