//! Building the tables of seeds, and the pass over a string.

use super::neighbourhood::{MAX_DRIFT, Neighbourhood, Planes, REACH};
use super::seeds::{self, MAX_SEED_LEN, Shares};
use super::table::{self, SeedSpelling, SeedTable};
use super::{DIGIT_BITS, digit};
use crate::runtime::{Buffer, Job, Strategy, tiles};
use crate::scan::Code;
use crate::scan::approximate::Model;
use crate::{PatternSet, Result, Symbol};
use std::ops::Range;

/// Nanoseconds to look one place up in a table, and to test one seed that is found there.
const LOOK_UP_COST: f64 = 1.5;
const TEST_COST: f64 = 15.0;
/// Nanoseconds a symbol to scan for one pattern by itself, when it has no good seeds.
const ALONE_COST: f64 = 0.4;
const BLOCK_LEN: usize = if cfg!(test) { 64 } else { 2048 };
const PADDED_LEN: usize = BLOCK_LEN + 2 * REACH;

/// Ends at which a pattern may match.
#[derive(Clone, Copy, Default)]
pub(crate) struct CandidateEnds {
    start: usize,
    len: u32,
    /// It counts from the filter's first pattern.
    pub(crate) pattern: u32,
}

impl CandidateEnds {
    pub(crate) fn ends(self) -> Range<usize> {
        self.start..self.start + self.len as usize
    }
}

pub(crate) struct SetFilter {
    tables: Vec<SeedTable>,
    /// For each pattern, whether its seeds are in the tables. Any other gets no candidates.
    pub(crate) is_seeded: Buffer<bool>,
    /// The digit of each code.
    digits: Buffer<u8>,
    edits: usize,
    /// How far gaps can move the end of a match from where its seed puts it.
    drift: usize,
    cost_per_symbol: f64,
}

impl SetFilter {
    /// A filter for those of `patterns` that have at most `max_len` positions, in strings whose codes
    /// stand for `symbols`. `model` is that of any of the patterns.
    pub(crate) fn new(
        job: &Job,
        (set, patterns): (&PatternSet, Range<usize>),
        max_len: usize,
        model: &Model,
        symbols: &[Symbol],
    ) -> Result<Self> {
        let (pieces, shares) = (model.edits + 1, Shares::new(set, patterns.clone()));
        let (mut accepted, mut meter) = (Buffer::new(job), job.meter());
        let mut is_seeded = Buffer::filled(job, patterns.len(), false)?;
        // The seeds of each seeded pattern, and for each length their number and their chances.
        let (mut chosen, mut counts) = (Buffer::new(job), [0; MAX_SEED_LEN + 1]);
        let mut truncated_rates = [[0.0; MAX_SEED_LEN + 1]; MAX_SEED_LEN + 1];
        for (pattern, is_seeded) in patterns.clone().zip(&mut *is_seeded) {
            let (len, first) = (set.pattern_len(pattern), chosen.len());
            // An N in the text would match every seed.
            if !(pieces..=max_len).contains(&len) || set.reads_ambiguous_text(pattern) {
                continue;
            }
            seeds::read_digits(set, pattern, &mut accepted)?;
            let piece = |index| len * index / pieces..len * (index + 1) / pieces;
            chosen.extend((0..pieces).map(|index| shares.best_seed(&accepted, piece(index))))?;
            let rate = |seed: &Range<usize>| shares.rate(&accepted[seed.clone()]);
            let pays = TEST_COST * chosen[first..].iter().map(rate).sum::<f64>() < ALONE_COST;
            *is_seeded = job.wants(Strategy::Seeds, pays);
            chosen.truncate(if *is_seeded { chosen.len() } else { first });
            for seed in &chosen[first..] {
                let mut rate = 1.0;
                counts[seed.len()] += 1;
                for (len, at) in (1..).zip(seed.clone().rev()) {
                    rate *= shares.rate(&accepted[at..=at]);
                    truncated_rates[seed.len()][len] += rate;
                }
            }
            meter.tick(16 * len as u64)?;
        }
        // Seeds are cut to the length of the table before, unless a table of their own costs less.
        let (mut table_len, mut cost_per_symbol) = ([0; MAX_SEED_LEN + 1], 0.0);
        for len in 1..=MAX_SEED_LEN {
            let cost = |cut: usize| {
                TEST_COST * truncated_rates[len..].iter().map(|rates| rates[cut]).sum::<f64>()
            };
            let shorter = table_len[len - 1];
            let is_new =
                counts[len] > 0 && (shorter == 0 || cost(shorter) - cost(len) > LOOK_UP_COST);
            table_len[len] = if is_new { len } else { shorter };
            cost_per_symbol += if is_new { LOOK_UP_COST } else { 0.0 };
            cost_per_symbol += TEST_COST * truncated_rates[len][table_len[len]];
        }
        let mut entries: [_; MAX_SEED_LEN + 1] = std::array::from_fn(|_| Buffer::new(job));
        let seeded = (0..patterns.len()).filter(|&pattern| is_seeded[pattern]);
        for (pattern, of_pattern) in seeded.zip(chosen.chunks(pieces)) {
            seeds::read_digits(set, patterns.start + pattern, &mut accepted)?;
            for seed in of_pattern {
                let (len, neighbourhood) =
                    (table_len[seed.len()], Neighbourhood::new(&accepted, seed.clone()));
                let (pattern, rest) = (pattern as u32, (accepted.len() - seed.end) as u32);
                let positions = &accepted[seed.end - len..seed.end];
                // A position that accepts nothing leaves no spelling, even if it was cut off.
                if !accepted[seed.clone()].contains(&0) {
                    seeds::for_each_spelling(positions, |key| {
                        let hash = table::hash(key, len);
                        entries[len].push(SeedSpelling { hash, pattern, rest, neighbourhood })
                    })?;
                }
            }
            meter.tick(16 * accepted.len() as u64)?;
        }
        let used = entries.iter().enumerate().filter(|(_, entries)| !entries.is_empty());
        let tables = used.map(|(len, entries)| SeedTable::new(job, len, entries));
        Ok(Self {
            tables: tables.collect::<Result<_>>()?,
            is_seeded,
            digits: Buffer::collect(job, symbols.iter().map(|&symbol| digit(symbol)))?,
            edits: model.edits,
            drift: model.insertions.max(model.deletions),
            cost_per_symbol,
        })
    }

    pub(crate) fn cost_per_symbol(&self) -> f64 {
        self.cost_per_symbol
    }

    /// The candidates that come from the seeds that end in `part` of `text`. They may overlap. Over
    /// all the parts, they hold every end at which a seeded pattern matches.
    pub(crate) fn run<C: Code>(
        &self,
        job: &Job,
        text: &[C],
        part: Range<usize>,
    ) -> Result<Buffer<CandidateEnds>> {
        let latest = Buffer::filled(job, self.is_seeded.len(), CandidateEnds::default())?;
        let mut found = CandidateList { latest, earlier: Buffer::new(job) };
        let (mut digits, mut marked) = ([0; PADDED_LEN], [(0, 0); BLOCK_LEN]);
        let (mut bits, mut meter) = ([[0; PADDED_LEN / 8]; 2], job.meter());
        let mut planes = Planes(bits.each_mut().map(|plane| &mut plane[..]));
        for block in tiles(part, BLOCK_LEN).take_while(|_| !self.tables.is_empty()) {
            // Digit `REACH` is the block's first. Those outside the string may be anything.
            let near = block.start.saturating_sub(REACH)..text.len().min(block.end + REACH);
            for (digit, code) in
                digits[REACH + near.start - block.start..].iter_mut().zip(&text[near])
            {
                *digit = self.digits[code.index()];
            }
            planes.fill(&digits);
            for table in &self.tables {
                let count = mark(table, &digits[..REACH + block.len()], &mut marked);
                let test = match self.drift {
                    0 => Self::test::<1>,
                    1 => Self::test::<3>,
                    2 => Self::test::<5>,
                    3 => Self::test::<7>,
                    4 => Self::test::<9>,
                    _ => Self::test::<{ 2 * MAX_DRIFT + 1 }>,
                };
                let place = (block.start, text.len());
                let tested = test(self, table, &marked[..count], &planes, place, &mut found)?;
                meter.tick(block.len() as u64 + TEST_COST as u64 * tested)?;
            }
            job.record(Strategy::Seeds);
        }
        for &candidate in found.latest.iter().filter(|candidate| candidate.len > 0) {
            found.earlier.push(candidate)?;
        }
        Ok(found.earlier)
    }

    /// Tests the seeds at the `marked` places of a block, and returns how many entries it read.
    fn test<const DIAGONALS: usize>(
        &self,
        table: &SeedTable,
        marked: &[(u32, u32)],
        planes: &Planes<'_>,
        (block_start, text_len): (usize, usize),
        found: &mut CandidateList,
    ) -> Result<u64> {
        let (edits, drift, mut tested) = (self.edits, self.drift, 0);
        for &(at, hash) in marked {
            let (at, bucket) = (at as usize, table.bucket(hash));
            for entry in bucket {
                let passes =
                    entry.neighbourhood.may_match::<DIAGONALS>(planes, REACH + at + 1, edits);
                if (entry.hash == hash) & (passes | (drift > MAX_DRIFT)) {
                    let end = block_start + at + entry.rest as usize;
                    found.add(
                        entry.pattern,
                        end.saturating_sub(drift)..text_len.min(end + drift + 1),
                    )?;
                }
            }
            tested += bucket.len() as u64;
        }
        Ok(tested)
    }
}

/// Lists the places from digit [`REACH`] on where a seed of `table` may end, with their hashes.
fn mark(table: &SeedTable, digits: &[u8], marked: &mut [(u32, u32); BLOCK_LEN]) -> usize {
    let push = |key: u64, &digit: &u8| key << DIGIT_BITS | u64::from(digit);
    let (mut key, mut count) = (digits[REACH - table.len..REACH].iter().fold(0, push), 0);
    for (at, digit) in (0..).zip(&digits[REACH..]) {
        key = push(key, digit);
        let hash = table::hash(key, table.len);
        // Every place is written and only some are counted, since a branch would be mispredicted.
        marked[count % BLOCK_LEN] = (at, hash);
        count += usize::from(table.may_hold(hash));
    }
    count
}

/// The seeds of one match give the same ends, so each pattern's latest candidate stays open.
struct CandidateList {
    latest: Buffer<CandidateEnds>,
    earlier: Buffer<CandidateEnds>,
}

impl CandidateList {
    #[inline]
    fn add(&mut self, pattern: u32, ends: Range<usize>) -> Result<()> {
        let latest = &mut self.latest[pattern as usize];
        let joined = latest.start.min(ends.start)..latest.ends().end.max(ends.end);
        if joined.len() <= (latest.len as usize + ends.len()).min(u32::MAX as usize) {
            *latest = CandidateEnds { start: joined.start, len: joined.len() as u32, pattern };
        } else if !ends.is_empty() {
            let new = CandidateEnds { start: ends.start, len: ends.len() as u32, pattern };
            if let closed @ CandidateEnds { len: 1.., .. } = std::mem::replace(latest, new) {
                self.earlier.push(closed)?;
            }
        }
        Ok(())
    }
}
