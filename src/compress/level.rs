//! One level of the parse: it cuts a stream of items into phrases, and numbers the distinct ones in
//! order of first appearance.

use super::cut::cut;
use super::hash_table::{HashTable, Hasher};
use super::hints::Hints;
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::grammar::Symbols;
use crate::runtime::Meter;
use crate::simd::{Isa, Simd, Vectorized};
use std::hash::Hash;

/// The most items in the distinct phrases of a level. With the levels above, whose phrases have two
/// items or more, that keeps every later count of symbols or rules within 32 bits.
const MAX_ITEMS: usize = if cfg!(test) { 1 << 19 } else { 3_500_000_000 };
/// The most phrases that are cut before any of them is looked up, so that their cache misses overlap.
const MAX_BATCH: usize = 32;
/// No phrase.
pub(super) const NONE: u32 = u32::MAX;

/// A byte, a symbol, or the number of a phrase.
pub(super) trait Item: Copy + Eq + Hash + Into<u32> + Send + Sync {
    /// `value` must fit.
    fn narrow(value: u32) -> Self;
    fn as_symbols(items: &[Self]) -> Symbols<'_>;
}

impl Item for u8 {
    fn narrow(value: u32) -> Self {
        value as u8
    }

    fn as_symbols(items: &[Self]) -> Symbols<'_> {
        Symbols::Bytes(items)
    }
}

impl Item for u32 {
    fn narrow(value: u32) -> Self {
        value
    }

    fn as_symbols(items: &[Self]) -> Symbols<'_> {
        Symbols::Wide(items)
    }
}

/// Phrases that were new when they came one after another. It lasts until the next one's `first`.
#[derive(Clone, Copy)]
pub(super) struct NewRun {
    pub(super) first: u32,
    /// The known phrases that came just before it and just after it.
    pub(super) before: u32,
    pub(super) after: u32,
}

/// The distinct phrases of a level.
pub(super) struct Phrases<T> {
    /// The phrases' items, end to end.
    pub(super) items: Vec<T>,
    pub(super) ends: Vec<u32>,
    pub(super) runs: Vec<NewRun>,
}

/// Phrases have `MIN` to `MAX` items; see [`cut`].
pub(super) struct Level<T, const MIN: usize, const HASHED: usize, const MAX: usize> {
    pub(super) phrases: Phrases<T>,
    /// For each phrase, whether the `MAX` items from its start are the window that it was cut from.
    /// So they are for all but the last few of a run.
    has_window: Vec<bool>,
    /// May hold numbers that were taken back, which fail the comparison of content. If it is
    /// dropped, it is built again when it is needed.
    index: Option<HashTable>,
    pub(super) hasher: Hasher,
    hints: Hints,
    /// The items that are in no phrase yet. Between calls there are fewer than `MAX`.
    pub(super) waiting: Vec<T>,
    latest: LatestPhrase,
}

/// The document's latest phrase.
#[derive(Clone, Copy)]
struct LatestPhrase {
    number: u32,
    is_new: bool,
}

const NO_LATEST: LatestPhrase = LatestPhrase { number: NONE, is_new: false };

/// What it takes to go back to an earlier moment.
pub(super) struct LevelMark {
    phrases: usize,
    runs: usize,
    waiting: Vec<u32>,
    latest: LatestPhrase,
}

impl<T: Item, const MIN: usize, const HASHED: usize, const MAX: usize> Default
    for Level<T, MIN, HASHED, MAX>
{
    fn default() -> Self {
        let phrases = Phrases { items: Vec::new(), ends: Vec::new(), runs: Vec::new() };
        Self {
            phrases,
            has_window: Vec::new(),
            index: None,
            hasher: Hasher::default(),
            hints: Hints::default(),
            waiting: Vec::new(),
            latest: NO_LATEST,
        }
    }
}

impl<T: Item, const MIN: usize, const HASHED: usize, const MAX: usize> Level<T, MIN, HASHED, MAX> {
    pub(super) const MAX_LEN: usize = MAX;

    pub(super) fn mark(&self) -> LevelMark {
        let (phrases, runs) = (self.phrases.ends.len(), self.phrases.runs.len());
        let waiting = self.waiting.iter().map(|&item| item.into()).collect();
        LevelMark { phrases, runs, waiting, latest: self.latest }
    }

    pub(super) fn go_back(&mut self, mark: LevelMark) {
        let Phrases { items, ends, runs } = &mut self.phrases;
        items.truncate(start(ends, mark.phrases));
        ends.truncate(mark.phrases);
        runs.truncate(mark.runs);
        self.has_window.truncate(mark.phrases);
        self.hints.clear();
        (self.waiting, self.latest) =
            (mark.waiting.into_iter().map(T::narrow).collect(), mark.latest);
    }

    /// The same level with items of 32 bits.
    pub(super) fn widened(&self) -> Result<Level<u32, MIN, HASHED, MAX>> {
        let widen = |items: &[T]| fallible::collect(items.iter().map(|&item| item.into()));
        let Phrases { items, ends, runs } = &self.phrases;
        let (ends, runs) =
            (fallible::collect(ends.iter().copied())?, fallible::collect(runs.iter().copied())?);
        Ok(Level {
            phrases: Phrases { items: widen(items)?, ends, runs },
            has_window: fallible::collect(self.has_window.iter().copied())?,
            waiting: widen(&self.waiting)?,
            latest: self.latest,
            ..Level::default()
        })
    }

    /// Adds items that fit `T` to those that wait.
    pub(super) fn append(&mut self, items: &[impl Item]) -> Result<()> {
        self.waiting.make_room(items.len())?;
        self.waiting.extend(items.iter().map(|&item| T::narrow(item.into())));
        Ok(())
    }

    /// Takes the hints for the items that are appended next, and gives back the old ones.
    pub(super) fn swap_hints(&mut self, hints: &mut Hints) {
        std::mem::swap(&mut self.hints, hints);
        self.hints.origin = -(self.waiting.len() as i64);
    }

    pub(super) fn drop_index(&mut self) {
        self.index = None;
    }

    /// Cuts the waiting items, as far as they fill a window, and appends the phrases' numbers to `out`.
    pub(super) fn parse(&mut self, out: &mut Vec<u32>, meter: &mut Meter) -> Result<()> {
        if self.waiting.len() < MAX {
            return Ok(());
        }
        out.make_room(self.waiting.len() / MIN)?;
        self.with_index(meter, |level, index, waiting, meter| {
            Isa::detect().run(Parse { level, index, text: waiting, out, meter })
        })
    }

    /// Ends a document: the waiting items become one last phrase.
    pub(super) fn end(&mut self, out: &mut Vec<u32>, meter: &mut Meter) -> Result<()> {
        if !self.waiting.is_empty() {
            self.with_index(meter, |level, index, waiting, meter| {
                out.try_push(level.number(index, waiting, index.hash(waiting), meter)?)?;
                Ok(waiting.len())
            })?;
        }
        self.end_run(NONE);
        self.latest = NO_LATEST;
        Ok(())
    }

    /// Lends out the index and the waiting items. `consume` returns how many of those it used.
    fn with_index(
        &mut self,
        meter: &mut Meter,
        consume: impl FnOnce(&mut Self, &mut HashTable, &[T], &mut Meter) -> Result<usize>,
    ) -> Result<()> {
        let mut index =
            self.index.take().map_or_else(|| self.phrases.index(&self.hasher, meter), Ok)?;
        let mut waiting = std::mem::take(&mut self.waiting);
        let used = consume(self, &mut index, &waiting, meter);
        self.index = Some(index);
        self.hints.origin += waiting.drain(..used?).len() as i64;
        self.waiting = waiting;
        Ok(())
    }

    /// In a near copy, the phrase that first followed the latest one usually follows it again. Returns
    /// its length if `window` is the very one that it was cut from, which saves a cut and a look-up.
    #[inline(always)]
    fn follow(&mut self, window: &[T; MAX]) -> Option<usize> {
        let latest = self.latest.number as usize;
        let &[start, end] = self.phrases.ends.get(latest..)?.first_chunk()?;
        let stored = self.phrases.items[start as usize..].first_chunk::<MAX>()?;
        // Unlike `==`, this becomes a few vector instructions, and no call.
        let is_equal = stored.iter().zip(window).fold(true, |all, (a, b)| all & (a == b));
        (self.has_window[latest + 1] && is_equal).then(|| {
            self.latest.number += 1;
            (end - start) as usize
        })
    }

    /// The number of `phrase`, which is added if it is new.
    #[inline(always)]
    fn number(
        &mut self,
        index: &mut HashTable,
        phrase: &[T],
        hash: u32,
        meter: &mut Meter,
    ) -> Result<u32> {
        let Phrases { items, ends, runs } = &mut self.phrases;
        let is_equal = |number| {
            ends.get(number).is_some_and(|&end| items[start(ends, number)..end as usize] == *phrase)
        };
        let next = ends.len() as u32;
        let number = index.find_or_insert(hash, next, meter, is_equal)?;
        if number != next {
            self.end_run(number);
        } else if items.len() + phrase.len() > MAX_ITEMS {
            fail!(Limit, "the text's distinct content passes the limit of {MAX_ITEMS} symbols");
        } else {
            if !self.latest.is_new {
                runs.try_push(NewRun { first: number, before: self.latest.number, after: NONE })?;
            }
            items.try_extend(phrase)?;
            ends.try_push(items.len() as u32)?;
            self.has_window.try_push(true)?;
        }
        self.latest = LatestPhrase { number, is_new: number == next };
        Ok(number)
    }

    /// Notes that the known phrase `after` comes next, if the latest was new.
    #[inline]
    fn end_run(&mut self, after: u32) {
        let Phrases { items, ends, runs } = &mut self.phrases;
        if let (true, Some(run)) = (self.latest.is_new, runs.last_mut()) {
            run.after = after;
            let last = (0..ends.len()).rev().take_while(|&at| start(ends, at) + MAX > items.len());
            last.for_each(|number| self.has_window[number] = false);
        }
    }
}

impl<T: Item> Phrases<T> {
    fn index(&self, hasher: &Hasher, meter: &mut Meter) -> Result<HashTable> {
        let mut index = HashTable::new(hasher.clone());
        for (number, &end) in self.ends.iter().enumerate() {
            let hash = index.hash(&self.items[start(&self.ends, number)..end as usize]);
            index.find_or_insert(hash, number as u32, meter, |_| false)?;
            meter.tick(1)?;
        }
        Ok(index)
    }
}

/// Yields how many items of `text` it put in phrases. It uses no vector method, but runs on a backend
/// so that the compiler may use that one's instructions.
struct Parse<'a, 'm, T, const MIN: usize, const HASHED: usize, const MAX: usize> {
    level: &'a mut Level<T, MIN, HASHED, MAX>,
    index: &'a mut HashTable,
    text: &'a [T],
    out: &'a mut Vec<u32>,
    meter: &'a mut Meter<'m>,
}

impl<T: Item, const MIN: usize, const HASHED: usize, const MAX: usize> Vectorized
    for Parse<'_, '_, T, MIN, HASHED, MAX>
{
    type Output = Result<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<usize> {
        let Self { level, index, text, out, meter } = self;
        let (mut rest, mut misses) = (text, 0);
        let (mut phrases, mut hashes) = ([&text[..0]; MAX_BATCH], [0; MAX_BATCH]);
        while let Some(window) = rest.first_chunk() {
            if let Some(len) = level.follow(window) {
                out.push(level.latest.number);
                (rest, misses) = (&rest[len..], 0);
                continue;
            }
            // The longer the guesses have failed, the further it cuts ahead before the next.
            let mut count = 0;
            while let (true, Some(window)) =
                (count < MAX_BATCH.min(1 + misses / 4), rest.first_chunk())
            {
                let (len, hash) = match level.hints.get(text.len() - rest.len()) {
                    Some(hint) => hint,
                    None => {
                        let len = cut::<MIN, HASHED, MAX>(window);
                        (len, index.hash(&window[..len]))
                    }
                };
                ((phrases[count], rest), hashes[count]) = (rest.split_at(len), hash);
                count += 1;
            }
            index.warm(&hashes[..count]);
            for (phrase, &hash) in phrases[..count].iter().zip(&hashes) {
                out.push(level.number(index, phrase, hash, meter)?);
            }
            misses += count;
        }
        Ok(text.len() - rest.len())
    }
}

/// Where item `number` starts, among items laid end to end.
#[inline]
pub(super) fn start(ends: &[u32], number: usize) -> usize {
    number.checked_sub(1).map_or(0, |before| ends[before] as usize)
}
