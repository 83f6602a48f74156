//! From the paths on the command line to a list of files.

use super::archive::is_stdin;
use crate::output::{console, escape};
use crate::reading::has_extension;
use anyhow::{Result, anyhow};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

pub struct InputFile {
    pub path: PathBuf,
    /// The name of its document.
    pub name: String,
    /// Unknown for a pipe.
    pub size: Option<u64>,
    /// Whether `path` is the `.R` of a Re-Pair pair.
    pub is_repair: bool,
}

pub fn name(path: &Path) -> String {
    escape::name(path.as_os_str().as_encoded_bytes())
}

/// The files that `paths` name, with each folder's in order of name, and the failures among them.
pub fn list(paths: &[PathBuf]) -> Vec<Result<InputFile>> {
    let mut files = Vec::new();
    for path in paths {
        if is_stdin(path) || !path.is_dir() {
            files.push(Ok(describe(path)));
            continue;
        }
        for entry in WalkDir::new(path).follow_links(true).sort_by_file_name() {
            match entry {
                // Pipes and devices in a folder might never end.
                Ok(entry) if !entry.file_type().is_file() => {}
                Ok(entry) => files.push(Ok(describe(entry.path()))),
                Err(error) => {
                    let name = name(error.path().unwrap_or(path));
                    match error.into_io_error() {
                        Some(cause) => files.push(Err(anyhow!(cause).context(name))),
                        None => console::note(&format!("{name}: skipped a link to a folder above")),
                    }
                }
            }
        }
    }
    let mut pairs = HashSet::new();
    files.retain(
        |file| !matches!(file, Ok(file) if file.is_repair && !pairs.insert(file.path.clone())),
    );
    files
}

fn describe(path: &Path) -> InputFile {
    if is_stdin(path) {
        return InputFile { path: path.into(), name: name(path), size: None, is_repair: false };
    }
    let rules = repair_rules(path);
    let name = name(&rules.as_ref().map_or(path.into(), |rules| rules.with_extension("")));
    let (is_repair, path) = (rules.is_some(), rules.unwrap_or(path.into()));
    let size = fs::metadata(&path).ok().filter(fs::Metadata::is_file).map(|file| file.len());
    InputFile { path, name, size, is_repair }
}

/// The `.R` of the Re-Pair pair that `path` names: as `NAME.R`, `NAME.C`, or a `NAME` that is no file.
fn repair_rules(path: &Path) -> Option<PathBuf> {
    let rules = if has_extension(path, &["R", "C"]) {
        path.with_extension("R")
    } else {
        (!path.exists()).then(|| path.with_added_extension("R"))?
    };
    // R and C++ sources have the same extensions, but hold no NUL.
    let is_binary = |path: &Path| {
        let mut head = Vec::new();
        path.is_file()
            && File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_ok()
            && head.contains(&0)
    };
    (is_binary(&rules) || is_binary(path)).then_some(rules)
}
