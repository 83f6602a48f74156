//! Everything that the tool prints.

pub mod console;
pub mod escape;
pub mod progress;
mod spool;
pub mod table;
