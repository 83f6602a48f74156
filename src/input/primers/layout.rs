//! Reading the rows of a table whose columns are known.

use super::bed::Scheme;
use super::cells;
use super::columns::{SequenceColumn, TableColumns};
use super::modifications::bare_sequence;
use super::rows::Row;
use super::table::PrimerTable;
use crate::Result;
use crate::fallible::{self, Map, TryGrow};
use crate::input::oligos::{Membership, PairScope, Role};
use std::borrow::Cow;

/// One sequence of a row.
pub(super) struct Oligo<'a> {
    pub(super) name: Vec<u8>,
    pub(super) sequence: Cow<'a, [u8]>,
    pub(super) membership: Option<Membership>,
}

/// The reader of a table's rows, in their order.
pub(super) struct Layout<'a> {
    table: &'a PrimerTable<'a>,
    columns: &'a TableColumns,
    file: &'a str,
    scheme: Option<Scheme<'a>>,
    pub(super) is_dna: bool,
    /// Whether the rows of one pair have one name, so that their roles must tell them apart.
    shares_names: bool,
    /// The names that end like a role only by chance, as `ompF` does. The column of roles gives a row of
    /// each such name another role.
    pair_names: Map<&'a [u8], ()>,
    /// The latest name, which holds for the rows under a merged cell.
    name_above: &'a [u8],
    /// The latest cell in the column of pairs, which also holds for the rows under a merged cell.
    pair_above: &'a [u8],
    runs: OligoRuns,
}

impl<'a> Layout<'a> {
    pub(super) fn new(
        rows: &'a [Row],
        table: &'a PrimerTable<'a>,
        columns: &'a TableColumns,
        file: &'a str,
    ) -> Result<Self> {
        let first = &columns.sequences[0];
        let is_shared = |names| !table.is_unique(names) || table.has_blanks(names);
        Ok(Self {
            table,
            columns,
            file,
            scheme: table.is_bed().then(|| Scheme::of(rows)).transpose()?,
            is_dna: columns.sequences.iter().any(|column| table.primer_len(column.index) > 0),
            shares_names: first.names.is_some_and(is_shared),
            pair_names: pair_names(table, columns)?,
            name_above: b"",
            pair_above: b"",
            runs: OligoRuns::default(),
        })
    }

    /// The header, if it could as well be the first of a list of peptides, as `PEPTIDE` could.
    pub(super) fn doubtful_header(&self) -> Option<&Row> {
        let is_peptide = |header: &&Row| header.only_cell().is_some_and(cells::is_capitals);
        self.table.header.filter(|header| !self.is_dna && is_peptide(header))
    }

    /// The cells of `row` that stand where sequences do. A row may be a sequence and no more.
    fn sequence_cells<'r>(&self, row: &'r Row) -> Vec<&'r [u8]> {
        let cells = self.columns.sequences.iter().map(|column| row.cell(column.index));
        row.only_cell()
            .map_or_else(|| cells.filter(|cell| !cell.is_empty()).collect(), |cell| vec![cell])
    }

    /// Whether a row before the first pattern is a title or a header, in any language. A sequence
    /// with a mistake in it is neither, and so gets its error.
    pub(super) fn is_above_body(&self, row: &Row) -> bool {
        let is_words = |cell: &&[u8]| {
            let is_prose = cell.iter().any(u8::is_ascii_lowercase) && !cells::is_letters(cell);
            let is_odd = self.is_dna && (self.table.width > 1 || !cells::is_capitals(cell));
            (!cells::is_bases(cell) || cells::is_title(cell)) && (is_prose || is_odd)
        };
        let found = self.sequence_cells(row);
        let is_sequence = |cell: &&[u8]| cells::is_mostly_bases(cell) || cells::is_primer(cell);
        self.table.header.is_some_and(|header| row.line <= header.line)
            || found.iter().any(is_words) && !found.iter().any(is_sequence)
    }

    /// Whether `row` repeats the header, as in files that were joined.
    pub(super) fn is_header(&self, row: &Row) -> bool {
        self.table.header.is_some_and(|header| header.cells == row.cells)
    }

    /// The sequences of `row`, with their names and pairs.
    pub(super) fn oligos(&mut self, row: &'a Row) -> Result<Vec<Oligo<'a>>> {
        if let Some(cell) = row.only_cell() {
            return Ok(Vec::from_iter(self.lone_oligo(row, cell)));
        }
        let mut oligos = Vec::new();
        let mut runs_in_row = OligoRuns::default();
        for (order, column) in self.columns.sequences.iter().enumerate() {
            let sequence = bare_sequence(row.cell(column.index));
            if cells::is_absent(&sequence) && self.table.width > 2 {
                continue;
            }
            let mut oligo = Oligo { name: self.name(row, order), sequence, membership: None };
            if let Some(role) = column.role {
                let pair = self.pair_of_row(row, runs_in_row.place(b"", role), column, &oligos)?;
                let origin = format!("{}: line {}", self.file, row.line);
                let scope = PairScope::Row { origin, place: runs_in_row.count };
                oligo.membership = Some(Membership { pair, scope, role });
            } else if let (Some(scheme), None) = (&self.scheme, self.columns.pairs) {
                oligo.membership = scheme.membership(row);
            } else {
                self.pair_by_cells(row, &mut oligo)?;
            }
            if oligo.name.is_empty() {
                oligo.name.try_extend(&oligo.sequence)?;
            }
            oligos.try_push(oligo)?;
        }
        Ok(oligos)
    }

    /// The sequence that is all of a row, unless that is a title.
    fn lone_oligo(&self, row: &Row, cell: &'a [u8]) -> Option<Oligo<'a>> {
        let is_in_place =
            self.columns.sequences.iter().any(|column| column.index + 1 == row.cells.len());
        let is_bare = self.table.header.is_none()
            && if self.is_dna { cells::is_bases(cell) } else { cells::is_letters(cell) };
        let sequence = bare_sequence(cell);
        (is_in_place || is_bare).then(|| Oligo {
            name: sequence.to_vec(),
            sequence,
            membership: None,
        })
    }

    /// The name of a row's sequence in the column of this `order`, or nothing. Where several columns
    /// have the same names, they are told apart as the ARTIC schemes do it.
    fn name(&self, row: &Row, order: usize) -> Vec<u8> {
        let all = &self.columns.sequences;
        let SequenceColumn { names, role, .. } = all[order];
        let name = names.map_or(&[][..], |names| row.cell(names));
        if name.is_empty() || all.iter().filter(|other| other.names == names).count() == 1 {
            return name.to_vec();
        }
        let suffix = role.map_or_else(|| format!("_{}", order + 1), |role| role.suffix().into());
        [name, suffix.as_bytes()].concat()
    }

    /// The name of the pair that the sequence in `column` makes with others of its row. With
    /// `starts_pair`, the name comes from the row's cells. Otherwise the sequence joins the latest pair
    /// among the `earlier` oligos.
    fn pair_of_row(
        &self,
        row: &Row,
        starts_pair: bool,
        column: &SequenceColumn,
        earlier: &[Oligo<'_>],
    ) -> Result<Vec<u8>> {
        let latest = earlier.iter().rev().find_map(|oligo| oligo.membership.as_ref());
        if let Some(latest) = latest.filter(|_| !starts_pair) {
            return Ok(latest.pair.clone());
        }
        let name = self.columns.pairs.or(column.names).map_or(&[][..], |names| row.cell(names));
        let sharers = self.columns.sequences.iter().filter(|other| other.names == column.names);
        let is_own_name = self.columns.pairs.is_none() && sharers.count() == 1;
        Ok(match Membership::of_name(name)? {
            _ if name.is_empty() => format!("line{}", row.line).into(),
            Some(named) if is_own_name => named.pair,
            _ => name.to_vec(),
        })
    }

    /// Gives `oligo` the role and the pair that other cells of its row state.
    fn pair_by_cells(&mut self, row: &'a Row, oligo: &mut Oligo<'_>) -> Result<()> {
        let TableColumns { role_words, pairs, sequences, .. } = self.columns;
        let cell = |column: Option<usize>| column.map_or(&[][..], |column| row.cell(column));
        let stated = Membership::of_role_word(cell(*role_words))?;
        if stated.is_none() && pairs.is_none() {
            return Ok(());
        }
        let name = fill_down(cell(sequences[0].names), &mut self.name_above);
        let pair = fill_down(cell(*pairs), &mut self.pair_above);
        let named = Membership::of_name(name)?;
        let Some(Membership { role, scope, .. }) = stated.or(named.clone()) else { return Ok(()) };
        let named = named.filter(|named| named.role == role && !self.pair_names.contains_key(name));
        if named.is_none() && self.shares_names && !name.is_empty() {
            oligo.name = [name, role.suffix().as_bytes()].concat();
        }
        if pairs.is_none() && named.is_some() {
            oligo.membership = named;
            return Ok(());
        }
        let pair = if pairs.is_some() { pair } else { name };
        self.runs.place(pair, role);
        let scope = match scope {
            PairScope::Series(1..) if role_words.is_some() => scope,
            _ => PairScope::Row { origin: self.file.into(), place: self.runs.count },
        };
        oligo.membership = Some(Membership { pair: pair.to_vec(), scope, role });
        Ok(())
    }
}

/// The names that seem to state a role, while the column of roles gives one of their rows another.
fn pair_names<'a>(table: &PrimerTable<'a>, columns: &TableColumns) -> Result<Map<&'a [u8], ()>> {
    let mut found = Map::default();
    let Some((names, roles)) = columns.sequences[0].names.zip(columns.role_words) else {
        return Ok(found);
    };
    let mut above = &[][..];
    for row in &table.body {
        let name = fill_down(row.cell(names), &mut above);
        let both = Membership::of_name(name)?.zip(Membership::of_role_word(row.cell(roles))?);
        if both.is_some_and(|(named, stated)| named.role != stated.role) {
            fallible::insert(&mut found, name, ())?;
        }
    }
    Ok(found)
}

/// `cell`, or if that is empty the latest cell `above` it.
fn fill_down<'a>(cell: &'a [u8], above: &mut &'a [u8]) -> &'a [u8] {
    if !cell.is_empty() {
        *above = cell;
    }
    above
}

/// Cuts a series of oligos into the runs that belong together. A run ends where the name of the pair
/// changes, or where a role comes again once there are both primers.
#[derive(Default)]
struct OligoRuns {
    /// How many runs have begun.
    count: usize,
    pair: Vec<u8>,
    has_role: [bool; Role::ALL.len()],
}

impl OligoRuns {
    /// Takes the next oligo, and tells whether it begins a run.
    fn place(&mut self, pair: &[u8], role: Role) -> bool {
        let has = |role| self.has_role[role as usize];
        let begins = self.count == 0
            || pair != self.pair
            || has(Role::Left) && has(Role::Right) && has(role);
        if begins {
            *self = Self { count: self.count + 1, pair: pair.to_vec(), ..Self::default() };
        }
        self.has_role[role as usize] = true;
        begins
    }
}
