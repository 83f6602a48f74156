//! The strategy `set` for windows in many short texts, such as the sessions of a log.
//!
//! An index keeps the texts transposed, one to a lane. All the patterns go through a few of them while
//! those are in the cache, and only totals are kept.

use super::{SetSearch, Tally};
use crate::Result;
use crate::index::Lanes;
use crate::runtime::{Buffer, Job, Strategy, tiles};
use crate::scan::lanes::{Counts, LANES, LaneScanner, LaneWorkspace};
use crate::scan::windows::Goal;
use crate::search::query::Query;
use crate::search::windows;
use std::ops::Range;

/// Fewer members do not repay the index.
const MIN_MEMBERS: usize = 8;
/// The symbols that the patterns take in turn.
const TILE_LEN: usize = if cfg!(test) { 1 << 10 } else { 1 << 17 };

impl SetSearch {
    /// The tallies of some patterns, unless the lane scan does not suit them all.
    pub(super) fn tallies_in_lanes(
        &self,
        query: &Query<'_>,
        goal: Goal,
        patterns: Range<usize>,
    ) -> Result<Option<Buffer<Tally>>> {
        let (job, members) = (query.job, self.members(patterns.clone()));
        let (longest, bound) = (query.longest_len(), goal.bound.min(query.longest_len()));
        if longest > Lanes::WHOLE as u64 || bound == 0 || goal.fixed && bound < goal.bound {
            return Ok(None);
        }
        let lens = members.clone().map(|member| self.set.pattern_len(member));
        let per_symbol = lens.clone().map(|len| LaneScanner::cost_per_symbol(job.isa, len, bound));
        let Some(cost) = per_symbol.sum::<Option<f64>>().map(|sum| sum * query.total_len()) else {
            return Ok(None);
        };
        let may_pay = members.len() >= MIN_MEMBERS && !job.switches.forces_a_strategy();
        let pays =
            may_pay && cost < lens.map(|len| windows::cost_on_rules(query, len, bound)).sum();
        if !job.wants(Strategy::Set, pays) {
            return Ok(None);
        }
        match self.scan_lanes(query, Goal { bound, ..goal }, members, cost) {
            Err(error) if error.is_refusal() => {
                query.forget_indexes();
                Ok(None)
            }
            outcome => outcome,
        }
    }

    fn scan_lanes(
        &self,
        query: &Query<'_>,
        goal: Goal,
        members: Range<usize>,
        cost: f64,
    ) -> Result<Option<Buffer<Tally>>> {
        let (job, plan) = (query.job, query.plan()?);
        let Some(lanes) = query.indexes()?.lanes(job, &plan, Lanes::WHOLE)? else {
            return Ok(None);
        };
        let mut scanners = Buffer::new(job);
        for member in members {
            let pattern = self.set.get(member)?;
            let letters =
                Buffer::collect(job, lanes.symbols.iter().map(|&symbol| pattern.letter(symbol)))?;
            let Some(scanner) = LaneScanner::new(job, &pattern, goal, &letters)? else {
                return Ok(None);
            };
            scanners.push(scanner)?;
        }
        // Equal texts share a lane, and spare lanes have none.
        let mut weights = Buffer::filled(job, lanes.text.group_count(), [0; LANES])?;
        lanes.of_text.iter().for_each(|&place| weights.as_flattened_mut()[place as usize] += 1);
        job.expect((lanes.text.len() / LANES * scanners.len()) as u64);
        let share = weights.len().div_ceil(job.task_count(cost)).max(1);
        let parts = job.parallel(tiles(0..weights.len(), share), |groups| {
            self.scan_groups(job, &lanes, &scanners, &weights, groups)
        })?;
        let mut tallies = Buffer::filled(job, scanners.len() / self.strands(), Tally::default())?;
        for (tally, more) in parts.iter().flat_map(|part| part.iter().enumerate()) {
            tallies[tally].documents += more.documents;
            tallies[tally].matches += more.matches;
        }
        job.record(Strategy::Set);
        Ok(Some(tallies))
    }

    fn scan_groups(
        &self,
        job: &Job,
        lanes: &Lanes,
        scanners: &[LaneScanner],
        weights: &[[u32; LANES]],
        mut groups: Range<usize>,
    ) -> Result<Buffer<Tally>> {
        let mut tallies = Buffer::filled(job, scanners.len() / self.strands(), Tally::default())?;
        let (mut work, mut counts) = (LaneWorkspace::new(job), Buffer::<Counts>::new(job));
        while !groups.is_empty() {
            let len = lanes.text.groups_within(groups.start, TILE_LEN).min(groups.len());
            counts.resize(self.strands() * len, [0; LANES])?;
            for (tally, strands) in tallies.iter_mut().zip(scanners.chunks(self.strands())) {
                for (scanner, counts) in strands.iter().zip(counts.chunks_mut(len)) {
                    scanner.scan(&mut work, &lanes.text, groups.start, counts, None)?;
                }
                let (sums, reverse) = counts.as_flattened_mut().split_at_mut(LANES * len);
                sums.iter_mut().zip(reverse).for_each(|(sum, more)| *sum += *more);
                let (mut documents, mut matches) = (0, 0);
                for (&count, &weight) in sums.iter().zip(weights[groups.start..].as_flattened()) {
                    documents += if count > 0 { weight } else { 0 };
                    matches += u64::from(count) * u64::from(weight);
                }
                tally.documents += u64::from(documents);
                tally.matches += u128::from(matches);
            }
            groups.start += len;
        }
        Ok(tallies)
    }
}
