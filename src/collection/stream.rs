//! Searching plain files while they are read.

use super::documents::Collection;
use crate::fallible::TryGrow;
use crate::input::contents::Contents;
use crate::input::listing;
use crate::input::parts::{self, Receiver, Run};
use crate::input::walk::Walk;
use crate::options::Key;
use crate::request::patterns::Patterns;
use crate::{Alphabet, Error, Input, NoteKind, Notes, ReadOptions, Reading, Result};
use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// With more patterns than this, plain files are compressed first. That costs as much as 5 to 40
/// searches, and on repetitive text it makes each of them almost free.
const MAX_STREAMED_PATTERNS: usize = 16;

/// A step of [`Collection::stream`]. Each collection holds sequences of one alphabet, if any.
#[derive(Debug)]
#[non_exhaustive]
pub enum Streamed {
    /// Documents of files that have been read to their end.
    Whole(Collection),
    /// Documents of a file that may yet turn out bad. Hold their results until they are confirmed.
    /// Parts are numbered from 0, in the order in which they come.
    Part(Collection),
    /// These parts are good, and together are what would have been one whole collection. Parts are
    /// confirmed in order, and those of a bad file never are.
    Confirmed(Vec<usize>),
    /// A file could not be read. The others still are.
    Failed(Error),
}

impl Collection {
    /// Like [`walk`](Self::walk), for a caller who will search each collection once for `patterns`.
    ///
    /// Unless there are many patterns, plain files are not compressed. They come about a megabyte at a
    /// time, in whole documents, so memory follows the longest document.
    pub fn stream(
        inputs: impl IntoIterator<Item = impl Into<Input>>,
        options: &ReadOptions,
        patterns: &Patterns,
        mut visit: impl FnMut(Streamed) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let mut mixture = Mixture { patterns, notes: &options.notes, first: None, is_noted: false };
        let visit = |step: Streamed| {
            if let Err(error) = mixture.note(&step) {
                visit(Streamed::Failed(error))?;
            }
            visit(step)
        };
        let state = State { visit, is_stopped: false, numbers: Vec::new(), alphabets: Vec::new() };
        let stream = Stream { patterns, state: Mutex::new(state) };
        let mut walk = Walk::new(listing::list(inputs, options)?, options).in_parts(&stream);
        let outcome =
            std::iter::from_fn(|| walk.next_run()).try_for_each(|run| stream.state().take(run));
        if stream.state().is_stopped { Ok(()) } else { outcome }
    }
}

/// Gives one note if the patterns mean something else in a collection than in the first.
struct Mixture<'a> {
    patterns: &'a Patterns,
    notes: &'a Notes,
    first: Option<(String, Reading)>,
    is_noted: bool,
}

impl Mixture<'_> {
    fn note(&mut self, step: &Streamed) -> Result<()> {
        let (Streamed::Whole(next) | Streamed::Part(next)) = step else { return Ok(()) };
        let (source, reading) = (next.source(), next.reading());
        let (first, held) = self.first.get_or_insert_with(|| (source.into(), reading));
        if self.is_noted || self.patterns.reads_alike([*held, reading]) {
            return Ok(());
        }
        self.is_noted = true;
        let message = format!(
            "{first} is read as {held} and {source} as {reading}, and the patterns are read to suit \
             each: choose one reading with {}, or name only the files of one kind, or in folders \
             and archives choose them with {}",
            self.notes.spelling.of(Key::As),
            self.notes.spelling.of(Key::Include)
        );
        self.notes.give(NoteKind::MixedReadings, message)
    }
}

struct Stream<'a, F> {
    patterns: &'a Patterns,
    state: Mutex<State<F>>,
}

struct State<F> {
    visit: F,
    is_stopped: bool,
    /// A part of the readers is one part for the caller for each alphabet in it. These are its numbers.
    numbers: Vec<Range<usize>>,
    /// For each of the caller's parts, whether it is protein.
    alphabets: Vec<bool>,
}

impl<F> Stream<'_, F> {
    fn state(&self) -> MutexGuard<'_, State<F>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<F: FnMut(Streamed) -> ControlFlow<()> + Send> Receiver for Stream<'_, F> {
    fn wants_parts(&self, reading: Reading) -> bool {
        // Bad patterns will fail the first search, which comes soonest in parts.
        let patterns = self.patterns.resolve(reading, false, &Notes::default());
        patterns.map_or(true, |patterns| patterns.len() <= MAX_STREAMED_PATTERNS)
    }

    fn receive(&self, contents: Contents, parts: Vec<Vec<usize>>) -> Result<usize> {
        let (all, mut state) = (Collection::from_contents(contents), self.state());
        let first = state.numbers.len();
        for documents in parts {
            let start = state.alphabets.len();
            for part in all.with_documents(documents).split_by_alphabet()? {
                state.alphabets.try_push(part.first_of(Alphabet::Protein)?.is_some())?;
                state.visit(Streamed::Part(part))?;
            }
            let numbers = start..state.alphabets.len();
            state.numbers.try_push(numbers)?;
        }
        Ok(first)
    }
}

impl<F: FnMut(Streamed) -> ControlFlow<()>> State<F> {
    fn visit(&mut self, step: Streamed) -> Result<()> {
        self.is_stopped = self.is_stopped || (self.visit)(step).is_break();
        if self.is_stopped { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn take(&mut self, run: Result<Run>) -> Result<()> {
        match run {
            Ok(Run::Whole(contents)) => {
                let runs = Collection::from_contents(*contents).split_by_alphabet()?;
                runs.into_iter().try_for_each(|run| self.visit(Streamed::Whole(run)))
            }
            Ok(Run::Parts(documents, handed)) => {
                let numbers = parts::confirmed(&documents, &handed)
                    .flat_map(|part| self.numbers[part].clone());
                let numbers = Vec::from_iter(numbers);
                let runs = numbers.chunk_by(|&a, &b| self.alphabets[a] == self.alphabets[b]);
                let runs = Vec::from_iter(runs.map(<[usize]>::to_vec));
                runs.into_iter().try_for_each(|run| self.visit(Streamed::Confirmed(run)))
            }
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => self.visit(Streamed::Failed(error)),
        }
    }
}
