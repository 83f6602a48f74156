//! Finding a grammar's rules in new text, by their Karp–Rabin fingerprints.
//!
//! The rules that start at one place form a tree, since a pair starts with its left child. The first
//! few symbols there pick the shortest rules to try, and each rule that matches picks the pairs whose
//! left child it is. A fingerprint tests a rule in O(1), and the content has the last word.

use super::metered;
use crate::fallible::{self, TryGrow};
use crate::grammar::{Cursor, Direction, MAX_LEAF_LEN, Reader, Rules};
use crate::runtime::{CountingSort, Job, Meter};
use crate::{Result, Symbol};
use std::ops::Range;

/// Text is searched in blocks of this many symbols, so a longer rule is found in parts.
pub(super) const MAX_MATCH_LEN: usize = if cfg!(test) { MAX_LEAF_LEN } else { 1 << 20 };
/// The shortest rule that is looked for, and the length of the *seed* that leads to it.
const SEED_LEN: usize = if cfg!(test) { 4 } else { 16 };
/// A leaf has a seed at every multiple of this, so that long parts of it are found too.
const SEED_SPACING: usize = 2 * SEED_LEN;
/// The most rules, and the most places in leaves, that are tried at one position.
const MAX_TRIES: usize = 1 << 14;
const MAX_LEAF_TRIES: usize = 8;
const BASE: u64 = 0x9E37_79B9_7F4A_7C15;

/// `len` symbols of an old rule: all of it, or part of a leaf.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct OldStretch {
    pub(super) rule: u32,
    pub(super) start: u32,
    pub(super) len: u32,
}

/// A rule with its length and fingerprint, or a leaf with the start and the fingerprint of a seed.
#[derive(Clone, Copy, Default)]
struct FingerprintedRule {
    fingerprint: u64,
    rule: u32,
    len_or_start: u32,
}

/// A list of entries for each key.
struct Lists {
    /// `entries[starts[k]..starts[k + 1]]` is the list of key k.
    starts: Vec<u32>,
    entries: Vec<FingerprintedRule>,
}

impl Lists {
    fn new(keys: usize, keyed: Vec<(u32, FingerprintedRule)>, meter: &mut Meter) -> Result<Self> {
        let mut starts = metered::filled(keys + 1, 0_u32, meter)?;
        let mut sort = CountingSort::new(&mut starts);
        for &(key, _) in &keyed {
            sort.count(key as usize);
            meter.tick(1)?;
        }
        let mut places = sort.into_places();
        let mut entries = metered::filled(keyed.len(), FingerprintedRule::default(), meter)?;
        for (key, entry) in keyed {
            entries[places.take(key as usize) as usize] = entry;
            meter.tick(1)?;
        }
        Ok(Self { starts, entries })
    }

    fn get(&self, key: u32) -> &[FingerprintedRule] {
        let key = key as usize;
        &self.entries[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    /// The key of a seed among `keys`.
    fn key(seed: u64, keys: usize) -> u32 {
        (((seed.wrapping_mul(BASE) >> 32) * keys as u64) >> 32) as u32
    }

    fn of_seed(&self, seed: u64) -> &[FingerprintedRule] {
        self.get(Self::key(seed, self.starts.len() - 1))
    }
}

pub(super) struct RuleFinder {
    pub(super) rules: Rules,
    powers: Vec<u64>,
    /// By their first seed: the leaves, and the pairs whose left child is shorter than a seed.
    shortest: Lists,
    /// The other pairs, by their left child.
    parents: Lists,
    /// The seeds inside the leaves.
    in_leaves: Lists,
}

/// The fingerprint of a string with one more symbol.
fn extend(fingerprint: u64, symbol: Symbol) -> u64 {
    fingerprint.wrapping_mul(BASE).wrapping_add(u64::from(symbol) + 1)
}

impl RuleFinder {
    /// Takes time in proportion to the rules and the symbols in leaves.
    pub(super) fn new(rules: Rules, job: &Job) -> Result<Self> {
        job.expect(4 * rules.len() as u64);
        let (meter, mut power) = (&mut job.meter(), 1_u64);
        let longest = rules.iter().map(|node| node.len).max().unwrap_or(0);
        let powers =
            (0..1 + (longest.min(MAX_MATCH_LEN as u64) as usize).max(SEED_LEN)).map(|_| {
                let next = power.wrapping_mul(BASE);
                std::mem::replace(&mut power, next)
            });
        let powers = fallible::collect(powers)?;
        let mut fingerprints: Vec<u64> = fallible::with_capacity(rules.len())?;
        let (mut shortest, mut parents, mut in_leaves) = (Vec::new(), Vec::new(), Vec::new());
        let mut cursor = Cursor::new(job, &rules, Direction::Forward);
        for (rule, &node) in (0..).zip(rules.iter()) {
            meter.tick(1)?;
            let (len, split) = (
                node.len as usize,
                if node.is_pair() { rules[node.left as usize].len as usize } else { 0 },
            );
            if node.len > MAX_MATCH_LEN as u64 {
                fingerprints.push(0);
                continue;
            }
            let fingerprint = if node.is_pair() {
                let [left, right] =
                    [node.left, node.right].map(|child| fingerprints[child as usize]);
                left.wrapping_mul(powers[len - split]).wrapping_add(right)
            } else {
                let string = rules.string(rule);
                for start in (0..len.saturating_sub(SEED_SPACING)).step_by(SEED_SPACING) {
                    let fingerprint = string.slice(start..start + SEED_LEN).fold(0, extend);
                    in_leaves.try_push((
                        0,
                        FingerprintedRule { fingerprint, rule, len_or_start: start as u32 },
                    ))?;
                }
                meter.tick(node.len)?;
                string.fold(0, extend)
            };
            fingerprints.push(fingerprint);
            let entry = FingerprintedRule { fingerprint, rule, len_or_start: len as u32 };
            if split >= SEED_LEN {
                parents.try_push((node.left, entry))?;
            } else if len >= SEED_LEN {
                let mut seed = 0_u64;
                cursor.seek(rule, 0)?;
                while let missing @ 1.. = SEED_LEN as u64 - cursor.position() {
                    let (part, node) = cursor.shorten(missing)?;
                    if node.is_pair() {
                        seed = seed
                            .wrapping_mul(powers[node.len as usize])
                            .wrapping_add(fingerprints[part as usize]);
                        cursor.pass();
                    } else {
                        seed = cursor.take(missing).fold(seed, extend);
                    }
                }
                shortest.try_push((seed, entry))?;
            }
        }
        drop((cursor, fingerprints));
        if in_leaves.len() > u32::MAX as usize / 2 {
            in_leaves.truncate(u32::MAX as usize / 2);
        }
        let keys =
            [shortest.len(), in_leaves.len()].map(|len| (2 * len + 1).min(u32::MAX as usize));
        let shortest = fallible::collect(
            shortest.into_iter().map(|(seed, entry)| (Lists::key(seed, keys[0]), entry)),
        )?;
        in_leaves.iter_mut().for_each(|(key, entry)| *key = Lists::key(entry.fingerprint, keys[1]));
        Ok(Self {
            shortest: Lists::new(keys[0], shortest, meter)?,
            parents: Lists::new(rules.len(), parents, meter)?,
            in_leaves: Lists::new(keys[1], in_leaves, meter)?,
            rules,
            powers,
        })
    }

    /// Goes through `block` greedily, and returns the longest match at each place that has one.
    pub(super) fn find(
        &self,
        block: &[Symbol],
        job: &Job,
    ) -> Result<Vec<(Range<usize>, OldStretch)>> {
        let mut prefixes = fallible::with_capacity(block.len() + 1)?;
        let mut fingerprint = 0;
        prefixes.push(0);
        prefixes.extend(block.iter().map(|&symbol| {
            fingerprint = extend(fingerprint, symbol);
            fingerprint
        }));
        let (mut matches, mut meter) = (Vec::new(), job.meter());
        let (mut reader, mut symbols) =
            (Reader::new(job, &self.rules, Direction::Forward), Vec::new());
        let (mut at, mut unmatched, mut pending) = (0, 0, Vec::new());
        while at + SEED_LEN <= block.len() {
            let seed = self.fingerprint(&prefixes[at..], SEED_LEN);
            let rule = self.longest_rule(seed, &prefixes[at..], &mut pending, &mut meter)?;
            let mut best = self
                .longest_in_leaf(seed, &block[unmatched..], at - unmatched)
                .map(|(start, found)| (unmatched + start, found));
            if let Some(rule) =
                rule.filter(|rule| best.is_none_or(|(_, part)| rule.len >= part.len))
            {
                symbols.make_room(rule.len as usize)?;
                symbols.resize(rule.len as usize, 0);
                reader.cursor.seek(rule.rule, 0)?;
                reader.read(&mut symbols, |symbol| symbol)?;
                best = block[at..].starts_with(&symbols).then_some((at, rule)).or(best);
            }
            at += 1;
            if let Some((start, found)) = best {
                (at, unmatched) = (start + found.len as usize, start + found.len as usize);
                matches.try_push((start..at, found))?;
            }
        }
        Ok(matches)
    }

    /// The fingerprint of the first `len` symbols of a text, from those of its block's prefixes.
    #[inline]
    fn fingerprint(&self, prefixes: &[u64], len: usize) -> u64 {
        prefixes[len].wrapping_sub(prefixes[0].wrapping_mul(self.powers[len]))
    }

    /// The longest rule whose fingerprint is that of a prefix of the text.
    fn longest_rule<'a>(
        &'a self,
        seed: u64,
        prefixes: &[u64],
        pending: &mut Vec<&'a [FingerprintedRule]>,
        meter: &mut Meter,
    ) -> Result<Option<OldStretch>> {
        let (mut best, mut tries) = (None::<OldStretch>, 0);
        pending.clear();
        pending.push(self.shortest.of_seed(seed));
        while let (true, Some(entries)) = (tries < MAX_TRIES, pending.pop()) {
            for &FingerprintedRule { fingerprint, rule, len_or_start: len } in
                entries.iter().take(MAX_TRIES)
            {
                if (len as usize) < prefixes.len()
                    && self.fingerprint(prefixes, len as usize) == fingerprint
                {
                    pending.try_push(self.parents.get(rule))?;
                    best = best.filter(|best| best.len >= len).or(Some(OldStretch {
                        rule,
                        start: 0,
                        len,
                    }));
                }
            }
            tries += entries.len();
        }
        meter.tick(1 + tries as u64).map(|()| best)
    }

    /// The longest part of a leaf that has a seed at `at` in `text`, and where it starts there.
    fn longest_in_leaf(
        &self,
        seed: u64,
        text: &[Symbol],
        at: usize,
    ) -> Option<(usize, OldStretch)> {
        let entries = self.in_leaves.of_seed(seed).iter().take(MAX_LEAF_TRIES);
        let parts = entries.filter(|entry| entry.fingerprint == seed).filter_map(|entry| {
            let (leaf, middle) = (self.rules.string(entry.rule), entry.len_or_start as usize);
            let is_equal = |(a, b): &(Symbol, &Symbol)| a == *b;
            let before = leaf
                .slice(0..middle)
                .iter()
                .rev()
                .zip(text[..at].iter().rev())
                .take_while(is_equal)
                .count();
            let after =
                leaf.slice(middle..leaf.len()).iter().zip(&text[at..]).take_while(is_equal).count();
            let found = OldStretch {
                rule: entry.rule,
                start: (middle - before) as u32,
                len: (before + after) as u32,
            };
            (after >= SEED_LEN && before + after >= SEED_SPACING).then_some((at - before, found))
        });
        parts.max_by_key(|(_, found)| found.len)
    }
}
