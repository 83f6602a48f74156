//! The subcommands.

pub mod amplicons;
pub mod extract;
pub mod find;
pub mod info;
pub mod manuals;
pub mod pack;
pub mod scores;
pub mod semilocal;
pub mod windows;
