//! The declaration of every option, for all languages.
//!
//! `table.rs` declares each option once. The tool builds its flags from that table, C and Python look
//! names up in it, and [`check`] checks any set of options against it. This layer lies below the readers
//! and the searches, so that their messages can name an option by its [`Key`].

mod call;
mod check;
mod spec;
mod spelling;
mod table;

pub use call::Call;
pub(crate) use check::check;
pub use spec::{OptionChoice, OptionSpec, ValueType};
pub use spelling::Spelling;
pub(crate) use table::Key;
