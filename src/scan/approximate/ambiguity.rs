//! Counting the ambiguity codes of the text in each match's window.
//!
//! The count depends on no more symbols than the distance does. So it can be part of a hit's value,
//! and matches can be chosen by it without being listed.

use super::matching::CodedPattern;
use super::model::Model;
use super::scanner::{EditScanner, EditWorkspace};
use super::start::StartSearch;
use crate::error::fail;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job, Meter, tiles};
use crate::scan::{Code, HitRun, Hits, Scanner};
use crate::{Costs, Pattern, Result};
use std::cmp::Ordering;
use std::ops::Range;

const EDIT_BITS: u32 = (Pattern::MAX_LEN as u64 * Costs::MAX as u64).ilog2() + 1;
const MAX_CODES: u64 = u64::MAX >> EDIT_BITS;
/// The ends of a long run are taken so many at a time, to keep the buffers small.
const TILE_LEN: usize = if cfg!(test) { 5 } else { 4096 };

/// The value of an approximate hit: its edits in the low bits, and above them its ambiguity codes if
/// they were counted. A lesser grade has fewer edits, or as many and fewer codes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Grade(pub(crate) u64);

impl Grade {
    pub(crate) fn edits(self) -> u64 {
        self.0 % (1 << EDIT_BITS)
    }

    pub(crate) fn codes(self) -> u64 {
        self.0 >> EDIT_BITS
    }
}

impl Ord for Grade {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.rotate_right(EDIT_BITS).cmp(&other.0.rotate_right(EDIT_BITS))
    }
}

impl PartialOrd for Grade {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Reports the ends that an [`EditScanner`] does, with the codes in the window of the latest start.
pub(crate) struct AmbiguityScanner<'a> {
    job: &'a Job,
    pattern: &'a Pattern,
    model: &'a Model,
    edits: EditScanner<'a>,
}

pub(crate) struct AmbiguityWorkspace<'a> {
    meter: Meter<'a>,
    edits: EditWorkspace<'a>,
    hits: Hits,
    starts: Option<StartSearch<'a>>,
    /// The letters that the windows of some ends may use.
    letters: Buffer<Letter>,
    /// How many ambiguity codes each prefix of those letters holds.
    codes: Buffer<u64>,
}

impl<'a> Scanner for AmbiguityScanner<'a> {
    type Workspace = AmbiguityWorkspace<'a>;
    const REPORTS_LENGTHS: bool = false;

    fn longest_match(&self) -> usize {
        self.edits.longest_match()
    }

    fn cost_per_symbol(&self) -> f64 {
        self.edits.cost_per_symbol()
    }

    fn workspace(&self) -> Self::Workspace {
        AmbiguityWorkspace {
            meter: self.job.meter(),
            edits: self.edits.workspace(),
            hits: Hits::new(self.job),
            starts: None,
            letters: Buffer::new(self.job),
            codes: Buffer::new(self.job),
        }
    }

    fn scan<C: Code>(
        &self,
        work: &mut Self::Workspace,
        text: &[C],
        ends: Range<usize>,
        hits: &mut Hits,
    ) -> Result<usize> {
        work.hits.clear();
        let needed_from = self.edits.scan(&mut work.edits, text, ends, &mut work.hits)?;
        for index in 0..work.hits.len() {
            let HitRun { ends, value } = work.hits[index].clone();
            for ends in tiles(ends, TILE_LEN.max(self.longest_match())) {
                self.grade(work, text, ends, value, hits)?;
            }
        }
        Ok(needed_from)
    }
}

impl<'a> AmbiguityScanner<'a> {
    pub(crate) fn around(edits: EditScanner<'a>) -> Result<Self> {
        let CodedPattern { job, pattern, model, .. } = edits.matching;
        if model.longest_match() as u64 > MAX_CODES {
            fail!(Limit, "ambiguity codes are counted only in matches of under 2^28 symbols");
        }
        Ok(Self { job, pattern, model, edits })
    }

    /// Adds `ends`, which all have the distance `edits`, to `hits`.
    fn grade<C: Code>(
        &self,
        work: &mut AmbiguityWorkspace<'a>,
        text: &[C],
        ends: Range<usize>,
        edits: u64,
        hits: &mut Hits,
    ) -> Result<()> {
        let AmbiguityWorkspace { meter, starts, letters, codes, .. } = work;
        let starts = match starts {
            Some(starts) => starts,
            none => none.insert(StartSearch::new(self.job, self.pattern, self.model)?),
        };
        let longest = starts.longest_match(edits) as usize;
        let first = (ends.start + 1).saturating_sub(longest);
        letters.clear();
        letters
            .extend(text[first..ends.end].iter().map(|&code| self.edits.matching.letter(code)))?;
        codes.resize(letters.len() + 1, 0)?;
        for (at, &letter) in letters.iter().enumerate() {
            codes[at + 1] = codes[at] + u64::from(self.pattern.is_ambiguity_code(letter));
        }
        meter.tick(letters.len() as u64)?;
        for end in ends {
            let stop = end + 1 - first;
            let mut start = stop.saturating_sub(longest);
            // Most matches have no code within reach, so their start does not matter.
            if codes[stop] > codes[start] && self.model.may_have_gap(edits) {
                start = stop - starts.match_len(&letters[start..stop], edits)?;
            }
            hits.push(end..end + 1, (codes[stop] - codes[start]) << EDIT_BITS | edits)?;
        }
        Ok(())
    }
}
