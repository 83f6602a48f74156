//! `find`: exact and approximate matches.

use crate::search::listing::{Details, Found, ListOptions};
use crate::search::{Options, Search};
use crate::{Status, values};
use anyhow::Result;
use clap::Args;
use slp_subseq::{Costs, Match};

#[derive(Args)]
pub struct Find {
    /// The most edits in a match, or their total cost [default: 0; with --best, no bound]
    #[arg(short = 'k', long, value_name = "N")]
    max_edits: Option<u64>,
    /// Allow no insertions or deletions (Hamming distance)
    #[arg(long, conflicts_with = "costs")]
    substitutions_only: bool,
    /// The costs of an insertion, a deletion and a substitution [default: 1,1,1]
    #[arg(long, value_name = "I,D,S", value_parser = values::costs)]
    costs: Option<Costs>,
    /// With -k, print a match for every end, not just the best of each run of consecutive ends
    #[arg(long, conflicts_with = "best")]
    all_ends: bool,
    /// Print only the best match in each document
    #[arg(long)]
    best: bool,
    /// Add each match's alignment, as an extended CIGAR string
    #[arg(long, conflicts_with = "count")]
    cigar: bool,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    list: ListOptions,
}

impl Find {
    pub fn run(&self) -> Result<Status> {
        let plain =
            if self.substitutions_only { Costs::SUBSTITUTIONS_ONLY } else { Costs::LEVENSHTEIN };
        let (costs, max_edits) = (self.costs.unwrap_or(plain), self.max_edits.unwrap_or(0));
        let details = Details { edits: true, cigar: self.cigar, positions: false };
        self.list.run(&self.options, details, |search| {
            search.matchers.iter_mut().for_each(|matcher| matcher.set_costs(costs));
            if self.best {
                return self.best_matches(search, costs).map(Found::Best);
            }
            let matches = search.on_strands(|matcher, texts| {
                // Exact matches that end one apart are separate occurrences.
                if self.all_ends || max_edits == 0 {
                    matcher.approximate(texts, max_edits)
                } else {
                    matcher.approximate_best_of_runs(texts, max_edits)
                }
            });
            matches.map(Found::All)
        })
    }

    /// A search takes longer the more edits it allows, so the bound doubles, for the documents that
    /// have no match yet.
    fn best_matches(
        &self,
        search: &Search<'_>,
        costs: Costs,
    ) -> Result<Vec<Option<(usize, Match)>>> {
        let cost_of_nothing = search.pattern_len() * u64::from(costs.insertion().unwrap_or(1));
        let last_bound = cost_of_nothing.saturating_sub(1).min(self.max_edits.unwrap_or(u64::MAX));
        let mut best: Vec<Option<(usize, Match)>> = vec![None; search.texts.len()];
        let mut pending: Vec<_> = (0..best.len()).collect();
        let mut bound = 0;
        loop {
            let texts: Vec<_> = pending.iter().map(|&document| search.texts[document]).collect();
            for (strand, matcher) in search.matchers.iter().enumerate() {
                let matches = matcher.approximate(&texts, bound)?;
                for (index, &document) in pending.iter().enumerate() {
                    let new = matches.best(index)?.map(|window| (strand, window));
                    let both = best[document].into_iter().chain(new);
                    best[document] = both.min_by_key(|(_, window)| (window.edits, window.end));
                }
            }
            pending.retain(|&document| best[document].is_none());
            if pending.is_empty() || bound == last_bound {
                return Ok(best);
            }
            bound = last_bound.min(2 * bound + 1);
        }
    }
}
