//! Where the pigeonhole seeds of a pattern occur in a string, in a summary that two strings can join.
//!
//! It is Shift-And with all the seeds in one word, as Navarro and Raffinot run it on Ziv–Lempel blocks.
//! Bit j of a *state* says that the text ends with a seed's positions up to j.

use super::model::Model;
use crate::grammar::Symbols;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job};
use crate::{Pattern, Result};

/// Shorter seeds occur nearly everywhere.
const MIN_SEED_LEN: usize = if cfg!(test) { 2 } else { 5 };
const FAR: u8 = u8::MAX;

/// For the seed `abcd`, the string `cdxab` has the state {b} and completes the state {b}. The string
/// `bc` carries the state {a} to {c}.
#[derive(Clone, Copy, Default)]
pub(crate) struct SeedSummary {
    /// The state after the string, from the empty state.
    state: u32,
    /// The bits of a state before the string that would complete a seed inside it.
    completes: u32,
    /// The bits that the string can carry a state to, from `len` bits lower.
    carries: u32,
    /// These three stop counting at [`FAR`].
    len: u8,
    /// No seed in the string is nearer than this to its start, and to its end.
    from_start: u8,
    from_end: u8,
}

impl SeedSummary {
    /// The summary of two strings together, and whether a seed lies within `margin` of their seam.
    #[inline]
    pub(crate) fn join(left: Self, right: Self, margin: u8) -> (Self, bool) {
        let crosses = left.state & right.completes != 0;
        // A string of 32 symbols or more carries nothing, so a shift that wraps is masked away.
        let carry = |bits: u32| bits.wrapping_shl(right.len.into()) & right.carries;
        let [after, before] = if crosses { [0; 2] } else { [right.from_start, left.from_end] };
        let joined = Self {
            state: right.state | carry(left.state),
            completes: left.completes
                | (right.completes & left.carries).wrapping_shr(left.len.into()),
            carries: carry(left.carries),
            len: left.len.saturating_add(right.len),
            from_start: left.from_start.min(after.saturating_add(left.len)),
            from_end: right.from_end.min(before.saturating_add(right.len)),
        };
        (joined, after.min(before) <= margin)
    }

    pub(crate) fn has_seed_near_start(self, margin: u8) -> bool {
        self.from_start <= margin
    }
}

/// Makes the summaries of plain strings.
pub(crate) struct SeedSummariser<'a> {
    pattern: &'a Pattern,
    /// For each letter, the positions of the seeds that accept it.
    masks: Buffer<u32>,
    /// The first and the last bit of each seed.
    firsts: u32,
    lasts: u32,
    seed_len: usize,
    /// One less than the longest match.
    pub(crate) margin: u8,
}

impl<'a> SeedSummariser<'a> {
    fn seed_len(model: &Model) -> usize {
        model.len.min(u32::BITS as usize) / (model.edits + 1)
    }

    pub(crate) fn suits(model: &Model) -> bool {
        Self::seed_len(model) >= MIN_SEED_LEN && model.longest_match() <= FAR.into()
    }

    pub(crate) fn new(job: &Job, pattern: &'a Pattern, model: &Model) -> Result<Self> {
        let (count, seed_len) = (model.edits + 1, Self::seed_len(model));
        let position = |bit: usize| bit / seed_len * (model.len / count) + bit % seed_len;
        let (mut masks, mut meter) = (Buffer::new(job), job.meter());
        for letter in 0..pattern.letter_count() as Letter {
            let accepting =
                (0..count * seed_len).filter(|&bit| pattern.accepts_letter(position(bit), letter));
            masks.push(accepting.map(|bit| 1 << bit).sum())?;
            meter.tick(u32::BITS.into())?;
        }
        let firsts: u32 = (0..count).map(|seed| 1 << (seed * seed_len)).sum();
        let margin = (model.longest_match() - 1) as u8;
        Ok(Self { pattern, masks, firsts, lasts: firsts << (seed_len - 1), seed_len, margin })
    }

    /// Reads only the margin at each end. A seed in a margin counts as standing at that very end, and
    /// the seeds between the margins are too far in to matter to any seam.
    #[inline]
    pub(crate) fn summarise(&self, string: Symbols<'_>) -> SeedSummary {
        let (len, reach) = (string.len(), string.len().min(usize::from(self.margin) + 1));
        let mask = |symbol| self.masks[self.pattern.letter(symbol) as usize];
        let run = |part: Symbols<'_>| {
            let (state, seen) = part.fold((0, 0), |(state, seen), symbol| {
                let state = (state << 1 | self.firsts) & mask(symbol);
                (state, seen | state)
            });
            (state, if seen & self.lasts == 0 { FAR } else { 0 })
        };
        let (head, from_start) = run(string.slice(0..reach));
        let (state, from_end) =
            if reach == len { (head, from_start) } else { run(string.slice(len - reach..len)) };
        let (mut carries, mut completes) = (u32::MAX, 0);
        for at in 0..len.min(self.seed_len) {
            carries = carries << 1 & mask(string.get(at)) & !self.firsts;
            completes |= (carries & self.lasts).unbounded_shr(at as u32 + 1);
        }
        SeedSummary {
            state,
            completes,
            carries,
            len: len.min(FAR.into()) as u8,
            from_start,
            from_end,
        }
    }
}
