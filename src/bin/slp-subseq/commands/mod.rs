//! The subcommands.

pub mod extract;
pub mod find;
pub mod info;
pub mod pack;
pub mod scores;
pub mod semilocal;
pub mod windows;
