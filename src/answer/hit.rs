//! One row of a search for matches.

/// Which of a pattern and its reverse complement a row is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The pattern as it is written.
    Forward,
    /// The reverse complement of the pattern.
    Reverse,
}

impl Strand {
    /// Both strands, in the order of `strand as usize`, which is the index into arrays with an item per
    /// strand.
    pub(super) const BOTH: [Self; 2] = [Self::Forward, Self::Reverse];

    /// `"+"` or `"-"`.
    pub const fn sign(self) -> &'static str {
        ["+", "-"][self as usize]
    }
}

/// One row of a search for matches, windows or amplicons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The number of the document in its collection.
    pub document: usize,
    /// The number of the pattern in its search.
    pub pattern: usize,
    /// Whether the pattern or its reverse complement matched.
    pub strand: Strand,
    /// The position of the first symbol, on the forward strand.
    pub start: u64,
    /// The position after the last symbol.
    pub end: u64,
    /// The distance from the pattern, or 0 for a subsequence window. An amplicon has the sum of its primers'.
    pub edits: u64,
    /// The distance of an amplicon's left primer from its site, and otherwise 0.
    pub left_edits: u64,
    /// The distance of an amplicon's right primer from its site, and otherwise 0.
    pub right_edits: u64,
}
