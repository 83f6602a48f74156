//! Searches for patterns with bounded gaps.

use super::Matcher;
use crate::pattern::Honours;
use crate::search::gaps;
use crate::{Matches, Result, Rule};

impl Matcher {
    /// A match for every end at which the pattern matches with its [gaps](crate::Pattern::with_gaps) and
    /// [anchors](crate::Pattern::anchored_at_start), with the latest start. Costs play no part.
    ///
    /// The time follows the number of rules and the length of the longest match.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Match, Matcher, Pattern, PatternOptions};
    ///
    /// let mut grammar = Grammar::new();
    /// let unit = grammar.add_bytes(b"MNGSANPTA")?;
    /// let text = grammar.add_repeat(unit, 1 << 56)?;
    ///
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern(Pattern::from_prosite("N-{P}-[ST]-x(0,2)-N", PatternOptions::new())?);
    /// let found = matcher.gapped(&[text])?;
    /// assert_eq!((found.count(0)?, found.get(0, 1)?), (1 << 56, Some(Match { start: 10, end: 15, edits: 0 })));
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn gapped(&self, texts: &[Rule]) -> Result<Matches> {
        self.run_as(Honours::Gaps, texts, gaps::search)
    }
}
