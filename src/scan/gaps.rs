//! The ends of a motif's matches in a plain string, with a bit for each position of the string.
//!
//! Bit p says that the steps so far match up to position p. A class keeps the bits that stand before a
//! symbol it accepts, and moves them on by one. A gap spreads each bit over its range. For `A-x(1,2)-C`:
//!
//! ```text
//! string     A G A C C
//! at first  1 1 1 1 1 1
//! A         . 1 . 1 . .
//! x(1,2)    . . 1 1 1 1
//! C         . . . . 1 1
//! ```
//!
//! So a gap of g symbols costs log g passes over the bits, where Shift-And would need g bits of state. So
//! does a class that is repeated g times.

use super::{Code, Hits, Scanner};
use crate::grammar::Direction;
use crate::pattern::{Anchor, Letter, Motif, MotifStep, OTHER, WORD};
use crate::runtime::{Buffer, CountingSort, Job, Meter, tiles};
use crate::simd::{Simd, Vectorized};
use crate::{Pattern, Result};
use std::ops::Range;

/// A block has at least so many ends, and is several times as long as the overlap that is read twice.
const BLOCK_LEN: usize = if cfg!(test) { 200 } else { 1 << 14 };
const LEN_PER_OVERLAP: usize = 4;
/// A larger class is looked up for each bit, and not compared with each code.
const MAX_COMPARED_CODES: usize = if cfg!(test) { 2 } else { 64 };

/// Nanoseconds for a symbol. After a few steps there is seldom a bit left.
pub(crate) fn cost_per_symbol(motif: &Motif) -> f64 {
    0.05 + 0.015 * motif.steps.len().min(32) as f64
}

/// How a string meets the edges of its text.
#[derive(Clone, Copy)]
pub(crate) struct Edges {
    /// Whether every match starts at the string's start.
    pub(crate) is_anchored: bool,
    /// Whether the first step may be left out at its start, and the last at its end.
    pub(crate) skips: [bool; 2],
}

pub(crate) struct GapScanner<'a> {
    job: &'a Job,
    pattern: &'a Pattern,
    motif: &'a Motif,
    /// The letter of each code.
    letters: Buffer<Letter>,
    /// `codes[starts[p]..starts[p + 1]]`: the codes that position p treats unlike [`OTHER`].
    starts: Buffer<usize>,
    codes: Buffer<u32>,
}

pub(crate) struct GapWorkspace<'a> {
    meter: Meter<'a>,
    bits: Buffer<u64>,
    spare: Buffer<u64>,
    reversed: Buffer<Letter>,
}

impl<'a> GapScanner<'a> {
    pub(crate) fn new(
        job: &'a Job,
        pattern: &'a Pattern,
        motif: &'a Motif,
        letters: Buffer<Letter>,
    ) -> Result<Self> {
        let mentions = || {
            let positions =
                |(code, &letter)| pattern.exceptions(letter).map(move |(at, _)| (at, code));
            (0..).zip(&*letters).flat_map(positions)
        };
        let mut starts = Buffer::filled(job, pattern.len() + 1, 0)?;
        let mut sort = CountingSort::new(&mut starts);
        mentions().for_each(|(position, _)| sort.count(position));
        let mut places = sort.into_places();
        let mut codes = Buffer::filled(job, places.item_count(), 0)?;
        for (position, code) in mentions() {
            codes[places.take(position)] = code;
        }
        Ok(Self { job, pattern, motif, letters, starts, codes })
    }

    /// A scanner for strings of letters.
    pub(crate) fn of_letters(job: &'a Job, pattern: &'a Pattern, motif: &'a Motif) -> Result<Self> {
        Self::new(job, pattern, motif, Buffer::collect(job, 0..pattern.letter_count() as Letter)?)
    }

    /// Calls `take` with each run of positions of `text` at which a match ends.
    pub(crate) fn for_each_run<C: Code>(
        &self,
        work: &mut GapWorkspace<'_>,
        text: &[C],
        edges: Edges,
        mut take: impl FnMut(Range<usize>) -> Result<()>,
    ) -> Result<()> {
        self.job.isa.run(Steps {
            scanner: self,
            work,
            text,
            edges,
            direction: Direction::Forward,
        })?;
        let (mut start, mut carry) = (0, 0);
        for (index, &word) in work.bits.iter().enumerate() {
            let mut changes =
                word ^ (word << 1 | std::mem::replace(&mut carry, word >> (WORD - 1)));
            while changes != 0 {
                let bit = changes.trailing_zeros() as usize;
                match word >> bit & 1 {
                    1 => start = WORD * index + bit,
                    _ => take(start..WORD * index + bit)?,
                }
                changes &= changes - 1;
            }
        }
        Ok(())
    }

    /// The length of the shortest match that ends with `letters`, of which there is one. `at_edges` says
    /// whether they start and end where their text does.
    pub(crate) fn match_len(
        &self,
        work: &mut GapWorkspace<'_>,
        letters: &[Letter],
        at_edges: [bool; 2],
    ) -> Result<usize> {
        let [skips_first, skips_last] =
            [0, 1].map(|side| at_edges[side] && self.motif.anchors[side] == Anchor::OrEdge);
        let mut reversed = std::mem::replace(&mut work.reversed, Buffer::new(self.job));
        reversed.clear();
        // The latest start is usually near, so the search looks twice as far each time.
        let shortest = loop {
            let len =
                (2 * reversed.len().max(self.motif.shortest).max(WORD / 2)).min(letters.len());
            let unread = &letters[letters.len() - len..letters.len() - reversed.len()];
            reversed.extend(unread.iter().rev().copied())?;
            let edges = Edges {
                is_anchored: true,
                skips: [skips_last, skips_first && len == letters.len()],
            };
            self.job.isa.run(Steps {
                scanner: self,
                work,
                text: &reversed,
                edges,
                direction: Direction::Backward,
            })?;
            match work.bits.iter().position(|&word| word != 0) {
                Some(index) => break WORD * index + work.bits[index].trailing_zeros() as usize,
                None => assert!(len < letters.len(), "a match ends here"),
            }
        };
        work.reversed = reversed;
        Ok(shortest)
    }

    /// Keeps the bits that stand before a symbol which `position` accepts. Returns whether any are left.
    #[inline(always)]
    fn keep<S: Simd, C: Code>(
        &self,
        simd: S,
        position: usize,
        text: &[C],
        bits: &mut [u64],
    ) -> bool {
        let codes = &self.codes[self.starts[position]..self.starts[position + 1]];
        let others = if self.pattern.accepts_letter(position, OTHER) { u64::MAX } else { 0 };
        let whole =
            if codes.len() <= MAX_COMPARED_CODES { text.as_chunks::<WORD>().0 } else { &[] };
        let (compared, rest) = bits.split_at_mut(whole.len());
        let mut any = 0;
        for (word, symbols) in compared.iter_mut().zip(whole).filter(|pair| *pair.0 != 0) {
            let mut named = 0;
            for first in (0..WORD / C::COUNT).map(|vector| vector * C::COUNT) {
                let (vector, mut is_named) = (simd.load(&symbols[first..]), simd.splat(0_u8));
                for &code in codes {
                    let code = simd.splat(C::truncating(code.into()));
                    is_named = simd.or(is_named, simd.equal::<C>(vector, code));
                }
                named |= u64::from(simd.bits::<C>(is_named)) << first;
            }
            *word &= named ^ others;
            any |= *word;
        }
        for (index, word) in (whole.len()..).zip(rest) {
            let mut unread = std::mem::take(word);
            while unread != 0
                && let Some(code) = text.get(WORD * index + unread.trailing_zeros() as usize)
            {
                let accepts = self.pattern.accepts_letter(position, self.letters[code.index()]);
                *word |= u64::from(accepts) << unread.trailing_zeros();
                unread &= unread - 1;
            }
            any |= *word;
        }
        any != 0
    }
}

/// Takes a string through all the steps, and leaves the ends in the workspace's bits.
struct Steps<'a, 'w, C> {
    scanner: &'a GapScanner<'a>,
    work: &'a mut GapWorkspace<'w>,
    text: &'a [C],
    edges: Edges,
    /// Going backward, the steps are taken from the last.
    direction: Direction,
}

impl<C: Code> Vectorized for Steps<'_, '_, C> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Result<()> {
        let Self { scanner, work: GapWorkspace { meter, bits, spare, .. }, text, edges, direction } =
            self;
        let (steps, len) = (&scanner.motif.steps, text.len());
        // There is always a bit after that of the string's end, to close the last run.
        let words = (len + 1) / WORD + 1;
        bits.clear();
        bits.resize(words, if edges.is_anchored { 0 } else { u64::MAX })?;
        bits[0] |= 1;
        spare.resize(words, 0)?;
        let (mut state, mut skipped_end) = (EndBits { bits, spare, pending: 0 }, 0);
        for index in 0..steps.len() {
            let MotifStep { position, least, most } = steps[direction.index(index, steps.len())];
            let may_skip = index == 0 && edges.skips[0];
            if index + 1 == steps.len() && edges.skips[1] {
                skipped_end = state.settled()[len / WORD] & 1 << (len % WORD);
            }
            meter.tick(words as u64)?;
            let Some(position) = position else {
                state.spread(least, most);
                continue;
            };
            if (least, most) != (1, 1) {
                state.settled();
                state.spare.fill(u64::MAX);
                scanner.keep(simd, position, text, state.spare);
                state.repeat(least, most, meter)?;
            } else if scanner.keep(simd, position, text, state.settled()) || may_skip {
                state.pending = 1;
            } else {
                break;
            }
            if may_skip {
                state.settled()[0] |= 1;
            }
        }
        let bits = state.settled();
        bits[len / WORD] |= skipped_end;
        bits[words - 1] &= (1 << ((len + 1) % WORD)) - 1;
        Ok(())
    }
}

struct EndBits<'a> {
    bits: &'a mut Buffer<u64>,
    spare: &'a mut Buffer<u64>,
    /// How far all the bits have yet to move. So a class and the gap after it share one shift.
    pending: usize,
}

impl EndBits<'_> {
    #[inline(always)]
    fn settled(&mut self) -> &mut [u64] {
        if let by @ 1.. = std::mem::take(&mut self.pending) {
            self.shift(by, 0);
        }
        self.bits
    }

    /// Each pass doubles the number of places that a bit covers.
    #[inline(always)]
    fn spread(&mut self, least: usize, most: usize) {
        let mut covered = 1;
        while covered <= most - least {
            let by = covered.min(most - least + 1 - covered);
            self.shift(by, u64::MAX);
            covered += by;
        }
        self.pending += least;
    }

    /// Takes from `least` to `most` symbols of a class. `spare` has the bits before its symbols.
    ///
    /// Both counts are sums of powers of two. The optional ones are 1, 2, 4, … and then the digits of what
    /// is left, so that some of them add up to any number in the range: for 9, they are 1, 2, 4 and 2.
    fn repeat(&mut self, least: usize, most: usize, meter: &mut Meter<'_>) -> Result<()> {
        let (bits, runs) = (&mut **self.bits, &mut **self.spare);
        let doubled = (1 << (most - least + 1).ilog2()) - 1;
        // From here on, `runs` has the bits that come after `len` symbols of the class.
        join_shifted(runs, 1, |_, _, shifted| shifted);
        let mut len = 1;
        while len <= most {
            if least & len != 0 {
                join_shifted(bits, len, |at, _, shifted| shifted & runs[at]);
            }
            for _ in [doubled, most - least - doubled].iter().filter(|&count| count & len != 0) {
                join_shifted(bits, len, |at, word, shifted| word | shifted & runs[at]);
            }
            join_shifted(runs, len, |_, word, shifted| word & shifted);
            meter.tick(4 * bits.len() as u64)?;
            len *= 2;
        }
        Ok(())
    }

    /// `bits = bits & kept | bits << by`, for all the words as one number.
    #[inline(always)]
    fn shift(&mut self, by: usize, kept: u64) {
        std::mem::swap(self.bits, self.spare);
        let (old, new) = (&**self.spare, &mut **self.bits);
        let (words, by) = ((by / WORD).min(old.len()), by % WORD);
        new.iter_mut().zip(&old[..words]).for_each(|(new, old)| *new = old & kept);
        if let Some((first, rest)) = new[words..].split_first_mut() {
            *first = old[words] & kept | old[0] << by;
            for (((new, same), high), low) in
                rest.iter_mut().zip(&old[words + 1..]).zip(&old[1..]).zip(old)
            {
                *new = same & kept | high << by | low >> 1 >> (WORD - 1 - by);
            }
        }
    }
}

/// Replaces each word by `join` of its index, itself, and that word of `words << by`.
fn join_shifted(words: &mut [u64], by: usize, join: impl Fn(usize, u64, u64) -> u64) {
    for at in (0..words.len()).rev() {
        let [high, low] =
            [0, 1].map(|more| at.checked_sub(by / WORD + more).map_or(0, |at| words[at]));
        words[at] = join(at, words[at], high << (by % WORD) | low >> 1 >> (WORD - 1 - by % WORD));
    }
}

impl<'a> Scanner for GapScanner<'a> {
    type Workspace = GapWorkspace<'a>;
    const REPORTS_LENGTHS: bool = false;

    fn longest_match(&self) -> usize {
        self.motif.longest
    }

    fn cost_per_symbol(&self) -> f64 {
        cost_per_symbol(self.motif)
    }

    fn workspace(&self) -> GapWorkspace<'a> {
        let (job, meter) = (self.job, self.job.meter());
        GapWorkspace {
            meter,
            bits: Buffer::new(job),
            spare: Buffer::new(job),
            reversed: Buffer::new(job),
        }
    }

    fn scan<C: Code>(
        &self,
        work: &mut GapWorkspace<'a>,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<usize> {
        let (longest, edges) =
            (self.motif.longest, Edges { is_anchored: false, skips: [false; 2] });
        for block in tiles(ends.clone(), BLOCK_LEN.max(LEN_PER_OVERLAP * longest)) {
            let first = (block.start + 1).saturating_sub(longest);
            self.for_each_run(work, &text[first..block.end], edges, |run| {
                let ends = block.start.max(first + run.start - 1)..first + run.end - 1;
                if ends.is_empty() { Ok(()) } else { hits.push(ends, 0) }
            })?;
        }
        Ok((ends.end + 1).saturating_sub(longest))
    }
}
