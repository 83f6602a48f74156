//! `pack`: compresses inputs into a `.slp`.

use super::Arguments;
use crate::Status;
use crate::inputs::{self, unreadable};
use crate::output::{console, progress};
use anyhow::{Result, ensure};
use clap::Args;
use slp_subseq::{Call, Collection, Options};
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

#[derive(Args)]
pub struct Pack {
    /// Files, folders, .slp, .Z or Re-Pair files [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The .slp to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add the documents to those that FILE holds, or create it
    #[arg(short, long)]
    append: bool,
}

impl Arguments for Pack {
    fn run(&self, _: &[Call], options: Options) -> Result<Status> {
        let inputs = inputs::list(&self.inputs)?;
        // Replacing the file behind standard output would hide the data from whoever holds it open.
        let to_stdout = matches!(
            self.output.to_str(),
            Some("-" | "/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1")
        );
        let options = inputs::read_options(&options)?;
        if self.append {
            ensure!(!to_stdout, "--append needs a file: give -o its name");
            Collection::append(&self.output, inputs, &options).map_err(unreadable)?;
            return Ok(Status::Success);
        }
        if to_stdout {
            ensure!(!io::stdout().is_terminal(), "a .slp is binary: give -o a file, or use a pipe");
        } else {
            Collection::check_output(&self.output, inputs.clone()).map_err(unreadable)?;
        }
        let mut collection = Collection::pack(inputs, &options).map_err(unreadable)?;
        collection.set_progress(progress::watch("saving"));
        if to_stdout {
            let mut out = console::stdout();
            out.write_all(&collection.to_bytes()?)?;
            out.flush()?;
        } else {
            collection.save_with_notes(&self.output, &console::notes())?;
        }
        Ok(Status::Success)
    }
}
