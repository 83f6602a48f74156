//! `pack`: compresses inputs into a `.slp`.

use crate::Status;
use crate::input::files::{self, InputFile};
use crate::input::{self, ReadAs, grammars};
use crate::output::{console, progress};
use anyhow::{Context, Result, ensure};
use clap::Args;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Pack {
    /// Files, folders, .slp, .Z or Re-Pair files [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The .slp to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    read_as: ReadAs,
}

impl Pack {
    pub fn run(&self) -> Result<Status> {
        let files = input::list(&self.inputs)?;
        let to_stdout = self.output.as_os_str() == "-";
        if to_stdout {
            ensure!(!io::stdout().is_terminal(), "a .slp is binary: give -o a file, or use a pipe");
        } else {
            check_output(&self.output, &files).context(files::name(&self.output))?;
        }
        let mut grammar = input::merge(files, self.read_as.reading)?.into_grammar()?;
        grammar.set_progress(progress::watch("saving"));
        if to_stdout {
            let mut out = console::stdout();
            out.write_all(&grammar.to_bytes()?)?;
            out.flush()?;
        } else {
            grammar.save(&self.output)?;
        }
        Ok(Status::Success)
    }
}

/// Refuses, before the long work, an output that cannot be written or would destroy something.
fn check_output(output: &Path, inputs: &[Result<InputFile>]) -> Result<()> {
    let Ok(target) = output.canonicalize() else {
        let has_folder = std::path::absolute(output)?.parent().is_some_and(Path::is_dir);
        ensure!(has_folder, "its folder does not exist");
        return Ok(());
    };
    let is_target = |file: &InputFile| file.path.canonicalize().is_ok_and(|path| path == target);
    ensure!(!inputs.iter().flatten().any(is_target), "the output is also an input");
    ensure!(fs::metadata(&target)?.is_file(), "it is not a regular file: for a pipe, use -o -");
    let mut head = Vec::new();
    File::open(&target)?.take(grammars::SLP_MAGIC.len() as u64).read_to_end(&mut head)?;
    ensure!(
        head.is_empty() || head == grammars::SLP_MAGIC,
        "it exists and is not a .slp, so it is not replaced"
    );
    Ok(())
}
