//! `slp-subseq`: packs files into grammars and searches them. `docs/cli.md` is its manual.

mod commands;
mod inputs;
mod listing;
mod options;
mod output;
mod search;
mod summary;
mod values;

use clap::Parser;
use commands::{amplicons, extract, find, info, manuals, pack, scores, semilocal, windows};
use output::console;
use std::io;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  slp-subseq find -k 2 'a misspelt phrase' notes.txt
  slp-subseq windows --as words --within 50 'open write close' events.log
  slp-subseq pack -o genomes.slp genomes.fa.gz
  slp-subseq find -k 1 --both-strands -f primers.fa genomes.slp
  slp-subseq find -k 2 --both-strands -f primers.fa --summary genomes.slp
  slp-subseq amplicons -k 2 -f scheme.bed --summary genomes.slp
  slp-subseq find --prosite 'N-{P}-[ST]-{P}' proteins.faa

Positions are 0-based and half-open.
The exit status is 0 if something was found, 1 if nothing was, and 2 after an error.";

/// Search repetitive text, sequences and event logs without expanding them
#[derive(Parser)]
#[command(name = "slp-subseq", version, after_help = EXAMPLES, max_term_width = 100)]
enum Command {
    /// Find a pattern exactly, within a number of edits, or with bounded gaps
    Find(find::Find),
    /// Find the windows that hold a pattern's symbols in order, with gaps allowed
    Windows(windows::Windows),
    /// Find what pairs of primers would amplify
    Amplicons(amplicons::Amplicons),
    /// Tell whether each document holds a pattern as a subsequence, and how much of it
    Contains(options::Options),
    /// Give the length of a longest common subsequence of each document and a pattern
    Lcs(scores::Lcs),
    /// Give LCS lengths between parts of each document and parts of a pattern
    Semilocal(semilocal::Semilocal),
    /// Compress files into a .slp, to search it many times
    Pack(pack::Pack),
    /// Show what a .slp or another input holds
    Info(info::Info),
    /// Print documents, or a range of them
    Extract(extract::Extract),
    /// Write the man pages
    Man(manuals::Man),
    /// Print a script that completes commands and options in a shell
    Completions(manuals::Completions),
}

/// How a command ended, as grep tells it.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Success = 0,
    NothingFound = 1,
    Failure = 2,
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Find(command) => command.run(),
        Command::Windows(command) => command.run(),
        Command::Amplicons(command) => command.run(),
        Command::Contains(options) => scores::contains(&options),
        Command::Lcs(command) => command.run(),
        Command::Semilocal(command) => command.run(),
        Command::Pack(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Extract(command) => command.run(),
        Command::Man(command) => command.run(),
        Command::Completions(command) => command.run(),
    };
    output::progress::clear();
    let status = outcome.unwrap_or_else(|error| {
        let cause = error.downcast_ref::<io::Error>().map(io::Error::kind);
        if cause == Some(io::ErrorKind::BrokenPipe) {
            return Status::Success;
        }
        console::error(&error);
        Status::Failure
    });
    ExitCode::from(status as u8)
}
