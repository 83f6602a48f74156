//! Some of the texts of a list, which are searched through the indexes of them all.

use crate::{Result, fallible};
use std::sync::{Arc, OnceLock};

/// Ends a chain of [`Positions`].
const END: usize = usize::MAX;

/// The texts that a caller asks about. A text's *position* is its place among those.
pub(crate) struct SelectedTexts {
    /// For each position, the index of its text in the list. A text may be selected twice.
    pub(crate) indices: Arc<Vec<usize>>,
    list_len: usize,
    positions: OnceLock<Positions>,
}

/// The positions of each text of the list, as chains.
pub(crate) struct Positions {
    first: Vec<usize>,
    next: Vec<usize>,
}

impl SelectedTexts {
    pub(crate) fn new(indices: Arc<Vec<usize>>, list_len: usize) -> Self {
        Self { indices, list_len, positions: OnceLock::new() }
    }

    /// The inverse of `indices`, which the first call builds.
    pub(crate) fn positions(&self) -> Result<&Positions> {
        fallible::get_or_build(&self.positions, || {
            let mut first = fallible::filled(self.list_len, END)?;
            let mut next = fallible::filled(self.indices.len(), END)?;
            for (position, &text) in self.indices.iter().enumerate().rev() {
                next[position] = std::mem::replace(&mut first[text], position);
            }
            Ok(Positions { first, next })
        })
    }
}

impl Positions {
    pub(crate) fn of(&self, text: usize) -> impl Iterator<Item = usize> {
        let link = |position: usize| (position != END).then_some(position);
        std::iter::successors(link(self.first[text]), move |&position| link(self.next[position]))
    }
}

/// The indices of the selected texts in a list of `list_len`. Without a selection, all are selected.
pub(crate) fn selected(
    selection: Option<&SelectedTexts>,
    list_len: usize,
) -> impl ExactSizeIterator<Item = usize> + Clone {
    let indices = selection.map(|selection| &selection.indices[..]);
    let count = indices.map_or(list_len, <[usize]>::len);
    (0..count).map(move |position| indices.map_or(position, |indices| indices[position]))
}
