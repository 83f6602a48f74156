//! Notes on why a pair of primers gives no product in a document that has sites of both.

use crate::input::labels;
use crate::options::Key;
use crate::{Collection, Match, NoteKind, Notes, Result};

/// The first and the last of the sites of some primers in one document.
#[derive(Clone, Copy)]
pub(super) struct OutermostSites {
    pub(super) first: Match,
    pub(super) last: Match,
}

/// The context for the notes that say why one pair of primers has no product in a document.
pub(super) struct DropoutNotes {
    pub(super) collection: Collection,
    /// The pair, as messages name it.
    pub(super) pair: String,
    pub(super) notes: Notes,
}

impl DropoutNotes {
    /// Gives a note on why the `opening` and `closing` sites make no product of at most `max_len` bases. A
    /// pair gets one note for each cause, which names the first document with that cause.
    pub(super) fn give(
        &self,
        document: usize,
        opening: OutermostSites,
        closing: OutermostSites,
        max_len: u64,
    ) -> Result<()> {
        let cause = if opening.first.end <= closing.last.start {
            let option = self.notes.spelling.of(Key::MaxLength);
            format!("since it would pass {max_len} bases: to allow it, raise {option}")
        } else if closing.first.end <= opening.last.start {
            "since they face away from each other, as they do across the origin of a circle".into()
        } else {
            return Ok(());
        };
        let pair = &self.pair;
        let name = labels::escape(self.collection.name(document)?);
        let message =
            format!("{pair}: both primers have sites in '{name:.80}' but make no product, {cause}");
        self.notes.give_first(NoteKind::NoProduct, &format!("{pair} {cause}"), message)
    }
}
