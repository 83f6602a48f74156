//! Checking the place where a pack is to be saved.

use super::files::head;
use super::listing::InputFile;
use crate::Result;
use crate::error::fail;
use crate::formats::{Kind, io_error};
use std::fs;
use std::path::Path;

/// Refuses an output that cannot be written, or whose replacement would destroy something.
pub(crate) fn check_output(output: &Path, inputs: &[Result<InputFile>]) -> Result<()> {
    let Ok(target) = output.canonicalize() else {
        let path = std::path::absolute(output).map_err(io_error("open", output))?;
        if !path.parent().is_some_and(Path::is_dir) {
            fail!(InvalidArgument, "its folder does not exist");
        }
        return Ok(());
    };
    let paths = inputs.iter().flatten().filter_map(|file| file.input.path());
    if paths.flat_map(fs::canonicalize).any(|path| path == target) {
        fail!(InvalidArgument, "the output is also an input");
    }
    if !target.is_file() {
        fail!(InvalidArgument, "it is not a regular file: for a pipe, use -o -");
    }
    let head = head(output)?;
    if !head.is_empty() && Kind::of(&head) != Some(Kind::Slp) {
        fail!(InvalidArgument, "it exists and is not a .slp, so it is not replaced");
    }
    Ok(())
}
