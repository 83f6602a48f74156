//! One opened file, and the choice of how to read it.

use super::archive::Place;
use super::files::InputFile;
use super::grammars::{self, Contents};
use super::packer::Packer;
use super::stream::{Stream, peek};
use crate::collection::Collection;
use crate::output::console;
use crate::reading::Reading;
use anyhow::{Context, Result};

pub struct Source {
    pub name: String,
    pub reading: Reading,
    contents: Contents,
}

impl Source {
    pub fn open(file: InputFile, place: Place, asked: Option<Reading>) -> Result<Self> {
        let open = || -> Result<_> {
            let by_name = Reading::of_name(&file.name);
            Ok(match (grammars::open(&file, place, asked)?, asked) {
                (contents, Some(asked)) => (contents, asked),
                (Contents::Plain(stream), None) if by_name == Reading::Bytes => {
                    (Contents::Plain(suggest_reading(stream, &file.name)?), by_name)
                }
                (Contents::Grammar(found), None) if found.reading != Reading::Bytes => {
                    let reading = found.reading;
                    (Contents::Grammar(found), reading)
                }
                (Contents::Grammar(found), None) if by_name == Reading::Bytes => {
                    if let Some(first) = found.grammar.documents().next() {
                        suggest_reading(grammars::expand(&found.grammar, first.rule)?, &file.name)?;
                    }
                    (Contents::Grammar(found), by_name)
                }
                (contents, None) => (contents, by_name),
            })
        };
        let (contents, reading) = open().with_context(|| file.name.clone())?;
        Ok(Self { name: file.name, reading, contents })
    }

    /// The collection that it is already, or else itself.
    pub fn into_collection(self) -> Result<Collection, Self> {
        match self.contents {
            Contents::Grammar(collection) if collection.reading == self.reading => Ok(*collection),
            _ => Err(self),
        }
    }

    pub fn add_to(self, packer: &mut Packer) -> Result<()> {
        let add = |packer: &mut Packer| match self.contents {
            Contents::Plain(stream) => packer.read(stream, &self.name),
            Contents::Grammar(same) if same.reading == self.reading => packer.copy(&same),
            Contents::Grammar(bytes) => bytes.grammar.documents().try_for_each(|document| {
                packer.read(grammars::expand(&bytes.grammar, document.rule)?, document.name)
            }),
        };
        packer.add_file(&self.name, add).context(self.name)
    }
}

/// Says so when a file that is about to be read as bytes would hide its matches that way.
fn suggest_reading<'a>(stream: Stream<'a>, name: &str) -> Result<Stream<'a>> {
    const FEWEST_BASES: usize = 10;
    let (head, stream) = peek(stream, 1024)?;
    let head = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&head).trim_ascii_start();
    let second_line = head.split(|&byte| byte == b'\n').nth(1).unwrap_or_default().trim_ascii();
    let has_bases =
        second_line.len() >= FEWEST_BASES && second_line.iter().all(u8::is_ascii_alphabetic);
    let (kind, option) = match head {
        [0xFF, 0xFE, ..]
        | [0xFE, 0xFF, ..]
        | [1..0x80, 0, 1..0x80, 0, 1..0x80, 0, ..]
        | [0, 1..0x80, 0, 1..0x80, 0, 1..0x80, ..] => ("UTF-16", "text"),
        [b'>' | b'@', ..] if has_bases => ("FASTA or FASTQ", "fasta"),
        _ => return Ok(stream),
    };
    console::note(&format!("{name}: looks like {kind} but is read as bytes: try --as {option}"));
    Ok(stream)
}
