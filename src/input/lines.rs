//! Many short strings in one allocation.

use crate::Result;
use crate::fallible::TryGrow;

/// A list of byte strings.
pub(crate) struct Lines {
    text: Vec<u8>,
    /// Line `i` is `text[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
}

impl Lines {
    pub(crate) fn new(lines: impl Iterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let (mut text, mut bounds) = (Vec::new(), vec![0]);
        for line in lines {
            text.try_extend(line.as_ref())?;
            bounds.try_push(text.len())?;
        }
        Ok(Self { text, bounds })
    }

    pub(crate) fn get(&self, index: usize) -> Option<&[u8]> {
        let &[start, end] = self.bounds.get(index..)?.first_chunk()?;
        Some(&self.text[start..end])
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.bounds.windows(2).map(|bounds| &self.text[bounds[0]..bounds[1]])
    }
}

/// The entries of a list in which each is followed by `end`.
pub(crate) fn entries(list: Option<&[u8]>, end: u8) -> impl Iterator<Item = &[u8]> {
    let entries = list.unwrap_or_default().split_inclusive(move |&byte| byte == end);
    entries.map(move |entry| entry.strip_suffix(&[end]).unwrap_or(entry))
}
