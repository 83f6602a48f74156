//! Everything that the tool prints.

pub mod console;
mod drawing;
mod escape;
mod pretty;
pub mod progress;
pub mod report;
pub mod table;
