//! From a file to its bytes.

use super::archive::Archive;
use super::decompress::{Layers, decompress};
use super::labels;
use super::limits::SizeLimit;
use super::names::Name;
use super::options::{ReadOptions, Stage};
use super::reading::{self, Reading};
use super::stream::Stream;
use super::text;
use crate::Result;
use crate::error::{About, fail};
use crate::formats::FileReader;
use std::cell::Cell;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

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

    /// The input's name in messages. A byte that is not UTF-8 is written as `\xNN`.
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
            line => take(reading::utf8(line, options.spelling())?),
        };
        let read = |stream| {
            text::for_each_line(text::normalize(stream, Reading::Text)?, SizeLimit::LINE, take)
        };
        self.open(options).and_then(read).about(self.name())
    }

    /// The uncompressed contents of a file that is no archive, such as one of patterns.
    pub(super) fn open(&self, options: &ReadOptions) -> Result<Stream<'static>> {
        let (watch, name) = (Watch::new(options, 0, 0), Name(self.raw_name()));
        let stream = self.open_stored(&watch)?;
        if options.raw {
            return Ok(stream);
        }
        name.check_table()?;
        let mut stream = decompress(stream, name, &mut Layers::default(), &watch)?;
        if Archive::of(stream.peek(Archive::HEAD_LEN)?, name).is_some() {
            fail!(Format, "it is an archive, where one file is needed: unpack it first");
        }
        Ok(stream)
    }

    /// The bytes as they are stored.
    pub(super) fn open_stored(&self, watch: &Watch) -> Result<Stream<'static>> {
        let mut file = self.path.as_deref().map_or_else(FileReader::stdin, FileReader::open)?;
        let (watch, mut left) = (watch.clone(), u64::MAX);
        if let Some(range) = &self.range {
            file.seek(range.start)?;
            left = range.end.saturating_sub(range.start);
        }
        Ok(Stream::new(move |out| {
            let len = file.read(out, || watch.poll())?;
            let used = left.min(len as u64);
            out.truncate(out.len() - (len - used as usize));
            left -= used;
            watch.advance(used);
            Ok(used > 0)
        }))
    }
}

/// The progress of reading one file. Each of its layers holds a clone, to poll with.
#[derive(Clone)]
pub(super) struct Watch {
    pub(super) options: Rc<ReadOptions>,
    done: Rc<Cell<u64>>,
    total: u64,
}

impl Watch {
    /// Progress counts from `before` of `total` stored bytes, or of 0 if the total is unknown.
    pub(super) fn new(options: &ReadOptions, before: u64, total: u64) -> Self {
        Self { options: Rc::new(options.clone()), done: Rc::new(Cell::new(before)), total }
    }

    pub(super) fn advance(&self, len: u64) {
        self.done.set(self.done.get().saturating_add(len));
    }

    /// Reports, and fails if the callback cancels.
    pub(super) fn poll(&self) -> Result<()> {
        // The start of a zip is read twice.
        let done = if self.total > 0 { self.done.get().min(self.total) } else { self.done.get() };
        self.options.report(Stage::Reading, done, self.total)
    }
}

/// The first 4 KiB of a regular file.
pub(super) fn head(path: &Path) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    FileReader::open(path)?.read(&mut head, || Ok(()))?;
    head.truncate(4096);
    Ok(head)
}
