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

use super::hash_table::HashTable;
use super::metered;
use super::nary::NaryGrammar;
use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::runtime::Meter;

/// The mark of a body's last letter, where no pair starts.
const END: u8 = 0;
/// The grade of a pair that occurs twice.
const TWICE: u8 = 2;
/// The mark of a pair that has not been counted. It is above every grade.
const FRESH: u8 = 0x7f;
/// The mark of a letter that has been merged into the next.
const HOLE: u8 = 0x80;
/// The low bit of each of eight marks.
const LOW_BITS: u64 = u64::from_ne_bytes([1; 8]);
/// Positions in one word of a bit set.
const BLOCK: usize = 64;

/// A count on a logarithmic scale: exact up to 8, and then four steps to each doubling.
/// 8, 10, 12, 14, 16, 20 have the grades 8, 9, 10, 11, 12, 13.
fn grade(count: u32) -> u8 {
    let dropped = (count | 4).ilog2() - 2;
    (4 * dropped + (count >> dropped)) as u8
}

/// The threshold after `threshold`: about 0.7 times the count, or one less among small counts.
fn lowered(threshold: u8) -> u8 {
    threshold.saturating_sub(if threshold > grade(8) { 2 } else { 1 }).max(TWICE)
}

/// Replaces every pair that occurs twice in `nary` by a new rule.
pub(super) fn replace_pairs(nary: &mut NaryGrammar, meter: &mut Meter) -> Result<()> {
    let mut text = Text::take(nary, meter)?;
    let (mut counts, mut rules) = (PairCounts::default(), Vec::new());
    let mut threshold = FRESH;
    loop {
        let top = counts.count(&text, threshold, nary.alphabet_len() + rules.len(), meter)?;
        if threshold == FRESH {
            threshold = lowered(top);
        }
        if top >= threshold {
            counts.choose(threshold, nary.alphabet_len(), &mut rules, meter)?;
            text.rewrite(&counts, meter)?;
            text.close_holes(meter)?;
        } else if threshold > TWICE {
            text.rewrite(&counts, meter)?;
        } else {
            break;
        }
        threshold = lowered(threshold);
    }
    drop(counts);
    text.give_back(nary, &rules, meter)
}

/// The bodies of an n-ary grammar, with a mark for each letter.
struct Text {
    letters: Vec<u32>,
    /// Padded with `END` to whole blocks.
    marks: Vec<u8>,
}

impl Text {
    fn take(nary: &mut NaryGrammar, meter: &mut Meter) -> Result<Self> {
        let letters = std::mem::take(&mut nary.letters);
        let mut marks = metered::filled(letters.len().next_multiple_of(BLOCK), FRESH, meter)?;
        marks[letters.len()..].fill(END);
        for &end in &nary.ends {
            meter.tick(1)?;
            marks[end as usize - 1] = END;
        }
        Ok(Self { letters, marks })
    }

    fn give_back(
        mut self,
        nary: &mut NaryGrammar,
        rules: &[[u32; 2]],
        meter: &mut Meter,
    ) -> Result<()> {
        nary.ends.clear();
        for (end, &mark) in (1..).zip(&self.marks[..self.letters.len()]) {
            meter.tick(1)?;
            if mark == END {
                nary.ends.push(end);
            }
        }
        for pair in rules {
            meter.tick(1)?;
            self.letters.try_extend(pair)?;
            nary.ends.try_push(self.letters.len() as u32)?;
        }
        self.letters.shrink_to_fit();
        nary.letters = self.letters;
        Ok(())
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
    fn rewrite(&mut self, counts: &PairCounts, meter: &mut Meter) -> Result<()> {
        let (letters, marks) = (&mut self.letters[..], &mut self.marks[..]);
        let (mut seen, mut merged) = (0, usize::MAX);
        let mut replacements = [Replacement(0); BLOCK];
        for (block, &set) in counts.counted.iter().enumerate() {
            let numbers = &counts.numbers[seen..][..set.count_ones() as usize];
            seen += numbers.len();
            meter.tick(1 + numbers.len() as u64)?;
            // A loop without branches, so that its cache misses overlap.
            for (replacement, &number) in replacements.iter_mut().zip(numbers) {
                *replacement = counts.pairs[number as usize].replacement;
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

/// A pair's count while pairs are counted. After that, the pair's grade, or the letter of its new
/// rule: those are above every grade.
#[derive(Clone, Copy)]
struct Replacement(u32);

impl Replacement {
    fn rule(self) -> Option<u32> {
        (self.0 > u32::from(FRESH)).then_some(self.0)
    }
}

struct Pair {
    letters: [u32; 2],
    replacement: Replacement,
}

/// One round's count of pairs.
#[derive(Default)]
struct PairCounts {
    /// The positions that were counted, as a bit set.
    counted: Vec<u64>,
    /// For each of those positions, its pair's place in `pairs`.
    numbers: Vec<u32>,
    /// In order of first occurrence.
    pairs: Vec<Pair>,
    /// For each letter, the first pair that it starts and the first that it ends, among those in
    /// which it is the higher letter. Most letters have no others, and neighbours in a body tend to
    /// have near numbers, so this misses the cache far less than a hash table. An entry is stale
    /// unless its pair fits.
    firsts: Vec<[u32; 2]>,
    /// The other pairs.
    index: HashTable,
}

impl PairCounts {
    /// Grades the pairs whose marks reach `threshold`, and returns the top grade.
    fn count(
        &mut self,
        text: &Text,
        threshold: u8,
        alphabet_len: usize,
        meter: &mut Meter,
    ) -> Result<u8> {
        self.select(text, threshold, meter)?;
        let Self { counted, numbers, pairs, firsts, index } = self;
        firsts.make_room(alphabet_len - firsts.len())?;
        firsts.resize(alphabet_len, [0; 2]);
        let mut overlapping = usize::MAX;
        for (block, &set) in counted.iter().enumerate() {
            meter.tick(1 + u64::from(set.count_ones()))?;
            for at in positions(block, set) {
                let (letters, next) = (text.pair(at), pairs.len() as u32);
                let side = usize::from(letters[1] > letters[0]);
                let first = &mut firsts[letters[side] as usize][side];
                let number = match pairs.get(*first as usize).map(|pair| pair.letters) {
                    Some(known) if known == letters => *first,
                    Some(known)
                        if known[side] == letters[side]
                            && usize::from(known[1] > known[0]) == side =>
                    {
                        let hash = index.hash(u64::from(letters[1]) << 32 | u64::from(letters[0]));
                        index
                            .find_or_insert(hash, next, meter, |at| pairs[at].letters == letters)?
                    }
                    _ => {
                        *first = next;
                        next
                    }
                };
                if number == next {
                    pairs.try_push(Pair { letters, replacement: Replacement(0) })?;
                }
                // In a run, only every other pair can be replaced.
                if at != overlapping || numbers.last() != Some(&number) {
                    pairs[number as usize].replacement.0 += 1;
                    overlapping = at + 1;
                }
                numbers.push(number);
            }
        }
        let mut top = 0;
        for Pair { replacement, .. } in pairs {
            meter.tick(1)?;
            replacement.0 = grade(replacement.0).into();
            top = top.max(replacement.0 as u8);
        }
        Ok(top)
    }

    /// Finds the positions to count, and makes room for them.
    fn select(&mut self, text: &Text, threshold: u8, meter: &mut Meter) -> Result<()> {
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
        // The last round is the best guess at how many pairs the index will hold.
        self.index.reset(total.min(self.index.len().max(256)), meter)?;
        self.pairs.clear();
        Ok(())
    }

    /// Gives rules to pairs that reach `threshold`, the most frequent first. No letter may end one
    /// of them and start another, so they never overlap and every occurrence is replaced.
    fn choose(
        &mut self,
        threshold: u8,
        first_letter: usize,
        rules: &mut Vec<[u32; 2]>,
        meter: &mut Meter,
    ) -> Result<()> {
        const STARTS: u8 = 1;
        const ENDS: u8 = 2;
        let mut roles = metered::filled(first_letter + rules.len(), 0, meter)?;
        for number in self.ranking(threshold, meter)? {
            meter.tick(1)?;
            let pair = &mut self.pairs[number as usize];
            let [left, right] = pair.letters.map(|letter| letter as usize);
            if roles[left] & ENDS == 0 && roles[right] & STARTS == 0 {
                roles[left] |= STARTS;
                roles[right] |= ENDS;
                pair.replacement = Replacement((first_letter + rules.len()) as u32);
                rules.try_push(pair.letters)?;
            }
        }
        Ok(())
    }

    /// The pairs that reach `threshold`, by falling grade and then by first occurrence.
    fn ranking(&self, threshold: u8, meter: &mut Meter) -> Result<Vec<u32>> {
        let mut starts = [0u32; FRESH as usize];
        for pair in &self.pairs {
            meter.tick(1)?;
            starts[pair.replacement.0 as usize] += 1;
        }
        let mut total = 0;
        for start in starts[threshold.into()..].iter_mut().rev() {
            total += std::mem::replace(start, total);
        }
        let mut ranking = metered::filled(total as usize, 0, meter)?;
        for (number, &Pair { replacement: Replacement(grade), .. }) in (0..).zip(&self.pairs) {
            meter.tick(1)?;
            if grade >= threshold.into() {
                ranking[starts[grade as usize] as usize] = number;
                starts[grade as usize] += 1;
            }
        }
        Ok(ranking)
    }
}
