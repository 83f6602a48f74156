//! Making collections from files.

use super::documents::Collection;
use crate::error::About;
use crate::formats::{self, Lock};
use crate::input::contents::{self, Contents};
use crate::input::parts::Run;
use crate::input::walk::Walk;
use crate::input::{listing, output, shards};
use crate::runtime::Job;
use crate::{Input, ReadOptions, Result, Stage};
use std::fmt;
use std::path::Path;

/// Methods that read files, which need the feature `readers`. `docs/inputs.md` describes the files that
/// they accept.
impl Collection {
    /// Reads a file or folder with the default options; see [`pack`](Self::pack).
    pub fn open(input: impl Into<Input>) -> Result<Self> {
        Self::pack([input], &ReadOptions::new())
    }

    /// Compresses all the inputs into one collection. They must have one reading, and any bad file
    /// is an error. A `.slp`, a `.Z` or a Re-Pair pair that is the only input is not expanded.
    pub fn pack(
        inputs: impl IntoIterator<Item = impl Into<Input>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::merged(Walk::new(listing::list(inputs, options)?, options), options)
    }

    fn merged(walk: Walk<'_>, options: &ReadOptions) -> Result<Self> {
        let mut collection = Self::from_contents(walk.merge()?);
        collection.set_threads(options.thread_count());
        Ok(collection)
    }

    /// Adds the documents of the inputs to the `.slp` at `path`, or creates it, and returns all that it
    /// then holds. The inputs are read as the file was, unless that was as bytes.
    ///
    /// New documents share the old rules, which keep their numbers and are not expanded. The file is
    /// replaced as by [`save`](Self::save), so a failure or a kill leaves the old one whole. Appends and
    /// saves to one file wait for each other, in any number of processes.
    pub fn append(
        path: impl AsRef<Path>,
        inputs: impl IntoIterator<Item = impl Into<Input>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let (path, files) = (path.as_ref(), listing::list(inputs, options)?);
        let name = Input::from(path).name();
        output::check_output(path, &files).about(&name)?;
        let lock = Lock::take(&Job::new(options.watcher(Stage::Saving)), path)?.exclusive()?;
        let (mut walk, mut old_count) = (Walk::new(files, options), 0);
        if path.metadata().is_ok_and(|file| file.len() > 0) {
            let grammar = formats::load(&Job::new(options.watcher(Stage::Loading)), path)?;
            old_count = grammar.document_count();
            let reading = contents::reading_of(&grammar, options.reading).about(&name)?;
            walk = walk.continuing(Contents::new(name.clone(), grammar, reading).about(name)?)?;
        }
        let mut all = Self::merged(walk, options)?;
        all.note_added_again(old_count, &options.notes)?;
        all.set_progress(options.watcher(Stage::Saving));
        formats::save_locked(all.grammar(), &all.saving_job()?, &lock)?;
        all.set_progress(None);
        Ok(all)
    }

    /// Reads the inputs as collections, one after another, so that no grammar need be expanded.
    /// Documents keep their order, but how they are shared among the collections may change.
    pub fn walk(
        inputs: impl IntoIterator<Item = impl Into<Input>>,
        options: &ReadOptions,
    ) -> Result<Collections> {
        Ok(Collections(Walk::new(listing::list(inputs, options)?, options)))
    }

    /// The files of `inputs` in the order in which they would be read, so that each can be read
    /// apart. With `shard_len`, a plain FASTA file is cut between records into parts of about so
    /// many bytes. [`Input::path`] and [`Input::range`] are all that another process needs.
    pub fn shards(
        inputs: impl IntoIterator<Item = impl Into<Input>>,
        shard_len: Option<u64>,
        options: &ReadOptions,
    ) -> Result<Vec<Input>> {
        let mut shards = Vec::new();
        for file in listing::list(inputs, options)? {
            shards::cut(file?, shard_len.unwrap_or(u64::MAX), options, &mut shards)?;
        }
        Ok(shards)
    }

    /// Fails if `output` is no place to save the pack of `inputs`: its folder is missing, it is one
    /// of them, or it exists and is not a `.slp`. Call it before the long work.
    pub fn check_output(
        output: impl AsRef<Path>,
        inputs: impl IntoIterator<Item = impl Into<Input>>,
    ) -> Result<()> {
        let files = listing::list(inputs, &ReadOptions::new())?;
        output::check_output(output.as_ref(), &files).about(Input::from(output).name())
    }
}

/// The collections of [`Collection::walk`].
///
/// A file that cannot be read gives an error and no documents, and the walk goes on. The error may
/// come before the collection of earlier files. [`Error::Cancelled`](crate::Error::Cancelled) ends
/// the walk.
pub struct Collections(Walk<'static>);

impl Iterator for Collections {
    type Item = Result<Collection>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next_run()?.map(Run::into_whole).map(Collection::from_contents))
    }
}

impl fmt::Debug for Collections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Collections").finish_non_exhaustive()
    }
}
