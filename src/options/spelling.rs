//! How messages and notes write the name of an option.

use super::spec::ValueType;
use super::table::Key;
use crate::error::fail;
use crate::{Error, Result};
use std::str::FromStr;

/// How messages and notes write the options that they name; see
/// [`Notes::spelling`](crate::Notes::spelling).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spelling {
    /// As the tool's flags: `--max-edits` and `--as fasta`.
    #[default]
    Flags,
    /// As Python's keywords, between backticks: `max_edits` and `reading='fasta'`.
    Keywords,
}

impl FromStr for Spelling {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "flags" => Ok(Self::Flags),
            "keywords" => Ok(Self::Keywords),
            _ => fail!(InvalidArgument, "{name:?} is not flags or keywords"),
        }
    }
}

impl Spelling {
    /// The option as a message names it.
    pub(crate) fn of(self, key: Key) -> String {
        match self {
            Self::Flags => format!("--{}", key.spec().name),
            Self::Keywords => format!("`{}`", key.spec().keyword()),
        }
    }

    /// The option set to `value`, as a user would type that.
    pub(crate) fn with(self, key: Key, value: impl std::fmt::Display) -> String {
        let spec = key.spec();
        let value = value.to_string();
        let is_word = |mark: char| mark.is_ascii_alphanumeric() || "-_.,=/".contains(mark);
        match self {
            Self::Flags if value.chars().all(is_word) => format!("--{} {value}", spec.name),
            Self::Flags => format!("--{} '{value}'", spec.name),
            Self::Keywords if spec.value_type == ValueType::Number => {
                format!("`{}={value}`", spec.keyword())
            }
            Self::Keywords => format!("`{}='{value}'`", spec.keyword()),
        }
    }

    /// The option's name for use after the words "the option", where a flag needs no dashes.
    pub(crate) fn bare(self, key: Key) -> String {
        match self {
            Self::Flags => key.spec().name.into(),
            Self::Keywords => self.of(key),
        }
    }
}
