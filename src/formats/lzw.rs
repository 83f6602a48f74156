//! Unix `compress` (`.Z`) files. An LZW table entry is an earlier entry and one byte: a rule.

use super::bits::BitReader;
use super::input::{blame, read_file};
use super::magic::{self, check_magic};
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::runtime::Job;
use crate::{Grammar, Result, Rule};
use std::path::Path;

const MAX_WIDTH_MASK: u8 = 0x1F;
const BLOCK_MODE: u8 = 0x80;
const FIRST_WIDTH: u32 = 9;
/// In block mode, the code that empties the table.
const CLEAR: usize = 256;

impl Grammar {
    /// Adds the text of a Unix `compress` (`.Z`) file without expanding it, with at most two rules
    /// for each code. The format has no length or checksum, so a file that was cut short reads as
    /// a shorter text.
    pub fn import_compress(&mut self, path: impl AsRef<Path>) -> Result<Rule> {
        let path = path.as_ref();
        self.import(|grammar, job| {
            add_file(grammar, job, &read_file(job, path, check_start)?)
                .map_err(blame(path.display()))
        })
    }

    /// Like [`import_compress`](Self::import_compress), for the contents of a file.
    pub fn import_compress_bytes(&mut self, file: &[u8]) -> Result<Rule> {
        self.import(|grammar, job| add_file(grammar, job, file))
    }
}

fn check_start(file: &[u8]) -> Result<()> {
    check_magic(file, &magic::COMPRESS, "a Unix compress (.Z) file")
}

fn add_file(grammar: &mut Grammar, job: &Job, file: &[u8]) -> Result<Rule> {
    let mut codes = CodeStream::new(file)?;
    let mut table = LzwDictionary::new(codes.max_width, codes.block_mode)?;
    // Two steps for each code, which takes about two bytes.
    job.expect(file.len() as u64);
    let mut meter = job.meter();
    let mut sequence = Vec::new();
    while let Some(code) = codes.next(table.entries.len())? {
        if codes.block_mode && code == CLEAR && table.previous.is_some() {
            table.clear();
            codes.set_width(FIRST_WIDTH);
        } else {
            sequence.try_push(table.decode(grammar, code)?)?;
        }
        meter.tick(1)?;
    }
    grammar.add_long_sequence(&sequence, &mut meter)
}

/// The stream of codes, whose width follows the size of the table.
struct CodeStream<'a> {
    bits: BitReader<'a>,
    block_mode: bool,
    max_width: u32,
    width: u32,
    /// Codes are written in groups of eight, and a change of width abandons the group.
    left_in_group: u32,
}

impl<'a> CodeStream<'a> {
    fn new(file: &'a [u8]) -> Result<Self> {
        check_start(file)?;
        let &[_, _, flags, ref codes @ ..] = file else {
            fail!(Format, "truncated: {} bytes cannot hold the header", file.len());
        };
        let max_width = u32::from(flags & MAX_WIDTH_MASK);
        if !(FIRST_WIDTH..=16).contains(&max_width) {
            fail!(Format, "the header asks for codes of {max_width} bits, not 9 to 16");
        }
        if flags & !(MAX_WIDTH_MASK | BLOCK_MODE) != 0 {
            fail!(Format, "the header has unknown flags: {flags:#04X}");
        }
        let (bits, block_mode) = (BitReader::new(codes), flags & BLOCK_MODE != 0);
        Ok(Self { bits, block_mode, max_width, width: FIRST_WIDTH, left_in_group: 0 })
    }

    fn set_width(&mut self, width: u32) {
        self.bits.skip(self.left_in_group * self.width);
        (self.width, self.left_in_group) = (width, 0);
    }

    fn next(&mut self, table_len: usize) -> Result<Option<usize>> {
        let outgrown = table_len >= 1 << self.width;
        if outgrown && self.width < self.max_width {
            self.set_width(self.width + 1);
        }
        if !self.bits.has(self.width.into()) {
            return Ok(None);
        }
        if outgrown && self.max_width == FIRST_WIDTH {
            fail!(
                Format,
                "ambiguous: it goes on past a full table of 9-bit codes, where writers disagree \
                 on the width"
            );
        }
        self.left_in_group = (self.left_in_group + 7) % 8;
        Ok(Some(self.bits.read(self.width) as usize))
    }
}

/// The string `head`, then `last` if there is one. Most entries are never used, so the two are
/// joined into a rule only on first use.
#[derive(Clone, Copy)]
struct LzwPhrase {
    head: Rule,
    last: Option<u8>,
    first: u8,
}

struct LzwDictionary {
    entries: Vec<LzwPhrase>,
    initial_len: usize,
    max_len: usize,
    /// The entry of the last code, unless the table was cleared since.
    previous: Option<LzwPhrase>,
}

impl LzwDictionary {
    fn new(max_width: u32, block_mode: bool) -> Result<Self> {
        let (initial_len, max_len) = (CLEAR + usize::from(block_mode), 1 << max_width);
        let mut entries = fallible::with_capacity(max_len)?;
        let byte = |byte| LzwPhrase { head: Rule::EMPTY, last: Some(byte), first: byte };
        // The entry for CLEAR only holds its place.
        entries.extend((0..initial_len).map(|code| byte(code as u8)));
        Ok(Self { entries, initial_len, max_len, previous: None })
    }

    fn clear(&mut self) {
        self.entries.truncate(self.initial_len);
        self.previous = None;
    }

    /// Adds the entry that `code` implies, and returns the rule that it stands for.
    fn decode(&mut self, grammar: &mut Grammar, code: usize) -> Result<Rule> {
        match self.previous {
            None if code > 255 => {
                fail!(Format, "corrupt: a table starts with code {code}, not a byte")
            }
            Some(previous) if self.entries.len() < self.max_len => {
                // A code may name the very entry that it adds, which starts as `previous` does.
                let first = self.entries.get(code).unwrap_or(&previous).first;
                self.entries.push(LzwPhrase { last: Some(first), ..previous });
            }
            _ => {}
        }
        let len = self.entries.len();
        let Some(entry) = self.entries.get_mut(code) else {
            fail!(Format, "corrupt: code {code} is used when only those below {len} are defined");
        };
        if let Some(byte) = entry.last.take() {
            let last = grammar.add_terminal(byte.into())?;
            entry.head = grammar.add_concat(entry.head, last)?;
        }
        self.previous = Some(*entry);
        Ok(entry.head)
    }
}
