//! Cutting a table of primers into cells, at whatever separates them.

use super::cells::{self, Heading};
use crate::Result;
use crate::fallible::TryGrow;
use crate::input::delimited::{DELIMITERS, Dialect, RecordReader};
use crate::input::reading::{self, Reading};
use crate::input::stream::Stream;

/// A row that is neither blank nor a comment.
pub(super) struct Row {
    pub(super) line: u64,
    /// The last is not empty.
    pub(super) cells: Vec<Vec<u8>>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], Vec::as_slice)
    }

    /// Its one cell that is not empty, if it has no other.
    pub(super) fn only_cell(&self) -> Option<&[u8]> {
        let (last, others) = self.cells.split_last()?;
        others.iter().all(Vec::is_empty).then_some(last)
    }

    /// Whether it starts as a row of BED6 does: chromosome, start, end, name, score and strand.
    pub(super) fn is_bed(&self) -> bool {
        cells::is_number(self.cell(1))
            && cells::is_number(self.cell(2))
            && matches!(self.cell(5), b"+" | b"-" | b".")
    }
}

pub(super) fn split(text: &[u8]) -> Result<Vec<Row>> {
    // Comments go before anything is parsed, since they may hold a quote. Their lines stay.
    let mut kept = Vec::new();
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let is_comment = matches!(reading::trim(line), [b'#', ..] | [b'"', b'#', ..]);
        kept.try_extend(if is_comment { b"\n" } else { line })?;
    }
    let lines = || Reading::Lines.tokens(&kept);
    let count = |delimiter| lines().filter(|line| line.contains(&delimiter)).count();
    // A title or a name may hold any of them, so the commonest counts. Of equals the last is taken.
    let commonest = DELIMITERS.into_iter().rev().max_by_key(|&delimiter| count(delimiter));
    let delimiter = commonest
        .filter(|&delimiter| 2 * count(delimiter) >= lines().count())
        // In a list, only some sequences may have a name.
        .or((count(b'\t') > 0).then_some(b'\t'));
    match delimiter {
        Some(delimiter) => split_at(delimiter, &kept),
        None => split_at_spaces(&kept),
    }
}

fn split_at(delimiter: u8, text: &[u8]) -> Result<Vec<Row>> {
    let mut reader = RecordReader::new(Stream::of(text), Dialect::of(delimiter), 0);
    let mut rows = Vec::new();
    while let Some(row) = reader.next()? {
        let mut cells = Vec::from_iter(row.cells().map(<[u8]>::to_vec));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        rows.try_push(Row { line: row.line, cells })?;
    }
    Ok(rows)
}

fn split_at_spaces(text: &[u8]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for (line, text) in (1..).zip(text.split(|&byte| byte == b'\n')) {
        match reading::trim(text) {
            [] | [b';', ..] => {}
            [b'"', inside @ .., b'"'] if !inside.contains(&b'"') => {
                rows.try_push(Row { line, cells: vec![inside.to_vec()] })?;
            }
            text => rows.try_push(Row { line, cells: words(text) })?,
        }
    }
    join_names(&mut rows);
    Ok(rows)
}

/// Where the bases that end the rows start in different columns, names have spaces. Then all that
/// comes before the bases is made one cell.
fn join_names(rows: &mut [Row]) {
    let bases_start = |row: &Row| {
        let last_word = row.cells.iter().rposition(|cell| !cells::is_bases(cell))?;
        Some(last_word + 1).filter(|&start| start < row.cells.len())
    };
    let starts = || rows.iter().filter_map(bases_start);
    if starts().min() == starts().max() {
        return;
    }
    for row in rows {
        if let Some(start) = bases_start(row) {
            let name = row.cells[..start].join(&b' ');
            row.cells.splice(..start, [name]);
        }
    }
}

/// Whether the spaces of `line` only part the blocks of one sequence.
fn is_one_sequence(line: &[u8], words: &[&[u8]]) -> bool {
    let (name, rest) = line.split_at(words[0].len());
    let is_named_peptide = cells::is_capitals(rest) && !cells::is_capitals(name);
    let has_primer = || {
        cells::is_primer(rest)
            || words.iter().any(|word| word.len() >= cells::PRIMER_LEN && cells::is_primer(word))
    };
    cells::is_bases(line)
        || cells::is_letters(line)
            && !is_named_peptide
            && !has_primer()
            && Heading::of(line).is_none()
}

/// The cells of a line whose spaces may separate cells, or the blocks of one sequence.
fn words(line: &[u8]) -> Vec<Vec<u8>> {
    let words = Vec::from_iter(Reading::Words.tokens(line));
    if is_one_sequence(line, &words) {
        return vec![line.to_vec()];
    }
    // Sequences are written in codons or in tens. Longer words are primers side by side.
    let is_block = |word: &[u8]| {
        matches!(word.len(), 3 | 10) && (cells::is_bases(word) || cells::is_capitals(word))
    };
    let mut cells: Vec<Vec<u8>> = Vec::new();
    for (index, word) in words.iter().enumerate() {
        let word =
            word.strip_prefix(b"\"").and_then(|word| word.strip_suffix(b"\"")).unwrap_or(word);
        match cells.last_mut() {
            Some(cell)
                if index > 1
                    && is_block(words[index - 1])
                    && word.len() <= words[index - 1].len()
                    && cells::is_letters(word) =>
            {
                cell.extend(word);
            }
            _ => cells.push(word.to_vec()),
        }
    }
    cells
}
