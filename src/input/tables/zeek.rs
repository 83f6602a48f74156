//! What Zeek's logs add to TSV: lines of directives, marks for missing values, and escapes.

use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::input::delimited::CsvRecord;

/// Whether `record` names the columns. Its first cell stands over none of them.
pub(super) fn is_header(record: &CsvRecord<'_>) -> bool {
    matches!(record.cell(0), b"#fields" | b"#Fields:")
}

/// What the directives of a log have said so far.
pub(super) struct ZeekLog {
    unset: Vec<u8>,
    empty: Vec<u8>,
}

impl Default for ZeekLog {
    fn default() -> Self {
        Self { unset: b"-".into(), empty: b"(empty)".into() }
    }
}

impl ZeekLog {
    /// Heeds `record` if it is a directive other than the header, and tells whether it was.
    pub(super) fn take_directive(&mut self, record: &CsvRecord<'_>) -> Result<bool> {
        match record.cell(0) {
            b"#unset_field" => self.unset = fallible::copy(record.cell(1))?,
            b"#empty_field" => self.empty = fallible::copy(record.cell(1))?,
            b"#set_separator" | b"#path" | b"#open" | b"#close" | b"#types" => {}
            other => return Ok(other.starts_with(b"#separator")),
        }
        Ok(true)
    }

    /// Appends the value that `cell` stands for, in which `\xNN` is a byte and `\\` a backslash.
    pub(super) fn decode(&self, mut cell: &[u8], value: &mut Vec<u8>) -> Result<()> {
        if cell == self.unset || cell == self.empty {
            return Ok(());
        }
        value.make_room(cell.len())?;
        let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
        while let Some(&first) = cell.first() {
            let escape = match *cell {
                [b'\\', b'x', high, low, ..] => {
                    digit(high).zip(digit(low)).map(|(high, low)| (16 * high + low, 4))
                }
                [b'\\', b'\\', ..] => Some((b'\\', 2)),
                _ => None,
            };
            let (byte, len) = escape.unwrap_or((first, 1));
            value.push(byte);
            cell = &cell[len..];
        }
        Ok(())
    }
}
