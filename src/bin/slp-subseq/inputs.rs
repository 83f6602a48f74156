//! The inputs that the command line names, and how they are read.

use crate::Status;
use crate::output::{console, progress};
use anyhow::{Result, anyhow, ensure};
use slp_subseq::{Collection, Error, Input, Options, ReadOptions, Selection, Stage};
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// How `options` say that files are read, with the tool's notes and progress bars.
pub fn read_options(options: &Options) -> Result<ReadOptions> {
    Ok(options
        .read_options(console::notes())?
        .stage_progress(Stage::Reading, progress::watch("reading"))
        .stage_progress(Stage::Loading, progress::watch("loading"))
        .stage_progress(Stage::Expanding, progress::watch("expanding"))
        .stage_progress(Stage::Compressing, progress::watch("compressing"))
        .stage_progress(Stage::Saving, progress::watch("saving")))
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn input(path: &Path) -> Input {
    if is_stdin(path) { Input::stdin() } else { path.into() }
}

/// The inputs that `paths` name, or standard input if there are none.
pub fn list(paths: &[PathBuf]) -> Result<Vec<Input>> {
    if paths.is_empty() {
        ensure!(!io::stdin().is_terminal(), "no input: name a file or folder, or - to type it");
        return Ok(vec![Input::stdin()]);
    }
    Ok(paths.iter().map(|path| input(path)).collect())
}

/// Words a failure to read as grep does: the file, then the cause.
pub fn unreadable(error: Error) -> anyhow::Error {
    match error {
        Error::Io { path, cause, .. } => anyhow!("{}: {cause}", Input::from(path).name()),
        other => other.into(),
    }
}

/// Hands `visit` the chosen documents of one collection after another. As in grep, a file that cannot be
/// read is reported, and the rest are still used.
pub fn for_each_collection(
    paths: &[PathBuf],
    options: &Options,
    mut visit: impl FnMut(Collection) -> Result<ControlFlow<()>>,
) -> Result<Status> {
    let mut selection = Selection::new(options)?;
    let mut status = Status::Success;
    for collection in Collection::walk(list(paths)?, &read_options(options)?)? {
        match collection {
            Ok(all) if visit(selection.apply(&all)?)?.is_break() => return Ok(status),
            Ok(_) => {}
            Err(error) => {
                console::error(&unreadable(error));
                status = Status::Failure;
            }
        }
    }
    if status == Status::Success {
        selection.finish()?;
    }
    Ok(status)
}
