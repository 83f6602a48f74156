//! One checked request: what is sought, and which report is wanted.

use super::options::Options;
use super::search_options::SearchOptions;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::options::{Call, Key};
use crate::{Notes, Progress, Result, UNBOUNDED};
use std::ops::Range;
use std::path::Path;

/// The number of symbols after which matched text is cut by default.
const DEFAULT_MAX_TEXT: u64 = 200;

/// The default of the option `max-length`, which bounds the length of an amplicon.
pub(crate) const DEFAULT_MAX_AMPLICON_LEN: u64 = 3000;

/// A semi-local query: a range of the document, and a range of the pattern.
type RangePair = (Range<u64>, Range<u64>);

/// What a request asks, with the parameters that are not among its [`SearchOptions`].
#[derive(Debug)]
pub(crate) enum Question {
    /// The documents themselves, for which no pattern is sought.
    Documents,
    Matches(MatchQuestion, MatchReport),
    Prefixes,
    Lcs,
    Semilocal(Vec<RangePair>),
}

/// A search whose answer is matches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MatchQuestion {
    Find,
    MinimalWindows { max_len: u64 },
    FixedWindows { width: u64 },
    Amplicons { max_len: u64 },
}

/// How matches are reported.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MatchReport {
    /// A row for each match.
    Rows,
    /// A row for each pattern and document, with the number of matches.
    Counts,
    DocumentsWithMatch,
    DocumentsWithoutMatch,
    Totals(Totals),
}

/// A report with rows for each pattern, which add up all the documents.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Totals {
    Summary,
    Variants,
}

/// A search or a list of documents, with options that have been checked against each other.
///
/// A request holds no patterns and no documents, so making one reads no input.
/// [`rows`](Self::rows) answers it for a collection, with the columns that the tool prints.
///
/// ```
/// use slp_subseq::{Call, Cell, Collection, Grammar, Notes, Options, Patterns, Request};
///
/// let mut grammar = Grammar::new();
/// let text = grammar.add_bytes(b"a cat, a hat and a cap")?;
/// grammar.add_document("rhyme", text)?;
///
/// let mut options = Options::new();
/// options.set("max-edits", "1")?;
/// options.set_flag("count")?;
/// let request = Request::new(Call::Find, &options, Notes::default())?;
/// let patterns = Patterns::of(["cat"])?;
/// let mut rows = request.rows(&Collection::new(grammar)?, &patterns, &request.fields())?;
/// let page = rows.next_page(100)?;
/// assert_eq!(page.column("count")?.get(0), Some(Cell::Integer(3)));
/// # Ok::<(), slp_subseq::Error>(())
/// ```
#[derive(Debug)]
pub struct Request<'a> {
    pub(crate) options: &'a Options,
    pub(crate) question: Question,
    pub(crate) search: SearchOptions,
}

impl<'a> Request<'a> {
    /// The request of `call`, which is a search or [`Call::List`]. Its notes go to `notes`.
    pub fn new(call: Call, options: &'a Options, notes: Notes) -> Result<Self> {
        Self::checked(&[call], options, notes)
    }

    /// Like [`new`](Self::new), for a caller who reads the inputs and the pattern files with the same
    /// `options`, as the tool does.
    #[cfg(feature = "readers")]
    pub fn for_files(call: Call, options: &'a Options, notes: Notes) -> Result<Self> {
        // A document's index is relative to one collection, and the inputs may become several collections.
        for key in [Key::DocumentIndex, Key::WithIndices] {
            if options.has(key) {
                let option = options.spelling()?.bare(key);
                fail!(InvalidArgument, "a search of files does not take the option {option}");
            }
        }
        Self::checked(&[call, Call::Open, Call::PatternFile], options, notes)
    }

    fn checked(calls: &[Call], options: &'a Options, notes: Notes) -> Result<Self> {
        options.check(calls)?;
        let search = options.search_options(notes)?;
        let matches = |question| Question::Matches(question, MatchReport::of(options));
        let question = match calls[0] {
            Call::List => Question::Documents,
            Call::Find => matches(MatchQuestion::Find),
            Call::Windows => matches(MatchQuestion::of_windows(options)),
            Call::Amplicons => matches(MatchQuestion::of_amplicons(options)),
            Call::Contains => Question::Prefixes,
            Call::Lcs => Question::Lcs,
            Call::Semilocal => Question::Semilocal(queries(options, calls.contains(&Call::Open))?),
            other => fail!(InvalidArgument, "{} is not a search", other.name()),
        };
        Ok(Self { options, question, search })
    }

    /// Sets the callback that watches the searches and can cancel them.
    #[must_use]
    pub fn progress(self, progress: Option<Progress>) -> Self {
        Self { search: self.search.progress(progress), ..self }
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.search.notes
    }

    /// The most rows that are wanted.
    pub fn limit(&self) -> u64 {
        self.options.number(Key::Limit).unwrap_or(u64::MAX)
    }

    /// The number of symbols after which matched text is cut. With 0 no text is wanted.
    pub fn max_text(&self) -> u64 {
        let is_long =
            matches!(self.question, Question::Matches(MatchQuestion::Amplicons { .. }, _));
        self.options.number(Key::MaxText).unwrap_or(if is_long { 0 } else { DEFAULT_MAX_TEXT })
    }
}

impl MatchQuestion {
    fn of_windows(options: &Options) -> Self {
        match options.number(Key::Width) {
            Some(width) => Self::FixedWindows { width },
            None => {
                Self::MinimalWindows { max_len: options.number(Key::Within).unwrap_or(UNBOUNDED) }
            }
        }
    }

    fn of_amplicons(options: &Options) -> Self {
        let max_len = options.number(Key::MaxLength);
        Self::Amplicons { max_len: max_len.unwrap_or(DEFAULT_MAX_AMPLICON_LEN) }
    }
}

impl MatchReport {
    fn of(options: &Options) -> Self {
        let flags = [
            (Key::Count, Self::Counts),
            (Key::DocumentsWithMatch, Self::DocumentsWithMatch),
            (Key::DocumentsWithoutMatch, Self::DocumentsWithoutMatch),
            (Key::Summary, Self::Totals(Totals::Summary)),
            (Key::Variants, Self::Totals(Totals::Variants)),
        ];
        let given = flags.into_iter().find(|&(key, _)| options.has(key));
        given.map_or(Self::Rows, |(_, report)| report)
    }
}

/// The queries that were given one by one, and then those of the file. If the caller `reads_files` as the
/// tool does, a file named `-` is standard input.
fn queries(options: &Options, reads_files: bool) -> Result<Vec<RangePair>> {
    let mut queries = Vec::new();
    let mut ranges = options.ranges(Key::Query);
    while let (Some(document), Some(pattern)) = (ranges.next(), ranges.next()) {
        queries.try_push((document, pattern))?;
    }
    if let Some(path) = options.raw_texts(Key::QueryFile).first() {
        let path = Some(Path::new(path)).filter(|_| !(reads_files && path == "-"));
        read_queries(path, options, &mut queries)?;
    }
    if queries.is_empty() {
        let option = options.spelling()?.of(Key::Query);
        fail!(InvalidArgument, "semilocal needs at least one query: use {option}");
    }
    Ok(queries)
}

/// Adds the queries of a file, or of standard input.
#[cfg(feature = "readers")]
fn read_queries(
    path: Option<&Path>,
    options: &Options,
    queries: &mut Vec<RangePair>,
) -> Result<()> {
    let file = path.map_or_else(crate::Input::stdin, crate::Input::from);
    let add = |line: &str| queries.try_push(super::values::query(line)?);
    file.for_each_line(&options.read_options(Notes::default())?, add)?;
    if queries.is_empty() {
        fail!(InvalidArgument, "{}: it holds no queries", file.name());
    }
    Ok(())
}

#[cfg(not(feature = "readers"))]
fn read_queries(_: Option<&Path>, _: &Options, _: &mut Vec<RangePair>) -> Result<()> {
    fail!(InvalidArgument, "this build of the library reads no file of queries")
}
