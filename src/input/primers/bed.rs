//! The `primer.bed` of ARTIC's primer scheme specification.
//!
//! A row is a chromosome, a start, an end, a name, a pool, a strand, a sequence and perhaps attributes.
//! The name is `PREFIX_AMPLICON_ROLE_NUMBER`, and amplicons are numbered on each chromosome. So the
//! prefix does not say which primers belong together: one that was added later often has its own.

use super::cells;
use super::rows::Row;
use crate::Result;
use crate::fallible::{self, Map, TryGrow};
use crate::input::oligos::{Membership, PairScope, Role, split_trailing};
use std::ops::Range;

const CHROMOSOME_COLUMN: usize = 0;
const START_COLUMN: usize = 1;
const END_COLUMN: usize = 2;
pub(super) const NAME_COLUMN: usize = 3;
const STRAND_COLUMN: usize = 5;
pub(super) const SEQUENCE_COLUMN: usize = 6;

/// The start and the end of a row of BED, if `cells` have them.
pub(super) fn span(cells: &[impl AsRef<[u8]>]) -> Option<Range<u64>> {
    let position = |column: usize| cells::number(cells.get(column)?.as_ref());
    Some(position(START_COLUMN)?..position(END_COLUMN)?)
}

/// Whether `cells` start as a row of BED with six columns does.
pub(super) fn is_record(cells: &[impl AsRef<[u8]>]) -> bool {
    let strand = cells.get(STRAND_COLUMN).map(AsRef::as_ref);
    span(cells).is_some() && matches!(strand, Some(b"+" | b"-" | b"."))
}

/// The primers of one chromosome whose names agree up to their role.
struct PrimerFamily {
    name: Vec<u8>,
    span: Range<u64>,
    has_left: bool,
    has_right: bool,
    /// The first family of this chromosome and amplicon number.
    first: usize,
}

impl PrimerFamily {
    /// Whether two families are whole amplicons at different places. Some files break the specification,
    /// and number each gene's amplicons from 1.
    fn is_apart_from(&self, other: &Self) -> bool {
        let overlaps = self.span.start < other.span.end && other.span.start < self.span.end;
        !overlaps && [self, other].iter().all(|family| family.has_left && family.has_right)
    }
}

/// The amplicons of a scheme.
#[derive(Default)]
pub(super) struct Scheme<'a> {
    families: Vec<PrimerFamily>,
    /// For each line that has a numbered amplicon, its family and its role.
    lines: Map<u64, (usize, Role)>,
    /// The family of each chromosome and name.
    by_name: Map<(&'a [u8], Vec<u8>), usize>,
    /// The first family of each chromosome and amplicon number.
    by_number: Map<(&'a [u8], u64), usize>,
}

impl<'a> Scheme<'a> {
    pub(super) fn of(rows: &'a [Row]) -> Result<Self> {
        let mut scheme = Self::default();
        rows.iter().try_for_each(|row| scheme.add(row)).map(|()| scheme)
    }

    fn add(&mut self, row: &'a Row) -> Result<()> {
        let Some(Membership { pair, role, .. }) = Membership::of_name(row.cell(NAME_COLUMN))?
        else {
            return Ok(());
        };
        let span = span(&row.cells).unwrap_or(0..u64::MAX);
        let Some(number) = amplicon_number(&pair) else { return Ok(()) };
        let chromosome = row.cell(CHROMOSOME_COLUMN);
        let key = (chromosome, pair);
        let index = self.by_name.get(&key).copied().unwrap_or(self.families.len());
        if index == self.families.len() {
            let first = self.by_number.get(&(chromosome, number)).copied().unwrap_or(index);
            fallible::insert(&mut self.by_number, (chromosome, number), first)?;
            let name = key.1.clone();
            let span = span.clone();
            self.families.try_push(PrimerFamily {
                name,
                span,
                has_left: false,
                has_right: false,
                first,
            })?;
            fallible::insert(&mut self.by_name, key, index)?;
        }
        let family = &mut self.families[index];
        family.span = family.span.start.min(span.start)..family.span.end.max(span.end);
        family.has_left |= role == Role::Left;
        family.has_right |= role == Role::Right;
        fallible::insert(&mut self.lines, row.line, (index, role))
    }

    /// The amplicon of `row`, which is named as its first primer is, if the row's name has a number.
    pub(super) fn membership(&self, row: &Row) -> Option<Membership> {
        let &(index, role) = self.lines.get(&row.line)?;
        let own = &self.families[index];
        let first = &self.families[own.first];
        let pair = if own.is_apart_from(first) { &own.name } else { &first.name };
        let scope = PairScope::Chromosome(row.cell(CHROMOSOME_COLUMN).to_vec());
        Some(Membership { pair: pair.clone(), scope, role })
    }
}

/// The amplicon number that ends a pair's name, such as the 7 of `nCoV-2019_7`.
fn amplicon_number(pair: &[u8]) -> Option<u64> {
    let (prefix, digits) = split_trailing(pair, u8::is_ascii_digit);
    cells::number(digits).filter(|_| matches!(prefix, [] | [.., b'_']))
}
