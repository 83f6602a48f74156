//! From a list of files to grammars: one for all of them, or one after another.

use super::archive::{Archive, Member};
use super::companions::{self, Companions};
use super::contents::Contents;
use super::file_filter::{self, FileFilter, InnerPath};
use super::files::Watch;
use super::labels;
use super::listing::InputFile;
use super::names::Name;
use super::notes::NoteKind;
use super::opened::{Opened, Stored};
use super::options::ReadOptions;
use super::packer::Packer;
use super::parts::{Receiver, Run};
use super::reading::Reading;
use super::source::{Body, Source};
use crate::error::{About, fail};
use crate::fallible::{self, Map};
use crate::options::Key;
use crate::{Error, Result};
use std::collections::VecDeque;

/// Reads files one at a time.
pub(crate) struct Walk<'a> {
    files: std::vec::IntoIter<Result<InputFile>>,
    options: ReadOptions,
    /// The sizes of the files that have been opened, and of all. The total is 0 if one is a pipe.
    done: u64,
    total: u64,
    /// Whether all the files must become one grammar.
    merges: bool,
    /// The current run of files of one reading.
    packer: Option<Packer<'a>>,
    receiver: Option<&'a dyn Receiver>,
    /// What waits to be handed out. An archive is read in one go, and can yield several.
    finished: VecDeque<Result<Run>>,
    /// The folder and the archives around the current file; see [`InnerPath::roots`].
    roots: Vec<usize>,
    companions: Companions,
    /// The name of the first archive of which a glob has left something out.
    first_filtered: Option<String>,
    /// Whether any file has been opened down to its documents.
    has_source: bool,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(files: Vec<Result<InputFile>>, options: &ReadOptions) -> Self {
        let mut sizes = files.iter().flatten().map(|file| file.size);
        let total = sizes.try_fold(0, |total: u64, size| total.checked_add(size?)).unwrap_or(0);
        let (files, options, finished) = (files.into_iter(), options.clone(), VecDeque::new());
        Self {
            files,
            options,
            done: 0,
            total,
            merges: false,
            packer: None,
            receiver: None,
            finished,
            roots: Vec::new(),
            companions: Companions::default(),
            first_filtered: None,
            has_source: false,
        }
    }

    /// Lets `receiver` take plain files in parts.
    pub(crate) fn in_parts(self, receiver: &'a dyn Receiver) -> Self {
        Self { receiver: Some(receiver), ..self }
    }

    /// Makes [`merge`](Self::merge) add to `old`. The files are read as that was, where the options
    /// are silent. Bytes are what a file is by default, so they are not passed on.
    pub(crate) fn continuing(mut self, old: Contents) -> Result<Self> {
        let options = &mut self.options;
        options.reading =
            options.reading.or(Some(old.reading).filter(|&old| old != Reading::Bytes));
        if options.per_line && !old.is_per_line() && !old.documents.is_empty() {
            fail!(
                InvalidArgument,
                "{}: its documents are not lines, so {} cannot add to it",
                old.source,
                options.spelling().of(Key::PerLine)
            );
        }
        // An alphabet is stated for a whole file, so it must fit the old documents too.
        if let (Some(asked), Reading::Fasta) = (options.alphabet, old.reading) {
            for &document in &old.documents {
                let held = old.alphabet(document)?;
                if held != asked {
                    let source = &old.source;
                    let asked = options.spelling().with(Key::Alphabet, asked);
                    fail!(
                        InvalidArgument,
                        "{source}: it holds {held}, so {asked} cannot add to it"
                    );
                }
            }
        }
        options.recall(&old.grammar);
        options.per_line |= old.is_per_line();
        options.check()?;
        Ok(Self { packer: Some(Packer::continuing(old, options)?), ..self })
    }

    /// All the files as one grammar. A grammar that stands alone is not expanded.
    pub(crate) fn merge(mut self) -> Result<Contents> {
        let is_alone = self.files.len() == 1 && self.packer.is_none();
        self.merges = true;
        while let Some(file) = self.files.next() {
            self.read_file(file?, is_alone)?;
        }
        self.finish_run();
        match self.finished.pop_front() {
            Some(run) => run.map(Run::into_whole),
            None => fail!(InvalidArgument, "there are no files to pack"),
        }
    }

    /// The next grammar, or the next run of plain files of one reading.
    /// The walk can go on after a bad file, but cancelling ends it.
    pub(crate) fn next_run(&mut self) -> Option<Result<Run>> {
        while self.finished.is_empty() {
            let Some(file) = self.files.next() else {
                self.finish_run();
                break;
            };
            let outcome = file.and_then(|file| self.read_file(file, true));
            if self.has_ended_early() {
                // The paths of the unread files are still checked, since a missing file is a mistake and
                // the check is cheap.
                let unread = self.files.by_ref().map(|file| file?.check_path());
                self.finished.extend(unread.filter_map(Result::err).map(Err));
                self.finish_run();
            } else if let Err(error) = outcome {
                self.finished.push_back(Err(error));
            }
        }
        if self.finished.iter().any(|next| matches!(next, Err(Error::Cancelled))) {
            *self = Self::new(Vec::new(), &self.options);
            return Some(Err(Error::Cancelled));
        }
        self.finished.pop_front()
    }

    fn read_file(&mut self, file: InputFile, may_stand_alone: bool) -> Result<()> {
        if let Some(packer) = &mut self.packer {
            packer.hand_on_before_long_file(file.size)?;
        }
        let watch = Watch::new(&self.options, self.done, self.total);
        self.done = self.done.saturating_add(file.size.unwrap_or(0));
        self.roots = Vec::from_iter(file.root);
        self.read(Opened::file(&file, &watch)?, &watch, may_stand_alone)?;
        match &self.first_filtered {
            Some(archive) if self.files.len() == 0 && !self.has_source => {
                file_filter::note_nothing_chosen(archive, &self.options)
            }
            _ => Ok(()),
        }
    }

    fn read(&mut self, opened: Opened<'_>, watch: &Watch, may_stand_alone: bool) -> Result<()> {
        let (archive, stored) = match opened {
            Opened::Source(source) => return self.add(source, may_stand_alone),
            Opened::Archive(archive, stored) => (archive, stored),
        };
        let finished = self.finished.len();
        let documents = self.packer.as_ref().map_or(0, |packer| packer.documents.len());
        self.packer.as_mut().map_or(Ok(()), Packer::mark_boundary)?;
        self.roots.push(stored.file.len() + 1);
        let outcome = self.read_members(archive, stored, watch);
        self.roots.pop();
        // Damage may show only at an archive's end, and then no member can be trusted.
        if outcome.is_err() && !self.has_ended_early() {
            self.undo(finished, documents);
        }
        outcome
    }

    fn has_ended_early(&self) -> bool {
        self.packer.as_ref().is_some_and(Packer::has_ended_early)
    }

    fn read_members(&mut self, archive: Archive, stored: Stored<'_>, watch: &Watch) -> Result<()> {
        let Stored { name, file, stream, layers, path } = stored;
        let filter = FileFilter::new(&self.options)?;
        let mut with_sequences = Map::default();
        let mut chosen = Map::default();
        // A member's own error names it already, and must not gain the archive's name.
        let mut stopped = None;
        let mut take = |inner: &[u8], mut member: Member<'_>| {
            let parts =
                inner.split(|&byte| byte == b'/').filter(|part| !matches!(*part, [] | b"."));
            let file = [&file[..], &Vec::from_iter(parts).join(&b'/')].join(&b'/');
            let folder = &file[..memchr::memrchr(b'/', &file).unwrap_or(0)];
            // Picard's `a.dict` is stored before `a.fa`, so it has to be known by its header.
            let is_dictionary =
                Name(&file).has_extension("dict") && member.starts_with(b"@HD\t")?;
            if is_dictionary || Name(&file).is_clutter(with_sequences.contains_key(folder)) {
                return Ok(());
            }
            if Name(&file).is_sequences() {
                fallible::insert(&mut with_sequences, fallible::copy(folder)?, ())?;
            }
            let path = InnerPath { path: &file, roots: &self.roots };
            if !filter.admits(path, Name(&file).is_archive()) {
                self.first_filtered.get_or_insert_with(|| name.clone());
                return Ok(());
            }
            // Room is reserved for what a member may add to `finished`: a run, a result, and then an
            // error of the archive.
            let out_of_memory = fallible::out_of_memory::<Result<Run>>(2 * self.finished.len());
            self.finished.try_reserve(4).map_err(|_| out_of_memory)?;
            let name = labels::escape(&file).into_owned();
            if chosen.contains_key(&file) {
                let message = format!(
                    "{name}: the archive holds this path more than once, and every copy is read: to \
                     read only the last, unpack the archive first"
                );
                self.options.notes.give(NoteKind::RepeatedPath, message)?;
            }
            fallible::insert(&mut chosen, fallible::copy(&file)?, ())?;
            let outcome = match member {
                Member::File(stream) => {
                    Opened::member(Stored { name, file, stream, layers, path: None }, watch)
                        .and_then(|opened| self.read(opened, watch, !self.merges))
                }
                Member::Link => {
                    let message = format!("{name}: skipped a link inside an archive");
                    self.options.notes.give(NoteKind::Skipped, message)
                }
                Member::Unreadable(error) => Err(error.about(name)),
            };
            match outcome {
                Err(error) if self.merges || matches!(error, Error::Cancelled) => {
                    stopped = Some(error);
                    return Err(Error::Cancelled);
                }
                Err(error) => self.finished.push_back(Err(error)),
                Ok(()) => {}
            }
            Ok(())
        };
        let outcome = archive.for_each(stream, path.as_deref(), watch, &mut take);
        if let unread @ 1.. = stopped.map_or(outcome.about(&name), Err)? {
            let message = format!("{name}: skipped {unread} bytes after the archive's end marker");
            self.options.notes.give(NoteKind::Skipped, message)?;
        }
        Ok(())
    }

    /// Drops all that was read since there were so many `finished`, and `documents` in the packer.
    fn undo(&mut self, finished: usize, documents: usize) {
        let first_run = self.finished.drain(finished..).find_map(Result::ok);
        if documents == 0 {
            self.packer = None;
        } else if let Some(mut run) = first_run {
            run.documents().truncate(documents);
            self.finished.push_back(Ok(run));
            self.packer = None;
        } else if let Some(packer) = &mut self.packer {
            packer.documents.truncate(documents);
        }
    }

    /// Adds `source` to the run of files, unless it is ready and `may_stand_alone`.
    fn add(&mut self, source: Source<'_>, may_stand_alone: bool) -> Result<()> {
        self.has_source = true;
        let stands_alone = may_stand_alone && source.is_ready;
        match &self.packer {
            Some(Packer { first, reading, .. }) if self.merges && *reading != source.reading => {
                let spelling = self.options.spelling();
                let example = if *reading == Reading::Fasta { first } else { &source.name };
                fail!(
                    InvalidArgument,
                    "{first} is read as {reading} and {} as {}, but a .slp has one reading: name only \
                     the files of one kind, as {} does in folders and archives, or read them all \
                     alike with {}",
                    source.name,
                    source.reading,
                    companions::include_like(example, spelling),
                    spelling.of(Key::As)
                )
            }
            Some(packer) if stands_alone || packer.reading != source.reading => self.finish_run(),
            _ => {}
        }
        if !self.roots.is_empty() {
            self.companions.observe(&source, &self.options)?;
        }
        match source.body {
            Body::Grammar(contents) if stands_alone => {
                self.finished.push_back(Ok(Run::Whole(contents)));
                Ok(())
            }
            _ => {
                let new = || match self
                    .receiver
                    .filter(|receiver| receiver.wants_parts(source.reading))
                {
                    Some(receiver) => Packer::in_parts(source.reading, &self.options, receiver),
                    None => Packer::new(source.reading, &self.options),
                };
                let packer = self.packer.get_or_insert_with(new);
                if self.merges {
                    packer.overlap();
                }
                source.add_to(packer)
            }
        }
    }

    fn finish_run(&mut self) {
        let packer = self.packer.take().filter(|packer| !packer.is_empty());
        self.finished.extend(packer.map(Packer::finish_run));
    }
}
