//! Subsequence recognition and longest common subsequences.

use super::Matcher;
use crate::search::{lcs, prefix};
use crate::{Result, Rule, Semilocal};

impl Matcher {
    /// For each text, the length of the longest prefix of the pattern that is a subsequence of it.
    /// The text contains the pattern when that is the pattern's length.
    ///
    /// An answer of k takes O(k) for each rule at worst.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let (a, b) = (grammar.add_terminal(b'a'.into())?, grammar.add_terminal(b'b'.into())?);
    /// let ab = grammar.add_concat(a, b)?;
    /// let long = grammar.add_repeat(ab, 1 << 60)?;
    ///
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"bbaca")?;
    /// assert_eq!(matcher.prefixes(&[a, ab, long])?, [0, 1, 3]);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn prefixes(&self, texts: &[Rule]) -> Result<Vec<u64>> {
        self.run(texts, prefix::prefixes)
    }

    /// For each text, the length of a longest common subsequence of it and the pattern.
    ///
    /// A pattern of n positions takes O(n log n) for each rule at worst.
    ///
    /// ```
    /// use slp_subseq::{Grammar, Matcher};
    ///
    /// let mut grammar = Grammar::new();
    /// let a = grammar.add_terminal(b'a'.into())?;
    /// let run = grammar.add_repeat(a, 1 << 60)?;
    ///
    /// let mut matcher = Matcher::new(&grammar);
    /// matcher.set_pattern_bytes(b"banana")?;
    /// assert_eq!(matcher.lcs(&[a, run])?, [1, 3]);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn lcs(&self, texts: &[Rule]) -> Result<Vec<u64>> {
        self.run(texts, lcs::scores)
    }

    /// The LCS scores of `text` against all the parts of the pattern; see [`Semilocal`].
    ///
    /// A pattern of n positions takes O(n log n) for each rule at worst.
    pub fn semilocal(&self, text: Rule) -> Result<Semilocal> {
        self.run(&[text], lcs::semilocal)
    }
}
