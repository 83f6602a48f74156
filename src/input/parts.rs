//! Handing plain input on in *parts* while it is read, so that it need not fit in memory.
//!
//! A file can still turn out bad after some of its documents have gone. So a part is *tentative*, and
//! the end of its run tells whether it counts. A part never has documents on both sides of a place
//! that the reading may go back to, so each part counts wholly or not at all.

use super::alphabet::Alphabet;
use super::contents::Contents;
use super::reading::Reading;
use crate::Result;
use crate::fallible::{self, TryGrow};

/// Takes the parts.
pub(crate) trait Receiver: Sync {
    /// Whether files of this reading should come in parts, rather than compressed.
    fn wants_parts(&self, reading: Reading) -> bool;

    /// Takes a part for each list of the grammar's documents, and returns the number of the first.
    /// The others follow it.
    fn receive(&self, contents: Contents, parts: Vec<Vec<usize>>) -> Result<usize>;

    /// Tells the receiver that a file has failed, so that some of the parts so far may not count.
    fn doubt_parts(&self);

    /// Whether the input may end after the parts so far, as if its file ended there.
    fn has_enough(&self) -> bool;

    /// Whether the receiver can ever have enough before the input ends.
    fn may_end_early(&self) -> bool;

    /// Whether the input may end inside a long document, of which `preview` holds the start.
    fn has_enough_with(&self, preview: Contents) -> Result<bool>;
}

/// Consecutive plain files of one reading, or one grammar.
pub(crate) enum Run {
    Whole(Box<Contents>),
    /// The documents that count, and the parts that were handed on, as in [`Parts::handed`].
    Parts(Vec<usize>, Vec<(usize, usize)>),
}

impl Run {
    /// The run of a walk that has no receiver.
    pub(crate) fn into_whole(self) -> Contents {
        let Self::Whole(contents) = self else { unreachable!("parts need a receiver") };
        *contents
    }

    pub(super) fn documents(&mut self) -> &mut Vec<usize> {
        match self {
            Self::Whole(contents) => &mut contents.documents,
            Self::Parts(documents, _) => documents,
        }
    }
}

/// The numbers of the parts in `handed` that count.
pub(crate) fn confirmed(
    documents: &[usize],
    handed: &[(usize, usize)],
) -> impl Iterator<Item = usize> {
    handed.iter().filter(|(first, _)| documents.binary_search(first).is_ok()).map(|part| part.1)
}

/// A packer's state for parts. Documents are numbered through the whole run.
pub(super) struct Parts<'a> {
    pub(super) receiver: &'a dyn Receiver,
    /// The first document that has not been handed on.
    pub(super) first: usize,
    /// The later documents that the reading may go back to.
    pub(super) boundaries: Vec<usize>,
    /// The first document and the number of each part that has been handed on.
    pub(super) handed: Vec<(usize, usize)>,
    /// The alphabet of the file that the latest part ended in the middle of.
    pub(super) continued: Option<Alphabet>,
    /// The answer of [`Receiver::may_end_early`].
    pub(super) may_end_early: bool,
    /// Whether the receiver has had enough. The readers are then stopped as if by a cancellation.
    pub(super) has_ended_early: bool,
}

impl<'a> Parts<'a> {
    pub(super) fn new(receiver: &'a dyn Receiver) -> Self {
        Self {
            receiver,
            first: 0,
            boundaries: Vec::new(),
            handed: Vec::new(),
            continued: None,
            may_end_early: receiver.may_end_early(),
            has_ended_early: false,
        }
    }

    /// Hands on `contents`, of which the `good` documents may count.
    pub(super) fn hand_on(
        &mut self,
        contents: Contents,
        good: impl Iterator<Item = usize>,
    ) -> Result<()> {
        let (mut parts, mut passed) = (Vec::<Vec<usize>>::new(), None);
        for document in good {
            let boundaries = Some(self.boundaries.partition_point(|&first| first <= document));
            if std::mem::replace(&mut passed, boundaries) != boundaries {
                parts.try_push(Vec::new())?;
            }
            parts.last_mut().expect("one was added").try_push(document - self.first)?;
        }
        let firsts = fallible::collect(parts.iter().map(|part| self.first + part[0]))?;
        self.first += contents.grammar.document_count();
        self.boundaries.clear();
        let number = self.receiver.receive(contents, parts)?;
        firsts.into_iter().zip(number..).try_for_each(|part| self.handed.try_push(part))
    }
}
