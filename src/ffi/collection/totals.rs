//! The tables of summaries and variants.

use super::answers::Table;
use super::page::{Field, Layout, Type};
use crate::fallible;
use crate::{PatternSummary, Result, Summary, Symbol, Variant};
use std::iter;
use std::sync::Arc;

/// A pattern's number and totals, and the number of one of its variants.
type Row = (usize, Arc<PatternSummary>, usize);

/// `compute` runs when the first row is read.
pub(super) fn of_summary(
    has_variants: bool,
    with_indices: bool,
    compute: impl FnOnce() -> Result<Summary> + Send + 'static,
) -> Table {
    let rows = iter::once_with(compute).flat_map(move |summary| {
        let (patterns, error) = summary
            .map_or_else(|error| (Vec::new(), Some(Err(error))), |all| (all.into_patterns(), None));
        let rows =
            patterns.into_iter().map(Arc::new).enumerate().flat_map(move |(index, totals)| {
                let count = if has_variants { totals.variants.len() } else { 1 };
                (0..count).map(move |variant| Ok((index, totals.clone(), variant)))
            });
        rows.chain(error)
    });
    fn variant((_, totals, variant): &Row) -> &Variant {
        &totals.variants[*variant]
    }
    let layout = Layout::<Row>::new()
        .integer_if(with_indices, c"pattern_index", |row| Ok(row.0 as u64))
        .string_if(true, c"pattern", |row| Ok(&row.1.name));
    if !has_variants {
        return layout
            .integer(c"documents", |row| row.1.documents)
            .integer(c"matches", |row| row.1.matches)
            .over(rows);
    }
    layout
        .integer(c"edits", |row| variant(row).alignment.edits())
        .string_if(true, c"cigar", |row| Ok(variant(row).alignment.cigar().as_bytes()))
        .string_if(true, c"text", |row| Ok(&variant(row).text))
        .integer(c"documents", |row| variant(row).documents)
        .integer(c"matches", |row| variant(row).matches)
        .over(rows)
}

/// The variants of each pattern of a set.
pub(super) fn of_set(all: Vec<Vec<Variant<Symbol>>>) -> Table {
    let rows = (0..)
        .zip(all)
        .flat_map(|(pattern, all)| all.into_iter().map(move |one| Ok((pattern, one))));
    Layout::<(u64, Variant<Symbol>)>::new()
        .integer(c"pattern_index", |row| row.0)
        .integer(c"edits", |row| row.1.alignment.edits())
        .string_if(true, c"cigar", |row| Ok(row.1.alignment.cigar().as_bytes()))
        .column_if(true, c"symbols", Type::Lists, |row, column| {
            column.push(Field::List(&fallible::collect(
                row.1.text.iter().map(|&symbol| symbol.into()),
            )?))
        })
        .integer(c"texts", |row| row.1.documents)
        .integer(c"matches", |row| row.1.matches)
        .over(rows)
}
