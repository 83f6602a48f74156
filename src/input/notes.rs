//! Likely mistakes, which the library hands to the caller and never prints.

use super::labels::{self, Label};
use super::reading::Reading;
use crate::Result;
use crate::fallible::{self, Map};
use crate::options::{Key, Spelling};
use foldhash::quality::FixedState;
use std::fmt;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most bytes of a token that a note shows.
const SHOWN_TOKEN_LEN: usize = 1000;

/// A likely mistake, which did not stop the call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Note {
    /// What it is about.
    pub kind: NoteKind,
    /// A sentence for the user. Options in it are written as [`Notes::spelling`] says.
    pub message: String,
}

/// What a [`Note`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoteKind {
    /// A file that is read as bytes looks as if it needed this reading.
    OtherReading(Reading),
    /// A `.slp` holds no documents.
    NoDocuments,
    /// Something in a folder, an archive or a table was left out.
    Skipped,
    /// A pattern file is not UTF-8, or a text in which a word with accents is missing.
    NotUtf8,
    /// A pattern has ambiguity codes, and is sought in nucleotides letter for letter.
    LiteralCodes,
    /// Sequences have the gaps of an alignment, and a pattern has none.
    Gaps,
    /// Nucleotides are searched together with protein, so T and U are told apart.
    MixedAlphabets,
    /// Inputs have different readings, in which the patterns mean different things.
    MixedReadings,
    /// An append adds a document that the file seems to hold already.
    AddedAgain,
    /// Documents share a name, and their files or their whole headers would tell them apart.
    SharedNames,
    /// Saving replaces a file that holds other documents.
    Replaced,
    /// A word or line of a pattern occurs in no collection that was searched.
    MissingTokens,
    /// A primer has no partner, so it is part of no amplicon.
    UnpairedPrimers,
    /// A pair of primers has a probe, which a search for amplicons does not check.
    UncheckedProbes,
    /// Both primers of a pair have sites in a document, and yet they make no product.
    NoProduct,
    /// A record is marked circular, and is read as linear.
    Circular,
    /// An archive holds more than one file of a path.
    RepeatedPath,
    /// The best match in a document is mostly ambiguity codes.
    MaskedMatch,
    /// A pattern was read in one of several possible ways.
    AmbiguousPattern,
    /// The reader of a table guessed what a quote means, or which heading a cell belongs to.
    TableLayout,
    /// Neighbouring words of a pattern are sought one by one, though together they are an event.
    SplitEvent,
}

/// Receives the notes of any number of calls, each note once. Clones share what has been noted.
/// The default drops every note.
#[derive(Clone, Default)]
pub struct Notes {
    receiver: Option<Arc<NoteSink>>,
    pub(crate) spelling: Spelling,
}

struct NoteSink {
    callback: Box<dyn Fn(&Note) + Send + Sync>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    given: Map<Note, ()>,
    /// The topics on which [`Notes::give_first`] has given its note.
    topics: Map<(NoteKind, String), ()>,
    /// Whether each token of the patterns has occurred in any collection.
    tokens: Map<Vec<u8>, bool>,
    /// For the first few tokens that were missing, the nearest token so far and its distance, if any.
    nearest: Map<Vec<u8>, Option<(usize, String)>>,
    /// Whether tokens may hold spaces.
    tokens_are_lines: bool,
    /// For the hash of each name that rows can show, those of its last file and description.
    names: Map<u64, [u64; 2]>,
    /// Whether a name has been found in two files, and with two descriptions.
    names_differ: [bool; 2],
}

impl Notes {
    /// Wraps a callback, which runs on the thread that made the call.
    pub fn new(callback: impl Fn(&Note) + Send + Sync + 'static) -> Self {
        let receiver = NoteSink { callback: Box::new(callback), state: Mutex::default() };
        Self { receiver: Some(Arc::new(receiver)), spelling: Spelling::default() }
    }

    /// Sets how options are written in the notes, and in the errors of the calls that take these notes.
    #[must_use]
    pub fn spelling(self, spelling: Spelling) -> Self {
        Self { spelling, ..self }
    }

    /// Gives the notes that had to wait until every collection was searched: a token that one
    /// collection lacks may be in the next.
    pub fn finish(&self) -> Result<()> {
        let Some(mut state) = self.state() else { return Ok(()) };
        let (tokens, are_lines) = (std::mem::take(&mut state.tokens), state.tokens_are_lines);
        let nearest = std::mem::take(&mut state.nearest);
        drop(state);
        let missing = tokens.iter().filter(|entry| !entry.1).map(|entry| entry.0);
        let Some(first) = missing.clone().min() else { return Ok(()) };
        let meant = |token| Some((token, &nearest.get(token)?.as_ref()?.1));
        let suggestion = match missing.clone().filter_map(meant).min() {
            Some((token, meant)) if token == first => format!("; did you mean {meant:?}?"),
            Some((token, meant)) => {
                format!("; for {:?}, did you mean {meant:?}?", labels::excerpt(token))
            }
            None => String::new(),
        };
        let first = String::from_utf8_lossy(&first[..first.len().min(SHOWN_TOKEN_LEN)]);
        let subject = match missing.count() - 1 {
            0 => format!("{first:?} never occurs"),
            more => format!("{first:?} and {more} more of the pattern tokens never occur"),
        };
        let looks_joined = first.contains(',') || are_lines && first.contains(' ');
        let hint = match looks_joined {
            true => format!("; to split a pattern, use {}", self.spelling.of(Key::Separator)),
            false => String::new(),
        };
        self.give(NoteKind::MissingTokens, format!("{subject} in the input{hint}{suggestion}"))
    }

    pub(crate) fn give(&self, kind: NoteKind, message: String) -> Result<()> {
        let (Some(receiver), Some(mut state)) = (&self.receiver, self.state()) else {
            return Ok(());
        };
        let note = Note { kind, message };
        if !state.given.contains_key(&note) {
            fallible::insert(&mut state.given, note.clone(), ())?;
            // The callback may use these notes itself.
            drop(state);
            (receiver.callback)(&note);
        }
        Ok(())
    }

    /// Like [`give`](Self::give), unless there has been a note of this kind on this `topic`. So one
    /// example stands for a fault that thousands of files or documents may have.
    pub(crate) fn give_first(&self, kind: NoteKind, topic: &str, message: String) -> Result<()> {
        let Some(mut state) = self.state() else { return Ok(()) };
        let topic = (kind, topic.to_owned());
        if state.topics.contains_key(&topic) {
            return Ok(());
        }
        fallible::insert(&mut state.topics, topic, ())?;
        drop(state);
        self.give(kind, message)
    }

    /// Records whether a collection of this `reading` has a token of a pattern.
    pub(crate) fn record_token(&self, token: &[u8], reading: Reading, occurs: bool) -> Result<()> {
        let Some(mut state) = self.state() else { return Ok(()) };
        state.tokens_are_lines |= matches!(reading, Reading::Lines | Reading::Table);
        let occurs = occurs || state.tokens.get(token) == Some(&true);
        fallible::insert(&mut state.tokens, fallible::collect(token.iter().copied())?, occurs)
    }

    /// Records what a token that a collection lacks may have been meant as. `find` gives the nearest token
    /// and its distance. Since that takes a pass over all tokens, it is done only for the first few.
    pub(crate) fn record_nearest<'a>(
        &self,
        missing: &[u8],
        find: impl FnOnce() -> Option<(usize, &'a [u8])>,
    ) -> Result<()> {
        const MOST_SOUGHT: usize = 8;
        let Some(mut state) = self.state() else { return Ok(()) };
        if state.nearest.len() == MOST_SOUGHT && !state.nearest.contains_key(missing) {
            return Ok(());
        }
        let show =
            |token: &[u8]| labels::escape(&token[..token.len().min(SHOWN_TOKEN_LEN)]).into_owned();
        let found = find().map(|(distance, token)| (distance, show(token)));
        let best = state.nearest.remove(missing).flatten().into_iter().chain(found).min();
        fallible::insert(&mut state.nearest, fallible::copy(missing)?, best)
    }

    /// Records the names of documents that are searched, and points out the first that is shared.
    pub(crate) fn record_names<'a>(
        &self,
        labels: impl Iterator<Item = Result<Label<'a>>>,
        with_file: bool,
    ) -> Result<()> {
        let Some(mut state) = self.state() else { return Ok(()) };
        let (hasher, mut messages) = (FixedState::default(), Vec::new());
        for label in labels {
            let Label { name, description, file } = label?;
            let key = hasher.hash_one((name, with_file.then_some(file)));
            let new = [file, description].map(|part| hasher.hash_one(part));
            let old = state.names.get(&key).copied().unwrap_or(new);
            fallible::insert(&mut state.names, key, new)?;
            let Some(part) = (0..2).find(|&part| old[part] != new[part]) else { continue };
            if !std::mem::replace(&mut state.names_differ[part], true) {
                let with_file = self.spelling.of(Key::WithFile);
                let full_names = self.spelling.of(Key::FullNames);
                let cure = match (part, old[1] != new[1]) {
                    (0, false) => with_file,
                    (0, true) => format!("{with_file} or {full_names}"),
                    _ => full_names,
                };
                let name = labels::escape(name);
                messages.push(format!(
                    "more than one document is named '{name:.80}': to tell their rows apart, use {cure}"
                ));
            }
        }
        drop(state);
        messages.into_iter().try_for_each(|message| self.give(NoteKind::SharedNames, message))
    }

    fn state(&self) -> Option<MutexGuard<'_, State>> {
        Some(self.receiver.as_ref()?.state.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl fmt::Debug for Notes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Notes").finish_non_exhaustive()
    }
}
