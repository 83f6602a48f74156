//! From paths to collections.

pub mod archive;
pub mod fasta;
pub mod files;
pub mod grammars;
mod packer;
mod source;
pub mod stream;
pub mod text;

use crate::Status;
use crate::collection::Collection;
use crate::output::console;
use crate::reading::Reading;
use anyhow::{Result, bail, ensure};
use archive::Place;
use clap::Args;
use files::InputFile;
use packer::Packer;
use source::Source;
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct ReadAs {
    /// What one symbol is [default: as a .slp records; fasta for names like .fa and .fq; else bytes]
    #[arg(long = "as", value_enum, value_name = "READING")]
    pub reading: Option<Reading>,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct Selection {
    #[command(flatten)]
    read_as: ReadAs,
    /// Use only the documents of this name; may be repeated
    #[arg(short = 'd', long = "document", value_name = "NAME")]
    documents: Vec<String>,
}

/// The files of `paths`, or standard input if there are none.
pub fn list(paths: &[PathBuf]) -> Result<Vec<Result<InputFile>>> {
    if paths.is_empty() {
        ensure!(!io::stdin().is_terminal(), "no input: name a file or folder, or - to type it");
        return Ok(files::list(&["-".into()]));
    }
    Ok(files::list(paths))
}

/// Opens the files one at a time.
fn open(
    files: Vec<Result<InputFile>>,
    asked: Option<Reading>,
) -> impl Iterator<Item = Result<Source>> {
    let total = files.iter().flatten().map(|file| file.size).sum::<Option<u64>>().unwrap_or(0);
    let mut done = 0;
    files.into_iter().map(move |file| {
        let (file, place) = (file?, Place { before: done, total });
        done += file.size.unwrap_or(0);
        Source::open(file, place, asked)
    })
}

/// All the files as one collection. A grammar that stands alone is not expanded.
pub fn merge(files: Vec<Result<InputFile>>, asked: Option<Reading>) -> Result<Collection> {
    let is_alone = files.len() == 1;
    let mut packer = None;
    for source in open(files, asked) {
        let mut source = source?;
        if is_alone {
            source = match source.into_collection() {
                Ok(collection) => return Ok(collection),
                Err(source) => source,
            };
        }
        let packer = packer.get_or_insert_with(|| Packer::new(source.reading));
        ensure!(
            packer.reading == source.reading,
            "{} is read as {} and {} as {}, but a .slp has one reading: choose it with --as",
            packer.first,
            packer.reading,
            source.name,
            source.reading
        );
        source.add_to(packer)?;
    }
    match packer.map(Packer::finish).transpose()?.flatten() {
        Some(collection) => Ok(collection),
        None => bail!("there are no files to pack"),
    }
}

impl Selection {
    /// Hands `visit` each grammar in turn, and the plain files between them compressed together.
    /// As in grep, a file that cannot be read is reported, and the rest are still used.
    pub fn for_each(
        &self,
        paths: &[PathBuf],
        mut visit: impl FnMut(Collection) -> Result<ControlFlow<()>>,
    ) -> Result<Status> {
        let mut seen: BTreeMap<_, _> =
            self.documents.iter().map(|name| (name.as_str(), false)).collect();
        let mut status = Status::Success;
        let collections = Collections {
            sources: open(list(paths)?, self.read_as.reading),
            packer: None,
            waiting: None,
        };
        for collection in collections {
            match collection {
                Ok(mut collection) => {
                    select(&mut collection, &mut seen);
                    if visit(collection)?.is_break() {
                        return Ok(status);
                    }
                }
                Err(error) => {
                    console::error(&error);
                    status = Status::Failure;
                }
            }
        }
        match seen.iter().find(|entry| !entry.1) {
            Some((name, _)) if status == Status::Success => {
                bail!("no document is named {name:?}: `slp-subseq info --list` shows the names")
            }
            _ => Ok(status),
        }
    }
}

/// Keeps the documents that `wanted` names, if it names any, and marks those names as seen.
fn select(collection: &mut Collection, wanted: &mut BTreeMap<&str, bool>) {
    if !wanted.is_empty() {
        collection.selected.retain(|&index| {
            let document = collection.grammar.document(index).ok();
            document.and_then(|found| wanted.get_mut(found.name)).map(|seen| *seen = true).is_some()
        });
    }
}

struct Collections<I> {
    sources: I,
    packer: Option<Packer>,
    /// The source that ended the packer's run of files.
    waiting: Option<Result<Collection, Source>>,
}

impl<I: Iterator<Item = Result<Source>>> Collections<I> {
    fn advance(&mut self) -> Result<Option<Collection>> {
        loop {
            let next = match self.waiting.take() {
                Some(waiting) => Some(waiting),
                None => self.sources.next().transpose()?.map(Source::into_collection),
            };
            let joins = |packer: &Packer| matches!(&next, Some(Err(source)) if source.reading == packer.reading);
            if let Some(packer) = self.packer.take_if(|packer| !joins(packer)) {
                self.waiting = next;
                match packer.finish()? {
                    Some(collection) => return Ok(Some(collection)),
                    None => continue,
                }
            }
            match next {
                None => return Ok(None),
                Some(Ok(collection)) => return Ok(Some(collection)),
                Some(Err(source)) => {
                    let reading = source.reading;
                    source.add_to(self.packer.get_or_insert_with(|| Packer::new(reading)))?;
                }
            }
        }
    }
}

impl<I: Iterator<Item = Result<Source>>> Iterator for Collections<I> {
    type Item = Result<Collection>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}
