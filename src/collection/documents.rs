//! The collection itself: its documents, their text, and its file.

use super::extract_cache::ExtractCache;
use super::line_index::LineIndex;
use super::names::NameIndex;
use super::tokens::TokenIndex;
use crate::error::{About, fail};
use crate::fallible;
use crate::input::contents::{self, Contents};
use crate::runtime::Job;
use crate::{Document, Grammar, Matcher, Progress, Reading, Result, Symbol, formats};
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
    pub(crate) contents: Arc<Contents>,
    /// For each document of the whole collection, its number in the grammar. Subsets share this list.
    pub(super) whole: Arc<Vec<usize>>,
    pub(super) members: Arc<Members>,
    /// The matcher that every search clones, so that all searches share its indexes.
    pub(crate) matcher: Matcher,
    pub(super) tokens: Arc<TokenIndex>,
    pub(super) line_index: Arc<LineIndex>,
    /// For each rule, whether it holds a T and whether a U.
    pub(super) t_and_u: Arc<OnceLock<Vec<u8>>>,
    pub(super) extract_cache: Arc<ExtractCache>,
    /// The callback that watches saves.
    pub(super) progress: Option<Progress>,
    /// The number of threads for saves.
    pub(super) threads: usize,
}

/// Which of the whole collection's documents a collection has, and what it has learnt about them.
#[derive(Default)]
pub(super) struct Members {
    /// The index in the whole collection of each document of a subset.
    pub(super) indices: Option<Arc<Vec<usize>>>,
    pub(super) names: OnceLock<NameIndex>,
    /// The first document that is nucleotides, and the first that is protein.
    pub(super) first_of_alphabets: [OnceLock<Option<usize>>; 2],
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

    pub(crate) fn from_contents(mut contents: Contents) -> Self {
        Self {
            whole: Arc::new(std::mem::take(&mut contents.documents)),
            members: Arc::default(),
            matcher: Matcher::new(&contents.grammar),
            contents: Arc::new(contents),
            tokens: Arc::default(),
            line_index: Arc::default(),
            t_and_u: Arc::default(),
            extract_cache: Arc::default(),
            progress: None,
            threads: 1,
        }
    }

    /// Writes a `.slp` file that remembers the reading, as [`Grammar::save`] does. A collection
    /// that leaves out or reorders its grammar's documents is refused, since the file would not.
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
        let numbers = (0..self.document_count()).map(|document| self.number(document).ok());
        if !numbers.eq((0..self.grammar().document_count()).map(Some)) {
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
        self.members.indices.as_ref().unwrap_or(&self.whole).len()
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

    /// The documents that have this [`name`](Self::name), in order. The first call indexes the names,
    /// and each later one takes O(1).
    pub fn documents_named(&self, name: impl AsRef<[u8]>) -> Result<&[usize]> {
        let name_of = |document| self.name(document).unwrap_or_default();
        Ok(self.name_index()?.get(name.as_ref(), name_of))
    }

    /// Makes the next calls of [`documents_named`](Self::documents_named) for these few `names` faster.
    pub(crate) fn prefetch_names(&self, names: &[&str]) -> Result<()> {
        self.name_index().map(|index| index.prefetch(names))
    }

    /// Whether two documents have one name. The cost is that of [`documents_named`](Self::documents_named).
    pub(crate) fn has_repeated_names(&self) -> Result<bool> {
        Ok(self.name_index()?.has_repeats)
    }

    fn name_index(&self) -> Result<&NameIndex> {
        let name_of = |document| self.name(document).unwrap_or_default();
        fallible::get_or_build(&self.members.names, || {
            NameIndex::new(self.document_count(), name_of)
        })
    }

    /// The symbols that stand for a word, a line or an event. There are none if no document has it.
    pub(crate) fn symbols_of_token(&self, token: &[u8], ignore_case: bool) -> Result<&[Symbol]> {
        self.tokens.symbols(&self.contents.tokens, token, ignore_case)
    }

    /// Whether any word, line or event is not UTF-8.
    pub(crate) fn has_stray_bytes(&self) -> bool {
        self.tokens.has_stray_bytes(&self.contents.tokens)
    }

    /// The greatest number of space-separated words in one line or event.
    pub(crate) fn most_words_in_token(&self) -> usize {
        self.tokens.most_words(&self.contents.tokens)
    }

    /// Whether each document was a line; see [`ReadOptions::per_line`](crate::ReadOptions::per_line).
    pub fn is_per_line(&self) -> bool {
        self.contents.is_per_line()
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
        let Document { name, rule, .. } = self.document(document)?;
        let len = self.length(document)?;
        let subject = format!("{}: document {name}", self.source());
        if range.start > range.end || range.end > len {
            fail!(InvalidArgument, "{subject}: {range:?} is not a range of its {len} symbols");
        }
        let contents = self.contents.clone();
        let cache = self.extract_cache.clone();
        let start = range.start;
        let is_last_document = document + 1 == self.document_count();
        Ok(contents::pieces(range).map(move |piece| {
            let rules = contents.grammar.rules();
            if matches!(contents.reading, Reading::Bytes | Reading::Fasta) && !rules.is_wide() {
                let is_last = is_last_document && piece.end == len;
                return cache.extract(rules, rule, piece).inspect(|_| {
                    if is_last {
                        cache.free()
                    }
                });
            }
            let mut bytes = Vec::new();
            contents.expand(rule, start, piece, &mut bytes).about(&subject).map(|()| bytes)
        }))
    }

    /// The number in the grammar of one of this collection's documents.
    pub(super) fn number(&self, document: usize) -> Result<usize> {
        Ok(self.whole[self.index_in_whole(document)?])
    }

    /// The index of a document in the whole collection. Fails if this collection has no such document.
    #[inline]
    pub(crate) fn index_in_whole(&self, document: usize) -> Result<usize> {
        let count = self.document_count();
        if document >= count {
            fail!(InvalidArgument, "document {document} is unknown: there are {count}");
        }
        Ok(self.members.indices.as_ref().map_or(document, |indices| indices[document]))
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
