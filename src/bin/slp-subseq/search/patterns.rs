//! Patterns as the user gave them: on the command line, or in files.

use crate::input::archive::{self, Place};
use crate::input::fasta::{self, Part};
use crate::input::grammars::read_all;
use crate::input::{files, text};
use crate::output::{console, escape};
use crate::reading::{self, Reading};
use anyhow::{Context, Result, bail, ensure};
use std::ffi::OsStr;
use std::io::BufRead;
use std::path::Path;

/// One pattern, not yet turned into symbols.
pub struct Written {
    pub name: Vec<u8>,
    /// Where it stands, for messages.
    pub origin: String,
    pub text: Vec<u8>,
}

impl Written {
    pub fn argument(text: &OsStr) -> Self {
        let text = text.as_encoded_bytes().to_vec();
        let shown: String = escape::name(&text).chars().take(40).collect();
        Self { name: text.clone(), origin: format!("pattern '{shown}'"), text }
    }
}

/// A file of patterns. What it holds depends on the reading of the text that is searched.
pub struct PatternFile {
    name: String,
    contents: Vec<u8>,
}

impl PatternFile {
    pub fn load(path: &Path) -> Result<Self> {
        let name = files::name(path);
        let contents = archive::open(path, Place::default()).and_then(read_all);
        Ok(Self { contents: contents.with_context(|| name.clone())?, name })
    }

    /// Its records if it is FASTA or FASTQ, else its lines; or else all of it, if `whole`.
    pub fn patterns(&self, reading: Reading, whole: bool) -> Result<Vec<Written>> {
        let split = || {
            let text = match reading {
                Reading::Bytes if whole => self.contents.clone(),
                _ => read_all(text::normalize(Box::new(&self.contents[..]))?)?,
            };
            let has_records = match reading {
                Reading::Fasta => matches!(text.trim_ascii_start(), [b'>' | b'@' | b';', ..]),
                _ => !whole && Reading::of_name(&self.name) == Reading::Fasta,
            };
            let patterns = if has_records {
                self.records(&text)?
            } else if whole {
                vec![Written { name: self.name.clone().into(), origin: self.name.clone(), text }]
            } else {
                self.lines(&text, reading)?
            };
            ensure!(!patterns.is_empty(), "it holds no patterns");
            Ok(patterns)
        };
        split().with_context(|| self.name.clone())
    }

    fn records(&self, text: &[u8]) -> Result<Vec<Written>> {
        let (mut patterns, mut sequence) = (Vec::new(), Vec::new());
        fasta::read(Box::new(text), |part| {
            match part {
                Part::Bases(bases) => sequence.extend(bases),
                Part::End { name, .. } => patterns.push(Written {
                    name: name.into(),
                    origin: format!("{}: record {name}", self.name),
                    text: std::mem::take(&mut sequence),
                }),
            }
            Ok(())
        })?;
        Ok(patterns)
    }

    fn lines(&self, text: &[u8], reading: Reading) -> Result<Vec<Written>> {
        let mut patterns = Vec::new();
        for (number, line) in (1..).zip(BufRead::split(text, b'\n')) {
            let (line, origin) = (line?, format!("{}: line {number}", self.name));
            let text = match (str::from_utf8(&line).map(reading::token), reading) {
                (Ok(None), _) => continue,
                // As in grep, spaces are part of a pattern, where they can be matched at all.
                (Ok(_), Reading::Bytes | Reading::Text) => {
                    line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&line)
                }
                (Ok(Some(trimmed)), _) => trimmed.as_bytes(),
                (Err(_), Reading::Bytes) => {
                    console::note(&format!("{}: not UTF-8, so its bytes are sought", self.name));
                    &line
                }
                (Err(_), _) => &line,
            };
            let (name, text) = match text.split(|&byte| byte == b'\t').collect::<Vec<_>>()[..] {
                [name, bases] if reading == Reading::Fasta => (name.trim_ascii(), bases),
                [_, _, _, ..] if reading == Reading::Fasta => {
                    bail!("line {number}: a line holds a sequence, or a name, a tab and a sequence")
                }
                _ => (text, text),
            };
            patterns.push(Written { name: name.to_vec(), origin, text: text.to_vec() });
        }
        Ok(patterns)
    }
}
