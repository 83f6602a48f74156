//! The small tables that answer no search: options, patterns, explanations, shards, and a bare set's variants.

use super::listing::SearchExplanation;
use super::page::ColumnType::{self, Booleans, Integers, Lists, Strings};
use super::page::{Cell, Page};
use super::rows::{RowSource, Rows};
use crate::{Notes, OptionSpec, Options, Patterns, Reading, Result, Symbol, Variant, fallible};
use std::ffi::CStr;

/// Items, and the function that adds an item's row to a page.
struct ItemRows<I, F>(I, F);

impl<I, F> RowSource for ItemRows<I, F>
where
    I: Iterator + Send,
    F: Fn(I::Item, &mut Page) -> Result<()> + Send,
{
    fn write_next(&mut self, page: &mut Page) -> Result<bool> {
        let Some(item) = self.0.next() else { return Ok(false) };
        (self.1)(item, page).map(|()| true)
    }
}

fn table<T>(
    headings: &[(&'static CStr, ColumnType)],
    items: impl Iterator<Item = T> + Send + 'static,
    write: impl Fn(T, &mut Page) -> Result<()> + Send + 'static,
) -> Rows {
    Rows::new(Page::new(headings.iter().copied()), ItemRows(items, write), None)
}

fn text(text: &str) -> Cell<'_> {
    Cell::String(text.as_bytes())
}

fn joined(words: impl Iterator<Item = &'static str>) -> String {
    Vec::from_iter(words).join(",")
}

impl Rows {
    /// A row for each of the patterns that [`Patterns::list`] gives, with a column for each of its fields.
    /// Of `options` it uses `prosite`, and `as`, which is `fasta` by default.
    pub fn of_patterns(patterns: &Patterns, options: &Options, notes: Notes) -> Result<Self> {
        let reading = options.reading()?.unwrap_or(Reading::Fasta);
        let listed = patterns.list(reading, &options.search_options(notes)?)?;
        let headings = [c"name", c"text", c"pair", c"role", c"origin"].map(|name| (name, Strings));
        Ok(table(&headings, listed.into_iter(), |one, page| {
            let cells = [&one.name, &one.text, &one.pair, &one.role, &one.origin];
            page.push_cells(&cells.map(|cell| text(cell)))
        }))
    }

    /// A row for each option.
    pub(crate) fn of_options() -> Self {
        let headings = [
            (c"name", Strings),
            (c"keyword", Strings),
            (c"type", Strings),
            (c"repeats", Booleans),
            (c"choices", Strings),
            (c"calls", Strings),
            (c"help", Strings),
        ];
        table(&headings, OptionSpec::all().iter(), |spec, page| {
            page.push_cells(&[
                text(spec.name),
                text(&spec.keyword()),
                text(spec.value_type.name()),
                Cell::Boolean(spec.repeats),
                text(&joined(spec.choices.iter().map(|choice| choice.name))),
                text(&joined(spec.calls.iter().map(|call| call.name()))),
                text(spec.help),
            ])
        })
    }

    /// A row for each search that has been explained so far.
    pub(crate) fn of_explanations(all: &[SearchExplanation]) -> Result<Self> {
        let headings = [
            (c"pattern", Strings),
            (c"strand", Strings),
            (c"strategy", Strings),
            (c"filters", Strings),
            (c"peak_bytes", Integers),
        ];
        Ok(table(&headings, fallible::collect(all.iter().cloned())?.into_iter(), |one, page| {
            page.push_cells(&[
                Cell::String(&one.pattern),
                text(one.strand.sign()),
                text(one.explanation.strategy()),
                text(&joined(one.explanation.filters())),
                Cell::Integer(one.explanation.peak_bytes()),
            ])
        }))
    }

    /// A row for each variant of each pattern of a set.
    pub(crate) fn of_set_variants(all: Vec<Vec<Variant<Symbol>>>) -> Self {
        let headings = [
            (c"pattern_index", Integers),
            (c"edits", Integers),
            (c"cigar", Strings),
            (c"symbols", Lists),
            (c"texts", Integers),
            (c"matches", Integers),
        ];
        let numbered = (0..).zip(all).flat_map(|(pattern, variants)| {
            variants.into_iter().map(move |variant| (pattern, variant))
        });
        table(&headings, numbered, |(pattern, variant), page| {
            page.push_cells(&[
                Cell::Integer(pattern),
                Cell::Integer(variant.alignment.edits()),
                text(variant.alignment.cigar()),
                Cell::List(&fallible::collect(variant.text.iter().map(|&symbol| symbol.into()))?),
                Cell::Integer(variant.documents),
                Cell::Integer(variant.matches),
            ])
        })
    }

    /// A row for each file, or part of one, that can be read by itself.
    #[cfg(feature = "readers")]
    pub(crate) fn of_shards(shards: Vec<crate::Input>) -> Self {
        let headings = [(c"file", Strings), (c"start", Integers), (c"end", Integers)];
        table(&headings, shards.into_iter(), |shard, page| {
            let path = shard.path().map_or(&[][..], |path| path.as_os_str().as_encoded_bytes());
            let range = shard.range().unwrap_or(0..crate::UNBOUNDED);
            page.push_cells(&[
                Cell::String(path),
                Cell::Integer(range.start),
                Cell::Integer(range.end),
            ])
        })
    }
}
