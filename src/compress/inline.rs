//! Writing rules of an n-ary grammar out where they are used.

use super::metered;
use super::nary::NaryGrammar;
use crate::Result;
use crate::fallible::{self, TryGrow};
use crate::runtime::{Job, Meter, tiles};
use std::num::NonZeroU32;
use std::ops::Range;

/// What being a root counts for, so that roots are never inlined.
const ROOT_USES: u32 = u32::MAX;
/// Nanoseconds for each letter that is written.
const LETTER_COST: f64 = 8.0;

/// The order in which the rules come out: every fourth of many stripes, four times over. Then each half
/// or quarter of the bodies has a like share of every kind, and keeps a thread of Re-Pair equally busy.
fn stripes(rules: usize) -> Vec<Range<usize>> {
    let stripes = || tiles(0..rules, rules.div_ceil(256).max(1));
    (0..4).flat_map(|first| stripes().skip(first).step_by(4)).collect()
}

impl NaryGrammar {
    /// Inlines the rules that save nothing: those used once, and those of one letter. That takes
    /// away the cuts around them, so pairs can form across. Returns how many there were.
    pub(super) fn inline_unshared(&mut self, job: &Job) -> Result<usize> {
        let uses = self.count_uses(&mut job.meter())?;
        self.inline(|rule| uses[rule] <= 1, self.size(), job)
    }

    /// Inlines rules that save up to `max_saving` pairs each, but never both a rule and its
    /// child, so that their letters can be paired another way. Does nothing, and says so, if the
    /// size would then pass `max_size`.
    pub(super) fn inline_shared(
        &mut self,
        max_saving: usize,
        max_size: usize,
        job: &Job,
    ) -> Result<bool> {
        #[derive(Clone, Copy, PartialEq)]
        enum Fate {
            Open,
            Stays,
            Goes,
        }
        let (mut size, meter) = (self.size(), &mut job.meter());
        if size >= max_size {
            return Ok(false);
        }
        let uses = self.count_uses(meter)?;
        let mut fates = metered::filled(uses.len(), Fate::Open, meter)?;
        for (rule, &count) in uses.iter().enumerate() {
            let body = self.body_of(rule);
            meter.tick(body.len() as u64)?;
            let children = body.iter().filter_map(|&letter| self.rule(letter));
            let saving = (count.saturating_sub(1) as usize).saturating_mul(body.len() - 1);
            // A rule of one letter has no uses of its own, and always goes.
            let child_goes = |child: usize| fates[child] == Fate::Goes || uses[child] == 0;
            if count != ROOT_USES
                && saving <= max_saving
                && fates[rule] == Fate::Open
                && !children.clone().any(child_goes)
            {
                children.for_each(|child| fates[child] = Fate::Stays);
                fates[rule] = Fate::Goes;
                size = size.saturating_add(saving);
            }
        }
        let goes = |rule| fates[rule] == Fate::Goes || uses[rule] == 0;
        Ok(size <= max_size && self.inline(goes, size, job)? > 0)
    }

    /// Writes out the rules that `goes` picks wherever they are used, which makes the size `size`.
    /// Returns how many there were.
    fn inline(&mut self, goes: impl Fn(usize) -> bool, size: usize, job: &Job) -> Result<usize> {
        let meter = &mut job.meter();
        let (stripes, first_rule) = (stripes(self.ends.len()), self.first_rule());
        // The new letter of each rule that stays.
        let (mut renamed, mut kept) = (metered::filled(self.ends.len(), None, meter)?, 0);
        for rule in stripes.iter().cloned().flatten() {
            meter.tick(1)?;
            renamed[rule] = NonZeroU32::new(first_rule + kept as u32).filter(|_| !goes(rule));
            kept += usize::from(!goes(rule));
        }
        if kept == renamed.len() {
            return Ok(0);
        }
        let share = stripes.len().div_ceil(job.task_count(LETTER_COST * size as f64));
        let mut shares = job.parallel(stripes.chunks(share).enumerate(), |(task, stripes)| {
            // The first task has room for all, so one thread copies nothing.
            let room = if task == 0 { [size + kept, kept] } else { [0; 2] };
            self.inlined_bodies(stripes.iter().cloned().flatten(), &renamed, room, &mut job.meter())
        })?;
        let (mut letters, mut ends) = shares.remove(0);
        for (more_letters, more_ends) in shares {
            ends.extend(more_ends.iter().map(|end| letters.len() as u32 + end));
            letters.extend_from_slice(&more_letters);
            meter.tick(more_letters.len() as u64 / 8)?;
        }
        debug_assert_eq!(letters.len(), size + kept);
        for at in 0..self.roots.len() {
            meter.tick(1)?;
            let root = self.resolve(self.roots[at]);
            self.roots[at] = self.rule(root).and_then(|rule| renamed[rule]).map_or(root, u32::from);
        }
        (self.letters, self.ends) = (letters, ends);
        Ok(renamed.len() - kept)
    }

    /// The letters and the ends of those `rules` that are `renamed`, with the others written out.
    fn inlined_bodies(
        &self,
        rules: impl Iterator<Item = usize>,
        renamed: &[Option<NonZeroU32>],
        room: [usize; 2],
        meter: &mut Meter,
    ) -> Result<(Vec<u32>, Vec<u32>)> {
        let mut letters = fallible::with_capacity(room[0])?;
        let (mut ends, mut suspended) = (fallible::with_capacity(room[1])?, Vec::new());
        for rule in rules.filter(|&rule| renamed[rule].is_some()) {
            suspended.try_push(self.body_of(rule).iter())?;
            while let Some(mut rest) = suspended.pop() {
                while let Some(&letter) = rest.next() {
                    meter.tick(1)?;
                    match self.rule(letter).map(|rule| (rule, renamed[rule])) {
                        None => letters.try_push(letter)?,
                        Some((_, Some(renamed))) => letters.try_push(renamed.get())?,
                        Some((rule, None)) => suspended
                            .try_push(std::mem::replace(&mut rest, self.body_of(rule).iter()))?,
                    }
                }
            }
            ends.try_push(letters.len() as u32)?;
        }
        Ok((letters, ends))
    }

    /// How often each rule is used. A use of a rule of one letter counts for that letter instead.
    fn count_uses(&self, meter: &mut Meter) -> Result<Vec<u32>> {
        let mut uses = metered::filled(self.ends.len(), 0u32, meter)?;
        let mut count = |letter: u32, times: u32| {
            if let Some(rule) = self.rule(letter) {
                uses[rule] = uses[rule].saturating_add(times);
            }
            meter.tick(1)
        };
        self.roots.iter().try_for_each(|&root| count(root, ROOT_USES))?;
        for body in
            (0..self.ends.len()).map(|rule| self.body_of(rule)).filter(|body| body.len() > 1)
        {
            body.iter().try_for_each(|&letter| count(letter, 1))?;
        }
        for rule in 0..self.ends.len() {
            meter.tick(1)?;
            if let &[only] = self.body_of(rule) {
                let times = std::mem::take(&mut uses[rule]);
                if let Some(target) = self.rule(self.resolve(only)) {
                    uses[target] = uses[target].saturating_add(times);
                }
            }
        }
        Ok(uses)
    }

    /// What `letter` comes to, through any rules of one letter.
    #[inline]
    fn resolve(&self, mut letter: u32) -> u32 {
        while let Some(&[only]) = self.body(letter) {
            letter = only;
        }
        letter
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inlining_keeps_to_its_size_through_a_rule_of_one_letter() {
        let [word, alias, parent, root] = [256, 257, 258, 259];
        let bodies: [&[u32]; 4] = [&[1, 2, 3], &[word], &[alias, 4], &[parent, parent, word]];
        let mut nary = NaryGrammar {
            first_atom: word,
            letters: bodies.concat(),
            ends: vec![3, 4, 6, 9],
            roots: vec![root],
            ..NaryGrammar::default()
        };
        assert_eq!(nary.size(), 5);
        // Writing out both `word` and `parent` would make the size 10.
        assert!(nary.inline_shared(usize::MAX, 8, &Job::new(None)).unwrap());
        assert_eq!(nary.size(), 7);
    }
}
