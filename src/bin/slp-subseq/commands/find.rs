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
    /// With -k, print a match for every end, not just one for each site
    #[arg(long, group = "report")]
    all_ends: bool,
    /// With -k, print only the best match of each run of consecutive ends
    #[arg(long, group = "report")]
    best_of_runs: bool,
    /// Print only the best match in each document
    #[arg(long, group = "report")]
    best: bool,
    /// Show a match without gaps where that costs the same
    #[arg(long)]
    prefer_substitutions: bool,
    /// With --iupac-text, keep only the matches that hold at most N ambiguity codes of the text
    #[arg(long, value_name = "N", requires = "iupac_text")]
    max_n: Option<u64>,
    /// Add each match's alignment, as an extended CIGAR string
    #[arg(long, conflicts_with = "totals")]
    cigar: bool,
    /// Print each distinct text that a pattern matches, with its documents and matches over all the inputs
    #[arg(long, group = "totals", conflicts_with = "with_file")]
    variants: bool,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    list: ListOptions,
}

impl Find {
    pub fn run(&self) -> Result<Status> {
        let plain =
            if self.substitutions_only { Costs::SUBSTITUTIONS_ONLY } else { Costs::LEVENSHTEIN };
        let report = match self {
            Self { all_ends: true, .. } => Report::AllEnds,
            Self { best_of_runs: true, .. } => Report::BestOfRuns,
            Self { best: true, .. } => Report::Best,
            _ => Report::Sites,
        };
        let details =
            Details { edits: true, cigar: self.cigar, positions: false, variants: self.variants };
        self.list.run(&self.options, details, |collection, patterns, options| {
            let options = options
                .max_edits(self.max_edits)
                .costs(self.costs.unwrap_or(plain))
                .report(report)
                .prefer_substitutions(self.prefer_substitutions)
                .max_n(self.max_n);
            collection.find(patterns, &options)
        })
    }
}
