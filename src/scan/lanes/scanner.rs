//! A pattern in the form that the lane scan uses, and the scan's results.

use super::kernel::{BLOCK_LEN, LaneKernel};
use super::short::{self, Short};
use super::transposed::{LANES, LaneRow, Transposed};
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job, Meter};
use crate::scan::windows::Goal;
use crate::simd::Isa;
use crate::{Pattern, Result};
use std::marker::PhantomData;
use std::ops::Range;

/// Starts fit in bytes up to this bound, with blocks of at least 16 symbols. A longer bound takes
/// lanes of 16 bits, and so two passes.
const MAX_BYTE_BOUND: u64 = 240;
/// A segment has a bound before its first end, and must have room for several more.
const MAX_BOUND: u64 = 8192;
/// Past these the other scans are faster.
const MAX_PATTERN_LEN: usize = 1024;
const MAX_CLASS_CODES: usize = 256;

/// The number of windows in each lane of a group.
pub(crate) type Counts = [u16; LANES];

/// A position accepts the symbols for which its `source` holds `code`. Source 0 is the text, and
/// source i the mask of class i − 1.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub(super) source: usize,
    pub(super) code: u8,
}

/// Some codes, or all but those.
pub(super) struct CodeClass {
    pub(super) codes: Range<usize>,
    pub(super) is_negated: bool,
}

pub(crate) struct LaneScanner {
    isa: Isa,
    pub(super) fixed: bool,
    pub(super) bound: usize,
    pub(super) tests: Buffer<Test>,
    /// The test for the excluded symbols, if the strings can hold any.
    pub(super) excluded: Option<Test>,
    pub(super) classes: Buffer<CodeClass>,
    pub(super) class_codes: Buffer<u8>,
}

/// One thread's working memory. It serves any number of scanners in turn.
pub(crate) struct LaneWorkspace<'a> {
    meter: Meter<'a>,
    /// Those of each position, and then the time of the latest excluded symbol.
    pub(super) starts: Buffer<LaneRow>,
    /// A block of rows for each source.
    pub(super) sources: Buffer<LaneRow>,
    /// The starts that one set of positions hands to the next, for a block.
    pub(super) carried: Buffer<LaneRow>,
}

impl<'a> LaneWorkspace<'a> {
    pub(crate) fn new(job: &'a Job) -> Self {
        Self {
            meter: job.meter(),
            starts: Buffer::new(job),
            sources: Buffer::new(job),
            carried: Buffer::new(job),
        }
    }
}

impl LaneScanner {
    /// Nanoseconds for a symbol that is transposed already, if the pattern and the bound fit.
    pub(crate) fn cost_per_symbol(isa: Isa, n: usize, bound: u64) -> Option<f64> {
        let slowdown = if isa == Isa::Portable { 4.0 } else { 1.0 };
        (n <= MAX_PATTERN_LEN && bound <= MAX_BOUND)
            .then(|| slowdown * passes(bound) as f64 * (0.04 + 0.011 * n as f64))
    }

    /// A scanner for strings whose codes stand for `letters`, unless the pattern does not fit.
    pub(crate) fn new(
        job: &Job,
        pattern: &Pattern,
        goal: Goal,
        letters: &[Letter],
    ) -> Result<Option<Self>> {
        if letters.len() > 256
            || Self::cost_per_symbol(job.isa, pattern.len(), goal.bound).is_none()
        {
            return Ok(None);
        }
        // The codes that each position accepts, and then the excluded ones.
        let mut sets = Buffer::filled(job, pattern.len() + 1, [0_u128; 2])?;
        for (code, &letter) in letters.iter().enumerate() {
            pattern
                .positions(letter)
                .chain(pattern.is_excluded(letter).then_some(pattern.len()))
                .for_each(|position| sets[position][code / 128] |= 1 << (code % 128));
        }
        let (tests, classes, class_codes) = (Buffer::new(job), Buffer::new(job), Buffer::new(job));
        let mut scanner = Self {
            isa: job.isa,
            fixed: goal.fixed,
            bound: goal.bound as usize,
            tests,
            excluded: None,
            classes,
            class_codes,
        };
        for (position, set) in sets.iter().enumerate() {
            let test = match set.map(u128::count_ones) {
                [0, 0] if position == pattern.len() => break,
                [1, 0] => Test { source: 0, code: set[0].trailing_zeros() as u8 },
                [0, 1] => Test { source: 0, code: 128 + set[1].trailing_zeros() as u8 },
                _ => match sets[..position].iter().position(|earlier| earlier == set) {
                    Some(earlier) => scanner.tests[earlier],
                    None => scanner.add_class(set, letters.len())?,
                },
            };
            match position < pattern.len() {
                true => scanner.tests.push(test)?,
                false => scanner.excluded = Some(test),
            }
            if scanner.classes.len() + scanner.class_codes.len() > MAX_CLASS_CODES {
                return Ok(None);
            }
        }
        Ok(Some(scanner))
    }

    fn add_class(&mut self, set: &[u128; 2], code_count: usize) -> Result<Test> {
        let is_negated = 2 * (set[0].count_ones() + set[1].count_ones()) as usize > code_count;
        let first = self.class_codes.len();
        for code in
            (0..code_count).filter(|code| (set[code / 128] >> (code % 128) & 1 == 1) != is_negated)
        {
            self.class_codes.push(code as u8)?;
        }
        self.classes.push(CodeClass { codes: first..self.class_codes.len(), is_negated })?;
        Ok(Test { source: self.classes.len(), code: u8::MAX })
    }

    /// Nanoseconds for a symbol that is transposed already.
    pub(crate) fn cost(&self) -> f64 {
        let operations = self.tests.len() + self.classes.len() + self.class_codes.len();
        Self::cost_per_symbol(self.isa, operations.min(MAX_PATTERN_LEN), self.bound as u64)
            .unwrap_or(f64::INFINITY)
    }

    pub(crate) fn bound(&self) -> usize {
        self.bound
    }

    /// Counts the windows of the groups from `first` on, one for each of `counts`. With `lengths`, which
    /// are those of the same groups, it also lists them there.
    pub(crate) fn scan(
        &self,
        work: &mut LaneWorkspace<'_>,
        text: &Transposed,
        first: usize,
        counts: &mut [Counts],
        mut lengths: Option<&mut WindowLengths>,
    ) -> Result<()> {
        work.starts.resize(self.tests.len() + 1, LaneRow::default())?;
        work.sources.resize((1 + self.classes.len()) * BLOCK_LEN, LaneRow::default())?;
        work.carried.resize(BLOCK_LEN + 1, LaneRow::default())?;
        let is_plain = self.classes.is_empty() && self.excluded.is_none() && !self.fixed;
        let is_short = is_plain && self.tests.len() <= short::MAX_LEN && lengths.is_none();
        // Many short groups go in one call, since the kernel prepares for its pattern.
        let per_call =
            (text.groups.len() * (1 << 12) / (text.rows.len() * self.tests.len())).max(1);
        for (counts, groups) in
            counts.chunks_mut(per_call).zip(text.groups[first..].chunks(per_call))
        {
            let (scanner, rows, groups) = (self, &*text.rows, &groups[..counts.len()]);
            let lengths = lengths.as_deref_mut();
            match passes(self.bound as u64) {
                1 if is_short && groups.iter().all(|group| group.skipped_range[1] == 0) => {
                    self.isa.run(Short { scanner, rows, groups, counts })
                }
                1 => self.isa.run(LaneKernel {
                    scanner,
                    work,
                    rows,
                    groups,
                    counts,
                    lengths,
                    lane: PhantomData::<u8>,
                }),
                _ => self.isa.run(LaneKernel {
                    scanner,
                    work,
                    rows,
                    groups,
                    counts,
                    lengths,
                    lane: PhantomData::<u16>,
                }),
            }
            let steps: usize = groups.iter().map(|group| 1 + usize::from(group.len_range[1])).sum();
            work.meter.tick((steps * self.tests.len()) as u64)?;
        }
        Ok(())
    }
}

/// The bytes in a lane. With two, one pass takes the even segments of a group and another the odd.
fn passes(bound: u64) -> usize {
    if bound <= MAX_BYTE_BOUND { 1 } else { 2 }
}

/// For some groups, the length of the window that ends at each symbol, or 0.
pub(crate) struct WindowLengths {
    /// A row for each pass, for each row of the text that a window can end in.
    pub(super) rows: Buffer<LaneRow>,
    /// The `ends_before` of the first group.
    pub(super) first_end: usize,
    passes: usize,
}

impl WindowLengths {
    pub(crate) fn new(job: &Job) -> Self {
        Self { rows: Buffer::new(job), first_end: 0, passes: 1 }
    }

    /// Makes room for the results of `groups`, which are not empty.
    pub(crate) fn prepare(
        &mut self,
        scanner: &LaneScanner,
        text: &Transposed,
        groups: Range<usize>,
    ) -> Result<()> {
        let last = &text.groups[groups.end - 1];
        (self.first_end, self.passes) =
            (text.groups[groups.start].ends_before, passes(scanner.bound as u64));
        self.rows.resize(
            self.passes * (last.ends_before + last.end_count() - self.first_end),
            LaneRow::default(),
        )
    }

    /// The rows of a group, and the index in its segments of the symbols that the first is for.
    fn of_group(&self, text: &Transposed, group: usize) -> (&[LaneRow], usize) {
        let group = &text.groups[group];
        let rows = &self.rows[self.passes * (group.ends_before - self.first_end)..];
        (&rows[..self.passes * group.end_count()], group.skipped_range[0].into())
    }

    /// The windows of the segment at `place`: the position after each in the segment, and its length.
    #[inline]
    pub(crate) fn of_segment(
        &self,
        text: &Transposed,
        place: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        let ((rows, first), lane) = (self.of_group(text, place / LANES), place % LANES);
        let lens = rows.chunks_exact(self.passes).map(move |rows| match rows {
            [row] => row.0[lane].into(),
            _ => u16::from_ne_bytes(rows[lane % 2].0.as_chunks().0[lane / 2]).into(),
        });
        (first + 1..).zip(lens)
    }

    /// Calls `take` with the lane, the end and the length of each window of a group, in order of end.
    #[inline]
    pub(crate) fn for_each_of_group(
        &self,
        text: &Transposed,
        group: usize,
        mut take: impl FnMut(usize, usize, usize),
    ) {
        let (rows, first) = self.of_group(text, group);
        let (passes, bits) = (self.passes, 8 * self.passes);
        // One bit of each lane of a word, and then all the bits below the lane's highest.
        let ones = u64::MAX / ((1 << bits) - 1);
        let low = ones * ((1 << (bits - 1)) - 1);
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.0 != [0; LANES]) {
            for (word, &bytes) in row.0.as_chunks().0.iter().enumerate() {
                let lanes = u64::from_le_bytes(bytes);
                // The highest bit of each lane that is not 0.
                let mut found = (((lanes & low) + low) | lanes) & !low;
                while found != 0 {
                    let byte = 8 * word + found.trailing_zeros() as usize / 8 + 1 - passes;
                    let len = match passes {
                        1 => row.0[byte].into(),
                        _ => u16::from_ne_bytes([row.0[byte], row.0[byte + 1]]).into(),
                    };
                    take(byte + (index & (passes - 1)), first + 1 + (index >> (passes - 1)), len);
                    found &= found - 1;
                }
            }
        }
    }
}
