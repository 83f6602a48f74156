//! `--summary` and `--variants`: the totals of each pattern over all the inputs.

use crate::options::Options;
use crate::output::pretty::{self, Block};
use crate::output::table::{Format, Table};
use crate::{Status, search};
use anyhow::Result;
use slp_subseq::{
    Collection, Found, PatternSummary, Patterns, Results, SearchOptions, Streamed, Summary,
};
use std::ops::ControlFlow;

pub fn run(
    options: &Options,
    has_variants: bool,
    find: impl Fn(&Collection, &Patterns, &SearchOptions) -> slp_subseq::Result<Results<Found>> + Sync,
) -> Result<Status> {
    let columns: &[_] = match has_variants {
        true if options.layout.format == Format::Pretty => &[],
        true => &["pattern", "edits", "cigar", "text", "documents", "matches"],
        false => &["pattern", "documents", "matches"],
    };
    let (mut table, patterns) = search::start(options, columns.into())?;
    // A part counts only once its file has been read to the end.
    let (mut total, mut parts) = (Summary::default(), Vec::new());
    let has_match = |summary: &Summary| summary.patterns().iter().any(|row| row.matches > 0);
    let summarise = |collection: &Collection| -> Result<Summary> {
        let results = find(collection, &patterns, &options.search_options())?;
        let summary = if has_variants { results.variants() } else { results.summary() }?;
        search::explain(collection, &results).map(|()| summary)
    };
    let visit = |step| {
        let mut add = |summary| std::mem::take(&mut total).merge(summary).map(|sum| total = sum);
        match step {
            Streamed::Whole(collection) => add(summarise(&collection)?)?,
            Streamed::Part(collection) => parts.push(summarise(&collection)?),
            Streamed::Confirmed(numbers) => {
                numbers.into_iter().try_for_each(|part| add(std::mem::take(&mut parts[part])))?;
            }
            _ => {}
        }
        let is_done = table.is_full() && has_match(&total);
        Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    let status =
        options.selection.stream(&options.paths(), (options.read_options(), &patterns), visit)?;
    let was_full = table.is_full();
    for row in total.patterns() {
        match options.layout.format {
            _ if !has_variants => {
                table.text(&row.name).number(row.documents).number(row.matches).end_row()
            }
            Format::Pretty => draw_variants(&mut table, row),
            _ => print_variants(&mut table, row),
        }?;
    }
    search::end(options, &mut table, Ok(status), has_match(&total), was_full)
}

fn print_variants(table: &mut Table, row: &PatternSummary) -> Result<()> {
    for variant in &row.variants {
        table.text(&row.name).number(variant.alignment.edits()).text(variant.alignment.cigar());
        table.text(&variant.text).number(variant.documents).number(variant.matches).end_row()?;
    }
    Ok(())
}

fn draw_variants(table: &mut Table, row: &PatternSummary) -> Result<()> {
    for variant in &row.variants {
        let totals = format!(
            "{}  {} in {}, {}",
            pretty::bar(variant.matches as f64 / row.matches as f64),
            pretty::amount(variant.matches, "match", "matches"),
            pretty::amount(variant.documents, "document", "documents"),
            pretty::amount(variant.alignment.edits(), "edit", "edits"),
        );
        let mut block = Block::new(&[&row.name, totals.as_bytes()]);
        let pattern = row.written.iter().map(Vec::as_slice);
        match pattern.len() {
            0 => block.show(variant.symbols(), false),
            _ => block.align(
                pretty::steps_of_cigar(variant.alignment.cigar()),
                pattern,
                variant.symbols(),
            ),
        }
        table.block(block)?;
    }
    Ok(())
}
