//! The strategy `set` for windows in many short texts, such as the sessions of a log.
//!
//! An index keeps the texts transposed, one to a lane. All the patterns go through a few of them while
//! those are in the cache, and only totals are kept.

use super::{Estimates, SetSearch, Tally};
use crate::Result;
use crate::index::{Lanes, selected};
use crate::runtime::{Buffer, Job, Strategy, tiles};
use crate::scan::lanes::{Counts, LANES, LaneScanner, LaneWorkspace};
use crate::scan::windows::Goal;
use crate::search::query::Query;
use crate::search::windows;
use std::ops::Range;

/// Fewer members do not repay the index.
const MIN_MEMBERS: usize = 8;
/// The symbols in one tile. All the patterns scan a tile before any goes on to the next tile.
const TILE_LEN: usize = if cfg!(test) { 1 << 10 } else { 1 << 17 };

impl SetSearch {
    /// The goal as the lane scan takes it, and the nanoseconds for the scan, if it suits all `members`.
    fn lane_scan(
        &self,
        query: &Query<'_>,
        goal: Goal,
        members: Range<usize>,
    ) -> Option<(Goal, f64)> {
        let bound = goal.bound.min(query.longest_len());
        let is_too_wide = goal.fixed && bound < goal.bound;
        if query.longest_len() > Lanes::WHOLE as u64 || bound == 0 || is_too_wide {
            return None;
        }
        let per_symbol = |member| {
            LaneScanner::cost_per_symbol(query.job.isa, self.set.pattern_len(member), bound)
        };
        let cost = members.map(per_symbol).sum::<Option<f64>>()? * query.total_len();
        Some((Goal { bound, ..goal }, cost))
    }

    pub(super) fn estimates_in_lanes(
        &self,
        query: &Query<'_>,
        goal: Goal,
        patterns: Range<usize>,
    ) -> Estimates {
        let members = self.members(patterns);
        let may_pay = members.len() >= MIN_MEMBERS && !query.job.switches.forces_a_strategy();
        let scan = self.lane_scan(query, goal, members.clone());
        let Some((goal, together)) = scan.filter(|_| query.job.wants(Strategy::Set, may_pay))
        else {
            return Estimates::ONLY_ALONE;
        };
        let on_rules =
            |member| windows::cost_on_rules(query, self.set.pattern_len(member), goal.bound);
        Estimates { together, alone: members.map(on_rules).sum() }
    }

    /// The tallies of some patterns, if the lane scan suits them all.
    pub(super) fn tallies_in_lanes(
        &self,
        query: &Query<'_>,
        goal: Goal,
        patterns: Range<usize>,
    ) -> Result<Option<Buffer<Tally>>> {
        let job = query.job;
        let members = self.members(patterns);
        let Some((goal, cost)) = self.lane_scan(query, goal, members.clone()) else {
            return Ok(None);
        };
        let Some(lanes) = query.indexes().lanes(job, &*query.plan()?, Lanes::WHOLE)? else {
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
        // The weight of a lane is its number of selected texts, since equal texts share one.
        let mut weights = Buffer::filled(job, lanes.text.group_count(), [0; LANES])?;
        for text in selected(query.selection, query.texts.len()) {
            weights.as_flattened_mut()[lanes.of_text[text] as usize] += 1;
        }
        job.expect((lanes.text.len() / LANES * scanners.len()) as u64);
        let share = weights.len().div_ceil(job.task_count(cost)).max(1);
        let parts = job.parallel(tiles(0..weights.len(), share), |groups| {
            self.scan_groups(job, &lanes, &scanners, &weights, groups)
        })?;
        let mut tallies = Buffer::filled(job, scanners.len() / self.strands(), Tally::default())?;
        for (pattern, more) in parts.iter().flat_map(|part| part.iter().enumerate()) {
            tallies[pattern].documents += more.documents;
            tallies[pattern].matches += more.matches;
        }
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
        let mut work = LaneWorkspace::new(job);
        let mut counts = Buffer::<Counts>::new(job);
        while !groups.is_empty() {
            let len = lanes.text.groups_within(groups.start, TILE_LEN).min(groups.len());
            counts.resize(self.strands() * len, [0; LANES])?;
            for (tally, strands) in tallies.iter_mut().zip(scanners.chunks(self.strands())) {
                for (scanner, counts) in strands.iter().zip(counts.chunks_mut(len)) {
                    scanner.scan(&mut work, &lanes.text, groups.start, counts, None)?;
                }
                let (sums, reverse) = counts.as_flattened_mut().split_at_mut(LANES * len);
                sums.iter_mut().zip(reverse).for_each(|(sum, more)| *sum += *more);
                let mut documents = 0;
                let mut matches = 0;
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
