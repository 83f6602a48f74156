//! The subcommands.

mod extract;
mod info;
mod manuals;
mod pack;
mod patterns;
mod search;

use crate::{Status, flags};
use anyhow::Result;
use clap::{ArgMatches, Args, Command};
use search::SearchCommand;
use slp_subseq::{Call, Options};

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

/// A subcommand's own arguments, beside the library's options, and the code that runs the subcommand.
trait Arguments: Args {
    /// Changes the flags from the table where this subcommand needs that.
    fn adapt(command: Command) -> Command {
        command
    }

    /// Runs the subcommand. `options` have been checked for `calls`, the library calls that it makes.
    fn run(&self, calls: &[Call], options: Options) -> Result<Status>;
}

struct Subcommand {
    name: &'static str,
    about: &'static str,
    /// The calls of the library that the subcommand makes, whose options become its flags.
    calls: Vec<Call>,
    add_arguments: fn(Command) -> Command,
    run: fn(&ArgMatches, &[Call]) -> Result<Status>,
}

impl Subcommand {
    fn new<A: Arguments>(name: &'static str, calls: &[Call], about: &'static str) -> Self {
        Self {
            name,
            about,
            calls: calls.into(),
            add_arguments: |command| A::adapt(A::augment_args(command)),
            run: |matches, calls| {
                A::from_arg_matches(matches)?.run(calls, flags::read(calls, matches)?)
            },
        }
    }

    fn search(call: Call, about: &'static str) -> Self {
        Self::new::<SearchCommand>(call.name(), &[call, Call::Open, Call::PatternFile], about)
    }
}

fn subcommands() -> Vec<Subcommand> {
    vec![
        Subcommand::search(
            Call::Find,
            "Find a pattern exactly, within a number of edits, or with bounded gaps",
        ),
        Subcommand::search(
            Call::Windows,
            "Find the windows that hold a pattern's symbols in order, with gaps allowed",
        ),
        Subcommand::search(Call::Amplicons, "Find what pairs of primers would amplify"),
        Subcommand::search(
            Call::Contains,
            "Tell whether each document holds a pattern as a subsequence, and how much of it",
        ),
        Subcommand::search(
            Call::Lcs,
            "Give the length of a longest common subsequence of each document and a pattern",
        ),
        Subcommand::search(
            Call::Semilocal,
            "Give LCS lengths between parts of each document and parts of a pattern",
        ),
        Subcommand::new::<patterns::ListPatterns>(
            "patterns",
            &[Call::Patterns, Call::PatternFile],
            "Show the patterns and the pairs of primers that files hold, as they are read",
        ),
        Subcommand::new::<pack::Pack>(
            "pack",
            &[Call::Open],
            "Compress files into a .slp, to search it many times",
        ),
        Subcommand::new::<info::Info>(
            "info",
            &[Call::List, Call::Open],
            "Show what a .slp or another input holds",
        ),
        Subcommand::new::<extract::Extract>(
            "extract",
            &[Call::Select, Call::Open],
            "Print documents, or a range of them",
        ),
        Subcommand::new::<manuals::Man>("man", &[], "Write the man pages"),
        Subcommand::new::<manuals::Completions>(
            "completions",
            &[],
            "Print a script that completes commands and options in a shell",
        ),
    ]
}

/// The whole command line, for parsing, help, man pages and completions.
pub fn command_line() -> Command {
    let describe = |subcommand: Subcommand| {
        let command = Command::new(subcommand.name).args(flags::of(&subcommand.calls));
        (subcommand.add_arguments)(command).about(subcommand.about).long_about(None)
    };
    Command::new("slp-subseq")
        .about("Search repetitive text, sequences and event logs without expanding them")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(EXAMPLES)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(subcommands().into_iter().map(describe))
}

/// Runs the subcommand that [`command_line`] has parsed.
pub fn run(matches: &ArgMatches) -> Result<Status> {
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    let subcommand = subcommands().into_iter().find(|subcommand| subcommand.name == name);
    let subcommand = subcommand.expect("clap knows only these subcommands");
    (subcommand.run)(matches, &subcommand.calls)
}
