//! Cutting a table of primers into cells, at whatever separates them.

use super::headings::{self, Heading};
use super::{bed, cells};
use crate::Result;
use crate::fallible::{self, Map, TryGrow};
use crate::input::alphabet::is_nucleotide;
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

    /// The row's one cell that is not empty, if it has no other.
    pub(super) fn only_cell(&self) -> Option<&[u8]> {
        let (last, others) = self.cells.split_last()?;
        others.iter().all(Vec::is_empty).then_some(last)
    }
}

pub(super) fn split(text: &[u8]) -> Result<Vec<Row>> {
    // Comments go before anything is parsed, since they may hold a quote. Their lines stay.
    let mut kept = Vec::new();
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        let is_comment = matches!(reading::trim(line), [b'#', ..] | [b'"', b'#', ..]);
        if is_comment {
            kept.try_push(b'\n')?;
        } else if is_bed_with_spaces(line) {
            Reading::Words.tokens(line).try_for_each(|word| {
                kept.try_extend(word)?;
                kept.try_push(b'\t')
            })?;
            kept.try_push(b'\n')?;
        } else {
            kept.try_extend(line)?;
        }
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

/// Whether `line` is a row of BED in which spaces stand for some tabs, as after copying from a page.
fn is_bed_with_spaces(line: &[u8]) -> bool {
    let is_record = |cells: &mut dyn Iterator<Item = &[u8]>| {
        bed::is_record(&Vec::from_iter(cells.take(bed::SEQUENCE_COLUMN)))
    };
    line.contains(&b' ')
        && is_record(&mut Reading::Words.tokens(line))
        && !is_record(&mut line.split(|&byte| byte == b'\t').map(reading::trim))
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
    split_like_others(&mut rows)?;
    join_names(&mut rows);
    Ok(rows)
}

/// Splits each line that was taken for one sequence, if it has a word as long as a primer, and as many
/// words as another row has cells. So `CAT` is a name in a list of genes and their primers.
fn split_like_others(rows: &mut [Row]) -> Result<()> {
    let mut widths = Map::default();
    for row in rows.iter().filter(|row| row.cells.len() > 1) {
        fallible::insert(&mut widths, row.cells.len(), ())?;
    }
    for row in rows.iter_mut().filter(|row| row.only_cell().is_some_and(cells::is_bases)) {
        let words = || Reading::Words.tokens(row.cell(0));
        if widths.contains_key(&words().count())
            && words().any(|word| word.len() > cells::PRIMER_LEN)
        {
            row.cells = words().map(<[u8]>::to_vec).collect();
        }
    }
    Ok(())
}

/// Where the bases that end the rows start in different columns, names have spaces. Then all that
/// comes before the bases is made one cell.
fn join_names(rows: &mut [Row]) {
    let bases_start = |row: &Row| {
        let last_word = row.cells.iter().rposition(|cell| !cells::is_bases(cell));
        let first_bases = last_word.map_or(0, |last| last + 1);
        // The heading `Rv` is spelt in nucleotide codes.
        let is_header = || {
            headings::has_both_primers(&row.cells)
                && !row.cells.iter().any(|cell| cells::is_primer(cell))
        };
        // Before a longer sequence, a word such as `ACTB` is still part of the name.
        let is_long = |cell: &Vec<u8>| cell.len() >= cells::FEWEST_LETTERS;
        let short_words = row.cells[first_bases..].iter().position(is_long).unwrap_or(0);
        Some(first_bases + short_words)
            .filter(|&start| (1..row.cells.len()).contains(&start) && !is_header())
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
    // A block of a protein may be spelt in nucleotide codes, so degenerate primers do not count.
    let is_primer = |text: &[u8]| cells::is_primer(text) && cells::is_mostly_bases(text);
    let has_primer = || {
        is_primer(rest)
            || words.iter().any(|word| word.len() >= cells::PRIMER_LEN && is_primer(word))
    };
    if cells::is_bases(line) {
        return !starts_with_name(words);
    }
    cells::is_letters(line) && !is_named_peptide && !has_primer() && Heading::of(line).is_none()
}

/// Whether the first of `words` is a name, although all of them together read as an oligo. That is
/// so for `ACTB F`, `CAT F R` and `TET-R R`, where F and R are primers.
fn starts_with_name(words: &[&[u8]]) -> bool {
    let [first, rest @ ..] = words else { return false };
    if rest.is_empty() || first.starts_with(b"5") || first.starts_with(b"/") {
        return false;
    } else if !first.iter().all(is_nucleotide) {
        return rest.iter().all(|word| word.iter().all(is_nucleotide));
    }
    let primers = rest.iter().filter(|word| word.len() > cells::PRIMER_LEN).count();
    let is_code =
        |letter: &u8| !cells::is_plain_base(letter) && !letter.eq_ignore_ascii_case(&b'N');
    let is_before_codons = first.len() > 3 && rest.len() > 2 && rest[0].len() == 3;
    first.len() < cells::PRIMER_LEN
        && (primers > 1 || first.iter().any(is_code) && (primers == 1 || is_before_codons))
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
