//! Searches for windows that contain the pattern as a subsequence.

use crate::pattern::Honours;
use crate::scan::windows::Goal;
use crate::search::windows;
use crate::{Matcher, Matches, Result, Rule};

/// As the `max_len` of [`Matcher::minimal_windows`]: windows of any length.
pub const UNBOUNDED: u64 = u64::MAX;

impl Matcher {
    /// The windows of at most `max_len` symbols that contain the pattern as a subsequence while no
    /// shorter window inside them does. An empty pattern is an error.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Match, Matcher, UNBOUNDED};
    ///
    /// let mut grammar = Grammar::new();
    /// let (a, b) = (grammar.add_terminal(b'a'.into())?, grammar.add_terminal(b'b'.into())?);
    /// let ab = grammar.add_concat(a, b)?;
    /// let text = grammar.add_repeat(ab, 1_000_000_000_000)?;
    ///
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"aab")?;
    /// let found = matcher.minimal_windows(&[text], UNBOUNDED)?;
    /// assert_eq!(found.count(0)?, 999_999_999_999);
    /// assert_eq!(found.get(0, 500)?, Some(Match { start: 1000, end: 1004, edits: 0 }));
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn minimal_windows(&self, texts: &[Rule], max_len: u64) -> Result<Matches> {
        self.run_as(Honours::Exclusions, texts, |query| {
            windows::search(query, Goal { fixed: false, bound: max_len })
        })
    }

    /// The windows of exactly `width` symbols that contain the pattern as a subsequence. An empty
    /// pattern is an error.
    pub fn fixed_windows(&self, texts: &[Rule], width: u64) -> Result<Matches> {
        self.run_as(Honours::Exclusions, texts, |query| {
            windows::search(query, Goal { fixed: true, bound: width })
        })
    }
}
