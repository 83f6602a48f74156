//! Printing the pages of the library's report.

use super::console;
use super::drawing;
use super::table::{OutputFlags, OutputTable};
use crate::inputs;
use anyhow::{Result, anyhow, ensure};
use slp_subseq::{
    Call, Cell, Error, Field, Options, Page, Patterns, ReportOutcome, ReportStep, Request,
    SearchExplanation,
};
use std::ops::ControlFlow;
use std::path::PathBuf;

const BED_FIELDS: [Field; 6] =
    [Field::RawDocument, Field::Start, Field::End, Field::Pattern, Field::Edits, Field::Strand];
/// The greatest score that BED allows.
const MAX_BED_SCORE: u64 = 1000;

/// Replaces `Document` with `RawDocument`. The tool escapes names to suit each format, so it needs their
/// original bytes.
pub fn with_raw_names(fields: Vec<Field>) -> Vec<Field> {
    let raw = |field| if field == Field::Document { Field::RawDocument } else { field };
    fields.into_iter().map(raw).collect()
}

/// How a row is printed.
#[derive(Clone, Copy)]
enum RowStyle {
    Cells,
    Bed,
    /// A drawing of a match, whose text is cut after `max_text` symbols.
    DrawnMatch {
        max_text: u64,
    },
    DrawnVariant,
}

/// The fields that the library is asked for, and the way that their rows are printed.
pub struct Printer {
    pub table: OutputTable,
    fields: Vec<Field>,
    style: RowStyle,
}

impl Printer {
    /// Prints a column for each field.
    pub fn of_cells(layout: &OutputFlags, fields: Vec<Field>) -> Result<Self> {
        let table = OutputTable::new(layout, fields.iter().map(|field| field.name()).collect())?;
        Ok(Self { table, fields, style: RowStyle::Cells })
    }

    /// Prints BED in place of the `usual` fields of matches.
    pub fn of_bed(layout: &OutputFlags, usual: &[Field]) -> Result<Self> {
        let lost = [Field::Cigar, Field::Positions, Field::Line, Field::File];
        ensure!(
            !usual.iter().any(|field| lost.contains(field)),
            "BED has no column for --cigar, --positions, --line-numbers or --with-file"
        );
        let table = OutputTable::new(layout, OutputTable::BED_COLUMNS.into())?;
        Ok(Self { table, fields: BED_FIELDS.into(), style: RowStyle::Bed })
    }

    /// Draws each match of `call` in place of its `usual` fields.
    pub fn of_drawn_matches(
        layout: &OutputFlags,
        call: Call,
        usual: &[Field],
        max_text: u64,
    ) -> Result<Self> {
        let table = OutputTable::new(layout, Vec::new())?;
        let fields = drawing::fields_of_match(call, usual);
        Ok(Self { table, fields, style: RowStyle::DrawnMatch { max_text } })
    }

    pub fn of_drawn_variants(layout: &OutputFlags) -> Result<Self> {
        let table = OutputTable::new(layout, Vec::new())?;
        Ok(Self { table, fields: drawing::VARIANT_FIELDS.into(), style: RowStyle::DrawnVariant })
    }

    fn print_page(&mut self, page: &Page) -> Result<()> {
        (0..page.len()).try_for_each(|row| match self.style {
            RowStyle::Cells => self.table.row_of(page, row),
            RowStyle::Bed => self.print_bed(page, row),
            RowStyle::DrawnMatch { max_text } => {
                self.table.block(drawing::of_match(page, row, max_text))
            }
            RowStyle::DrawnVariant => self.table.block(drawing::of_variant(page, row)),
        })
    }

    fn print_bed(&mut self, page: &Page, row: usize) -> Result<()> {
        for (field, column) in BED_FIELDS.into_iter().zip(page.columns()) {
            match (field, column.get(row)) {
                (Field::Edits, Some(Cell::Integer(edits))) => {
                    self.table.number(edits.min(MAX_BED_SCORE))
                }
                (_, cell) => self.table.cell(cell),
            };
        }
        self.table.end_row()
    }

    fn handle(&mut self, step: ReportStep<'_>) -> Result<()> {
        match step {
            ReportStep::Page(page) => self.print_page(page)?,
            ReportStep::Explanation(explained) => print_explanation(&explained),
            // As in grep, a file that cannot be read is reported, and the rest are still used.
            ReportStep::Failure(error) => console::error(&inputs::unreadable(error)),
            _ => self.table.flush()?,
        }
        Ok(())
    }
}

fn print_explanation(explained: &SearchExplanation) {
    let SearchExplanation { source, pattern, strand, explanation, .. } = explained;
    let name = String::from_utf8_lossy(pattern);
    let sign = strand.sign();
    console::print_line(&format!("{source}: pattern '{name:.40}', strand {sign}: {explanation}"));
}

/// Prints the report of `request` on the inputs that `paths` name.
pub fn print(
    request: &Request<'_>,
    paths: &[PathBuf],
    options: &Options,
    patterns: &Patterns,
    printer: &mut Printer,
) -> Result<ReportOutcome> {
    let inputs = inputs::list(paths)?;
    let read_options = inputs::read_options(options)?;
    let fields = printer.fields.clone();
    let mut printed = Ok(());
    let outcome = request.report_on_files(inputs, &read_options, patterns, &fields, |step| {
        printed = printer.handle(step);
        if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    printed?;
    printer.table.flush()?;
    let has_max_text = options.is_set("max-text")?;
    outcome.map_err(|error| match error {
        Error::OutOfMemory { .. } if has_max_text => {
            anyhow!("{error}: if a match is too long, lower --max-text")
        }
        other => other.into(),
    })
}
