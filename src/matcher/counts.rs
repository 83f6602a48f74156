//! Counting matches without storing them.

use super::Matcher;
use crate::matches::{KeptEnds, Wanted};
use crate::scan::windows::Goal;
use crate::search::sets::Sought;
use crate::{Result, Rule};

/// Which search [`Matcher::counts`] counts the matches of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchKind {
    /// [`Matcher::minimal_windows`], whose bound is `max_len`.
    MinimalWindows,
    /// [`Matcher::fixed_windows`], whose bound is `width`.
    FixedWindows,
    /// [`Matcher::approximate`], whose bound is `max_edits`.
    Approximate,
    /// [`Matcher::approximate_sites`], whose bound is `max_edits`.
    Sites,
    /// [`Matcher::gapped`], which ignores the bound.
    Gapped,
}

impl Matcher {
    /// For each text, what [`Matches::count`](crate::Matches::count) would give after that search.
    ///
    /// The search keeps a number for each rule, and no matches. Only sites with edits, and matches under
    /// a [limit on ambiguity codes](Self::set_max_n), must first be stored to be told from other ends.
    ///
    /// ```
    /// use slp_subseq::{Grammar, MatchKind, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let unit = grammar.add_bytes(b"ab")?;
    /// let text = grammar.add_repeat(unit, 1 << 40)?;
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"aab")?;
    /// assert_eq!(matcher.counts(&[text, unit], MatchKind::MinimalWindows, 4)?, [(1 << 40) - 1, 0]);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn counts(&self, texts: &[Rule], kind: MatchKind, bound: u64) -> Result<Vec<u64>> {
        let sought = self.sought(kind, bound);
        self.run_as(sought.honours(), texts, |query| {
            sought.search(&query.wanting(Wanted::Counts))?.into_counts()
        })
    }

    pub(super) fn sought(&self, kind: MatchKind, bound: u64) -> Sought {
        match kind {
            MatchKind::MinimalWindows => Sought::Windows(Goal { fixed: false, bound }),
            MatchKind::FixedWindows => Sought::Windows(Goal { fixed: true, bound }),
            MatchKind::Approximate => Sought::Approximate(self.request(bound, KeptEnds::AllEnds)),
            MatchKind::Sites => Sought::Approximate(self.request(bound, KeptEnds::Sites)),
            MatchKind::Gapped => Sought::Gapped,
        }
    }
}
