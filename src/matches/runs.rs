//! Thinning a result to the best match of each run of consecutive ends, without listing the matches.
//!
//! The first and last run under a node may go on in its neighbours, so they are handed up to its
//! parents. The runs between them are settled, and stay in a node of the new dag.

use super::dag::{Dag, NONE};
use super::lists::MatchLists;
use crate::Result;
use crate::runtime::{Buffer, Job};

/// Consecutive ends from `first` to `last`.
#[derive(Clone, Copy, Default)]
struct Span {
    first: u64,
    last: u64,
    /// The least value, and the first end that has it.
    best: (u64, u64),
}

impl Span {
    fn shifted(self, by: u64) -> Self {
        Self { first: self.first + by, last: self.last + by, best: (self.best.0, self.best.1 + by) }
    }
}

/// The runs under a node: `head`, those of `inner` in the new dag, and `tail` if there are two.
#[derive(Clone, Copy, Default)]
struct Summary {
    head: Span,
    inner: u32,
    tail: Option<Span>,
}

/// Appends `span`, as part of the last run if it goes on from there.
fn extend(spans: &mut Buffer<Span>, span: Span) -> Result<()> {
    match spans.last_mut() {
        Some(open) if open.last + 1 == span.first => {
            (open.last, open.best) = (span.last, open.best.min(span.best));
            Ok(())
        }
        _ => spans.push(span),
    }
}

impl Dag {
    /// The dag that keeps, of each run of consecutive ends, the first match of least value.
    pub(super) fn best_of_runs(self, job: &Job) -> Result<Self> {
        let mut thinned = Self::empty(job, self.roots.len())?;
        let mut summaries = Buffer::filled(job, self.nodes.len(), Summary::default())?;
        let (mut spans, mut meter) = (Buffer::new(job), job.meter());
        for (link, node) in self.nodes.iter().enumerate().skip(1) {
            let (left, right) = (summaries[node.left as usize], summaries[node.right as usize]);
            // Positions count from where the left child starts, until the summary is made.
            let split = node.right_at - node.left_at;
            spans.clear();
            if node.left != NONE {
                spans.push(left.head)?;
                left.tail.map_or(Ok(()), |tail| spans.push(tail))?;
            }
            let mut before = 0;
            for run in self.runs(node) {
                let last = run.end + (run.through - before - 1);
                extend(&mut spans, Span { first: run.end, last, best: (run.value, run.end) })?;
                before = run.through;
                meter.tick(1)?;
            }
            if node.right != NONE {
                extend(&mut spans, right.head.shifted(split))?;
                right.tail.map_or(Ok(()), |tail| spans.push(tail.shifted(split)))?;
            }
            let Some((head, rest)) = spans.split_first() else { continue };
            let settled = rest.split_last().map_or(rest, |(_, settled)| settled);
            let inner = thinned.join(job, left.inner, settled, right.inner, split)?;
            summaries[link] = Summary {
                head: head.shifted(node.left_at),
                inner: thinned.join(job, NONE, &[], inner, node.left_at)?,
                tail: rest.last().map(|tail| tail.shifted(node.left_at)),
            };
            meter.tick(1)?;
        }
        for (text, &root) in self.roots.iter().enumerate().filter(|root| *root.1 != NONE) {
            let Summary { head, inner, tail } = summaries[root as usize];
            let rest = thinned.join(job, inner, tail.as_slice(), NONE, 0)?;
            thinned.roots[text] = thinned.join(job, NONE, &[head], rest, 0)?;
            meter.tick(1)?;
        }
        Ok(thinned)
    }

    /// The link to the matches of `left`, the best of each span, and those of `right` from `split` on.
    fn join(&mut self, job: &Job, left: u32, own: &[Span], right: u32, split: u64) -> Result<u32> {
        match (left, own, right) {
            (_, [], NONE) => return Ok(left),
            (NONE, [], _) if split == 0 => return Ok(right),
            _ => {}
        }
        let mut lists = MatchLists::new(job);
        own.iter().try_for_each(|span| lists.push(span.best.1, 1, span.best.0))?;
        let first = self.adopt(lists.runs)?;
        self.add(left, first..first + own.len(), right, split)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{PlainPattern, SYMBOLS, expand, random_grammar, read_all};
    use crate::{Costs, Match, Matcher};

    #[test]
    fn thinning_the_tree_agrees_with_thinning_the_list() {
        for seed in 0..1500 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let alphabet = &SYMBOLS[..rng.usize(1..5)];
            let (grammar, texts) = random_grammar(rng, alphabet, 60, 2000);
            let len = rng.usize(1..10);
            let pattern = PlainPattern::random(rng, alphabet, &expand(&grammar, texts[0]), len);
            let mut matcher = Matcher::new(&grammar);
            matcher.set_pattern(pattern.build());
            matcher.set_costs([Costs::LEVENSHTEIN, Costs::SUBSTITUTIONS_ONLY][rng.usize(..2)]);
            let max_edits = rng.u64(..len as u64);
            let all = matcher.approximate(&texts, max_edits).unwrap();
            let thinned = matcher.approximate_best_of_runs(&texts, max_edits).unwrap();
            for text in 0..texts.len() {
                let expected: Vec<Match> = read_all(rng, &all, text)
                    .chunk_by(|a, b| a.end + 1 == b.end)
                    .map(|run| *run.iter().min_by_key(|found| found.edits).unwrap())
                    .collect();
                assert_eq!(read_all(rng, &thinned, text), expected, "seed {seed}");
            }
        }
    }
}
