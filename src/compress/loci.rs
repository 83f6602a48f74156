//! Sharing the phrases among parts, so that the variants of one passage come together.
//!
//! Fresh content gets rising numbers, its *loci*. A later phrase takes the locus of a known one in it or
//! before it, and a part is a range of loci. A bad guess costs a few rules, and nothing else.

use super::level::{NONE, Phrases, start};
use super::parser::TEXT_MAX;
use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::runtime::Meter;
use std::ops::Range;

/// The lengths of the text's phrases that tell where they stand. Shorter ones repeat by chance, and
/// the longest are mostly runs of one symbol.
const ANCHOR_LENS: Range<usize> = 20..TEXT_MAX;
/// After this many phrases of phrases without an anchor, content counts as fresh.
const MAX_UNANCHORED: u8 = 4;

/// The part of each phrase of each level, from the text's up. `text_ends` are those of the text's
/// phrases. The `count` parts, at most 256, come out about equally large.
pub(super) fn parts<'a>(
    text_ends: &[u32],
    mut upper: impl Iterator<Item = &'a Phrases<u32>>,
    count: usize,
    meter: &mut Meter,
) -> Result<Vec<u8>> {
    let Some(second) = upper.next() else { return fallible::filled(text_ends.len(), 0) };
    let Loci { of_text, of_second, weights } = Loci::new(text_ends, second, meter)?;
    let (total, mut before) = (weights.iter().sum::<u64>(), 0);
    let part_of = fallible::collect(weights.iter().map(|weight| {
        before += weight;
        ((before - weight) * count as u64 / total) as u8
    }))?;
    let part = |&locus: &u32| part_of[locus as usize];
    let mut parts = fallible::with_capacity(text_ends.len() + 2 * of_second.len())?;
    parts.extend(of_text.iter().map(part));
    // A phrase that is a whole document is in no higher one.
    parts.resize(text_ends.len(), 0);
    let mut below = parts.len();
    parts.extend(of_second.iter().map(part));
    for Phrases { items, ends, .. } in upper {
        let first = parts.len();
        for (phrase, &end) in ends.iter().enumerate() {
            let middle = items[start(ends, phrase).midpoint(end as usize)];
            parts.try_push(parts[below + middle as usize])?;
            meter.tick(1)?;
        }
        below = first;
    }
    Ok(parts)
}

/// The locus of each phrase of the two lowest levels, and how many symbols each locus has in the lower.
struct Loci {
    of_text: Vec<u32>,
    of_second: Vec<u32>,
    weights: Vec<u64>,
}

impl Loci {
    fn new(text_ends: &[u32], second: &Phrases<u32>, meter: &mut Meter) -> Result<Self> {
        let mut of_text: Vec<u32> = fallible::with_capacity(text_ends.len())?;
        let mut of_second: Vec<u32> = fallible::with_capacity(second.ends.len())?;
        let (mut weights, mut runs) = (Vec::new(), second.runs.iter().peekable());
        let (mut latest, mut unanchored) = (None, 0);
        for (phrase, &end) in second.ends.iter().enumerate() {
            if let Some(run) = runs.next_if(|run| run.first as usize == phrase) {
                let before = Some(run.before).filter(|&before| before != NONE);
                (latest, unanchored) = (before.map(|before| of_second[before as usize]), 0);
            }
            let children = second.items[start(&second.ends, phrase)..end as usize].iter();
            let children = children.map(|&child| child as usize);
            // Phrases are numbered as they first appear. The newest known one is the least common.
            let known = of_text.len();
            let len = |child: usize| text_ends[child] as usize - start(text_ends, child);
            let is_anchor = |&child: &usize| child < known && ANCHOR_LENS.contains(&len(child));
            let anchor = children.clone().filter(is_anchor).max();
            unanchored = if anchor.is_some() { 0 } else { MAX_UNANCHORED.min(unanchored + 1) };
            let near = latest.filter(|_| unanchored < MAX_UNANCHORED);
            let locus = match anchor.map(|anchor| of_text[anchor]).or(near) {
                Some(locus) => locus,
                None => weights.try_push(0).map(|()| weights.len() as u32 - 1)?,
            };
            let now_known = children.fold(known, |known, child| known.max(child + 1));
            of_text.resize(now_known, locus);
            of_second.push(locus);
            let new_symbols = start(text_ends, now_known) - start(text_ends, known);
            weights[locus as usize] += 32 + new_symbols as u64;
            latest = Some(locus);
            meter.tick(8)?;
        }
        Ok(Self { of_text, of_second, weights })
    }
}
