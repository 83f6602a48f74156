//! The options that say what to read, and the loop over the inputs.

use crate::Status;
use crate::output::{console, progress};
use anyhow::{Result, anyhow, bail, ensure};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use slp_subseq::{
    Alphabet, Collection, Error, Input, Patterns, ReadOptions, Reading, Stage, Streamed,
};
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct ReadAs {
    /// What one symbol is [default: as a .slp records; fasta for names like .fa and .fq; else bytes]
    #[arg(long = "as", value_parser = readings(), value_name = "READING")]
    reading: Option<Reading>,
    /// Make each line that is not blank a document, named FILE:LINE
    #[arg(long)]
    per_line: bool,
    /// With --as table, the column or JSON key that holds each row's event
    #[arg(long, value_name = "COLUMN")]
    event: Option<String>,
    /// With --as table, the column or JSON key that names each row's document
    #[arg(long, value_name = "COLUMN", requires = "event")]
    session: Option<String>,
    /// What the letters of sequences are [default: protein if a file's first letters show it]
    #[arg(long, value_parser = alphabets())]
    alphabet: Option<Alphabet>,
    /// Remove the gaps of aligned sequences
    #[arg(long)]
    ungap: bool,
    /// Name a sequence by its whole header, not by the first word
    #[arg(long)]
    full_names: bool,
    /// Read each file's bytes as they are stored, without unpacking it
    #[arg(long)]
    raw: bool,
    /// Read a character in a sequence that is no letter, stop or gap as N, or as X in protein
    #[arg(long)]
    stray_as_n: bool,
    /// Read BGZF files and tar archives that lack their end marker
    #[arg(long)]
    ignore_end_marker: bool,
    /// In folders and archives, read only the files that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// In folders and archives, leave out the files that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
}

fn alphabets() -> impl TypedValueParser<Value = Alphabet> {
    let values = [PossibleValue::new("dna").alias("rna"), PossibleValue::new("protein")];
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Alphabet>())
}

fn readings() -> impl TypedValueParser<Value = Reading> {
    let value = |reading: Reading, help| PossibleValue::new(reading.name()).help(help);
    let values = [
        value(Reading::Bytes, "Each byte, as it is"),
        value(
            Reading::Text,
            "Each character of UTF-8 or UTF-16 text, with every line ended by a line feed",
        ),
        value(Reading::Fasta, "Each base of FASTA, FASTQ, GenBank or EMBL; a record is a document")
            .alias("fastq"),
        value(Reading::Words, "Each word between white space"),
        value(Reading::Lines, "Each line that is not blank, without the white space around it"),
        value(Reading::Integers, "Each decimal number below 2^32, between white space or commas"),
        value(Reading::Table, "Each row's --event, in CSV, TSV or JSON Lines"),
    ];
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Reading>())
}

impl ReadAs {
    pub fn options(&self) -> ReadOptions {
        let options = self.include.iter().fold(ReadOptions::new(), ReadOptions::include);
        self.exclude
            .iter()
            .fold(options, ReadOptions::exclude)
            .stray_as_n(self.stray_as_n)
            .ignore_end_marker(self.ignore_end_marker)
            .reading(self.reading)
            .per_line(self.per_line)
            .event_column(self.event.as_deref())
            .session_column(self.session.as_deref())
            .alphabet(self.alphabet)
            .ungap(self.ungap)
            .full_names(self.full_names)
            .raw(self.raw)
            .notes(console::notes())
            .stage_progress(Stage::Reading, progress::watch("reading"))
            .stage_progress(Stage::Loading, progress::watch("loading"))
            .stage_progress(Stage::Expanding, progress::watch("expanding"))
            .stage_progress(Stage::Compressing, progress::watch("compressing"))
            .stage_progress(Stage::Saving, progress::watch("saving"))
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn input(path: &Path) -> Input {
    if is_stdin(path) { Input::stdin() } else { path.into() }
}

/// The inputs that `paths` name, or standard input if there are none.
pub fn list(paths: &[PathBuf]) -> Result<Vec<Input>> {
    if paths.is_empty() {
        ensure!(!io::stdin().is_terminal(), "no input: name a file or folder, or - to type it");
        return Ok(vec![Input::stdin()]);
    }
    Ok(paths.iter().map(|path| input(path)).collect())
}

/// Words a failure to read as grep does: the file, then the cause.
pub fn unreadable(error: Error) -> anyhow::Error {
    match error {
        Error::Io { path, cause, .. } => anyhow!("{}: {cause}", Input::from(path).name()),
        other => other.into(),
    }
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct Selection {
    #[command(flatten)]
    pub read_as: ReadAs,
    /// Use only the documents of this name; may be repeated
    #[arg(short = 'd', long = "document", value_name = "NAME")]
    documents: Vec<String>,
}

impl Selection {
    /// Hands `visit` each collection in turn.
    pub fn for_each(
        &self,
        paths: &[PathBuf],
        mut visit: impl FnMut(Collection) -> Result<ControlFlow<()>>,
    ) -> Result<Status> {
        let mut selector = Selector::new(self);
        for collection in Collection::walk(list(paths)?, &self.read_as.options())? {
            match collection {
                Ok(all) if visit(selector.select(&all)?)?.is_break() => return Ok(selector.status),
                Ok(_) => {}
                Err(error) => selector.report(error),
            }
        }
        selector.finish()
    }

    /// Hands `visit` each step of a search for `patterns`, but for the failures.
    pub fn stream(
        &self,
        paths: &[PathBuf],
        (options, patterns): (ReadOptions, &Patterns),
        mut visit: impl FnMut(Streamed) -> Result<ControlFlow<()>> + Send,
    ) -> Result<Status> {
        let (mut selector, mut flow) = (Selector::new(self), Ok(ControlFlow::Continue(())));
        let mut take = |step| match step {
            Streamed::Whole(all) => visit(Streamed::Whole(selector.select(&all)?)),
            Streamed::Part(all) => visit(Streamed::Part(selector.select(&all)?)),
            Streamed::Failed(error) => {
                selector.report(error);
                Ok(ControlFlow::Continue(()))
            }
            other => visit(other),
        };
        Collection::stream(list(paths)?, &options, patterns, |step| {
            flow = take(step);
            *flow.as_ref().unwrap_or(&ControlFlow::Break(()))
        })?;
        if flow?.is_break() { Ok(selector.status) } else { selector.finish() }
    }
}

/// Picks the documents that were asked for, in one collection after another.
struct Selector<'a> {
    seen: BTreeMap<&'a str, bool>,
    status: Status,
}

impl<'a> Selector<'a> {
    fn new(selection: &'a Selection) -> Self {
        let seen = selection.documents.iter().map(|name| (name.as_str(), false)).collect();
        Self { seen, status: Status::Success }
    }

    fn select(&mut self, all: &Collection) -> Result<Collection> {
        if self.seen.is_empty() {
            return Ok(all.clone());
        }
        Ok(all.select(|name| self.seen.get_mut(name).map(|seen| *seen = true).is_some())?)
    }

    /// As in grep, a file that cannot be read is reported, and the rest are still used.
    fn report(&mut self, error: Error) {
        console::error(&unreadable(error));
        self.status = Status::Failure;
    }

    fn finish(self) -> Result<Status> {
        match self.seen.iter().find(|entry| !entry.1) {
            Some((name, _)) if self.status == Status::Success => {
                bail!("no document is named {name:?}: `slp-subseq info --list` shows the names")
            }
            _ => Ok(self.status),
        }
    }
}
