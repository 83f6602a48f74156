//! The collection itself: its documents, their text, and its file.

use super::line_numbers::LineIndex;
use super::tokens::TokenIndex;
use super::window::Window;
use crate::error::{About, fail};
use crate::fallible::{self, TryGrow};
use crate::input::contents::{self, Contents};
use crate::runtime::Job;
use crate::{Document, Grammar, Matcher, Progress, Reading, Result, formats};
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// Named documents that are searched together: a grammar, the meaning of its symbols, and the
/// indexes that no pattern changes.
///
/// Patterns are written as the text was, so words are sought as words and bases in either case.
/// A collection can be searched from many threads at once, and a clone takes O(1).
///
/// ```
/// # #[cfg(feature = "readers")] {
/// use slp_subseq::{Collection, Patterns, SearchOptions, Strand};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("genomes.fa");
/// std::fs::write(&path, ">one\nTTGATTAC\nAGG\n>two\nCCTGTGATCAA\n").unwrap();
/// let genomes = Collection::open(&path)?;
///
/// let mut primers = Patterns::new();
/// primers.push("wild", "gattaca")?;
/// let options = SearchOptions::new().max_edits(1).both_strands(true);
/// let mut rows = Vec::new();
/// for hit in genomes.find(&primers, &options)?.rows() {
///     let hit = hit?;
///     rows.push((genomes.document(hit.document)?.name, hit.strand, hit.start, hit.edits));
/// }
/// assert_eq!(rows, [("one", Strand::Forward, 2, 0), ("two", Strand::Reverse, 2, 1)]);
/// # }
/// # Ok::<(), slp_subseq::Error>(())
/// ```
#[derive(Clone)]
pub struct Collection {
    pub(super) contents: Arc<Contents>,
    /// The numbers of the grammar's documents that are in use.
    documents: Arc<Vec<usize>>,
    /// This collection's documents in order of name, sorted on first use.
    by_name: Arc<OnceLock<Vec<usize>>>,
    /// Every search clones it, and so shares its indexes.
    pub(super) matcher: Matcher,
    pub(super) tokens: Arc<TokenIndex>,
    pub(super) line_index: Arc<LineIndex>,
    window: Arc<Window>,
    progress: Option<Progress>,
    /// For saving.
    threads: usize,
}

impl Collection {
    /// The documents of `grammar`, read as its metadata says. Without that they are bytes, or
    /// integers if a symbol passes 255.
    pub fn new(grammar: Grammar) -> Result<Self> {
        Self::named("the grammar".into(), grammar)
    }

    /// Reads a `.slp` file, as [`Grammar::load`] does.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::named(path.as_ref().display().to_string(), Grammar::load(path)?)
    }

    fn named(source: String, grammar: Grammar) -> Result<Self> {
        let reading = contents::reading_of(&grammar, None).about(&source)?;
        Contents::new(source.clone(), grammar, reading).about(source).map(Self::from_contents)
    }

    pub(super) fn from_contents(mut contents: Contents) -> Self {
        Self {
            documents: Arc::new(std::mem::take(&mut contents.documents)),
            by_name: Arc::default(),
            matcher: Matcher::new(&contents.grammar),
            contents: Arc::new(contents),
            tokens: Arc::default(),
            line_index: Arc::default(),
            window: Arc::default(),
            progress: None,
            threads: 1,
        }
    }

    /// Writes a `.slp` file that remembers the reading, as [`Grammar::save`] does. A collection
    /// that leaves out some of its grammar's documents is refused, since the file would hold them.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        formats::save(self.grammar(), &self.saving_job()?, path.as_ref())
    }

    /// The contents of the file that [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        formats::encode(self.grammar(), &self.saving_job()?)
    }

    /// Sets or removes the callback that watches saves.
    pub fn set_progress(&mut self, progress: Option<Progress>) {
        self.progress = progress;
    }

    /// Lets saves use this many threads, or all cores for 0. The file does not depend on it.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    pub(super) fn saving_job(&self) -> Result<Job> {
        if !self.documents.iter().copied().eq(0..self.grammar().document_count()) {
            fail!(
                InvalidArgument,
                "{}: it leaves out documents or reorders them, so it cannot be saved",
                self.source()
            );
        }
        Ok(Job::new(self.progress.clone()).with_threads(self.threads))
    }

    /// Where it came from, for messages: a file's name, or the number of files.
    pub fn source(&self) -> &str {
        &self.contents.source
    }

    /// What one symbol is.
    pub fn reading(&self) -> Reading {
        self.contents.reading
    }

    /// The rules. The grammar may have documents that the collection leaves out.
    pub fn grammar(&self) -> &Grammar {
        &self.contents.grammar
    }

    /// The number of documents.
    pub fn document_count(&self) -> usize {
        self.documents.len()
    }

    /// A document's name and rule. Every `document` argument and field counts as this one does.
    pub fn document(&self, document: usize) -> Result<Document<'_>> {
        self.grammar().document(self.number(document)?)
    }

    /// The number of symbols in a document.
    pub fn length(&self, document: usize) -> Result<u64> {
        self.grammar().length(self.document(document)?.rule)
    }

    /// A document's name as its file had it. It differs from [`Document::name`] only where that
    /// has `\xNN` for a byte that is not UTF-8.
    pub fn name(&self, document: usize) -> Result<&[u8]> {
        Ok(self.contents.label(self.number(document)?)?.name)
    }

    /// What follows a document's name in its FASTA header, if anything.
    pub fn description(&self, document: usize) -> Result<&[u8]> {
        Ok(self.contents.label(self.number(document)?)?.description)
    }

    /// The file that a document was first read from, as it was named then. Where that is unknown,
    /// it is the [`source`](Self::source).
    pub fn file(&self, document: usize) -> Result<&[u8]> {
        Ok(self.contents.label(self.number(document)?)?.file)
    }

    /// The documents that have this [`name`](Self::name), in order. The first call sorts the names.
    pub fn documents_named(&self, name: impl AsRef<[u8]>) -> Result<&[usize]> {
        let key = |&document: &usize| self.name(document).unwrap_or_default();
        let sorted = match self.by_name.get() {
            Some(sorted) => sorted,
            None => {
                let mut sorted = fallible::collect(0..self.document_count())?;
                sorted.sort_unstable_by_key(|document| (key(document), *document));
                self.by_name.get_or_init(|| sorted)
            }
        };
        let found = &sorted[sorted.partition_point(|other| key(other) < name.as_ref())..];
        Ok(&found[..found.partition_point(|other| key(other) == name.as_ref())])
    }

    /// Whether each document was a line; see [`ReadOptions::per_line`](crate::ReadOptions::per_line).
    pub fn is_per_line(&self) -> bool {
        self.contents.is_per_line()
    }

    /// The collection of the documents whose names `keep` accepts. It shares this one's rules.
    pub fn select(&self, mut keep: impl FnMut(&str) -> bool) -> Result<Self> {
        let mut documents = Vec::new();
        for &number in self.documents.iter() {
            if keep(self.grammar().document(number)?.name) {
                documents.try_push(number)?;
            }
        }
        Ok(self.with_documents(documents))
    }

    /// The collection of the documents with these indices, in the order given. An index may be repeated.
    pub fn subset(&self, indices: &[usize]) -> Result<Self> {
        let mut numbers = fallible::with_capacity(indices.len())?;
        for &document in indices {
            numbers.push(self.number(document)?);
        }
        Ok(self.with_documents(numbers))
    }

    pub(super) fn with_documents(&self, numbers: Vec<usize>) -> Self {
        Self { documents: Arc::new(numbers), by_name: Arc::default(), ..self.clone() }
    }

    /// The symbols in `range` of a document as a file would hold them, expanded a piece at a time.
    /// A space stands between words and between integers, and a line feed between lines.
    ///
    /// The collection keeps the latest bytes, up to 64 for each rule, and copies from there what comes
    /// again. It lets them go when the end of its last document is reached.
    pub fn extract(
        &self,
        document: usize,
        range: Range<u64>,
    ) -> Result<impl Iterator<Item = Result<Vec<u8>>> + Send + use<>> {
        let (Document { name, rule, .. }, len) = (self.document(document)?, self.length(document)?);
        let subject = format!("{}: document {name}", self.source());
        if range.start > range.end || range.end > len {
            fail!(InvalidArgument, "{subject}: {range:?} is not a range of its {len} symbols");
        }
        let (contents, window, start) = (self.contents.clone(), self.window.clone(), range.start);
        let is_last_document = document + 1 == self.document_count();
        Ok(contents::pieces(range).map(move |piece| {
            let rules = contents.grammar.rules();
            if matches!(contents.reading, Reading::Bytes | Reading::Fasta) && !rules.is_wide() {
                let is_last = is_last_document && piece.end == len;
                return window.extract(rules, rule, piece).inspect(|_| {
                    if is_last {
                        window.free()
                    }
                });
            }
            let mut bytes = Vec::new();
            contents.expand(rule, start, piece, &mut bytes).about(&subject).map(|()| bytes)
        }))
    }

    /// The number in the grammar of one of this collection's documents.
    pub(super) fn number(&self, document: usize) -> Result<usize> {
        let count = self.document_count();
        match self.documents.get(document) {
            Some(&number) => Ok(number),
            None => fail!(InvalidArgument, "document {document} is unknown: there are {count}"),
        }
    }
}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection")
            .field("source", &self.source())
            .field("reading", &self.reading())
            .field("documents", &self.document_count())
            .finish_non_exhaustive()
    }
}
