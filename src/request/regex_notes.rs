//! The note on a pattern that was probably meant as a regular expression.

use super::patterns::Patterns;
use super::search_options::SearchOptions;
use crate::input::labels;
use crate::{NoteKind, Result};

impl Patterns {
    /// For a search that has found nothing in any input: gives a note if a pattern looks like a
    /// regular expression.
    pub(crate) fn note_nothing_found(&self, options: &SearchOptions) -> Result<()> {
        let expression = self.lone_texts().find(|text| looks_like_regex(text));
        let Some(text) = expression.filter(|_| !options.prosite) else { return Ok(()) };
        let message = format!(
            "the pattern '{:.80}' looks like a regular expression, but is sought as it is written",
            labels::escape(text)
        );
        options.notes.give(NoteKind::AmbiguousPattern, message)
    }
}

/// Whether `text` has what is common in regular expressions, and rare in the text that people seek.
fn looks_like_regex(text: &[u8]) -> bool {
    let is_syntax = |pair: &[u8]| {
        matches!(pair, [b'\\', b'w' | b'd' | b's' | b'b' | b'.'] | [b'.' | b']', b'*' | b'+'])
    };
    let is_class = |window: &[u8]| matches!(window, [b'[', b'^', ..] | [b'[', _, b'-']);
    let is_choice = |window: &[u8]| matches!(window, [left, b'|', right] if left.is_ascii_alphanumeric() && right.is_ascii_alphanumeric());
    matches!(text, [b'^', _, ..] | [.., _, b'$'])
        || text.windows(2).any(is_syntax)
        || text.windows(3).any(|window| is_class(window) || is_choice(window))
}
