//! Notes that depend on what the caller is about to do with a collection.

use super::documents::Collection;
use crate::fallible::{self, Map};
use crate::formats::{self, Lock};
use crate::input::labels;
use crate::options::Key;
use crate::{NoteKind, Notes, Reading, Result};
use std::path::Path;

impl Collection {
    /// Gives a note if rows could not tell two documents apart, here or in an earlier call with the
    /// same `notes`, and another option would. `with_file` says that rows show each one's file.
    pub fn note_shared_names(&self, notes: &Notes, with_file: bool) -> Result<()> {
        let label = |document| self.contents.label(self.number(document)?);
        notes.record_names((0..self.document_count()).map(label), with_file)
    }

    /// Gives a note if a table was read as bytes. Searches for subsequences call this even when they
    /// succeed, because they find a plausible answer in the letters of a table too.
    pub(crate) fn note_unread_table(&self, notes: &Notes) -> Result<()> {
        let Some(file) = &self.contents.unread_table else { return Ok(()) };
        let message = format!(
            "{file}: looks like a table but is read as bytes, so the pattern is sought letter by \
             letter: name the column of events with {}, or keep the letters with {}",
            notes.spelling.of(Key::Event),
            notes.spelling.with(Key::As, Reading::Bytes)
        );
        notes.give(NoteKind::OtherReading(Reading::Table), message)
    }

    /// Gives a note if one of the first `old` documents has the name, the file and the length of a later one.
    #[cfg(feature = "readers")]
    pub(super) fn note_added_again(&self, old: usize, notes: &Notes) -> Result<()> {
        let key = |at| Ok::<_, crate::Error>((self.name(at)?, self.file(at)?, self.length(at)?));
        let mut added = Map::default();
        for document in old..self.document_count() {
            fallible::insert(&mut added, key(document)?, ())?;
        }
        for document in 0..old {
            if let Some((&(name, file, _), ())) = added.get_key_value(&key(document)?) {
                let name = labels::escape(name);
                let file = labels::escape(file);
                let message = format!(
                    "{file}: the document '{name:.80}' seems to have been added before, and now counts twice"
                );
                return notes.give(NoteKind::AddedAgain, message);
            }
        }
        Ok(())
    }

    /// [`note_replaced`](Self::note_replaced) and [`save`](Self::save) as one step, so that the note
    /// also covers what an append was still adding when the call began.
    pub fn save_with_notes(&self, path: impl AsRef<Path>, notes: &Notes) -> Result<()> {
        let job = self.saving_job()?;
        let lock = Lock::take(&job, path.as_ref())?;
        self.note_replaced(&path, notes)?;
        formats::save_locked(self.grammar(), &job, &lock)
    }

    /// Gives a note if [`save`](Self::save) to `path` would replace documents that this collection
    /// lacks. A document is the same if it has the same name, and the same file or length.
    pub fn note_replaced(&self, path: impl AsRef<Path>, notes: &Notes) -> Result<()> {
        let path = path.as_ref();
        let Some(Ok(old)) = path.is_file().then(|| Self::load(path)) else { return Ok(()) };
        // Sets, since thousands of files may each have a document of one name.
        let mut by_file = Map::default();
        let mut by_length = Map::default();
        for new in 0..self.document_count() {
            fallible::insert(&mut by_file, (self.name(new)?, self.file(new)?), ())?;
            fallible::insert(&mut by_length, (self.name(new)?, self.length(new)?), ())?;
        }
        let mut first = None;
        let mut lost = 0_usize;
        for document in 0..old.document_count() {
            let name = old.name(document)?;
            if !by_file.contains_key(&(name, old.file(document)?))
                && !by_length.contains_key(&(name, old.length(document)?))
            {
                first.get_or_insert(name);
                lost += 1;
            }
        }
        let Some(first) = first.map(labels::escape) else { return Ok(()) };
        let more = if lost > 1 { format!(" and {} more", lost - 1) } else { String::new() };
        let message = format!(
            "{}: replacing it drops the document '{first:.80}'{more}: to add to a file of the same \
             reading, use --append",
            old.source()
        );
        notes.give(NoteKind::Replaced, message)
    }
}
