//! Re-Pair's pair of files: the rules in `NAME.R`, and the final sequence in `NAME.C`.

mod export;
mod import;

/// Which program's layout a Re-Pair rules file has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RepairDialect {
    /// Navarro's `repair`: bytes, numbered through a map in the file.
    Char,
    /// `irepair` and `bigrepair -i`: 32-bit symbols.
    Int,
    /// `bigrepair`: bytes, with an alphabet of 256 and no map.
    Big,
}
