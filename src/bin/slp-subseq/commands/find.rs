//! `find`: exact and approximate matches.

use crate::listing::{Details, ListOptions};
use crate::options::Options;
use crate::{Status, values};
use anyhow::Result;
use clap::Args;
use slp_subseq::{Costs, Report};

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
        let report = match (self.best, self.all_ends) {
            (true, _) => Report::Best,
            (_, true) => Report::AllEnds,
            _ => Report::BestOfRuns,
        };
        let details = Details { edits: true, cigar: self.cigar, positions: false };
        self.list.run(&self.options, details, |collection, patterns, options| {
            let options = options.max_edits(self.max_edits).costs(self.costs.unwrap_or(plain));
            collection.find(patterns, &options.report(report))
        })
    }
}
