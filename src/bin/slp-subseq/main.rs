//! `slp-subseq`: packs files into grammars and searches them. `docs/cli.md` is its manual.
//!
//! The library declares the options, and computes the reports. The tool parses flags and prints.

mod commands;
mod flags;
mod inputs;
mod output;
mod patterns;
mod signals;

use output::console;
use std::io;
use std::process::ExitCode;

/// How a command ended, as grep tells it.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Success = 0,
    NothingFound = 1,
    Failure = 2,
}

fn main() -> ExitCode {
    signals::clean_up_when_interrupted();
    let outcome = commands::run(&commands::command_line().get_matches());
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
