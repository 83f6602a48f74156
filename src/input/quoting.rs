//! What a quote means in a table.

use crate::error::fail;
use crate::{Error, Result};
use std::fmt;
use std::str::FromStr;

/// What a `"` at the start of a cell means; see [`ReadOptions::quoting`](crate::ReadOptions::quoting). A
/// value is displayed and parsed as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quoting {
    /// The quote opens a cell that may hold delimiters, line ends and doubled quotes, as in RFC 4180.
    Rfc4180,
    /// The quote is text like any other, and every line is a row.
    None,
}

impl fmt::Display for Quoting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rfc4180 => "rfc4180",
            Self::None => "none",
        })
    }
}

impl FromStr for Quoting {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "rfc4180" => Ok(Self::Rfc4180),
            "none" => Ok(Self::None),
            _ => fail!(InvalidArgument, "{name:?} is not rfc4180 or none"),
        }
    }
}
