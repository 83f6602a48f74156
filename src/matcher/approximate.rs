//! Approximate searches, and the details of one match.

use super::Matcher;
use crate::matches::KeptEnds;
use crate::pattern::Honours;
use crate::search::{approximate, prefix};
use crate::{Alignment, Matches, Result, Rule};
use std::ops::Range;

impl Matcher {
    /// One match for every end at which some window is within `max_edits` of the pattern: the
    /// least distance at that end, and the latest start that has it.
    ///
    /// Distances are totals of this matcher's [`Costs`](crate::Costs). An empty pattern would match
    /// everywhere, as would a bound that the empty window meets: both are errors. With the default
    /// costs, or substitutions only, `max_edits` must be below the pattern's length.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Match, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let bases = b"GACAGACT".map(|base| grammar.add_terminal(base.into()).unwrap());
    /// let unit = grammar.add_sequence(&bases)?;
    /// let text = grammar.add_repeat(unit, 1 << 50)?;
    ///
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"AGTCT")?;
    /// let found = matcher.approximate(&[text], 1)?;
    /// assert_eq!(found.count(0)?, 1 << 50);
    /// assert_eq!(found.get(0, 1)?, Some(Match { start: 11, end: 16, edits: 1 }));
    /// assert_eq!(matcher.alignment(text, 11..16)?.cigar(), "2=1X2=");
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn approximate(&self, texts: &[Rule], max_edits: u64) -> Result<Matches> {
        self.approximate_rows(texts, max_edits, KeptEnds::AllEnds)
    }

    /// Like [`approximate`](Self::approximate), but keeps one match for each occurrence. With d the
    /// least distance at an end, these *sites* are:
    ///
    /// - every end with d = 0;
    /// - the first end of each stretch of equal d that has a greater d, or the text's edge, on both
    ///   sides;
    /// - with substitutions only, every end.
    ///
    /// So a larger `max_edits` never takes a site away. The cost does not depend on how many sites
    /// there are, or how long their stretches.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let unit = grammar.add_bytes(b"CAG")?;
    /// let text = grammar.add_repeat(unit, 1 << 50)?;
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"CAG")?;
    /// assert_eq!(matcher.approximate_sites(&[text], 1)?.count(0)?, 1 << 50);
    /// assert_eq!(matcher.approximate_best_of_runs(&[text], 1)?.count(0)?, 1);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn approximate_sites(&self, texts: &[Rule], max_edits: u64) -> Result<Matches> {
        self.approximate_rows(texts, max_edits, KeptEnds::Sites)
    }

    /// Like [`approximate`](Self::approximate), but keeps one match of each run of consecutive
    /// ends: the first with the fewest edits. The cost does not depend on how long the runs are,
    /// or how many.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Match, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let text = grammar.add_bytes(b"a needle in hay")?;
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"needle")?;
    /// assert_eq!(matcher.approximate(&[text], 2)?.count(0)?, 5);
    ///
    /// let found = matcher.approximate_best_of_runs(&[text], 2)?;
    /// assert_eq!(found.count(0)?, 1);
    /// assert_eq!(found.get(0, 0)?, Some(Match { start: 2, end: 8, edits: 0 }));
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn approximate_best_of_runs(&self, texts: &[Rule], max_edits: u64) -> Result<Matches> {
        self.approximate_rows(texts, max_edits, KeptEnds::BestOfRuns)
    }

    fn approximate_rows(&self, texts: &[Rule], max_edits: u64, rows: KeptEnds) -> Result<Matches> {
        self.run(texts, |query| approximate::search(query, self.request(max_edits, rows)))
    }

    /// Shows an approximate match without gaps where that costs the same, d: as the first window of
    /// the pattern's length that ends in the match's stretch of equal distance, at most d symbols
    /// after the match. No count changes. In [`approximate`](Self::approximate) every end is a match
    /// of its own, so there only starts move.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Match, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let text = grammar.add_bytes(b"GATTACG")?;
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"GATTACA")?;
    /// let site = |matcher: &Matcher| matcher.approximate_sites(&[text], 1)?.get(0, 0);
    /// assert_eq!(site(&matcher)?, Some(Match { start: 0, end: 6, edits: 1 }));
    /// matcher.set_prefer_substitutions(true);
    /// assert_eq!(site(&matcher)?, Some(Match { start: 0, end: 7, edits: 1 }));
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn set_prefer_substitutions(&mut self, prefer_substitutions: bool) {
        self.prefer_substitutions = prefer_substitutions;
    }

    /// Keeps only the approximate matches whose window holds at most `max_n` ambiguity codes, such as
    /// N or R, or lifts that limit. Sites and runs are chosen first, so no match takes the place of
    /// one that is dropped.
    ///
    /// A search fails unless its pattern was made for
    /// [ambiguous text](crate::PatternOptions::ambiguous_text).
    pub fn set_max_n(&mut self, max_n: Option<u64>) {
        self.max_n = max_n;
    }

    /// A cheapest alignment of the whole pattern with the whole of `window`, under this matcher's
    /// costs. With substitutions only, the window must be as long as the pattern.
    ///
    /// Ties are settled from the end backwards: each step is `=` or `X` if a cheapest alignment
    /// allows it, else `I`, else `D`. So a gap in a repeat stands as far left as it can.
    ///
    /// The window is expanded. At distance d the work is about n + d², and at worst n·d.
    pub fn alignment(&self, text: Rule, window: Range<u64>) -> Result<Alignment> {
        self.run(&[text], |query| approximate::align(query, self.costs, window))
    }

    /// The leftmost positions in `text` at which the pattern's symbols sit, in order, inside
    /// `window`. It is an error if the window does not hold the pattern as a subsequence. Excluded
    /// symbols play no part.
    ///
    /// The window is not expanded, so it may be of any length.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let [a, b, x] = b"abx".map(|byte| grammar.add_terminal(byte.into()).unwrap());
    /// let gap = grammar.add_repeat(x, 1 << 60)?;
    /// let text = grammar.add_sequence(&[a, a, gap, b])?;
    ///
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"ab")?;
    /// assert_eq!(matcher.positions(text, 0..grammar.length(text)?)?, [0, (1 << 60) + 2]);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn positions(&self, text: Rule, window: Range<u64>) -> Result<Vec<u64>> {
        self.run_as(Honours::Exclusions, &[text], |query| prefix::leftmost_positions(query, window))
    }
}
