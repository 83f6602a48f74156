//! Cutting the distinct phrases of the text into *atoms*, so that a variant shares all but its edit.
//!
//! An edit makes a run of new phrases between two known ones. Most of that run is still the text that
//! stood between those two before. So the run's two ends are copies, and the original is cut where
//! they stop:
//!
//! ```text
//! phrases   … | GATTACAGGCTT | …     atoms   … | GATTA | C | AGGCTT | …
//! variant   … | GATTATAGGCTT | …             … |   "   | T |   "    | …
//! ```

use super::level::{Item, NONE, NewRun, Phrases, start};
use super::metered;
use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::runtime::Meter;
use std::ops::Range;

/// A shorter copy saves less than its cut costs.
const MIN_COPY_LEN: usize = 4;

pub(super) struct Atoms {
    /// Where each atom stands in the phrases' items.
    pub(super) ranges: Vec<Range<u32>>,
    /// The phrases as atoms, end to end, and where each ends.
    pub(super) numbers: Vec<u32>,
    pub(super) ends: Vec<u32>,
}

/// The items from `target` on repeat those of `source`, which ends no later.
struct Repeat {
    source: Range<usize>,
    target: usize,
}

impl Repeat {
    fn target(&self) -> Range<usize> {
        self.target..self.target + self.source.len()
    }
}

impl Atoms {
    pub(super) fn new<T: Item>(phrases: &Phrases<T>, meter: &mut Meter) -> Result<Self> {
        let repeats = repeats(phrases, meter)?;
        let mut cuts = Cuts(metered::filled(phrases.items.len() / 64 + 1, 0, meter)?);
        cuts.set(0);
        phrases.ends.iter().for_each(|&end| cuts.set(end as usize));
        // A source may lie in an earlier target. So cuts go back to the originals, and then forward.
        for repeat in repeats.iter().rev() {
            cuts.set(repeat.target);
            cuts.set(repeat.target().end);
            cuts.copy(repeat.target(), repeat.source.start);
            meter.tick(repeat.source.len() as u64)?;
        }
        for repeat in &repeats {
            cuts.copy(repeat.source.clone(), repeat.target);
            meter.tick(repeat.source.len() as u64)?;
        }

        let mut total = 0;
        let before = cuts.0.iter().map(|word| {
            total += word.count_ones();
            total - word.count_ones()
        });
        let before = fallible::collect(before)?;
        // The number of cuts before a position.
        let rank =
            |at: usize| before[at / 64] + (cuts.0[at / 64] & !(!0 << (at % 64))).count_ones();
        let (mut ranges, mut numbers) = (Vec::new(), fallible::with_capacity(total as usize)?);
        let (mut at, last) = (0, Repeat { source: 0..0, target: phrases.items.len() });
        for repeat in repeats.iter().chain([&last]) {
            while at < repeat.target {
                let end = cuts.next_after(at);
                numbers.push(ranges.len() as u32);
                ranges.try_push(at as u32..end as u32)?;
                meter.tick(1)?;
                at = end;
            }
            numbers.extend_from_within(
                rank(repeat.source.start) as usize..rank(repeat.source.end) as usize,
            );
            at = repeat.target().end;
        }
        let ends = fallible::collect(phrases.ends.iter().map(|&end| rank(end as usize)))?;
        Ok(Self { ranges, numbers, ends })
    }
}

/// The two ends of each run that repeat what follows the phrase before it, or precedes the one after.
fn repeats<T: Item>(
    Phrases { items, ends, runs }: &Phrases<T>,
    meter: &mut Meter,
) -> Result<Vec<Repeat>> {
    let mut repeats = Vec::new();
    for (index, &NewRun { first, before, after }) in runs.iter().enumerate() {
        let stop = runs.get(index + 1).map_or(ends.len(), |next| next.first as usize);
        let (earlier, mut run) =
            (start(ends, first as usize), start(ends, first as usize)..start(ends, stop));
        if before != NONE {
            let source = ends[before as usize] as usize;
            let len = common_len(items[source..earlier].iter(), items[run.clone()].iter());
            if len >= MIN_COPY_LEN {
                repeats.try_push(Repeat { source: source..source + len, target: run.start })?;
                run.start += len;
            }
        }
        if after < first {
            let end = start(ends, after as usize);
            let len = common_len(items[..end].iter().rev(), items[run.clone()].iter().rev());
            if len >= MIN_COPY_LEN {
                repeats.try_push(Repeat { source: end - len..end, target: run.end - len })?;
            }
        }
        meter.tick(64)?;
    }
    Ok(repeats)
}

fn common_len<T: Eq>(a: impl Iterator<Item = T>, b: impl Iterator<Item = T>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).count()
}

/// A set of positions, as bits.
struct Cuts(Vec<u64>);

impl Cuts {
    fn set(&mut self, at: usize) {
        self.0[at / 64] |= 1 << (at % 64);
    }

    /// The next cut, which must exist.
    fn next_after(&self, at: usize) -> usize {
        let (mut index, mut word) = (at / 64, self.0[at / 64] & !1 << (at % 64));
        while word == 0 {
            index += 1;
            word = self.0[index];
        }
        64 * index + word.trailing_zeros() as usize
    }

    /// Repeats the cuts of `range`, which has one at each end, from `to` on.
    fn copy(&mut self, range: Range<usize>, to: usize) {
        let mut at = range.start;
        self.set(to);
        while at < range.end {
            at = self.next_after(at);
            self.set(to + at - range.start);
        }
    }
}
