//! Minimal and fixed windows in a plain string.

use super::lanes::LaneScanner;
use super::{Code, Excluded, Hits, Scanner};
use crate::grammar::Direction;
use crate::pattern::{Chunk, Letter, Masks, WORD};
use crate::runtime::{Buffer, Job, Meter, Strategy};
use crate::{Pattern, Result};
use std::ops::Range;

/// Nanoseconds for a greedy step, and for each symbol that it skips with `memchr` or without.
const STEP_COST: f64 = 5.0;
const SKIP_COSTS: [f64; 2] = [0.05, 2.0];
/// Nanoseconds for a symbol and a word of the pattern in the two bit-parallel passes.
const WORD_COST: f64 = 1.2;
/// Nanoseconds to transpose a symbol for the lane scan.
const TRANSPOSE_COST: f64 = 0.06;
/// The greedy scan is tried on this share of a string, to see whether it beats the lanes.
const LEN_PER_TRIAL: usize = 32;

/// Which windows are wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// All those of exactly `bound` symbols, rather than the minimal ones of at most that.
    pub(crate) fixed: bool,
    pub(crate) bound: u64,
}

/// Nanoseconds for a symbol, at worst.
pub(crate) fn cost_per_symbol(job: &Job, n: usize, bound: u64) -> f64 {
    let in_lanes = LaneScanner::cost_per_symbol(job.isa, n, bound)
        .filter(|_| job.wants(Strategy::LaneScan, true));
    in_lanes.map_or(f64::INFINITY, |cost| cost + TRANSPOSE_COST).min(bit_parallel_cost(n))
}

fn bit_parallel_cost(n: usize) -> f64 {
    2.0 + WORD_COST * n.div_ceil(WORD) as f64
}

pub(crate) struct WindowScanner<'a> {
    job: &'a Job,
    pattern: &'a Pattern,
    fixed: bool,
    bound: usize,
    /// The letter of each code.
    letters: Buffer<Letter>,
    /// The byte to look for at each position. Empty unless each accepts exactly one code.
    bytes: Buffer<u8>,
    excluded: Option<Excluded>,
    lanes: Option<LaneScanner>,
}

pub(crate) struct WindowWorkspace<'a> {
    meter: Meter<'a>,
    /// For each direction. They are built when the bit-parallel passes first run.
    masks: Option<[Masks<'a>; 2]>,
}

impl<'a> WindowScanner<'a> {
    pub(crate) fn new(
        job: &'a Job,
        pattern: &'a Pattern,
        goal: Goal,
        letters: Buffer<Letter>,
    ) -> Result<Self> {
        let mut codes = Buffer::filled(job, pattern.letter_count(), None)?;
        for (code, &letter) in letters.iter().enumerate() {
            codes[letter as usize] = u8::try_from(code).ok();
        }
        let literal = pattern.literal().unwrap_or_default();
        let has_codes = literal.iter().all(|&letter| codes[letter as usize].is_some());
        let wanted = if has_codes { literal } else { &[] }.iter();
        let bytes =
            Buffer::collect(job, wanted.map(|&letter| codes[letter as usize].unwrap_or(0)))?;
        let bound = usize::try_from(goal.bound).unwrap_or(usize::MAX);
        let lanes = LaneScanner::new(job, pattern, goal, &letters)?;
        let lanes = lanes.filter(|lanes| {
            job.wants(Strategy::LaneScan, lanes.cost() < bit_parallel_cost(pattern.len()))
        });
        let excluded = Excluded::new(job, pattern, &letters)?;
        Ok(Self { job, pattern, fixed: goal.fixed, bound, letters, bytes, excluded, lanes })
    }

    /// Whether the greedy scan gets through the start of `text` in `cost` nanoseconds a symbol. It can
    /// where the pattern's symbols are rare.
    fn is_greedy_faster(&self, text: &[u8], cost: f64) -> bool {
        let (text, mut meter) = (&text[..text.len() / LEN_PER_TRIAL], self.job.meter());
        let per_try = 2.0 * STEP_COST * self.pattern.len() as f64;
        let mut budget =
            (cost - 2.0 * SKIP_COSTS[usize::from(self.bytes.is_empty())]) * text.len() as f64;
        let mut from = 0;
        while let (true, Ok(Some(end))) = (budget > 0.0, self.earliest_end(&mut meter, text, from))
        {
            let floor = from.max(end.saturating_sub(self.bound));
            from = floor + self.latest_start(&text[floor..end]).unwrap_or(0) + 1;
            budget -= per_try;
        }
        budget > per_try
    }

    /// Reports the minimal windows within the bound, in order. Returns an index before which no
    /// other can start.
    ///
    /// The scan starts greedily: forward to the earliest end, then backward to the latest start.
    /// That skips quickly to rare symbols, but reads overlapping windows again and again. So it
    /// turns to the bit-parallel passes once those are cheaper.
    fn minimal_windows<C: Code>(
        &self,
        work: &mut WindowWorkspace<'a>,
        text: &[C],
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<usize> {
        let n = self.pattern.len();
        let skip_cost = SKIP_COSTS[usize::from(self.bytes.is_empty() || size_of::<C>() > 1)];
        let (mut from, mut spent) = (0, 0.0);
        while let Some(end) = self.earliest_end(&mut work.meter, text, from)? {
            let floor = from.max(end.saturating_sub(self.bound));
            let start = self.latest_start(&text[floor..end]).map(|start| floor + start);
            start.map_or(Ok(()), |start| report(start, end))?;
            spent += 2.0 * (STEP_COST * n as f64 + skip_cost * (end - from) as f64);
            from = start.unwrap_or(floor) + 1;
            if spent > bit_parallel_cost(n) * end as f64 {
                let build = |direction| Masks::new(self.job, self.pattern, direction);
                let masks = match &mut work.masks {
                    Some(masks) => masks,
                    none => none.insert([build(Direction::Forward)?, build(Direction::Backward)?]),
                };
                let shifted = |start, end| report(from + start, from + end);
                return Ok(from + self.scan_bit_parallel(masks, &text[from..], shifted)?);
            }
        }
        Ok(from)
    }

    #[inline]
    fn accepts(&self, position: usize, code: impl Code) -> bool {
        self.pattern.accepts_letter(position, self.letters[code.index()])
    }

    fn earliest_end<C: Code>(
        &self,
        meter: &mut Meter<'_>,
        text: &[C],
        mut at: usize,
    ) -> Result<Option<usize>> {
        for position in 0..self.pattern.len() {
            let found = match (self.bytes.get(position), C::as_bytes(text)) {
                (Some(&byte), Some(text)) => memchr::memchr(byte, &text[at..]),
                _ => text[at..].iter().position(|&code| self.accepts(position, code)),
            };
            let Some(skipped) = found else { return Ok(None) };
            at += skipped + 1;
            meter.tick(2 + skipped as u64 / 32)?;
        }
        Ok(Some(at))
    }

    fn latest_start<C: Code>(&self, text: &[C]) -> Option<usize> {
        (0..self.pattern.len()).try_rfold(text.len(), |at, position| {
            match (self.bytes.get(position), C::as_bytes(text)) {
                (Some(&byte), Some(text)) => memchr::memrchr(byte, &text[..at]),
                _ => text[..at].iter().rposition(|&code| self.accepts(position, code)),
            }
        })
    }

    /// A forward pass finds the ends of all minimal windows and a backward pass their starts. None
    /// lies inside another, so they pair up in order. Returns one more than the last start.
    fn scan_bit_parallel<C: Code>(
        &self,
        [forward, backward]: &[Masks<'_>; 2],
        text: &[C],
        mut report: impl FnMut(usize, usize) -> Result<()>,
    ) -> Result<usize> {
        let ends = self.completions(forward, text.iter())?;
        let stop = ends.last().map_or(0, |&end| end);
        let reaches = self.completions(backward, text[..stop].iter().rev())?;
        for (reach, &end) in reaches.iter().rev().zip(&*ends) {
            if end - (stop - reach) <= self.bound {
                report(stop - reach, end)?;
            }
        }
        Ok(reaches.first().map_or(0, |reach| stop - reach + 1))
    }

    /// Runs a greedy match from every start at once. Returns how many codes had been read each time
    /// that one completed.
    fn completions<'c, C: Code>(
        &self,
        masks: &Masks<'_>,
        codes: impl ExactSizeIterator<Item = &'c C>,
    ) -> Result<Buffer<usize>> {
        // A state of a known size stays in registers.
        match self.pattern.len().div_ceil(WORD) {
            1 => self.completions_in(&mut [0; 1], masks, codes),
            2 => self.completions_in(&mut [0; 2], masks, codes),
            3 => self.completions_in(&mut [0; 3], masks, codes),
            4 => self.completions_in(&mut [0; 4], masks, codes),
            words => self.completions_in(&mut Buffer::filled(self.job, words, 0)?, masks, codes),
        }
    }

    /// Bit j of `wanted` says that some match waits for position j. Those that the next letter
    /// satisfies move up one bit, and a new match always waits at bit 0.
    #[inline(always)]
    fn completions_in<'c, C: Code>(
        &self,
        wanted: &mut [u64],
        masks: &Masks<'_>,
        mut codes: impl ExactSizeIterator<Item = &'c C>,
    ) -> Result<Buffer<usize>> {
        let (mut completions, mut scratch) = (Buffer::new(self.job), Buffer::new(self.job));
        let (last_bit, mut read, mut meter) =
            ((self.pattern.len() - 1) % WORD, 0, self.job.meter());
        wanted[0] = 1;
        while codes.len() > 0 {
            // A branch on each completion would be mispredicted, so 64 steps collect them as bits.
            let mut completed = 0;
            for (index, code) in codes.by_ref().take(WORD).enumerate() {
                let mask = masks.mask(self.letters[code.index()], &mut scratch)?;
                let (mut entering, mut advancing) = (1, 0);
                for (wanted, mask) in wanted.iter_mut().zip(Chunk::words(mask)) {
                    advancing = *wanted & mask;
                    *wanted = (*wanted ^ advancing) | advancing << 1 | entering;
                    entering = advancing >> (WORD - 1);
                }
                completed |= (advancing >> last_bit) << index;
            }
            while completed != 0 {
                completions.push(read + completed.trailing_zeros() as usize + 1)?;
                completed &= completed - 1;
            }
            read += WORD;
            meter.tick((WORD * wanted.len()) as u64)?;
        }
        Ok(completions)
    }
}

impl<'a> Scanner for WindowScanner<'a> {
    type Workspace = WindowWorkspace<'a>;
    const REPORTS_LENGTHS: bool = true;

    fn longest_match(&self) -> usize {
        self.bound
    }

    fn cost_per_symbol(&self) -> f64 {
        cost_per_symbol(self.job, self.pattern.len(), self.bound as u64)
    }

    fn lanes_for(&self, sample: &[u8]) -> Option<&LaneScanner> {
        let lanes = self.lanes.as_ref()?;
        let is_forced = self.job.switches.is_forced(Strategy::LaneScan);
        // A string of a few bounds would leave most lanes empty.
        let pays = || {
            sample.len() > 8 * self.bound
                && !self.is_greedy_faster(sample, lanes.cost() + TRANSPOSE_COST)
        };
        (is_forced || pays()).then(|| self.job.record(Strategy::LaneScan)).map(|()| lanes)
    }

    fn workspace(&self) -> WindowWorkspace<'a> {
        WindowWorkspace { meter: self.job.meter(), masks: None }
    }

    fn scan<C: Code>(
        &self,
        work: &mut WindowWorkspace<'a>,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<usize> {
        let first = (ends.start + 1).saturating_sub(self.bound);
        let (text, mut unreported) = (&text[first..ends.end], ends.start);
        let mut clear = 0..0;
        let next_start = self.minimal_windows(work, text, |start, mut end| {
            // A fixed window matches if it covers a minimal one.
            let (mut stop, len) =
                if self.fixed { (start + self.bound, self.bound) } else { (end, end - start) };
            if let Some(excluded) = &self.excluded {
                excluded.advance(
                    text,
                    &mut clear,
                    start,
                    end.saturating_sub(len)..stop.min(text.len()),
                );
                (end, stop) = (end.max(clear.start + len), stop.min(clear.end));
            }
            let found = unreported.max(first + end - 1)..ends.end.min(first + stop);
            if found.is_empty() {
                return Ok(());
            }
            unreported = found.end;
            hits.push(found, len as u64)
        })?;
        // The last minimal window is kept, since later fixed windows may still cover it.
        let kept = first + next_start.saturating_sub(usize::from(self.fixed));
        // The lane scan may take the next buffer, and it needs a whole bound. So does a fixed
        // window that must be clear of excluded symbols.
        let needs_all = self.lanes.is_some() || self.fixed && self.excluded.is_some();
        let kept = if needs_all { 0 } else { kept };
        Ok(kept.max((ends.end + 1).saturating_sub(self.bound)))
    }
}
