//! From the caller's inputs to a list of files.

use super::file_filter::{self, FileFilter, InnerPath};
use super::files::{Input, head};
use super::names::Name;
use super::notes::NoteKind;
use super::options::{ReadOptions, Stage};
use super::text;
use crate::fallible::{self, Map, TryGrow};
use crate::formats::io_error;
use crate::{Error, Result};
use std::fs;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

pub(crate) struct InputFile {
    /// For a Re-Pair pair, its `.R`.
    pub(super) input: Input,
    /// Unknown for a pipe.
    pub(super) size: Option<u64>,
    pub(super) is_pair: bool,
    /// For a file of a folder, the offset in the file's name at which the path inside the folder starts.
    pub(super) root: Option<usize>,
}

impl InputFile {
    fn new(input: Input, root: Option<usize>, options: &ReadOptions) -> Self {
        let rules = input.path().filter(|_| !options.raw).and_then(repair_rules);
        let (is_pair, input) = (rules.is_some(), rules.map_or(input, Input::from));
        let metadata = input.path().and_then(|path| fs::metadata(path).ok());
        let size = metadata.filter(fs::Metadata::is_file).map(|file| file.len());
        let size = input.range().map_or(size, |range| Some(range.end.saturating_sub(range.start)));
        Self { input, size, is_pair, root }
    }

    /// Fails if the file's path leads nowhere. The file is not opened.
    pub(super) fn check_path(&self) -> Result<()> {
        let check = |path| fs::metadata(path).map(drop).map_err(io_error("open", path));
        self.input.path().map_or(Ok(()), check)
    }
}

/// The files of `inputs`, with each folder's in order of name, and the failures among them.
pub(crate) fn list(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    options: &ReadOptions,
) -> Result<Vec<Result<InputFile>>> {
    options.check()?;
    let filter = FileFilter::new(options)?;
    let (mut files, mut seen) = (Vec::new(), Map::default());
    let mut add = |input: Result<Input>, root| {
        options.report(Stage::Reading, 0, 0)?;
        let file = input.map(|input| InputFile::new(input, root, options));
        if let Ok(InputFile { input, is_pair, .. }) = &file {
            let name = input.raw_name();
            // Both files of a Re-Pair pair may be named, and they are one input.
            if *is_pair && seen.contains_key(name) {
                return Ok(());
            }
            // The shell makes `a.fa a.fa.fai` of `*`.
            if !options.raw && Name(name).indexed().is_some_and(|stem| seen.contains_key(stem.0)) {
                let message = format!("{}: skipped an index of sequences", input.name());
                return options.notes.give(NoteKind::Skipped, message);
            }
            fallible::insert(&mut seen, fallible::copy(name)?, ())?;
        }
        files.try_push(file)
    };
    for input in inputs.into_iter().map(Into::<Input>::into) {
        let Some(folder) = input.path().filter(|path| path.is_dir()) else {
            add(Ok(input), None)?;
            continue;
        };
        let root = folder.join("").as_os_str().len();
        let mut inside = list_folder(folder, options)?;
        let had_files = !inside.is_empty();
        inside.retain(|file| is_chosen(file, root, &filter, options));
        if had_files && inside.is_empty() {
            file_filter::note_nothing_chosen(&input.name(), options)?;
        }
        inside.into_iter().try_for_each(|file| add(file, Some(root)))?;
    }
    Ok(files)
}

/// Whether `filter` admits an entry of a folder. An entry that cannot be opened may be a folder itself,
/// so its error is reported unless the entry is excluded.
fn is_chosen(
    entry: &Result<Input>,
    root: usize,
    filter: &FileFilter,
    options: &ReadOptions,
) -> bool {
    let admits =
        |path: &[u8], is_archive| filter.admits(InnerPath { path, roots: &[root] }, is_archive);
    match entry {
        Ok(input) => admits(input.raw_name(), !options.raw && Name(input.raw_name()).is_archive()),
        Err(Error::Io { path, .. }) if path.as_os_str().len() > root => {
            admits(path.as_os_str().as_encoded_bytes(), path.is_dir())
        }
        Err(_) => true,
    }
}

fn list_folder(folder: &Path, options: &ReadOptions) -> Result<Vec<Result<Input>>> {
    const MAX_OPEN_FOLDERS: usize = 64;
    /// The bytes that are allowed for one entry's path and its copies.
    const PATH_BYTES: usize = 4096;
    let (mut files, mut with_sequences) = (Vec::new(), Map::default());
    // `WalkDir` is not asked to sort, and may keep many folders open. To sort a folder or to close one
    // early, it would list all the entries in memory, and abort if that memory were refused.
    for entry in WalkDir::new(folder).follow_links(true).max_open(MAX_OPEN_FOLDERS) {
        options.report(Stage::Reading, 0, 0)?;
        fallible::allow_for(PATH_BYTES)?;
        match entry {
            // Pipes and devices in a folder might never end.
            Ok(entry) if !entry.file_type().is_file() => {}
            Ok(entry) => {
                let input = Input::from(entry.path());
                if Name(input.raw_name()).is_sequences() {
                    fallible::insert(&mut with_sequences, parent(&input), ())?;
                }
                files.try_push(Ok(input))?;
            }
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                if let Some(cause) = error.into_io_error() {
                    files.try_push(Err(io_error("open", &path)(cause)))?;
                } else {
                    let name = Input::from(path).name();
                    let message = format!("{name}: skipped a link to a folder above");
                    options.notes.give(NoteKind::Skipped, message)?;
                }
            }
        }
    }
    let is_clutter = |input: &Input| {
        Name(input.raw_name()).is_clutter(with_sequences.contains_key(&parent(input)))
    };
    files.retain(|file| options.raw || !file.as_ref().is_ok_and(is_clutter));
    files.sort_unstable_by(|one, other| path_of(one).cmp(&path_of(other)));
    Ok(files)
}

fn path_of(file: &Result<Input>) -> Option<&Path> {
    match file {
        Ok(input) => input.path(),
        Err(crate::Error::Io { path, .. }) => Some(path),
        Err(_) => None,
    }
}

fn parent(input: &Input) -> Option<PathBuf> {
    input.path().and_then(Path::parent).map(Path::to_owned)
}

/// The `.R` of the Re-Pair pair that `path` names: as `NAME.R`, `NAME.C`, or a `NAME` that is no file.
/// R and C++ sources have the same extensions, but hold no NUL unless they are UTF-16.
fn repair_rules(path: &Path) -> Option<PathBuf> {
    let rules = if path.extension().is_some_and(|found| found == "R" || found == "C") {
        path.with_extension("R")
    } else {
        (!path.exists()).then(|| path.with_added_extension("R"))?
    };
    let start =
        |path: &Path| if path.is_file() { head(path).unwrap_or_default() } else { Vec::new() };
    let (sequence, named) =
        (rules.with_extension("C"), start(if path.exists() { path } else { &rules }));
    if !rules.is_file() || !sequence.is_file() {
        // Opening a lone half names the one that is missing.
        return is_repair(&named).then_some(rules);
    }
    let is_binary = |head: Vec<u8>| head.contains(&0) && !text::is_wide(&head);
    (is_binary(start(&rules)) || named.contains(&0) && is_binary(start(&sequence))).then_some(rules)
}

/// Whether a file named `.R` or `.C` starts with a 32-bit number below 2^24, as half of a Re-Pair
/// pair does.
pub(super) fn is_repair(head: &[u8]) -> bool {
    matches!(head, [_, _, _, 0, ..]) && !text::is_wide(head)
}
