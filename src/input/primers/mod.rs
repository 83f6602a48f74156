//! Lists and tables of primers, probes and peptides, as people and spreadsheets write them.
//!
//! `rows` cuts the text into cells, and `table` finds the header. `columns` says what each column
//! means, as the user named it or as `guess` finds it, and `layout` reads a row by them.

mod bed;
mod cells;
mod columns;
mod guess;
mod headings;
mod layout;
mod modifications;
mod rows;
mod table;

use super::alphabet::is_nucleotide;
use super::labels;
use super::notes::{NoteKind, Notes};
use super::pattern_columns::PatternColumns;
use super::pattern_file::{FilePattern, TakePattern};
use super::reading::Reading;
use crate::Result;
use crate::error::About;
use crate::options::Key;
use columns::TableColumns;
use layout::{Layout, Oligo};
pub(super) use modifications::bare_sequence;
use rows::Row;
use table::PrimerTable;

/// Hands `take` the patterns of the normalized `text` of `file`.
pub(super) fn read(
    text: &[u8],
    file: &str,
    chosen: &PatternColumns,
    notes: &Notes,
    take: TakePattern<'_>,
) -> Result<()> {
    let rows = rows::split(text).about(file)?;
    if rows.is_empty() {
        return Ok(());
    }
    let table = PrimerTable::new(&rows, chosen, notes.spelling).about(file)?;
    let columns = TableColumns::of(&table, chosen).about(file)?;
    let mut layout = Layout::new(&rows, &table, &columns, file)?;
    let remarks = Remarks { file, notes };
    if let Some(header) = layout.doubtful_header().filter(|_| chosen.0.is_empty()) {
        remarks.doubtful_header(header)?;
    }
    for &column in &columns.doubtful {
        remarks.doubtful_column(column, &table, &columns)?;
    }
    let above = rows.iter().take_while(|row| layout.is_above_body(row)).count();
    for (index, row) in rows.iter().enumerate() {
        // Under a known header, a row of several cells is no title.
        let is_record =
            row.only_cell().is_none() && table.header.is_some_and(|header| row.line > header.line);
        if layout.is_header(row) || index < above && !is_record {
            continue;
        }
        let origin = format!("{file}: line {}", row.line);
        let oligos = if index < above { Vec::new() } else { layout.oligos(row)? };
        if oligos.is_empty() {
            notes.give(NoteKind::Skipped, format!("{origin}: skipped a row with no sequence"))?;
        }
        for Oligo { name, sequence, membership } in oligos {
            if layout.is_dna {
                remarks.doubtful_primer(&sequence, row, columns.sequences.len() > 1)?;
            }
            take(FilePattern { name: &name, origin: origin.clone(), text: &sequence, membership })?;
        }
    }
    Ok(())
}

/// The notes on what was guessed in one file.
struct Remarks<'a> {
    file: &'a str,
    notes: &'a Notes,
}

impl Remarks<'_> {
    fn doubtful_header(&self, Row { line, .. }: &Row) -> Result<()> {
        let file = self.file;
        let message = format!(
            "{file}: line {line} is taken for a header: if it is a peptide, give it a name"
        );
        self.notes.give(NoteKind::Skipped, message)
    }

    fn doubtful_column(
        &self,
        column: usize,
        table: &PrimerTable<'_>,
        columns: &TableColumns,
    ) -> Result<()> {
        let subject = match (table.heading_text(column), column) {
            ([], 0) => "its first column".into(),
            ([], _) => format!("column {}", column + 1),
            (heading, _) => format!("column {} ('{:.40}')", column + 1, labels::escape(heading)),
        };
        let fate = if columns.is_names(column) { "taken for names" } else { "not searched" };
        let message = format!(
            "{}: {subject} is {fate}: if it holds primers, use {}",
            self.file,
            self.notes.spelling.with(Key::PatternColumns, columns.spec_with(column))
        );
        self.notes.give(NoteKind::Skipped, message)
    }

    /// Points out a sequence among primers that has a letter which is no base, or that may be several.
    fn doubtful_primer(&self, sequence: &[u8], row: &Row, is_among_several: bool) -> Result<()> {
        let words = || Reading::Words.tokens(sequence);
        let stray = sequence.iter().find(|byte| byte.is_ascii_alphabetic() && !is_nucleotide(byte));
        let is_meant_as_bases = || is_among_several || cells::is_long_primer(sequence);
        let doubt = match stray {
            Some(&letter) if is_meant_as_bases() && cells::is_letters(sequence) => {
                format!("'{}' is no base, and is sought as it is", char::from(letter))
            }
            None if row.only_cell().is_some()
                && words().count() > 1
                && cells::is_bases(sequence)
                && words().any(|word| word.len() > cells::PRIMER_LEN) =>
            {
                "its words are joined into one sequence: if they are a name or several primers, put \
                 commas between them"
                    .into()
            }
            None if cells::is_bases(sequence)
                && words().filter(|word| word.len() > cells::PRIMER_LEN).count() > 1 =>
            {
                "the words of a cell are joined into one sequence: if they are several primers, give \
                 each a cell of its own"
                    .into()
            }
            _ => return Ok(()),
        };
        let message = format!("{}: line {}: {doubt}", self.file, row.line);
        self.notes.give_first(
            NoteKind::AmbiguousPattern,
            &format!("{} {doubt}", self.file),
            message,
        )
    }
}
