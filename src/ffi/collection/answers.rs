//! The columns of each command, and the items that fill them.

use super::page::{Column, Field, Layout, NextRow, Type};
use super::run::{Explanations, Part, Row, Run};
use super::settings::{Call, Settings};
use super::totals;
use super::watch::NoteList;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::{
    Collection, Explained, Found, Hit, Patterns, Result, Results, Score, SearchOptions, Strand,
    UNBOUNDED,
};
use std::ops::Range;
use std::sync::{Arc, PoisonError};

/// As for the tool, longer matched text is cut.
const DEFAULT_MAX_TEXT: u64 = 200;

pub(super) type Table = (Vec<Column>, NextRow);

pub(super) struct Answer {
    pub(super) table: Table,
    pub(super) notes: NoteList,
    pub(super) explanations: Explanations,
}

impl Answer {
    pub(super) fn plain(table: Table) -> Self {
        Self { table, notes: NoteList::default(), explanations: Explanations::default() }
    }
}

/// The columns that say what a row is about.
fn subject<T: 'static>(settings: &Settings, has_pattern: bool, has_strand: bool) -> Layout<Row<T>> {
    let with_indices = settings.has("with-indices");
    Layout::<Row<T>>::new()
        .integer_if(with_indices, c"document_index", |row| Ok(row.document_index() as u64))
        .integer_if(with_indices && has_pattern, c"pattern_index", |row| Ok(row.pattern as u64))
        .string_if(settings.has("with-file"), c"file", |row| row.collection().file(row.document))
        .string_if(true, c"document", |row| {
            Ok(row.collection().document(row.document)?.name.as_bytes())
        })
        .string_if(has_pattern, c"pattern", |row| Ok(&row.pattern_name))
        .string_if(has_strand, c"strand", |row| Ok(row.strand.sign().as_bytes()))
}

/// A row for each document.
pub(super) fn list(collection: &Collection, settings: &Settings) -> Result<Answer> {
    let layout = subject(settings, false, false)
        .integer_if(true, c"length", |row| row.collection().length(row.document))
        .string_if(true, c"description", |row| row.collection().description(row.document));
    Ok(Answer::plain(layout.over(Part::select(collection, &settings.documents)?.rows())))
}

pub(super) fn explain(explanations: &Explanations) -> Result<Answer> {
    let so_far = explanations.lock().unwrap_or_else(PoisonError::into_inner);
    let layout = Layout::<(Arc<[u8]>, Explained)>::new()
        .string_if(true, c"pattern", |(name, _)| Ok(name))
        .string_if(true, c"strand", |(_, one)| Ok(one.strand.sign().as_bytes()))
        .string_if(true, c"strategy", |(_, one)| Ok(one.explanation.strategy().as_bytes()))
        .column_if(true, c"filters", Type::Strings, |(_, one), column| {
            let filters: Vec<_> = one.explanation.filters().collect();
            column.push(Field::String(filters.join(",").as_bytes()))
        })
        .integer(c"peak_bytes", |(_, one)| one.explanation.peak_bytes());
    Ok(Answer::plain(layout.over(fallible::collect(so_far.iter().cloned())?.into_iter().map(Ok))))
}

pub(super) fn search(
    collection: &Collection,
    call: Call,
    patterns: &Patterns,
    settings: &Settings,
) -> Result<Answer> {
    let notes = NoteList::default();
    let run = Run::new(collection, settings, notes.receiver())?;
    let explanations = run.explanations.clone();
    if settings.has("line-numbers") {
        collection.check_line_numbers()?;
    }
    let (bound, similarity) = (settings.bound.unwrap_or(UNBOUNDED), settings.has("similarity"));
    let scores = subject::<Score>(settings, true, true);
    let pattern_length = |row: &Row<Score>| row.item.pattern_range.end;
    let table = match call {
        Call::Contains => scores
            .column_if(true, c"contains", Type::Booleans, move |row, column| {
                column.push(Field::Integer((row.item.length == pattern_length(row)).into()))
            })
            .integer(c"prefix", |row| row.item.length)
            .integer(c"pattern_length", pattern_length)
            .over(run.scores(|part, options| part.prefixes(patterns, options))?),
        Call::Lcs => scores
            .integer(c"lcs", |row| row.item.length)
            .integer(c"pattern_length", pattern_length)
            .integer_if(similarity, c"length", |row| Ok(row.item.text_range.end))
            .column_if(similarity, c"similarity", Type::Reals, |row, column| {
                column.push(Field::Real(row.item.similarity()))
            })
            .over(run.scores(|part, options| part.lcs(patterns, options))?),
        Call::Semilocal => {
            let queries = queries(settings)?;
            scores
                .integer(c"start", |row| row.item.text_range.start)
                .integer(c"end", |row| row.item.text_range.end)
                .integer(c"pattern_start", |row| row.item.pattern_range.start)
                .integer(c"pattern_end", |row| row.item.pattern_range.end)
                .integer(c"lcs", |row| row.item.length)
                .over(run.scores(|part, options| part.semilocal(patterns, &queries, options))?)
        }
        _ => matches(run, call, settings, |part, options| match call {
            Call::Windows if settings.has("width") => part.fixed_windows(patterns, bound, options),
            Call::Windows => part.minimal_windows(patterns, bound, options),
            Call::Amplicons => part.amplicons(
                patterns,
                settings.bound.unwrap_or(Collection::DEFAULT_MAX_AMPLICON_LEN),
                options,
            ),
            _ => part.find(patterns, options),
        })?,
    };
    Ok(Answer { table, notes, explanations })
}

fn matches(
    run: Run,
    call: Call,
    settings: &Settings,
    search: impl Fn(&Collection, &SearchOptions) -> Result<Results<Found>>,
) -> Result<Table> {
    let (has_variants, with_match) =
        (settings.has("variants"), settings.has("documents-with-match"));
    if has_variants || settings.has("summary") {
        let summary =
            run.summary(search, if has_variants { Results::variants } else { Results::summary })?;
        return Ok(totals::of_summary(has_variants, settings.has("with-indices"), summary));
    } else if settings.has("count") {
        let counts = run.rows(
            |part, options| Ok(search(part, options)?.counts()),
            |counts, documents| {
                documents
                    .zip(counts)
                    .map(|(document, count)| Ok((document, Strand::Forward, count)))
            },
        )?;
        return Ok(subject(settings, true, false).integer(c"count", |row| row.item).over(counts));
    } else if with_match || settings.has("documents-without-match") {
        // Products are joined one by one, and the first tells that a document has any.
        let needs_one = call == Call::Amplicons && !settings.has("max-count");
        let listed = run.rows(
            |part, options| match needs_one {
                true => Ok(search(part, &options.clone().max_count(1))?.least_edits()),
                false => Ok(search(part, options)?.least_edits()),
            },
            move |least, documents| {
                let wanted =
                    documents.filter(move |&document| least[document].is_some() == with_match);
                wanted.map(|document| Ok((document, Strand::Forward, ())))
            },
        )?;
        return Ok(subject(settings, true, false).over(listed));
    }
    let hits = run.rows(search, |found, _| {
        let hits = found.clone().into_iter();
        hits.map(move |hit| hit.map(|hit| (hit.document, hit.strand, (found.clone(), hit))))
    })?;
    let is_amplicon = call == Call::Amplicons;
    let max_text = settings.max_text.unwrap_or(if is_amplicon { 0 } else { DEFAULT_MAX_TEXT });
    let layout = subject::<(Found, Hit)>(settings, true, true)
        .integer(c"start", |row| row.item.1.start)
        .integer(c"end", |row| row.item.1.end)
        .integer_if(settings.has("line-numbers"), c"line", |row| {
            row.collection().line_number(row.document, row.item.1.start)
        })
        .integer_if(call == Call::Find, c"edits", |row| Ok(row.item.1.edits))
        .integer_if(is_amplicon, c"left_edits", |row| Ok(row.item.1.left_edits))
        .integer_if(is_amplicon, c"right_edits", |row| Ok(row.item.1.right_edits))
        .column_if(settings.has("cigar"), c"cigar", Type::Strings, |row, column| {
            let (found, hit) = &row.item;
            column.push(Field::String(found.alignment(hit)?.cigar().as_bytes()))
        })
        .column_if(settings.has("positions"), c"positions", Type::Lists, |row, column| {
            let (found, hit) = &row.item;
            column.push(Field::List(&found.positions(hit)?))
        })
        .column_if(max_text > 0, c"text", Type::Strings, move |row, column| {
            let (found, hit) = &row.item;
            let mut text = found.text(hit, max_text)?;
            text.try_extend(if hit.end - hit.start > max_text { "…" } else { "" }.as_bytes())?;
            column.push(Field::String(&text))
        });
    Ok(layout.over(hits))
}

fn queries(settings: &Settings) -> Result<Vec<(Range<u64>, Range<u64>)>> {
    let mut queries = Vec::new();
    queries.try_extend(&settings.queries)?;
    #[cfg(feature = "readers")]
    if let Some(file) = settings.query_file.as_ref().map(crate::Input::from) {
        let add = |line: &str| queries.try_push(crate::values::query(line)?);
        file.for_each_line(&settings.read_options(), add)?;
    }
    if queries.is_empty() {
        fail!(InvalidArgument, "semilocal needs at least one query");
    }
    Ok(queries)
}
