//! Rows of results, as TSV, BED, JSON Lines or for people.

use super::console::{self, Stdout};
use super::escape;
use super::pretty::{Block, Page};
use super::spool::Spool;
use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use std::io::{self, BufWriter, Write};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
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
#[command(next_help_heading = "Output")]
pub struct Layout {
    /// How to print the rows
    #[arg(long, value_enum, default_value = "tsv")]
    pub format: Format,
    /// Leave out the header of TSV
    #[arg(long)]
    no_header: bool,
    /// Stop after N rows in all
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
}

/// Takes the fields of a row in the order of the columns, and prints the row when it is whole.
pub struct Table {
    out: BufWriter<Stdout>,
    format: Format,
    columns: Vec<&'static str>,
    header_is_due: bool,
    rows_left: u64,
    row: Vec<u8>,
    fields: usize,
    spool: Spool,
    /// Whether rows go to the spool.
    is_holding: bool,
    page: Page,
}

/// Some rows that wait in a table.
pub struct Held(Range<u64>);

impl Table {
    pub const BED_COLUMNS: [&str; 6] = ["document", "start", "end", "pattern", "score", "strand"];

    /// A table of [blocks](Self::block) has no columns.
    pub fn new(layout: &Layout, columns: Vec<&'static str>) -> Result<Self> {
        ensure!(
            layout.format != Format::Bed || columns == Self::BED_COLUMNS,
            "BED holds only matches: for counts, scores and lists use --format tsv or jsonl"
        );
        let has_header =
            matches!(layout.format, Format::Tsv | Format::Pretty) && !columns.is_empty();
        Ok(Self {
            out: console::stdout(),
            format: layout.format,
            columns,
            header_is_due: has_header && !layout.no_header,
            rows_left: layout.limit.unwrap_or(u64::MAX),
            row: Vec::new(),
            fields: 0,
            spool: Spool::new(),
            is_holding: false,
            page: Page::default(),
        })
    }

    /// Prints nothing from now on.
    pub fn silence(&mut self) {
        (self.header_is_due, self.rows_left) = (false, 0);
    }

    /// Whether further rows would be dropped.
    pub fn is_full(&self) -> bool {
        self.rows_left == 0
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.columns.contains(&name)
    }

    pub fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        let escape = match self.format {
            Format::Tsv => escape::tsv,
            Format::Bed if self.fields == 0 => escape::bed_chromosome,
            Format::Bed => escape::bed,
            Format::Jsonl => escape::json,
            Format::Pretty => escape::pretty,
        };
        escape(text.as_ref(), self.next_field());
        self
    }

    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.next_field().extend(itoa::Buffer::new().format(number).as_bytes());
        self
    }

    /// To six decimals.
    pub fn fraction(&mut self, value: f64) -> &mut Self {
        self.next_field().extend(format!("{value:.6}").as_bytes());
        self
    }

    pub fn boolean(&mut self, value: bool) -> &mut Self {
        self.next_field().extend(if value { "true" } else { "false" }.as_bytes());
        self
    }

    pub fn numbers(&mut self, numbers: &[u64]) -> &mut Self {
        let list = numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(",");
        let field = if self.format == Format::Jsonl { format!("[{list}]") } else { list };
        self.next_field().extend(field.as_bytes());
        self
    }

    pub fn block(&mut self, block: Block) -> Result<()> {
        block.write(&mut self.row);
        self.end_row()
    }

    pub fn end_row(&mut self) -> Result<()> {
        debug_assert_eq!(self.fields, self.columns.len());
        if !self.is_full() {
            self.row.extend(if self.format == Format::Jsonl { "}\n" } else { "\n" }.as_bytes());
            if self.is_holding {
                self.spool.push(&self.row)?;
            } else {
                self.write_header()?;
                write(self.format, &self.row, &mut self.page, &mut self.out)?;
            }
            self.rows_left -= 1;
        }
        self.row.clear();
        self.fields = 0;
        Ok(())
    }

    /// Keeps back the rows that `print` makes, as many as could still be printed.
    pub fn hold<T>(&mut self, print: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Held)> {
        let (start, rows_left) = (self.spool.len(), self.rows_left);
        self.is_holding = true;
        let outcome = print(self);
        (self.is_holding, self.rows_left) = (false, rows_left);
        Ok((outcome?, Held(start..self.spool.len())))
    }

    /// Prints rows that were kept back.
    pub fn release(&mut self, Held(range): &Held) -> Result<()> {
        if range.is_empty() || self.is_full() {
            return Ok(());
        }
        self.write_header()?;
        self.spool.replay(range.clone(), |row| {
            write(self.format, row, &mut self.page, &mut self.out)?;
            self.rows_left -= 1;
            Ok(self.rows_left > 0)
        })
    }

    /// Drops all the rows that were kept back.
    pub fn forget_held(&mut self) {
        self.spool = Spool::new();
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }

    /// Ends a table that is complete, so that even an empty one has its header.
    pub fn finish(&mut self) -> Result<()> {
        self.write_header()?;
        self.page.print(&mut self.out)?;
        self.flush()
    }

    fn write_header(&mut self) -> Result<()> {
        if std::mem::take(&mut self.header_is_due) {
            let header = self.columns.join("\t") + "\n";
            write(self.format, header.as_bytes(), &mut self.page, &mut self.out)?;
        }
        Ok(())
    }

    fn next_field(&mut self) -> &mut Vec<u8> {
        if self.format == Format::Jsonl {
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
impl Drop for Table {
    fn drop(&mut self) {
        let _ = self.page.print(&mut self.out);
    }
}

fn write(format: Format, row: &[u8], page: &mut Page, out: &mut impl Write) -> io::Result<()> {
    if format == Format::Pretty { page.push(row, out) } else { out.write_all(row) }
}
