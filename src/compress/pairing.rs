//! Re-Pair (Larsson and Moffat, 1999) in rounds: frequent pairs of letters become rules until no
//! pair occurs twice.
//!
//! The original replaces one pair at a time, through linked lists that miss the cache at every
//! step. A round here sweeps the letters in order and replaces many pairs that cannot overlap, all
//! at least as frequent as a threshold that falls from round to round.
//!
//! A pair of old letters only ever gets rarer. So one byte at each position, its *mark*, remembers
//! roughly how frequent the pair that starts there was, and a round counts only where the mark
//! reaches its threshold. All occurrences of a pair have the same mark, so those counts are exact.
//!
//! Each thread sweeps a *segment* of whole bodies. Their counts are added up in order, which gives just
//! what one sweep would, so the rules do not depend on the number of segments.

use super::level::start;
use super::metered;
use super::nary::NaryGrammar;
use super::pair_counts::{GRADES, PairCounts, Replacement, TWICE, lowered};
use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::runtime::{Job, Meter};

/// The mark of a body's last letter, where no pair starts.
const END: u8 = 0;
/// The mark of a pair that has not been counted.
const FRESH: u8 = GRADES;
/// The mark of a letter that has been merged into the next.
const HOLE: u8 = 0x80;
/// The low bit of each of eight marks.
const LOW_BITS: u64 = u64::from_ne_bytes([1; 8]);
/// Positions in one word of a bit set.
const BLOCK: usize = 64;
/// One thread adds up the segments' counts, so more or shorter ones would gain nothing.
const MAX_SEGMENTS: usize = 4;
const MIN_SEGMENT_LEN: usize = if cfg!(test) { 8 } else { 1 << 14 };

/// Replaces every pair that occurs twice in `nary` by a new rule.
pub(super) fn replace_pairs(nary: &mut NaryGrammar, job: &Job) -> Result<()> {
    let meter = &mut job.meter();
    let texts = MarkedBodies::take(nary, job.threads.min(MAX_SEGMENTS), meter)?;
    let mut segments =
        Vec::from_iter(texts.into_iter().map(|text| (text, SegmentCount::default())));
    let (mut rules, mut threshold, mut has_chosen) = (Vec::new(), FRESH, false);
    loop {
        let alphabet_len = nary.alphabet_len() + rules.len();
        job.parallel(segments.iter_mut(), |(text, sweep)| {
            let meter = &mut job.meter();
            text.rewrite(sweep, meter)?;
            if has_chosen {
                text.close_holes(meter)?;
            }
            sweep.count(text, threshold, alphabet_len, meter)
        })?;
        let [(_, SegmentCount { counts: all, .. }), others @ ..] = &mut segments[..] else { break };
        others.iter_mut().try_for_each(|(_, other)| all.absorb(&mut other.counts, meter))?;
        let top = all.grade(meter)?;
        if threshold == FRESH {
            threshold = lowered(top);
        }
        has_chosen = top >= threshold;
        if has_chosen {
            all.choose(threshold, nary.alphabet_len(), &mut rules, meter)?;
        } else if threshold == TWICE {
            break;
        }
        for pair in others.iter_mut().flat_map(|(_, other)| &mut other.counts.pairs) {
            pair.replacement = all.pairs[pair.replacement.0 as usize].replacement;
        }
        threshold = lowered(threshold);
    }
    nary.ends.clear();
    for text in Vec::from_iter(segments.into_iter().map(|(text, _)| text)) {
        text.give_back(nary, meter)?;
    }
    for pair in rules {
        meter.tick(1)?;
        nary.letters.try_extend(&pair)?;
        nary.ends.try_push(nary.letters.len() as u32)?;
    }
    nary.letters.shrink_to_fit();
    Ok(())
}

/// Some bodies of an n-ary grammar, with a mark for each letter.
struct MarkedBodies {
    letters: Vec<u32>,
    /// Padded with `END` to whole blocks.
    marks: Vec<u8>,
}

impl MarkedBodies {
    /// Takes the letters out of `nary`, in 1 to `most` segments of about equal length.
    fn take(nary: &mut NaryGrammar, most: usize, meter: &mut Meter) -> Result<Vec<Self>> {
        let (mut rest, mut ends) = (std::mem::take(&mut nary.letters), &nary.ends[..]);
        let mut segments = Vec::new();
        for count in (1..=(rest.len() / MIN_SEGMENT_LEN).clamp(1, most)).rev() {
            let wanted = rest.len() - rest.len() / count;
            let first = ends.partition_point(|&end| end as usize <= wanted);
            let from = start(ends, first);
            let letters = match from {
                0 => std::mem::take(&mut rest),
                _ => fallible::collect(rest.drain(from..))?,
            };
            rest.shrink_to_fit();
            let mut marks = metered::filled(letters.len().next_multiple_of(BLOCK), FRESH, meter)?;
            marks[letters.len()..].fill(END);
            for &end in &ends[first..] {
                meter.tick(1)?;
                marks[end as usize - from - 1] = END;
            }
            segments.insert(0, Self { letters, marks });
            ends = &ends[..first];
        }
        Ok(segments)
    }

    /// Appends the bodies to those of `nary`.
    fn give_back(self, nary: &mut NaryGrammar, meter: &mut Meter) -> Result<()> {
        for (end, &mark) in (nary.letters.len() as u32 + 1..).zip(&self.marks[..self.letters.len()])
        {
            meter.tick(1)?;
            if mark == END {
                nary.ends.push(end);
            }
        }
        if nary.letters.is_empty() {
            nary.letters = self.letters;
            return Ok(());
        }
        nary.letters.try_extend(&self.letters)
    }

    #[inline]
    fn pair(&self, at: usize) -> [u32; 2] {
        [self.letters[at], self.letters[at + 1]]
    }

    /// For each block, the positions whose marks reach `threshold`.
    fn reaching(&self, threshold: u8) -> impl ExactSizeIterator<Item = u64> {
        // Bit i is `marks[i] >= threshold`. Marks are below 0x80 here, so adding carries into a
        // mark's high bit and no further. Multiplying gathers eight of those bits.
        let carry = LOW_BITS * u64::from(0x80 - threshold);
        self.marks.as_chunks::<BLOCK>().0.iter().map(move |block| {
            block.as_chunks().0.iter().rev().fold(0, |set, &eight| {
                let reached = (u64::from_le_bytes(eight) + carry) >> 7 & LOW_BITS;
                set << 8 | reached.wrapping_mul(0x0102_0408_1020_4080) >> 56
            })
        })
    }

    /// Replaces the chosen pairs, leaving holes, and marks the others with their grades.
    fn rewrite(&mut self, sweep: &SegmentCount, meter: &mut Meter) -> Result<()> {
        let (letters, marks) = (&mut self.letters[..], &mut self.marks[..]);
        let (mut seen, mut merged) = (0, usize::MAX);
        let mut replacements = [Replacement(0); BLOCK];
        for (block, &set) in sweep.counted.iter().enumerate() {
            let numbers = &sweep.numbers[seen..][..set.count_ones() as usize];
            seen += numbers.len();
            meter.tick(1 + numbers.len() as u64)?;
            // A loop without branches, so that its cache misses overlap.
            for (replacement, &number) in replacements.iter_mut().zip(numbers) {
                *replacement = sweep.counts.pairs[number as usize].replacement;
            }
            for (at, replacement) in positions(block, set).zip(&replacements) {
                if at == merged {
                    continue;
                }
                let Some(rule) = replacement.rule() else {
                    marks[at] = replacement.0 as u8;
                    continue;
                };
                merged = at + 1;
                letters[merged] = rule;
                for beside in [at.saturating_sub(1), merged] {
                    marks[beside] = if marks[beside] == END { END } else { FRESH };
                }
                marks[at] = HOLE;
            }
        }
        Ok(())
    }

    fn close_holes(&mut self, meter: &mut Meter) -> Result<()> {
        const GROUP: usize = 16;
        let (letters, marks) = (&mut self.letters[..], &mut self.marks[..]);
        let mut kept = 0;
        for from in (0..letters.len()).step_by(GROUP) {
            meter.tick(1)?;
            let group = from..from + GROUP;
            let all = marks[group.clone()].iter().fold(0, |all, mark| all | mark);
            if all & HOLE == 0 && group.end <= letters.len() {
                letters.copy_within(group.clone(), kept);
                marks.copy_within(group, kept);
                kept += GROUP;
            } else {
                for at in from..group.end.min(letters.len()) {
                    let mark = marks[at];
                    (letters[kept], marks[kept]) = (letters[at], mark);
                    kept += usize::from(mark != HOLE);
                }
            }
        }
        self.letters.truncate(kept);
        self.marks.truncate(kept.next_multiple_of(BLOCK));
        self.marks[kept..].fill(END);
        Ok(())
    }
}

#[inline]
fn positions(block: usize, mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(block * BLOCK + bit)
    })
}

/// One round's count of a segment.
#[derive(Default)]
struct SegmentCount {
    /// The positions that were counted, as a bit set.
    counted: Vec<u64>,
    /// For each of those positions, its pair's place in `counts`.
    numbers: Vec<u32>,
    counts: PairCounts,
}

impl SegmentCount {
    /// Counts the pairs whose marks reach `threshold`.
    fn count(
        &mut self,
        text: &MarkedBodies,
        threshold: u8,
        alphabet_len: usize,
        meter: &mut Meter,
    ) -> Result<()> {
        let total = self.select(text, threshold, meter)?;
        let Self { counted, numbers, counts } = self;
        counts.reset(total, alphabet_len, meter)?;
        let mut overlapping = usize::MAX;
        for (block, &set) in counted.iter().enumerate() {
            meter.tick(1 + u64::from(set.count_ones()))?;
            for at in positions(block, set) {
                let number = counts.number(text.pair(at), meter)?;
                // In a run, only every other pair can be replaced.
                if at != overlapping || numbers.last() != Some(&number) {
                    counts.pairs[number as usize].replacement.0 += 1;
                    overlapping = at + 1;
                }
                numbers.push(number);
            }
        }
        Ok(())
    }

    /// Finds the positions to count, makes room for them, and returns how many there are.
    fn select(&mut self, text: &MarkedBodies, threshold: u8, meter: &mut Meter) -> Result<usize> {
        let (sets, mut total) = (text.reaching(threshold), 0);
        self.counted.clear();
        self.counted.make_room(sets.len())?;
        for set in sets {
            meter.tick(1)?;
            total += set.count_ones() as usize;
            self.counted.push(set);
        }
        self.numbers.clear();
        self.numbers.shrink_to(total);
        self.numbers.try_reserve_exact(total).map_err(|_| fallible::out_of_memory::<u32>(total))?;
        Ok(total)
    }
}
