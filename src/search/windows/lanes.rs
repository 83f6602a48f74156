//! The strategy `lanes`: the lane scan of contexts that an index keeps transposed, one to a lane.

use crate::index::{Contexts, Lanes, Plan};
use crate::matches::{OwnWindows, Wanted};
use crate::runtime::{Buffer, tiles};
use crate::scan::lanes::{LANES, LaneScanner, LaneWorkspace, WindowLengths};
use crate::scan::windows::Goal;
use crate::search::query::{Query, Size};
use crate::{Match, Matches, Result};
use std::sync::Arc;

/// Nanoseconds to lay out one rule and one symbol, and to add up the windows of one rule.
const LAYOUT_COST_PER_RULE: f64 = 60.0;
const LAYOUT_COST_PER_SYMBOL: f64 = 0.8;
const TOTAL_COST: f64 = 2.5;

/// The margin of the cheaper index, and the nanoseconds for a search with it.
pub(super) fn choose_margin(query: &Query<'_>, goal: Goal) -> Option<(usize, f64)> {
    let per_symbol = LaneScanner::cost_per_symbol(query.job.isa, query.pattern.len(), goal.bound)?;
    let Size { rules, leaf_symbols, .. } = query.size();
    let margin = Contexts::margin_for(goal.bound as usize);
    let cost = |rules: f64, len: f64| {
        let layout =
            query.share_of_index(LAYOUT_COST_PER_RULE * rules + LAYOUT_COST_PER_SYMBOL * len);
        query.plan_cost() + layout + TOTAL_COST * rules + per_symbol * len
    };
    let len = leaf_symbols + (rules + query.texts.len() as f64) * margin as f64;
    let contexts = (margin < Lanes::WHOLE).then(|| (margin, cost(rules, len)));
    let whole = (query.longest_len() <= Lanes::WHOLE as u64)
        .then(|| (Lanes::WHOLE, cost(0.0, query.total_len())));
    contexts.into_iter().chain(whole).min_by(|a, b| a.1.total_cmp(&b.1))
}

pub(super) fn search(query: &Query<'_>, goal: Goal, margin: usize) -> Result<Option<Matches>> {
    let (job, plan) = (query.job, query.plan()?);
    let Some(lanes) = query.indexes().lanes(job, &plan, margin)? else { return Ok(None) };
    let letters =
        Buffer::collect(job, lanes.symbols.iter().map(|&symbol| query.pattern.letter(symbol)))?;
    let Some(scanner) = LaneScanner::new(job, query.pattern, goal, &letters)? else {
        return Ok(None);
    };

    let (text, cost) = (&lanes.text, scanner.cost() * lanes.text.len() as f64);
    job.expect((text.len() / LANES * query.pattern.len()) as u64);
    let mut counts = Buffer::filled(job, text.group_count(), [0; LANES])?;
    // The scanner is so fast that a thread pays only on a long scan.
    let share = text.group_count().div_ceil(job.task_count(cost / 4.0)).max(1);
    let tasks = tiles(0..text.group_count(), share).zip(counts.chunks_mut(share));
    let wanted = query.wanted;
    let lengths = job.parallel(tasks, |(groups, counts)| {
        let mut lengths = (wanted == Wanted::Matches).then(|| WindowLengths::new(job));
        lengths
            .as_mut()
            .map_or(Ok(()), |lengths| lengths.prepare(&scanner, text, groups.clone()))?;
        scanner
            .scan(&mut LaneWorkspace::new(job), text, groups.start, counts, lengths.as_mut())
            .map(|()| lengths)
    })?;

    let count = |place: u32| u64::from(counts.as_flattened()[place as usize]);
    let heads = Buffer::collect(job, lanes.of_text.iter().map(|&place| count(place)))?;
    let lengths = lengths.into_iter().flatten().collect();
    let own = Box::new(InLanes { lanes: lanes.clone(), lengths, places_per_share: LANES * share });
    let plan = (margin != Lanes::WHOLE).then_some(plan);
    Matches::of_counts(job, wanted, plan, |id| count(lanes.of_rule[id]), heads, own).map(Some)
}

/// The windows as the scan left them.
struct InLanes {
    lanes: Arc<Lanes>,
    /// The lengths of the windows that each task found.
    lengths: Vec<WindowLengths>,
    places_per_share: usize,
}

impl InLanes {
    /// `offset` is where the segment starts in its owner.
    fn write(&self, place: u32, offset: u64, skipped: usize, out: &mut [Match]) {
        let lengths = &self.lengths[place as usize / self.places_per_share];
        // A branch on each length would be mispredicted. So each is written, and overwritten if it is 0.
        let mut rank = 0_usize;
        for (end, len) in lengths.of_segment(&self.lanes.text, place as usize) {
            let Some(slot) = out.get_mut(rank.saturating_sub(skipped)) else { break };
            let end = offset + end as u64;
            *slot = Match { start: end - len as u64, end, edits: 0 };
            rank += usize::from(len > 0);
        }
    }
}

impl OwnWindows for InLanes {
    fn of_rule(&self, plan: &Plan, id: usize, skipped: usize, out: &mut [Match]) {
        let node = plan.nodes[id];
        let split = if node.is_pair() { plan.nodes[node.left as usize].len } else { 0 };
        self.write(
            self.lanes.of_rule[id],
            split.saturating_sub(self.lanes.margin as u64),
            skipped,
            out,
        );
    }

    fn of_text(&self, text: usize, skipped: usize, out: &mut [Match]) {
        self.write(self.lanes.of_text[text], 0, skipped, out);
    }
}
