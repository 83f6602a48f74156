//! Rows of results, as TSV, BED, JSON Lines or for people.

use super::console::{self, Stdout};
use super::escape;
use super::pretty::{Block, PaddedRows};
use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use slp_subseq::{Cell, Page};
use std::io::{self, BufWriter, Write};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum OutputFormat {
    /// Tab-separated values under a header
    Tsv,
    /// BED6, for matches: document, start, end, pattern, edits, strand
    Bed,
    /// JSON Lines: an object for each row
    #[value(alias = "json")]
    Jsonl,
    /// For people: the pattern drawn above each match or variant, and other rows in columns
    Pretty,
}

#[derive(Args)]
pub struct OutputFlags {
    /// How to print the rows
    #[arg(long, value_enum, default_value = "tsv", help_heading = "Output")]
    pub format: OutputFormat,
    /// Leave out the header of TSV
    #[arg(long, help_heading = "Output")]
    no_header: bool,
}

/// Takes the fields of a row in the order of the columns, and prints the row when it is whole.
pub struct OutputTable {
    out: BufWriter<Stdout>,
    format: OutputFormat,
    columns: Vec<&'static str>,
    header_is_due: bool,
    has_rows: bool,
    row: Vec<u8>,
    fields: usize,
    padded: PaddedRows,
}

impl OutputTable {
    pub const BED_COLUMNS: [&str; 6] = ["document", "start", "end", "pattern", "score", "strand"];

    /// A table of [blocks](Self::block) has no columns.
    pub fn new(layout: &OutputFlags, columns: Vec<&'static str>) -> Result<Self> {
        ensure!(
            layout.format != OutputFormat::Bed || columns == Self::BED_COLUMNS,
            "BED holds only matches: for counts, scores and lists use --format tsv or jsonl"
        );
        let has_header = matches!(layout.format, OutputFormat::Tsv | OutputFormat::Pretty)
            && !columns.is_empty();
        Ok(Self {
            out: console::stdout(),
            format: layout.format,
            columns,
            header_is_due: has_header && !layout.no_header,
            has_rows: false,
            row: Vec::new(),
            fields: 0,
            padded: PaddedRows::default(),
        })
    }

    /// Whether any row has been printed.
    pub fn has_rows(&self) -> bool {
        self.has_rows
    }

    /// Prints a row of a page that has the table's columns.
    pub fn row_of(&mut self, page: &Page, row: usize) -> Result<()> {
        for column in page.columns() {
            self.cell(column.get(row));
        }
        self.end_row()
    }

    #[inline]
    pub fn cell(&mut self, cell: Option<Cell<'_>>) -> &mut Self {
        match cell {
            Some(Cell::Integer(integer)) => self.number(integer),
            Some(Cell::String(string)) => self.text(string),
            Some(Cell::Boolean(boolean)) => self.boolean(boolean),
            Some(Cell::Real(real)) => self.fraction(real),
            Some(Cell::List(list)) => self.numbers(list),
            _ => self.text(""),
        }
    }

    pub fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        let escape = match self.format {
            OutputFormat::Tsv => escape::tsv,
            OutputFormat::Bed if self.fields == 0 => escape::bed_chromosome,
            OutputFormat::Bed => escape::bed,
            OutputFormat::Jsonl => escape::json,
            OutputFormat::Pretty => escape::pretty,
        };
        escape(text.as_ref(), self.next_field());
        self
    }

    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.next_field().extend(itoa::Buffer::new().format(number).as_bytes());
        self
    }

    /// To six decimals.
    fn fraction(&mut self, value: f64) -> &mut Self {
        self.next_field().extend(format!("{value:.6}").as_bytes());
        self
    }

    fn boolean(&mut self, value: bool) -> &mut Self {
        self.next_field().extend(if value { "true" } else { "false" }.as_bytes());
        self
    }

    fn numbers(&mut self, numbers: &[u64]) -> &mut Self {
        let list = numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
        let field = if self.format == OutputFormat::Jsonl { format!("[{list}]") } else { list };
        self.next_field().extend(field.as_bytes());
        self
    }

    pub fn block(&mut self, block: Block) -> Result<()> {
        block.write(&mut self.row);
        self.end_row()
    }

    pub fn end_row(&mut self) -> Result<()> {
        debug_assert_eq!(self.fields, self.columns.len());
        self.row.extend(if self.format == OutputFormat::Jsonl { "}\n" } else { "\n" }.as_bytes());
        self.write_header()?;
        write(self.format, &self.row, &mut self.padded, &mut self.out)?;
        self.row.clear();
        self.fields = 0;
        self.has_rows = true;
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }

    /// Ends a table that is complete, so that even an empty one has its header.
    pub fn finish(&mut self) -> Result<()> {
        self.write_header()?;
        self.padded.print(&mut self.out)?;
        self.flush()
    }

    fn write_header(&mut self) -> Result<()> {
        if std::mem::take(&mut self.header_is_due) {
            let header = self.columns.join("\t") + "\n";
            write(self.format, header.as_bytes(), &mut self.padded, &mut self.out)?;
        }
        Ok(())
    }

    fn next_field(&mut self) -> &mut Vec<u8> {
        if self.format == OutputFormat::Jsonl {
            self.row.extend(if self.fields == 0 { b"{\"" } else { b",\"" });
            self.row.extend(self.columns[self.fields].as_bytes());
            self.row.extend(b"\":");
        } else if self.fields > 0 {
            self.row.push(b'\t');
        }
        self.fields += 1;
        &mut self.row
    }
}

/// After an error, the rows so far are still printed.
impl Drop for OutputTable {
    fn drop(&mut self) {
        let _ = self.padded.print(&mut self.out);
    }
}

fn write(
    format: OutputFormat,
    row: &[u8],
    padded: &mut PaddedRows,
    out: &mut impl Write,
) -> io::Result<()> {
    if format == OutputFormat::Pretty { padded.push(row, out) } else { out.write_all(row) }
}
