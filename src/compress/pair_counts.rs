//! Counting the pairs of one round of Re-Pair, and choosing those to replace.

use super::hash_table::HashTable;
use super::metered;
use crate::Result;
use crate::fallible::TryGrow;
use crate::runtime::{CountingSort, Meter};

/// The grade of a pair that occurs twice.
pub(super) const TWICE: u8 = 2;
/// Every grade is below this.
pub(super) const GRADES: u8 = 0x7f;

/// A count on a logarithmic scale: exact up to 8, and then four steps to each doubling.
/// 8, 10, 12, 14, 16, 20 have the grades 8, 9, 10, 11, 12, 13.
fn grade(count: u32) -> u8 {
    let dropped = (count | 4).ilog2() - 2;
    (4 * dropped + (count >> dropped)) as u8
}

/// The threshold after `threshold`: about a third of the count, or one less among small counts. Smaller
/// steps would make files about 1% smaller, for a tenth more time.
pub(super) fn lowered(threshold: u8) -> u8 {
    threshold.saturating_sub(if threshold > grade(8) { 6 } else { 1 }).max(TWICE)
}

/// A pair's count while pairs are counted. After that, the pair's grade, or the letter of its new
/// rule: those are above every grade.
#[derive(Clone, Copy)]
pub(super) struct Replacement(pub(super) u32);

impl Replacement {
    pub(super) fn rule(self) -> Option<u32> {
        (self.0 > u32::from(GRADES)).then_some(self.0)
    }
}

pub(super) struct Pair {
    letters: [u32; 2],
    pub(super) replacement: Replacement,
}

#[derive(Default)]
pub(super) struct PairCounts {
    /// In order of first occurrence.
    pub(super) pairs: Vec<Pair>,
    /// For each letter, the first pair that it starts and the first that it ends, among those in
    /// which it is the higher letter. Most letters have no others, and neighbours in a body tend to
    /// have near numbers, so this misses the cache far less than a hash table. An entry is stale
    /// unless its pair fits.
    firsts: Vec<[u32; 2]>,
    /// The other pairs.
    index: HashTable,
}

impl PairCounts {
    /// Starts a round that counts so many `positions`.
    pub(super) fn reset(
        &mut self,
        positions: usize,
        alphabet_len: usize,
        meter: &mut Meter,
    ) -> Result<()> {
        self.pairs.clear();
        self.firsts.make_room(alphabet_len - self.firsts.len())?;
        self.firsts.resize(alphabet_len, [0; 2]);
        // The last round is the best guess at how many pairs the index will hold.
        self.index.reset(positions.min(self.index.len().max(256)), meter)
    }

    /// The place of `letters` in `pairs`. If they are new, they are added with a count of 0.
    #[inline(always)]
    pub(super) fn number(&mut self, letters: [u32; 2], meter: &mut Meter) -> Result<u32> {
        let Self { pairs, firsts, index } = self;
        let (next, side) = (pairs.len() as u32, usize::from(letters[1] > letters[0]));
        let first = &mut firsts[letters[side] as usize][side];
        let number = match pairs.get(*first as usize).map(|pair| pair.letters) {
            Some(known) if known == letters => return Ok(*first),
            Some(known)
                if known[side] == letters[side] && usize::from(known[1] > known[0]) == side =>
            {
                let hash = index.hash(u64::from(letters[1]) << 32 | u64::from(letters[0]));
                index.find_or_insert(hash, next, meter, |at| pairs[at].letters == letters)?
            }
            _ => {
                *first = next;
                next
            }
        };
        if number == next {
            pairs.try_push(Pair { letters, replacement: Replacement(0) })?;
        }
        Ok(number)
    }

    /// Adds the counts of `later` text. Each of its pairs is left with its place here, for a count.
    pub(super) fn absorb(&mut self, later: &mut Self, meter: &mut Meter) -> Result<()> {
        for pair in &mut later.pairs {
            meter.tick(1)?;
            let number = self.number(pair.letters, meter)?;
            self.pairs[number as usize].replacement.0 += pair.replacement.0;
            pair.replacement.0 = number;
        }
        Ok(())
    }

    /// Turns the counts into grades, and returns the top one.
    pub(super) fn grade(&mut self, meter: &mut Meter) -> Result<u8> {
        let mut top = 0;
        for Pair { replacement, .. } in &mut self.pairs {
            meter.tick(1)?;
            replacement.0 = grade(replacement.0).into();
            top = top.max(replacement.0 as u8);
        }
        Ok(top)
    }

    /// Gives rules to pairs that reach `threshold`, the most frequent first. No letter may end one
    /// of them and start another, so they never overlap and every occurrence is replaced.
    pub(super) fn choose(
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
        let key = |pair: &Pair| {
            let Replacement(grade) = pair.replacement;
            (grade >= threshold.into()).then(|| GRADES as usize - 1 - grade as usize)
        };
        let mut starts = [0_u32; GRADES as usize + 1];
        let mut sort = CountingSort::new(&mut starts);
        for pair in &self.pairs {
            meter.tick(1)?;
            if let Some(key) = key(pair) {
                sort.count(key);
            }
        }
        let mut places = sort.into_places();
        let mut ranking = metered::filled(places.item_count() as usize, 0, meter)?;
        for (number, pair) in (0..).zip(&self.pairs) {
            meter.tick(1)?;
            if let Some(key) = key(pair) {
                ranking[places.take(key) as usize] = number;
            }
        }
        Ok(ranking)
    }
}
