//! The leftmost embedding of the pattern in a window, by a greedy walk over the rules.

use crate::Result;
use crate::error::fail;
use crate::fallible::{self, Map};
use crate::runtime::Job;
use crate::search::Query;
use std::ops::Range;

/// Shorter rules are walked again rather than remembered.
const MIN_REMEMBERED_LEN: u64 = 16;
/// What an entry of the map may take, with its spare room.
const ENTRY_BYTES: u64 = 24;
/// Beyond this, what was learnt for earlier positions is forgotten.
const MAX_ENTRIES: u64 = 1 << 20;

enum Step {
    Enter(u32),
    /// The rule has been walked, and was entered when so many positions were found.
    Leave(u32, u32),
}

/// Pairs of a rule and a class of symbols that it is known to lack.
#[derive(Default)]
struct Lacking(Map<(u32, u32), ()>);

impl Lacking {
    fn insert(&mut self, job: &Job, rule: u32, class: u32) -> Result<()> {
        job.charge(ENTRY_BYTES)?;
        fallible::insert(&mut self.0, (rule, class), ())
    }

    fn forget_if_large(&mut self, job: &Job) {
        let entries = self.0.len() as u64;
        if entries > MAX_ENTRIES.min(job.memory_left() / ENTRY_BYTES) {
            job.refund(entries * ENTRY_BYTES);
            *self = Self::default();
        }
    }
}

/// The positions in `window` of the query's one text. A rule that is walked in vain is skipped from
/// then on, so each position of the pattern costs O(rules) at worst.
pub(crate) fn leftmost_positions(query: &Query<'_>, window: Range<u64>) -> Result<Vec<u64>> {
    let Query { job, rules, pattern, .. } = *query;
    let text = query.texts[0];
    rules.check_range(text, &window)?;
    let mut found = job.with_capacity(pattern.len())?;
    let (mut steps, mut lacking) = (vec![Step::Enter(text.number())], Lacking::default());
    let (mut at, mut meter) = (0, job.meter());
    while found.len() < pattern.len() {
        let next = found.len();
        let Some(step) = steps.pop().filter(|_| at < window.end) else {
            fail!(
                InvalidArgument,
                "the window [{}, {}) of rule {text} does not contain the pattern: it holds only \
                 the first {next} of its {} symbols",
                window.start,
                window.end,
                pattern.len()
            );
        };
        meter.tick(1)?;
        let class = pattern.literal().map_or(next as u32, |letters| letters[next]);
        let rule = match step {
            Step::Enter(rule) => rule,
            Step::Leave(rule, entered) => {
                if entered as usize == next {
                    lacking.insert(job, rule, class)?;
                }
                continue;
            }
        };
        let node = rules[rule as usize];
        let is_remembered = node.len >= MIN_REMEMBERED_LEN && at >= window.start;
        if at + node.len <= window.start || is_remembered && lacking.0.contains_key(&(rule, class))
        {
            at += node.len;
        } else if node.is_pair() {
            job.make_room(&mut steps, 3)?;
            steps.extend(is_remembered.then_some(Step::Leave(rule, next as u32)));
            steps.extend([Step::Enter(node.right), Step::Enter(node.left)]);
        } else {
            if pattern.accepts(next, node.symbol()) {
                found.push(at);
                lacking.forget_if_large(job);
            }
            at += 1;
        }
    }
    Ok(found)
}
