//! `--format pretty`: a pattern drawn above the text that it matches, and tables with padded columns.

use super::escape;
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

/// Stands for a line feed inside a block, which is one row until it is printed. No escaped text has it.
const LINE_BREAK: u8 = b'\r';
/// A drawing goes on in new lines after so many characters.
const LINE_WIDTH: usize = 70;
const BAR_WIDTH: usize = 20;
/// So many rows of a table are padded alike.
const ROWS_PER_PAGE: usize = 10_000;

static HAS_COLOUR: LazyLock<bool> = LazyLock::new(|| {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || io::stdout().is_terminal() && !is_dumb)
});

/// One column of a drawing.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Equal,
    Substitution,
    /// A symbol of the pattern that the text lacks.
    Insertion,
    /// A symbol of the text that the pattern lacks.
    Deletion,
    /// A symbol of a window between those of the pattern.
    Skipped,
}

pub fn steps_of_cigar(cigar: &str) -> impl Iterator<Item = Step> {
    cigar.split_inclusive(|character: char| !character.is_ascii_digit()).flat_map(|run| {
        let (len, operation) = run.split_at(run.len() - 1);
        let step = match operation {
            "=" => Step::Equal,
            "X" => Step::Substitution,
            "I" => Step::Insertion,
            _ => Step::Deletion,
        };
        std::iter::repeat_n(step, len.parse().unwrap_or(0))
    })
}

pub fn amount(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A share from 0 to 1, in eighths of a character and as a percentage.
pub fn bar(share: f64) -> String {
    const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = ((share * 8.0 * BAR_WIDTH as f64).round() as usize).max(1);
    let bar = "█".repeat(eighths / 8) + EIGHTHS[eighths % 8];
    format!("{bar:BAR_WIDTH$} {:5.1}%", 100.0 * share)
}

fn shown(bytes: &[u8]) -> String {
    let mut escaped = Vec::new();
    escape::pretty(bytes, &mut escaped);
    String::from_utf8_lossy(&escaped).into_owned()
}

fn is_word(symbol: &&[u8]) -> bool {
    String::from_utf8_lossy(symbol).chars().nth(1).is_some()
}

/// Pads `text` to `width`, and on a terminal gives it the style of this ANSI code.
fn paint(out: &mut String, text: &str, width: usize, style: Option<&str>) {
    match style.filter(|_| *HAS_COLOUR) {
        Some(style) => out.extend(["\x1b[", style, "m", text, "\x1b[0m"]),
        None => out.push_str(text),
    }
    out.extend(std::iter::repeat_n(' ', width.saturating_sub(text.chars().count())));
}

/// A heading, and the lines under it.
pub struct Block(Vec<String>);

impl Block {
    pub fn new(heading: &[&[u8]]) -> Self {
        let mut line = String::new();
        paint(
            &mut line,
            &Vec::from_iter(heading.iter().map(|field| shown(field))).join("  "),
            0,
            Some("1"),
        );
        Self(vec![line])
    }

    /// Draws the symbols of `pattern` above those of `text`. If the text was cut, so is the drawing.
    pub fn align(&mut self, steps: impl Iterator<Item = Step>, pattern: &[&[u8]], text: &[&[u8]]) {
        let space = usize::from(pattern.iter().chain(text).any(is_word));
        let mut pattern = pattern.iter().copied().map(shown);
        let mut text = text.iter().copied().map(shown);
        let mut used = LINE_WIDTH;
        for step in steps {
            let (above, mark, below, style) = match step {
                Step::Equal => (pattern.next(), "|", text.next(), None),
                Step::Substitution => (pattern.next(), "", text.next(), Some("1;31")),
                Step::Insertion => (pattern.next(), "", Some("-".into()), Some("1;36")),
                Step::Deletion => (Some("-".into()), "", text.next(), Some("1;36")),
                Step::Skipped => (Some(".".into()), "", text.next(), Some("2")),
            };
            let (Some(above), Some(below)) = (above, below) else {
                self.0.last_mut().into_iter().for_each(|line| line.push('…'));
                return;
            };
            let width = space + above.chars().count().max(below.chars().count());
            if used + width > LINE_WIDTH {
                self.0.extend(["pattern", "", "text"].map(|label| format!("  {label:7}  ")));
                used = 0;
            }
            let lines = self.0.iter_mut().rev();
            lines.zip([&below, mark, &above]).for_each(|(line, cell)| {
                paint(line, cell, width, style.filter(|_| !cell.is_empty()))
            });
            used += width;
        }
    }

    /// Shows the symbols of a match that no pattern lines up with.
    pub fn show(&mut self, text: &[&[u8]], is_cut: bool) {
        let joined = text.join(if text.iter().any(is_word) { &b" "[..] } else { b"" });
        self.0.push(format!("  text     {}{}", shown(&joined), if is_cut { "…" } else { "" }));
    }

    /// As one row, without its line feed.
    pub fn write(self, row: &mut Vec<u8>) {
        for line in &self.0 {
            row.extend(line.trim_end_matches(' ').as_bytes());
            row.push(LINE_BREAK);
        }
    }
}

/// Rows that wait for the widths of their columns.
#[derive(Default)]
pub struct PaddedRows(Vec<String>);

impl PaddedRows {
    /// Takes a block, or fields between tabs. Either ends with a line feed.
    pub fn push(&mut self, row: &[u8], out: &mut impl Write) -> io::Result<()> {
        if row.contains(&LINE_BREAK) {
            let unfolded = row.iter().map(|&byte| if byte == LINE_BREAK { b'\n' } else { byte });
            return out.write_all(&Vec::from_iter(unfolded));
        }
        self.0.push(String::from_utf8_lossy(&row[..row.len() - 1]).into_owned());
        if self.0.len() < ROWS_PER_PAGE { Ok(()) } else { self.print(out) }
    }

    pub fn print(&mut self, out: &mut impl Write) -> io::Result<()> {
        let mut widths = Vec::new();
        for (column, field) in self.0.iter().flat_map(|row| row.split('\t').enumerate()) {
            widths.resize(widths.len().max(column + 1), 0);
            widths[column] = field.chars().count().max(widths[column]);
        }
        for row in self.0.drain(..) {
            let mut line = String::new();
            row.split('\t')
                .zip(&widths)
                .for_each(|(field, width)| paint(&mut line, field, width + 2, None));
            writeln!(out, "{}", line.trim_end_matches(' '))?;
        }
        Ok(())
    }
}
