//! The meaning of each column of a table: as the user named it, or else as it is guessed.

use super::headings::Heading;
use super::table::PrimerTable;
use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::input::oligos::{Membership, Role};
use crate::input::pattern_columns::{ColumnRole, PatternColumns};

/// A column of sequences.
pub(super) struct SequenceColumn {
    pub(super) index: usize,
    /// The role of all its sequences.
    pub(super) role: Option<Role>,
    /// The column of their names.
    pub(super) names: Option<usize>,
}

/// The columns of a table that are read.
#[derive(Default)]
pub(super) struct TableColumns {
    /// The columns of sequences, of which there is at least one.
    pub(super) sequences: Vec<SequenceColumn>,
    /// The column that says the role of each row's sequence.
    pub(super) role_words: Option<usize>,
    /// The column that names the pair of each row's sequences.
    pub(super) pairs: Option<usize>,
    /// The columns that may hold primers, and that a guess has left out or taken for names.
    pub(super) doubtful: Vec<usize>,
}

impl TableColumns {
    pub(super) fn of(table: &PrimerTable<'_>, chosen: &PatternColumns) -> Result<Self> {
        let mut columns = Self::default();
        let mut names = None;
        let mut taken = Vec::new();
        for (role, choice) in &chosen.0 {
            let index = table.index_of(choice)?;
            match *role {
                ColumnRole::Name => names = Some(index),
                ColumnRole::Sequences(role) => {
                    columns.sequences.push(SequenceColumn { index, role, names: None });
                }
                ColumnRole::RoleWords => columns.role_words = Some(index),
                ColumnRole::Pair => columns.pairs = Some(index),
            }
            // A column of pairs may name the sequences too.
            taken.extend((*role != ColumnRole::Pair).then_some(index));
        }
        let is_guessed = columns.sequences.is_empty();
        if is_guessed {
            let indexes = table.guess_sequences(&taken)?;
            columns.sequences = with_roles(table, &indexes)?;
            taken.try_extend(&indexes)?;
        }
        if let ([SequenceColumn { index, role: None, .. }], None) =
            (&columns.sequences[..], columns.role_words)
            && !table.is_bed()
        {
            columns.role_words = table.guess_role_words(*index, &taken)?;
            taken.extend(columns.role_words);
        }
        columns.set_names(table, names, &taken)?;
        if is_guessed {
            columns.leave_roles_to_names(table)?;
        }
        if let (Some(_), None, Some(names)) =
            (columns.role_words, columns.pairs, columns.sequences[0].names)
        {
            columns.pairs = table.guess_pairs(names)?;
        }
        // A user who names half of a pair has not said that the other columns hold no primers.
        let has = |role| columns.sequences.iter().any(|column| column.role == Some(role));
        let is_half_named = has(Role::Left) != has(Role::Right);
        if (is_guessed || is_half_named) && !table.is_bed() {
            let mut doubtful = table.used_columns()?;
            doubtful.retain(|&column| {
                !taken.contains(&column)
                    && !columns.repeats_sequences(table, column)
                    && table.may_hold_primers(column, columns.is_names(column))
            });
            columns.doubtful = doubtful;
        }
        Ok(columns)
    }

    fn set_names(
        &mut self,
        table: &PrimerTable<'_>,
        chosen: Option<usize>,
        taken: &[usize],
    ) -> Result<()> {
        let are_several = self.sequences.len() > 1;
        for column in &mut self.sequences {
            // Each primer of a pair may have its own name before it.
            let own = column.index.checked_sub(1);
            let own = own.filter(|&own| are_several && table.heading(own) == Some(Heading::Name));
            column.names = match chosen.or(own) {
                None => table.guess_names(column.index, taken)?,
                known => known,
            };
        }
        Ok(())
    }

    /// Drops the roles that were guessed from the order of the columns, if each column of sequences has
    /// its own column of names and those names state a role.
    fn leave_roles_to_names(&mut self, table: &PrimerTable<'_>) -> Result<()> {
        for (order, column) in self.sequences.iter().enumerate() {
            let Some(names) = column.names else { return Ok(()) };
            let is_shared = self.sequences[..order].iter().any(|other| other.names == column.names);
            let is_headed = matches!(table.heading(column.index), Some(Heading::Oligos(_)));
            let first_name = table.cells(names).next().unwrap_or_default();
            if is_shared || is_headed || Membership::of_name(first_name)?.is_none() {
                return Ok(());
            }
        }
        self.sequences.iter_mut().for_each(|column| column.role = None);
        Ok(())
    }

    pub(super) fn is_names(&self, column: usize) -> bool {
        self.sequences.iter().any(|sequences| sequences.names == Some(column))
    }

    /// Whether a column has nothing but what the first column of sequences has.
    fn repeats_sequences(&self, table: &PrimerTable<'_>, column: usize) -> bool {
        table.body.iter().all(|row| row.cell(column) == row.cell(self.sequences[0].index))
    }

    /// The list of `ROLE=COLUMN` that would search `column` too.
    pub(super) fn spec_with(&self, column: usize) -> String {
        let item = |role: Option<Role>, index: usize| {
            format!("{}={}", role.map_or("sequence", Role::name), index + 1)
        };
        match &self.sequences[..] {
            [only] => {
                let left = item(Some(Role::Left), column.min(only.index));
                format!("{left},{}", item(Some(Role::Right), column.max(only.index)))
            }
            all => {
                let items = all.iter().map(|known| item(known.role, known.index));
                Vec::from_iter(items.chain([item(None, column)])).join(",")
            }
        }
    }
}

/// The guessed columns of sequences, with the roles of their headings. Columns with no such heading get
/// the roles left and right that are still free, unless there are more of those columns than free roles.
/// A lone column has no role.
fn with_roles(table: &PrimerTable<'_>, indexes: &[usize]) -> Result<Vec<SequenceColumn>> {
    let mut columns = fallible::collect(indexes.iter().map(|&index| {
        let role = match table.heading(index) {
            Some(Heading::Oligos(role)) if indexes.len() > 1 => Some(role),
            _ => None,
        };
        SequenceColumn { index, role, names: None }
    }))?;
    let mut missing = vec![Role::Left, Role::Right];
    missing.retain(|&role| columns.iter().all(|column| column.role != Some(role)));
    let unknown = columns.iter().filter(|column| column.role.is_none()).count();
    if columns.len() > 1 && unknown <= missing.len() {
        for (column, role) in columns.iter_mut().filter(|column| column.role.is_none()).zip(missing)
        {
            column.role = Some(role);
        }
    }
    Ok(columns)
}
