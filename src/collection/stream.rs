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
    /// The numbers of parts that have proved good, and that together would have been one whole collection.
    /// Parts are confirmed in order, and those of a bad file never are.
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
        visit: impl FnMut(Streamed) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        feed(inputs, options, patterns, &mut Visitor(visit))
    }
}

/// The recipient of the steps of a stream. By default a consumer wants all of the input. The methods that
/// can end the input early mean the same as those of [`Receiver`].
pub(crate) trait Consumer: Send {
    /// Takes one step. A break ends the stream, and an error fails it.
    fn take(&mut self, step: Streamed) -> Result<ControlFlow<()>>;

    fn doubt_parts(&mut self) {}

    fn has_enough(&self) -> bool {
        false
    }

    fn may_end_early(&self) -> bool {
        false
    }

    fn has_enough_with(&mut self, _unfinished: &Collection) -> Result<bool> {
        Ok(false)
    }
}

/// The callback of [`Collection::stream`].
struct Visitor<F>(F);

impl<F: FnMut(Streamed) -> ControlFlow<()> + Send> Consumer for Visitor<F> {
    fn take(&mut self, step: Streamed) -> Result<ControlFlow<()>> {
        Ok((self.0)(step))
    }
}

/// Reads the inputs, and hands `consumer` each step.
pub(crate) fn feed(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    options: &ReadOptions,
    patterns: &Patterns,
    consumer: &mut dyn Consumer,
) -> Result<()> {
    let mixture = Mixture { patterns, notes: &options.notes, first: None, is_noted: false };
    let delivery =
        Delivery { consumer, mixture, end: None, numbers: Vec::new(), is_protein: Vec::new() };
    let receiver = PartReceiver { patterns, delivery: Mutex::new(delivery) };
    let mut walk = Walk::new(listing::list(inputs, options)?, options).in_parts(&receiver);
    let mut runs = std::iter::from_fn(|| walk.next_run());
    let outcome = runs.try_for_each(|run| receiver.delivery().take(run));
    receiver.delivery().end.take().unwrap_or(outcome)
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

/// The receiver of the readers' parts. The readers share one receiver, so `delivery` is behind a lock.
struct PartReceiver<'a> {
    patterns: &'a Patterns,
    delivery: Mutex<Delivery<'a>>,
}

/// The consumer, and a record of the parts that have been delivered to it.
struct Delivery<'a> {
    consumer: &'a mut dyn Consumer,
    mixture: Mixture<'a>,
    /// How the consumer ended the stream, if it has. The readers only see a cancellation, so that they
    /// do not take a failed search for a bad file.
    end: Option<Result<()>>,
    /// For each of the readers' parts, the numbers of the consumer's parts: one for each alphabet in it.
    numbers: Vec<Range<usize>>,
    /// For each of the consumer's parts, whether it is protein.
    is_protein: Vec<bool>,
}

impl<'a> PartReceiver<'a> {
    fn delivery(&self) -> MutexGuard<'_, Delivery<'a>> {
        self.delivery.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Receiver for PartReceiver<'_> {
    fn wants_parts(&self, reading: Reading) -> bool {
        // Bad patterns will fail the first search, which comes soonest in parts.
        let patterns = self.patterns.resolve(reading, false, &Notes::default());
        patterns.map_or(true, |patterns| patterns.len() <= MAX_STREAMED_PATTERNS)
    }

    fn receive(&self, contents: Contents, parts: Vec<Vec<usize>>) -> Result<usize> {
        let all = Collection::from_contents(contents);
        let mut delivery = self.delivery();
        let first = delivery.numbers.len();
        for documents in parts {
            let start = delivery.is_protein.len();
            for part in all.with_documents(documents).split_by_alphabet()? {
                delivery.is_protein.try_push(part.first_of(Alphabet::Protein)?.is_some())?;
                delivery.send(Streamed::Part(part))?;
            }
            let numbers = start..delivery.is_protein.len();
            delivery.numbers.try_push(numbers)?;
        }
        Ok(first)
    }

    fn doubt_parts(&self) {
        self.delivery().consumer.doubt_parts();
    }

    fn has_enough(&self) -> bool {
        self.delivery().consumer.has_enough()
    }

    fn may_end_early(&self) -> bool {
        self.delivery().consumer.may_end_early()
    }

    fn has_enough_with(&self, preview: Contents) -> Result<bool> {
        let mut delivery = self.delivery();
        let answer = delivery.consumer.has_enough_with(&Collection::from_contents(preview));
        answer.or_else(|error| delivery.stop(Err(error)))
    }
}

impl Delivery<'_> {
    fn stop<T>(&mut self, end: Result<()>) -> Result<T> {
        self.end = Some(end);
        Err(Error::Cancelled)
    }

    fn send(&mut self, step: Streamed) -> Result<()> {
        if self.end.is_some() {
            return Err(Error::Cancelled);
        }
        if let Err(error) = self.mixture.note(&step) {
            self.send(Streamed::Failed(error))?;
        }
        match self.consumer.take(step) {
            Ok(ControlFlow::Continue(())) => Ok(()),
            ended => self.stop(ended.map(drop)),
        }
    }

    fn take(&mut self, run: Result<Run>) -> Result<()> {
        match run {
            Ok(Run::Whole(contents)) => {
                let runs = Collection::from_contents(*contents).split_by_alphabet()?;
                runs.into_iter().try_for_each(|run| self.send(Streamed::Whole(run)))
            }
            Ok(Run::Parts(documents, handed)) => {
                let good = parts::confirmed(&documents, &handed);
                let numbers = Vec::from_iter(good.flat_map(|part| self.numbers[part].clone()));
                let runs = numbers.chunk_by(|&a, &b| self.is_protein[a] == self.is_protein[b]);
                let runs = Vec::from_iter(runs.map(<[usize]>::to_vec));
                runs.into_iter().try_for_each(|run| self.send(Streamed::Confirmed(run)))
            }
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => self.send(Streamed::Failed(error)),
        }
    }
}
