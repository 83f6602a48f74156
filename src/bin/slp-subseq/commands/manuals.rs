//! `man` and `completions`: the options, for man and for shells.

use super::{Arguments, command_line};
use crate::Status;
use crate::output::console;
use anyhow::{Context, Result};
use clap::Args;
use clap_complete::Shell;
use slp_subseq::{Call, Options};
use std::io::Write;
use std::path::PathBuf;

#[derive(Args)]
pub struct Man {
    /// Where to write a page for each command, such as ~/.local/share/man/man1
    folder: PathBuf,
}

impl Arguments for Man {
    fn run(&self, _: &[Call], _: Options) -> Result<Status> {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(command_line(), &self.folder))
            .with_context(|| format!("cannot write to {}", self.folder.display()))?;
        Ok(Status::Success)
    }
}

#[derive(Args)]
pub struct Completions {
    /// The shell to print a script for
    shell: Shell,
}

impl Arguments for Completions {
    fn run(&self, _: &[Call], _: Options) -> Result<Status> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command_line(), "slp-subseq", &mut script);
        let mut out = console::stdout();
        out.write_all(&script).and_then(|()| out.flush())?;
        Ok(Status::Success)
    }
}
