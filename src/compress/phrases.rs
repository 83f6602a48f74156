//! The distinct phrases of a stream, numbered in order of first appearance.

use super::index::Index;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::runtime::Meter;
use crate::{Result, Symbol};

/// The most bytes of distinct phrases. A phrase takes two or more and yields fewer symbols than
/// bytes, which keeps every later count of symbols or rules within 32 bits.
const MAX_BYTES: usize = if cfg!(test) { 1 << 22 } else { 4_000_000_000 };

/// What a phrase is made of. It is stored as the phrase's first byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Symbols below 256, one byte each.
    Bytes,
    /// Symbols, four bytes each.
    Symbols,
    /// Numbers of earlier phrases, four bytes each.
    Phrases,
}

#[derive(Default)]
pub(super) struct Phrases {
    bytes: Vec<u8>,
    ends: Vec<u32>,
    /// May hold numbers that `truncate` took back. They fail the comparison of content.
    index: Index,
}

impl Phrases {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Forgets the phrases from `len` on, in constant time.
    pub(super) fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.bytes.truncate(start(&self.ends, len));
    }

    /// A phrase's kind and its items.
    pub(super) fn get(&self, number: usize) -> (Kind, impl ExactSizeIterator<Item = u32>) {
        let stored = &self.bytes[start(&self.ends, number)..self.ends[number] as usize];
        let kind = [Kind::Bytes, Kind::Symbols, Kind::Phrases][usize::from(stored[0])];
        let items = stored[1..].chunks_exact(if kind == Kind::Bytes { 1 } else { 4 });
        let decode = |item: &[u8]| item.try_into().map_or(item[0].into(), u32::from_ne_bytes);
        (kind, items.map(decode))
    }

    /// The number of the phrase that spells `window[..len]`. After an error, call `truncate`.
    #[inline]
    pub(super) fn of_text<T: Copy + Into<Symbol>, const N: usize>(
        &mut self,
        window: &[T; N],
        len: usize,
        meter: &mut Meter,
    ) -> Result<u32> {
        let symbols = window[..len].iter().map(|&symbol| symbol.into());
        if size_of::<T>() > 1 && symbols.clone().fold(0, |bits, symbol| bits | symbol) > 0xff {
            return self.of_words(Kind::Symbols, symbols, meter);
        }
        self.begin(Kind::Bytes, N)?;
        // Copying a fixed length and cutting it short is faster than copying the exact one.
        self.bytes.extend(window.iter().map(|&symbol| symbol.into() as u8));
        self.bytes.truncate(self.bytes.len() - (N - len));
        self.keep_if_new(meter)
    }

    /// The number of the phrase that joins `parts`. After an error, call `truncate`.
    pub(super) fn of_phrases(&mut self, parts: &[u32], meter: &mut Meter) -> Result<u32> {
        match *parts {
            [only] => Ok(only),
            _ => self.of_words(Kind::Phrases, parts.iter().copied(), meter),
        }
    }

    fn of_words(
        &mut self,
        kind: Kind,
        words: impl ExactSizeIterator<Item = u32>,
        meter: &mut Meter,
    ) -> Result<u32> {
        self.begin(kind, 4 * words.len())?;
        self.bytes.extend(words.flat_map(u32::to_ne_bytes));
        self.keep_if_new(meter)
    }

    #[inline]
    fn begin(&mut self, kind: Kind, len: usize) -> Result<()> {
        self.bytes.make_room(1 + len)?;
        self.bytes.push(kind as u8);
        Ok(())
    }

    /// Looks up the phrase that stands after the last end.
    #[inline]
    fn keep_if_new(&mut self, meter: &mut Meter) -> Result<u32> {
        let Self { bytes, ends, index } = self;
        let (known, candidate) = bytes.split_at(start(ends, ends.len()));
        let is_equal = |number| {
            ends.get(number)
                .is_some_and(|&end| known[start(ends, number)..end as usize] == *candidate)
        };
        let next = ends.len() as u32;
        let number = index.find_or_insert(index.hash(candidate), next, meter, is_equal)?;
        if number != next {
            bytes.truncate(known.len());
        } else if bytes.len() <= MAX_BYTES {
            ends.try_push(bytes.len() as u32)?;
        } else {
            fail!(Limit, "the text's distinct content passes the limit of {MAX_BYTES} bytes");
        }
        Ok(number)
    }
}

/// Where item `number` starts, among items laid end to end.
#[inline]
pub(super) fn start(ends: &[u32], number: usize) -> usize {
    number.checked_sub(1).map_or(0, |before| ends[before] as usize)
}
