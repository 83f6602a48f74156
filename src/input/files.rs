//! From the caller's inputs to a list of files, and from a file to its bytes.

use super::decompress::{self, decompress};
use super::labels;
use super::notes::NoteKind;
use super::options::{ReadOptions, Stage};
use super::reading::{self, Reading};
use super::stream::Stream;
use super::text;
use crate::Result;
use crate::error::{About, fail};
use crate::fallible::{self, Map, TryGrow};
use crate::formats::{FileReader, Kind, io_error};
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use walkdir::WalkDir;

/// Something to read: a file, a folder or standard input. Any path converts into one.
#[derive(Clone, Debug)]
pub struct Input {
    /// `None` is standard input.
    path: Option<PathBuf>,
    range: Option<Range<u64>>,
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { path: Some(path.as_ref().to_owned()), range: None }
    }
}

impl Input {
    /// Standard input, which is named `-`. It is read past the buffer of [`std::io::stdin`].
    pub fn stdin() -> Self {
        Self { path: None, range: None }
    }

    /// Only these stored bytes of the file, as [`Collection::shards`](crate::Collection::shards)
    /// chose them.
    #[must_use]
    pub fn with_range(self, range: impl Into<Option<Range<u64>>>) -> Self {
        Self { range: range.into(), ..self }
    }

    /// The file or folder, unless it is standard input.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The bytes that are read, if not all.
    pub fn range(&self) -> Option<Range<u64>> {
        self.range.clone()
    }

    /// Its name in messages. A byte that is not UTF-8 is written as `\xNN`.
    pub fn name(&self) -> String {
        let name = labels::escape(self.raw_name());
        match &self.range {
            Some(range) => format!("{name} (bytes {range:?})"),
            None => name.into(),
        }
    }

    pub(super) fn raw_name(&self) -> &[u8] {
        self.path.as_ref().map_or(b"-", |path| path.as_os_str().as_encoded_bytes())
    }

    /// Hands `take` the lines of a file as [`Reading::Lines`] reads them. An error from `take`
    /// gains the file's name and the line's number.
    pub fn for_each_line(
        &self,
        options: &ReadOptions,
        mut take: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let take = |line: &[u8], _| match reading::trim(line) {
            [] => Ok(()),
            line => take(reading::utf8(line)?),
        };
        let read =
            |stream| text::for_each_line(text::normalize(stream, Reading::Text)?, |_| false, take);
        self.open(options, 0, 0).and_then(read).about(self.name())
    }

    /// The uncompressed contents. Progress counts from `before` of `total` bytes, or of 0 if the
    /// total is unknown.
    pub(super) fn open(
        &self,
        options: &ReadOptions,
        before: u64,
        total: u64,
    ) -> Result<Stream<'static>> {
        let mut file = self.path.as_deref().map_or_else(FileReader::stdin, FileReader::open)?;
        let mut left = u64::MAX;
        if let Some(range) = &self.range {
            file.seek(range.start)?;
            left = range.end.saturating_sub(range.start);
        }
        let is_raw = options.raw;
        let (options, done) = (options.clone(), Arc::new(AtomicU64::new(before)));
        let counter = done.clone();
        let report = move || options.report(Stage::Reading, done.load(Relaxed), total);
        let poll = report.clone();
        let stream = Stream::new(move |out| {
            let len = file.read(out, &report)?;
            let used = left.min(len as u64);
            out.truncate(out.len() - (len - used as usize));
            left -= used;
            counter.fetch_add(used, Relaxed);
            Ok(used > 0)
        });
        if is_raw {
            return Ok(stream);
        }
        decompress(stream, self.has_extension(&decompress::EXTENSIONS), poll)
    }

    pub(super) fn has_extension(&self, extensions: &[&str]) -> bool {
        self.path.as_ref().is_some_and(|path| has_extension(path, extensions))
    }
}

pub(crate) struct InputFile {
    pub(crate) input: Input,
    /// The name of its document.
    pub(super) name: Vec<u8>,
    /// Unknown for a pipe.
    pub(super) size: Option<u64>,
    /// The `.R` of the Re-Pair pair that it is, if it is one.
    pub(super) repair_rules: Option<PathBuf>,
}

impl InputFile {
    fn new(input: Input, options: &ReadOptions) -> Self {
        let repair_rules = input.path.as_deref().filter(|_| !options.raw).and_then(repair_rules);
        let stem = repair_rules.as_ref().map(|rules| Input::from(rules.with_extension("")));
        let name = stem.as_ref().unwrap_or(&input).raw_name().to_vec();
        let input = repair_rules.as_ref().map_or(input, Input::from);
        let metadata = input.path.as_ref().and_then(|path| fs::metadata(path).ok());
        let size = metadata.filter(fs::Metadata::is_file).map(|file| file.len());
        let size = input.range().map_or(size, |range| Some(range.end.saturating_sub(range.start)));
        Self { input, name, size, repair_rules }
    }
}

/// The files of `inputs`, with each folder's in order of name, and the failures among them.
pub(crate) fn list(
    inputs: impl IntoIterator<Item = impl Into<Input>>,
    options: &ReadOptions,
) -> Result<Vec<Result<InputFile>>> {
    options.check()?;
    let (mut files, mut pairs) = (Vec::new(), Map::default());
    let mut add = |input: Result<Input>| {
        options.report(Stage::Reading, 0, 0)?;
        let file = input.map(|input| InputFile::new(input, options));
        // Both files of a Re-Pair pair may be named, and they are one input.
        if let Ok(InputFile { repair_rules: Some(rules), .. }) = &file {
            if pairs.contains_key(rules) {
                return Ok(());
            }
            fallible::insert(&mut pairs, rules.clone(), ())?;
        }
        files.try_push(file)
    };
    for input in inputs.into_iter().map(Into::<Input>::into) {
        let Some(folder) = input.path.as_ref().filter(|path| path.is_dir()) else {
            add(Ok(input))?;
            continue;
        };
        for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
            match entry {
                // Pipes and devices in a folder might never end.
                Ok(entry) if !entry.file_type().is_file() => {}
                Ok(entry) => add(Ok(entry.path().into()))?,
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_owned();
                    if let Some(cause) = error.into_io_error() {
                        add(Err(io_error("open", &path)(cause)))?;
                    } else {
                        let name = Input::from(path).name();
                        let message = format!("{name}: skipped a link to a folder above");
                        options.notes.give(NoteKind::Skipped, message)?;
                    }
                }
            }
        }
    }
    Ok(files)
}

/// Refuses an output that cannot be written, or whose replacement would destroy something.
pub(crate) fn check_output(output: &Path, inputs: &[Result<InputFile>]) -> Result<()> {
    let Ok(target) = output.canonicalize() else {
        let path = std::path::absolute(output).map_err(io_error("open", output))?;
        if !path.parent().is_some_and(Path::is_dir) {
            fail!(InvalidArgument, "its folder does not exist");
        }
        return Ok(());
    };
    let paths = inputs.iter().flatten().filter_map(|file| file.input.path.as_ref());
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

/// The reading of a file that the caller said nothing about.
pub(super) fn reading_of_name(name: &str) -> Reading {
    const SEQUENCES: [&str; 9] = ["fa", "fasta", "fas", "fna", "ffn", "faa", "frn", "fq", "fastq"];
    let name = name.to_ascii_lowercase();
    let mut path = Path::new(&name);
    if has_extension(path, &decompress::EXTENSIONS) || has_extension(path, &["z"]) {
        path = Path::new(path.file_stem().unwrap_or_default());
    }
    if has_extension(path, &SEQUENCES) { Reading::Fasta } else { Reading::Bytes }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|&extension| found == extension))
}

/// The first 4 KiB of a regular file.
fn head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    FileReader::open(path)?.read(&mut head, || Ok(()))?;
    head.truncate(4096);
    Ok(head)
}

/// The `.R` of the Re-Pair pair that `path` names: as `NAME.R`, `NAME.C`, or a `NAME` that is no file.
fn repair_rules(path: &Path) -> Option<PathBuf> {
    let rules = if has_extension(path, &["R", "C"]) {
        path.with_extension("R")
    } else {
        (!path.exists()).then(|| path.with_added_extension("R"))?
    };
    // R and C++ sources have the same extensions, but hold no NUL.
    let is_binary = |path: &Path| path.is_file() && head(path).is_ok_and(|head| head.contains(&0));
    (is_binary(&rules) || is_binary(path)).then_some(rules)
}
