//! Content-defined parsing, in levels: the text is cut into phrases, the phrases' numbers into
//! phrases of phrases, and so on up to one phrase for each document.

use super::phrases::Phrases;
use crate::fallible::{self, TryGrow};
use crate::runtime::Meter;
use crate::{Result, Symbol};

/// The lengths of a phrase of symbols. Each edit in a repetitive text costs about one long phrase
/// of memory at each level, and each phrase costs one lookup of time.
const TEXT_MIN: usize = 4;
const TEXT_MAX: usize = 51;
/// The lengths of a phrase of phrases.
const LEVEL_MIN: usize = 2;
const LEVEL_MAX: usize = 13;

/// The length of the phrase that starts `window`: from `MIN` up, the one whose last `HASHED` items
/// have the least hash, and the longest of those.
///
/// Two parses of the same content soon pick the same cut, and agree from there on. A short period
/// is always cut at the same phase, so it becomes a run of one phrase.
#[inline]
fn cut<const MIN: usize, const HASHED: usize, const MAX: usize>(
    window: &[impl Copy + Into<u32>; MAX],
) -> usize {
    const FACTORS: [u16; 4] = [0x9e37, 0x6a09, 0xbb67, 0x3c6f];
    /// The bits of a key that break ties.
    const SHORTFALL: u16 = 63;
    const { assert!(HASHED <= MIN && MAX - MIN <= SHORTFALL as usize) };
    // Plain loops over keys of 16 bits, which the compiler turns into vector code on any target.
    let folded: [u16; MAX] = std::array::from_fn(|at| {
        let item: u32 = window[at].into();
        (item ^ item >> 16) as u16
    });
    let hashes = &mut [0u16; MAX][MIN - 1..];
    for (back, &factor) in FACTORS[..HASHED].iter().enumerate() {
        for (hash, item) in hashes.iter_mut().zip(&folded[MIN - 1 - back..]) {
            *hash = hash.wrapping_add(item.wrapping_mul(factor));
        }
    }
    let shortfalls = const { countdown::<MAX>() };
    let keys = hashes.iter().zip(&shortfalls[MIN - 1..]);
    let least =
        keys.fold(i16::MAX, |least, (hash, short)| least.min((hash & !SHORTFALL | short) as i16));
    MAX - usize::from(least as u16 & SHORTFALL)
}

/// `N - 1` down to 0.
const fn countdown<const N: usize>() -> [u16; N] {
    let (mut numbers, mut at) = ([0; N], 0);
    while at < N {
        numbers[at] = (N - 1 - at) as u16;
        at += 1;
    }
    numbers
}

/// Items that wait for a full window.
#[derive(Clone, Copy)]
struct Waiting<const MAX: usize> {
    items: [u32; MAX],
    len: usize,
}

impl<const MAX: usize> Default for Waiting<MAX> {
    fn default() -> Self {
        Self { items: [0; MAX], len: 0 }
    }
}

impl<const MAX: usize> Waiting<MAX> {
    /// Appends as much of `items` as fits, and says whether the window is now full.
    fn fill<T: Copy + Into<u32>>(&mut self, items: &[T]) -> bool {
        for (slot, &item) in self.items[self.len..].iter_mut().zip(items) {
            *slot = item.into();
        }
        self.len = MAX.min(self.len + items.len());
        self.len == MAX
    }

    fn remove(&mut self, count: usize) {
        self.items.copy_within(count..self.len, 0);
        self.len -= count;
    }
}

#[derive(Default)]
pub(super) struct Parser {
    pub(super) phrases: Phrases,
    /// The symbols that have been cut into phrases, in all documents.
    pub(super) parsed: u64,
    /// The end of the current document, which is in no phrase yet.
    text: Waiting<TEXT_MAX>,
    /// What comes before that, the latest first. The last level is never empty.
    levels: Vec<Waiting<LEVEL_MAX>>,
}

impl Parser {
    /// Runs `change`, and takes it back if it fails. What has to be saved for that is logarithmic
    /// in the document's length.
    pub(super) fn transaction<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (phrases, parsed, text) = (self.phrases.len(), self.parsed, self.text);
        let levels = fallible::collect(self.levels.iter().copied())?;
        change(self).inspect_err(|_| {
            self.phrases.truncate(phrases);
            (self.parsed, self.text, self.levels) = (parsed, text, levels);
        })
    }

    /// Takes `text` if it is too short to complete a phrase. That cannot fail, so it needs no
    /// transaction.
    pub(super) fn hold<T: Copy + Into<Symbol>>(&mut self, text: &[T]) -> bool {
        text.len() < TEXT_MAX - self.text.len && !self.text.fill(text)
    }

    /// Appends to the current document. Run it in a transaction.
    pub(super) fn write<T: Copy + Into<Symbol>>(
        &mut self,
        mut text: &[T],
        meter: &mut Meter,
    ) -> Result<()> {
        // Phrases that start in an earlier write.
        while let held @ 1.. = self.text.len {
            if !self.text.fill(text) {
                return Ok(());
            }
            let window = self.text.items;
            let len = self.add_phrase(&window, meter)?;
            self.text.len = held;
            self.text.remove(len.min(held));
            text = &text[len.saturating_sub(held)..];
        }
        while let Some(window) = text.first_chunk() {
            text = &text[self.add_phrase(window, meter)?..];
        }
        self.text.fill(text);
        Ok(())
    }

    /// Ends the current document, and returns its phrase unless it is empty. Equal documents get
    /// the same phrase. Run it in a transaction.
    pub(super) fn end_document(&mut self, meter: &mut Meter) -> Result<Option<u32>> {
        self.parsed += self.text.len as u64;
        let mut tail = match std::mem::take(&mut self.text.len) {
            0 => None,
            len => Some(self.phrases.of_text(&self.text.items, len, meter)?),
        };
        for mut level in self.levels.drain(..) {
            level.fill(tail.as_slice());
            if level.len > 0 {
                tail = Some(self.phrases.of_phrases(&level.items[..level.len], meter)?);
            }
        }
        Ok(tail)
    }

    /// Parses the phrase that starts `window`, and returns its length.
    #[inline]
    fn add_phrase<T: Copy + Into<Symbol>>(
        &mut self,
        window: &[T; TEXT_MAX],
        meter: &mut Meter,
    ) -> Result<usize> {
        let len = cut::<TEXT_MIN, TEXT_MIN, _>(window);
        meter.tick(len as u64)?;
        self.parsed += len as u64;
        let mut phrase = self.phrases.of_text(window, len, meter)?;
        for level in &mut self.levels {
            if !level.fill(&[phrase]) {
                return Ok(len);
            }
            let count = cut::<LEVEL_MIN, 1, _>(&level.items);
            phrase = self.phrases.of_phrases(&level.items[..count], meter)?;
            level.remove(count);
        }
        let mut top = Waiting::default();
        top.fill(&[phrase]);
        self.levels.try_push(top)?;
        Ok(len)
    }
}
