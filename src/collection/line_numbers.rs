//! The line that a position is on, from the number of line feeds in each rule.

use super::documents::Collection;
use super::line_index::count_feeds;
use crate::error::{About, fail};
use crate::options::{Key, Spelling};
use crate::{Reading, Result};

impl Collection {
    /// Fails unless the documents have lines, as bytes and text do.
    pub fn check_line_numbers(&self) -> Result<()> {
        self.check_has_lines(Spelling::default())
    }

    pub(crate) fn check_has_lines(&self, spelling: Spelling) -> Result<()> {
        match self.reading() {
            Reading::Bytes | Reading::Text => Ok(()),
            reading => fail!(
                InvalidArgument,
                "{}: it is read as {reading}, and {} needs {} or text",
                self.source(),
                spelling.of(Key::LineNumbers),
                spelling.with(Key::As, Reading::Bytes)
            ),
        }
    }

    /// The line that holds `position` of a document, counted from 1. A line feed is the last symbol
    /// of its line. A document that [was a line](Self::is_per_line) has the number that it had in its
    /// file. The first call takes O(rules), and each later one O(height).
    ///
    /// ```
    /// use slp_subseq::{Collection, Grammar};
    ///
    /// let mut grammar = Grammar::new();
    /// let line = grammar.add_bytes(b"all work\n")?;
    /// let text = grammar.add_repeat(line, 1 << 50)?;
    /// grammar.add_document("novel", text)?;
    /// assert_eq!(Collection::new(grammar)?.line_number(0, 9 << 40)?, (1 << 40) + 1);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn line_number(&self, document: usize, mut position: u64) -> Result<u64> {
        self.check_line_numbers()?;
        let rules = self.grammar().rules();
        let text = self.document(document)?.rule;
        rules.check_range(text, &(0..position)).about(self.source())?;
        if self.is_per_line()
            && let Some((_, line)) = self.document(document)?.name.rsplit_once(':')
            && let Ok(line) = line.parse()
        {
            return Ok(line);
        }
        let feeds = self.line_index.get(rules)?;
        let mut rule = text.number();
        let mut line = 1;
        while let node = rules[rule as usize]
            && node.is_pair()
        {
            let split = rules[node.left as usize].len;
            if position < split {
                rule = node.left;
            } else {
                line += feeds[node.left as usize];
                rule = node.right;
                position -= split;
            }
        }
        Ok(line + count_feeds(rules.string(rule).slice(0..position as usize)))
    }
}

#[cfg(test)]
mod tests {
    use crate::Collection;
    use crate::testing::{expand, random_grammar, symbols};

    #[test]
    fn every_position_agrees_with_counting_from_the_start() {
        for seed in 0..100 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (mut grammar, texts) = random_grammar(rng, &symbols("\na\r"), 40, 300);
            grammar.add_document("text", texts[0]).unwrap();
            let (text, mut line) = (expand(&grammar, texts[0]), 1);
            let collection = Collection::new(grammar).unwrap();
            for position in 0..=text.len() {
                assert_eq!(
                    collection.line_number(0, position as u64).unwrap(),
                    line,
                    "seed {seed}"
                );
                line += u64::from(text.get(position) == Some(&b'\n'.into()));
            }
            assert!(collection.line_number(0, text.len() as u64 + 1).is_err());
        }
    }
}
