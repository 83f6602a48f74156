//! From a list of files to grammars: one for all of them, or one after another.

use super::contents::Contents;
use super::files::InputFile;
use super::options::ReadOptions;
use super::packer::Packer;
use super::source::{Body, Source};
use crate::error::fail;
use crate::{Error, Result};

/// Opens files one at a time.
pub(crate) struct Walk {
    files: std::vec::IntoIter<Result<InputFile>>,
    options: ReadOptions,
    /// The sizes of the files that have been opened, and of all. The total is 0 if one is a pipe.
    done: u64,
    total: u64,
    packer: Option<Packer>,
    /// The source that ended the packer's run of files.
    waiting: Option<Source>,
}

impl Walk {
    pub(crate) fn new(files: Vec<Result<InputFile>>, options: &ReadOptions) -> Self {
        let mut sizes = files.iter().flatten().map(|file| file.size);
        let total = sizes.try_fold(0, |total: u64, size| total.checked_add(size?)).unwrap_or(0);
        let (files, options) = (files.into_iter(), options.clone());
        Self { files, options, done: 0, total, packer: None, waiting: None }
    }

    /// All the files as one grammar. A grammar that stands alone is not expanded.
    pub(crate) fn merge(mut self) -> Result<Contents> {
        let is_alone = self.files.len() == 1;
        while let Some(source) = self.next_source()? {
            if let Some(Packer { first, reading, .. }) = &self.packer
                && *reading != source.reading
            {
                fail!(
                    InvalidArgument,
                    "{first} is read as {reading} and {} as {}, but a .slp has one reading: \
                     choose it with --as",
                    source.name,
                    source.reading
                );
            }
            if let Some(contents) = self.add(source, is_alone)? {
                return Ok(contents);
            }
        }
        match self.finish_run()? {
            Some(contents) => Ok(contents),
            None => fail!(InvalidArgument, "there are no files to pack"),
        }
    }

    /// The next grammar, or the next run of plain files of one reading, compressed together.
    /// The walk can go on after a bad file, but cancelling ends it.
    pub(crate) fn next_contents(&mut self) -> Result<Option<Contents>> {
        self.advance().inspect_err(|error| {
            if matches!(error, Error::Cancelled) {
                *self = Self::new(Vec::new(), &self.options);
            }
        })
    }

    fn advance(&mut self) -> Result<Option<Contents>> {
        while let Some(source) = self.next_source()? {
            let ends_run = |packer: &Packer| source.is_ready || source.reading != packer.reading;
            let contents = if self.packer.as_ref().is_some_and(ends_run) {
                self.waiting = Some(source);
                self.finish_run()?
            } else {
                self.add(source, true)?
            };
            if contents.is_some() {
                return Ok(contents);
            }
        }
        self.finish_run()
    }

    fn next_source(&mut self) -> Result<Option<Source>> {
        if self.waiting.is_some() {
            return Ok(self.waiting.take());
        }
        let Some(file) = self.files.next().transpose()? else { return Ok(None) };
        let before = self.done;
        self.done = before.saturating_add(file.size.unwrap_or(0));
        Source::open(file, &self.options, before, self.total).map(Some)
    }

    /// Adds `source` to the run of files, or hands it back if it is ready and `may_stand_alone`.
    fn add(&mut self, source: Source, may_stand_alone: bool) -> Result<Option<Contents>> {
        let stands_alone = may_stand_alone && source.is_ready;
        match source.body {
            Body::Grammar(contents) if stands_alone => Ok(Some(*contents)),
            _ => {
                let packer =
                    self.packer.get_or_insert_with(|| Packer::new(source.reading, &self.options));
                source.add_to(packer).map(|()| None)
            }
        }
    }

    fn finish_run(&mut self) -> Result<Option<Contents>> {
        let packer = self.packer.take().filter(|packer| !packer.is_empty());
        packer.map(|packer| packer.finish(None)).transpose()
    }
}
