//! `find`: exact, approximate and gapped matches.

use crate::Status;
use crate::listing::{Details, ListOptions};
use crate::options::{Edits, Options};
use anyhow::Result;
use clap::Args;
use slp_subseq::Report;

const WITH_EDITS: [&str; 5] = ["max_edits", "substitutions_only", "costs", "max_n", "best"];

#[derive(Args)]
pub struct Find {
    #[command(flatten)]
    edits: Edits,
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
    /// Find the pattern's symbols in order, with at most N others between neighbours
    #[arg(long, value_name = "N", conflicts_with_all = WITH_EDITS)]
    max_gap: Option<u64>,
    /// Read patterns as PROSITE motifs, such as 'C-x(2,4)-[DE]-{P}'
    #[arg(long, conflicts_with = "max_gap", conflicts_with_all = WITH_EDITS)]
    prosite: bool,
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
        let report = match self {
            Self { all_ends: true, .. } => Report::AllEnds,
            Self { best_of_runs: true, .. } => Report::BestOfRuns,
            Self { best: true, .. } => Report::Best,
            _ => Report::Sites,
        };
        let details = Details {
            edits: true,
            cigar: self.cigar,
            variants: self.variants,
            ..Details::default()
        };
        let status = self.list.run(&self.options, details, |collection, patterns, options| {
            let options = self
                .edits
                .apply(options)
                .report(report)
                .prefer_substitutions(self.prefer_substitutions)
                .max_gap(self.max_gap)
                .prosite(self.prosite);
            collection.find(patterns, &options)
        })?;
        if status == Status::NothingFound {
            let options = self.options.search_options().prosite(self.prosite);
            self.options.lone_patterns()?.note_nothing_found(&options)?;
        }
        Ok(status)
    }
}
