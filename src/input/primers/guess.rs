//! Guessing which columns of a table hold sequences, names, roles and pairs.
//!
//! The cells decide where they can, since headings come in every language, and "primer" stands
//! over names as often as over sequences.

use super::bed;
use super::cells::{self, FEWEST_LETTERS, PRIMER_LEN};
use super::headings::{self, Heading};
use super::table::PrimerTable;
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, Map};
use crate::input::oligos::{Membership, Role};
use crate::options::Key;
use std::cmp::Reverse;

impl PrimerTable<'_> {
    /// The columns of sequences, of which there is at least one. None of them is `taken`.
    pub(super) fn guess_sequences(&self, taken: &[usize]) -> Result<Vec<usize>> {
        let mut columns = self.used_columns()?;
        self.check_bed(&columns)?;
        if self.is_bed() && self.longest(bed::SEQUENCE_COLUMN, is_any_primer) > 0 {
            return Ok(vec![bed::SEQUENCE_COLUMN]);
        }
        columns.retain(|column| {
            self.heading(*column) != Some(Heading::Name) && !taken.contains(column)
        });
        if let (&[first, second], None, []) = (&columns[..], self.header, taken) {
            let is_swapped = self.primer_len(first) >= FEWEST_LETTERS
                && self.primer_len(second) == 0
                && !self.cells(second).all(cells::is_bases);
            return Ok(vec![if is_swapped { first } else { second }]);
        }
        let is_labelled = |column| self.is_labelled_primers(column);
        let has = |heading| {
            columns
                .iter()
                .any(|&column| self.heading(column) == Some(heading) && is_labelled(column))
        };
        let labels_are_enough = has(Heading::Sequence)
            || has(Heading::Oligos(Role::Left)) && has(Heading::Oligos(Role::Right));
        let longest = columns.iter().map(|&column| self.primer_len(column)).max().unwrap_or(0);
        let has_other_primers = |column| {
            columns.iter().any(|&other| other != column && self.primer_len(other) >= PRIMER_LEN)
        };
        let is_unlabelled_primers = |column| match self.primer_len(column) {
            _ if labels_are_enough => false,
            _ if headings::is_product(self.heading_text(column)) && has_other_primers(column) => {
                false
            }
            len @ FEWEST_LETTERS..PRIMER_LEN => len == longest || self.is_short_primers(column),
            len => len >= PRIMER_LEN,
        };
        let mut found = fallible::collect(columns.iter().copied())?;
        found.retain(|&column| is_labelled(column) || is_unlabelled_primers(column));
        if found.is_empty() { Ok(vec![self.peptide_column(&columns)?]) } else { Ok(found) }
    }

    /// Refuses a BED file that has only the places of its primers.
    fn check_bed(&self, columns: &[usize]) -> Result<()> {
        let Some(row) = self.body.first().filter(|_| self.width <= bed::SEQUENCE_COLUMN) else {
            return Ok(());
        };
        let is_scheme = bed::span(&row.cells).is_some()
            && Membership::of_name(row.cell(bed::NAME_COLUMN))?.is_some()
            && columns.iter().all(|&column| self.primer_len(column) < FEWEST_LETTERS);
        if is_scheme || self.is_bed() {
            fail!(
                Format,
                "line {}: this BED file has no seventh column of sequences: make them with \
                 bedtools getfasta -s -name",
                row.line
            );
        }
        Ok(())
    }

    /// Whether a column's heading says that it holds sequences, and its cells bear that out.
    fn is_labelled_primers(&self, column: usize) -> bool {
        match self.heading(column) {
            Some(Heading::Sequence) => self.primer_len(column) > 0,
            Some(Heading::Oligos(_)) => {
                self.primer_len(column) > 1
                    || self.longest(column, cells::is_codes) >= FEWEST_LETTERS
                    || self.cells(column).any(cells::is_long_primer)
            }
            _ => false,
        }
    }

    /// Whether the short cells of a column are primers, although another column has longer ones. A
    /// column of text must come earlier, since short cells in the first such column may be the names of
    /// genes.
    fn is_short_primers(&self, column: usize) -> bool {
        self.longest(column, cells::is_nearly_plain) >= FEWEST_LETTERS
            && (0..column).any(|other| self.is_text(other))
    }

    /// The one of `columns` that holds peptides, or primers that are very short or degenerate.
    fn peptide_column(&self, columns: &[usize]) -> Result<usize> {
        let longest = |column| {
            let peptides = self.cells(column).filter(|cell| cells::is_capitals(cell));
            peptides.map(cells::len).max().unwrap_or(0)
        };
        let rank = |&column: &usize| {
            let heading = self.heading(column);
            (heading == Some(Heading::Sequence), heading.is_some(), longest(column))
        };
        let Some(best) = columns.iter().copied().max_by_key(rank) else {
            return Ok(self.width.saturating_sub(1));
        };
        if columns.len() > 1 && self.heading(best).is_none() && longest(best) < FEWEST_LETTERS {
            fail!(
                Format,
                "line {}: a line holds a sequence, but no column is clearly it: add a header that \
                 calls one 'sequence', or name it, as in {}",
                self.body[0].line,
                self.spelling.with(Key::PatternColumns, format!("sequence={}", best + 1))
            );
        }
        Ok(best)
    }

    /// The column that names the sequences in `column`, and is none of the `taken` ones.
    pub(super) fn guess_names(&self, column: usize, taken: &[usize]) -> Result<Option<usize>> {
        if self.is_bed() {
            return Ok(Some(bed::NAME_COLUMN));
        }
        let is_labelled = |other| self.heading(other) == Some(Heading::Name);
        // Numbers after a sequence are its length or its melting point.
        let can_name = |&other: &usize| {
            !taken.contains(&other) && (other < column || is_labelled(other) || self.is_text(other))
        };
        let rank = |&other: &usize| {
            Reverse((is_labelled(other), self.is_text(other), self.is_unique(other)))
        };
        Ok(self.used_columns()?.into_iter().filter(can_name).min_by_key(rank))
    }

    /// The column whose cells say `left`, `R`, `probe` and the like, if another can name the
    /// `sequences`. A column such as `F1`, `R1`, `F2`, `R2` is the names themselves.
    pub(super) fn guess_role_words(
        &self,
        sequences: usize,
        taken: &[usize],
    ) -> Result<Option<usize>> {
        for column in self.used_columns()?.into_iter().filter(|column| !taken.contains(column)) {
            let mut counts = [0; Role::ALL.len()];
            for cell in self.cells(column) {
                if let Some(membership) = Membership::of_role_word(cell)? {
                    counts[membership.role as usize] += 1;
                }
            }
            let has_roles = counts[Role::Left as usize] > 0
                && counts[Role::Right as usize] > 0
                && 2 * counts.iter().sum::<usize>() > self.cells(column).count();
            let has_numbers = self.cells(column).any(|cell| cell.iter().any(u8::is_ascii_digit));
            let is_names = self.is_unique(column)
                && (has_numbers || self.heading(column) == Some(Heading::Name));
            if has_roles && !is_names {
                let names = self.guess_names(sequences, &[taken, &[column]].concat())?;
                return Ok(names.and(Some(column)));
            }
        }
        Ok(None)
    }

    /// A column such as `Gene` that says which oligos belong together, unless their `names` do.
    pub(super) fn guess_pairs(&self, names: usize) -> Result<Option<usize>> {
        let mut stems = Map::default();
        for name in self.cells(names) {
            let stem = Membership::of_name(name)?.map_or(name.to_vec(), |named| named.pair);
            if stems.contains_key(&stem) {
                return Ok(None);
            }
            fallible::insert(&mut stems, stem, ())?;
        }
        let is_pairs = |&column: &usize| {
            let is_shared = !self.is_unique(column) || self.has_blanks(column);
            column != names && headings::is_pair(self.heading_text(column)) && is_shared
        };
        Ok(self.used_columns()?.into_iter().find(is_pairs))
    }

    /// Whether some rows leave a column empty, as they do under a merged cell of a spreadsheet.
    pub(super) fn has_blanks(&self, column: usize) -> bool {
        self.body.iter().any(|row| row.cell(column).is_empty())
    }

    /// Whether a column that is not searched may hold primers all the same. A column of names needs
    /// stronger signs of primers, since many genes are spelt in nucleotide codes.
    pub(super) fn may_hold_primers(&self, column: usize, are_names: bool) -> bool {
        const FEWEST_PLAIN_BASES: usize = 4;
        const FEWEST_CODES_IN_NO_NAME: usize = 8;
        let has_long = || self.body.iter().any(|row| cells::is_long_primer(row.cell(column)));
        if self.heading(column) == Some(Heading::Name)
            || headings::is_product(self.heading_text(column))
        {
            false
        } else if are_names {
            has_long()
                || self.longest(column, cells::is_nearly_plain) > FEWEST_LETTERS
                || self.longest(column, cells::is_capital_codes) >= FEWEST_CODES_IN_NO_NAME
        } else {
            has_long()
                || self.longest(column, cells::is_nearly_plain) >= FEWEST_PLAIN_BASES
                || self.longest(column, cells::is_capital_codes) > FEWEST_LETTERS
        }
    }
}

fn is_any_primer(cell: &[u8]) -> bool {
    cells::is_bases(cell) || cells::is_primer(cell)
}
