//! The columns of a table of primers, as the user names them.

use super::oligos::Role;
use crate::error::fail;
use crate::{Error, Result};
use std::str::FromStr;

/// What a column of a table of primers holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnRole {
    /// The name of each row's sequence, or of its pair.
    Name,
    /// Sequences, with the role that all of them have, if there is one.
    Sequences(Option<Role>),
    /// A word for the role of each row's sequence.
    RoleWords,
    /// The name of the pair that each row's sequence belongs to.
    Pair,
}

/// A column, as the user points to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum ColumnChoice {
    Heading(String),
    /// Counted from 0.
    Index(usize),
}

/// A parsed list of `ROLE=COLUMN`. The default names no column.
#[derive(Clone, Debug, Default)]
pub(super) struct PatternColumns(pub(super) Vec<(ColumnRole, ColumnChoice)>);

impl PatternColumns {
    /// The headings by which columns are named.
    pub(super) fn headings(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|(_, choice)| match choice {
            ColumnChoice::Heading(heading) => Some(heading.as_str()),
            ColumnChoice::Index(_) => None,
        })
    }
}

impl FromStr for PatternColumns {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        let mut columns = Vec::new();
        for item in spec.split(',').map(str::trim) {
            let Some((word, column)) = item.split_once('=') else {
                fail!(InvalidArgument, "{item:?} is not ROLE=COLUMN, as in name=1,sequence=Oligo");
            };
            let role = parse_role(word.trim())?;
            let is_repeated = columns.iter().any(|(earlier, _)| *earlier == role);
            if is_repeated && !matches!(role, ColumnRole::Sequences(_)) {
                fail!(InvalidArgument, "only one column can have the role {word:?}");
            }
            columns.push((role, parse_choice(column.trim())?));
        }
        Ok(Self(columns))
    }
}

fn parse_role(word: &str) -> Result<ColumnRole> {
    Ok(match &*word.to_ascii_lowercase() {
        "name" => ColumnRole::Name,
        "sequence" => ColumnRole::Sequences(None),
        "left" | "forward" => ColumnRole::Sequences(Some(Role::Left)),
        "right" | "reverse" => ColumnRole::Sequences(Some(Role::Right)),
        "probe" => ColumnRole::Sequences(Some(Role::Probe)),
        "role" => ColumnRole::RoleWords,
        "pair" => ColumnRole::Pair,
        _ => fail!(
            InvalidArgument,
            "{word:?} is not name, sequence, left, right, probe, role or pair"
        ),
    })
}

fn parse_choice(column: &str) -> Result<ColumnChoice> {
    match column.parse::<usize>() {
        Ok(number @ 1..) => Ok(ColumnChoice::Index(number - 1)),
        Err(_) if !column.is_empty() => Ok(ColumnChoice::Heading(column.into())),
        _ => fail!(InvalidArgument, "a column is a heading, or a number from 1, not {column:?}"),
    }
}
