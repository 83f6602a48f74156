//! Lists and tables of primers, probes and peptides, as people and spreadsheets write them.
//!
//! `rows` cuts the text into cells, `cells` says what each looks like, `table` finds the columns of
//! sequences and names, and `layout` reads a row by them.

mod cells;
mod layout;
mod rows;
mod table;

use super::notes::{NoteKind, Notes};
use super::pattern_file::{FilePattern, Take};
use crate::Result;
use crate::error::About;
use layout::Layout;

/// Hands `take` the patterns of the normalized `text` of `file`.
pub(super) fn read(text: &[u8], file: &str, notes: &Notes, take: Take<'_>) -> Result<()> {
    let rows = rows::split(text).about(file)?;
    let layout = Layout::of(&rows).about(file)?;
    if let Some(line) = layout.doubtful_header().map(|header| header.line) {
        let message = format!(
            "{file}: line {line} is taken for a header: if it is a peptide, give it a name"
        );
        notes.give(NoteKind::Skipped, message)?;
    }
    let body = rows.iter().skip_while(|row| layout.is_above_body(row));
    for row in body.filter(|row| !layout.is_header(row)) {
        let origin = format!("{file}: line {}", row.line);
        let patterns = layout.patterns(row);
        if patterns.is_empty() {
            notes.give(NoteKind::Skipped, format!("{origin}: skipped a row with no sequence"))?;
        }
        if layout.names_by_sequence(row) {
            let message = format!(
                "{file}: its first column is taken for names: if it holds primers, add the header \
                 'forward' and 'reverse'"
            );
            notes.give(NoteKind::Skipped, message)?;
        }
        for (name, sequence) in patterns {
            take(FilePattern::new(&name, origin.clone(), sequence))?;
        }
    }
    Ok(())
}
