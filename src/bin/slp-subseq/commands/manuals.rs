//! `man` and `completions`: the options, for man and for shells.

use crate::output::console;
use crate::{Command, Status};
use anyhow::{Context, Result};
use clap::{Args, CommandFactory};
use clap_complete::Shell;
use std::io::Write;
use std::path::PathBuf;

#[derive(Args)]
pub struct Man {
    /// Where to write a page for each command, such as ~/.local/share/man/man1
    folder: PathBuf,
}

impl Man {
    pub fn run(&self) -> Result<Status> {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(Command::command(), &self.folder))
            .with_context(|| format!("cannot write to {}", self.folder.display()))?;
        Ok(Status::Success)
    }
}

#[derive(Args)]
pub struct Completions {
    /// The shell to print a script for
    shell: Shell,
}

impl Completions {
    pub fn run(&self) -> Result<Status> {
        // The generator panics if a write fails, so it writes to memory.
        let (mut script, mut out) = (Vec::new(), console::stdout());
        clap_complete::generate(self.shell, &mut Command::command(), "slp-subseq", &mut script);
        out.write_all(&script).and_then(|()| out.flush())?;
        Ok(Status::Success)
    }
}
