//! The files that come with sequences in a download, and that describe them.

use super::labels;
use super::names::Name;
use super::notes::NoteKind;
use super::options::ReadOptions;
use super::reading::Reading;
use super::source::Source;
use crate::Result;
use crate::options::{Key, Spelling};

/// Watches the files of folders and archives for a README or a report that is searched among sequences.
#[derive(Default)]
pub(super) struct Companions {
    /// The name of the first file that describes data, and is read as bytes.
    companion: Option<String>,
    /// The name of the first file of sequences.
    sequences: Option<String>,
}

impl Companions {
    /// Gives a note once there have been files of both kinds.
    pub(super) fn observe(&mut self, source: &Source<'_>, options: &ReadOptions) -> Result<()> {
        let first = match source.reading {
            Reading::Fasta => &mut self.sequences,
            Reading::Bytes if Name(source.name.as_bytes()).describes_data() => &mut self.companion,
            _ => return Ok(()),
        };
        if first.is_some() {
            return Ok(());
        }
        *first = Some(source.name.clone());
        let (Some(companion), Some(sequences)) = (&self.companion, &self.sequences) else {
            return Ok(());
        };
        let message = format!(
            "{companion} holds no sequences, and is read as a document beside {sequences}: to read \
             only files of one kind, use {}",
            include_like(sequences, options.spelling())
        );
        options.notes.give(NoteKind::MixedReadings, message)
    }
}

/// The option that chooses the files of the same kind as `file`, as a message names it.
pub(crate) fn include_like(file: &str, spelling: Spelling) -> String {
    let name = Name(file.as_bytes());
    let include =
        |ending: &[u8]| spelling.with(Key::Include, format!("*{}", labels::escape(ending)));
    match name.extensions() {
        [] => spelling.of(Key::Include),
        // NCBI's downloads have both kinds, in either order.
        b".faa" => format!("{} for genomes or {} for proteins", include(b".fna"), include(b".faa")),
        ending => include(ending),
    }
}
