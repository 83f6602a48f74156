//! The reports that add up all documents: summaries and variants.
//!
//! [`Summary::merge`] is the only place where totals are added, whether they come from the alphabets of
//! one collection, from the files of one command, or as bytes from other processes.

use super::field::Field;
use super::listing::{SearchExplanation, take_explanations};
use super::page::{Cell, Column, Page};
use crate::error::{About, fail};
use crate::fallible::{self, TryGrow};
use crate::formats::fields::{Fields, write_fixed, write_number, write_string};
use crate::request::Totals;
use crate::{Alignment, Found, PatternSummary, Result, Results, Summary, Variant};

/// The start of a summary's bytes. Only one version of the library is meant to read them.
const MAGIC: &str = concat!("slp_subseq totals ", env!("CARGO_PKG_VERSION"), "\n");

impl Totals {
    /// Searches, and adds to `explanations` how the search of `source` was answered.
    pub(super) fn compute(
        self,
        results: &Results<Found>,
        source: &str,
        explanations: &mut Vec<SearchExplanation>,
    ) -> Result<Summary> {
        let summary = match self {
            Self::Summary => results.summary()?,
            Self::Variants => results.variants()?,
        };
        take_explanations(results, source, explanations)?;
        Ok(summary)
    }
}

/// The place of the next row among the patterns of a summary, and among that pattern's variants.
pub(super) struct TotalsCursor {
    totals: Totals,
    pattern: usize,
    variant: usize,
}

impl TotalsCursor {
    pub(super) fn new(totals: Totals) -> Self {
        Self { totals, pattern: 0, variant: 0 }
    }

    /// Adds the next row of `summary` to a page of these `fields`, or returns `false` at the end.
    pub(super) fn write_next(
        &mut self,
        summary: &Summary,
        fields: &[Field],
        page: &mut Page,
    ) -> Result<bool> {
        while let Some(row) = summary.patterns().get(self.pattern) {
            let pattern = self.pattern;
            let variant =
                row.variants.get(self.variant).filter(|_| self.totals == Totals::Variants);
            if variant.is_some() {
                self.variant += 1;
            } else {
                self.pattern += 1;
                self.variant = 0;
            }
            if variant.is_some() || self.totals == Totals::Summary {
                page.push_row(|index, column| {
                    write_cell(pattern, row, variant, fields[index], column)
                })?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn write_cell(
    pattern: usize,
    row: &PatternSummary,
    variant: Option<&Variant>,
    field: Field,
    column: &mut Column,
) -> Result<()> {
    column.push(match (field, variant) {
        (Field::PatternIndex, _) => Cell::Integer(pattern as u64),
        (Field::Pattern, _) => Cell::String(&row.name),
        (Field::Documents, None) => Cell::Integer(row.documents),
        (Field::Matches, None) | (Field::PatternMatches, _) => Cell::Integer(row.matches),
        (Field::Documents, Some(variant)) => Cell::Integer(variant.documents),
        (Field::Matches, Some(variant)) => Cell::Integer(variant.matches),
        (Field::Edits, Some(variant)) => Cell::Integer(variant.alignment.edits()),
        (Field::Cigar, Some(variant)) => Cell::String(variant.alignment.cigar().as_bytes()),
        (Field::Text, Some(variant)) => Cell::String(&variant.text),
        (Field::TextSymbols | Field::TextSymbolLengths, Some(variant)) => {
            return column.push_symbols(variant.symbols());
        }
        (Field::PatternSymbols | Field::PatternSymbolLengths, Some(_)) => {
            return column.push_symbols(row.written.iter().map(Vec::as_slice));
        }
        _ => return Err(field.missing()),
    })
}

impl Summary {
    /// The summary as bytes, for [`from_bytes`](Self::from_bytes) in another process that runs the same
    /// version of the library. The bytes are not a format for storage.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut out = Vec::from(MAGIC);
        write_list(&mut out, self.patterns(), |out, row| {
            write_string(out, &row.name)?;
            write_fixed(out, row.documents)?;
            write_fixed(out, row.matches)?;
            write_list(out, &row.written, |out, symbol| write_string(out, symbol))?;
            write_list(out, &row.variants, write_variant)
        })?;
        Ok(out)
    }

    /// The [sum](Self::merge) of the summaries whose [bytes](Self::to_bytes) follow one another in `bytes`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut fields = Fields(bytes);
        let mut sum = Self::default();
        while !fields.0.is_empty() {
            let Some(rest) = fields.0.strip_prefix(MAGIC.as_bytes()) else {
                fail!(Format, "the bytes are not totals from this version of the library");
            };
            fields.0 = rest;
            let rows = read_list(&mut fields, read_pattern).about("the totals are damaged")?;
            sum = sum.merge(Self::new(rows))?;
        }
        Ok(sum)
    }
}

fn write_variant(out: &mut Vec<u8>, variant: &Variant) -> Result<()> {
    write_string(out, &variant.text)?;
    write_string(out, variant.alignment.cigar().as_bytes())?;
    write_fixed(out, variant.alignment.edits())?;
    write_fixed(out, variant.documents)?;
    write_fixed(out, variant.matches)?;
    write_list(out, &variant.breaks, |out, symbol| {
        write_number(out, symbol.start as u64)?;
        write_number(out, symbol.end as u64)
    })
}

fn read_pattern(fields: &mut Fields<'_>) -> Result<PatternSummary> {
    Ok(PatternSummary {
        name: read_bytes(fields)?,
        documents: fields.fixed()?,
        matches: fields.fixed()?,
        written: read_list(fields, read_bytes)?,
        variants: read_list(fields, read_variant)?,
    })
}

fn read_variant(fields: &mut Fields<'_>) -> Result<Variant> {
    let text = read_bytes(fields)?;
    let alignment = Alignment::from_parts(fields.name()?.into(), fields.fixed()?);
    let documents = fields.fixed()?;
    let matches = fields.fixed()?;
    let breaks = read_list(fields, |fields| {
        let symbol = fields.number()? as usize..fields.number()? as usize;
        if text.get(symbol.clone()).is_none() {
            fail!(Format, "a symbol lies outside its variant");
        }
        Ok(symbol)
    })?;
    Ok(Variant { text, alignment, documents, matches, breaks })
}

fn write_list<T>(
    out: &mut Vec<u8>,
    items: &[T],
    write: impl Fn(&mut Vec<u8>, &T) -> Result<()>,
) -> Result<()> {
    write_number(out, items.len() as u64)?;
    items.iter().try_for_each(|item| write(out, item))
}

fn read_list<T>(
    fields: &mut Fields<'_>,
    read: impl Fn(&mut Fields<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    for _ in 0..fields.number()? {
        items.try_push(read(fields)?)?;
    }
    Ok(items)
}

fn read_bytes(fields: &mut Fields<'_>) -> Result<Vec<u8>> {
    fallible::collect(fields.string()?.iter().copied())
}
