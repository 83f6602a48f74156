//! `amplicons`: what pairs of primers would amplify.

use crate::Status;
use crate::listing::{Details, ListOptions};
use crate::options::{Edits, Options};
use anyhow::Result;
use clap::{Arg, Args};
use slp_subseq::Collection;

// The options of every search are shared, so those that differ here are changed.
#[derive(Args)]
#[command(mut_args = adapt)]
pub struct Amplicons {
    #[command(flatten)]
    edits: Edits,
    /// The most bases in a product, its primers included
    #[arg(long, value_name = "N", default_value_t = Collection::DEFAULT_MAX_AMPLICON_LEN)]
    max_length: u64,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    list: ListOptions,
}

fn adapt(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "pattern_files" => arg.required(true).help(
            "A file of primers named NAME_LEFT and NAME_RIGHT, or a table of name, forward and reverse",
        ),
        "max_edits" => arg.help("The most edits in each primer's site, or their total cost [default: 0]"),
        "max_text" => arg.help("Add each product's text, cut after N bases"),
        "pattern" | "patterns" | "whole_file" | "iupac" | "both_strands" | "separator" | "line_numbers" => arg.hide(true),
        _ => arg,
    }
}

impl Amplicons {
    pub fn run(&self) -> Result<Status> {
        let details = Details { primers: true, ..Details::default() };
        self.list.run(&self.options, details, |collection, primers, options| {
            collection.amplicons(primers, self.max_length, &self.edits.apply(options))
        })
    }
}
