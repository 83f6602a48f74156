//! The reports whose rows are each about one document: matches, counts, scores and lists of documents.

use super::field::Field;
use super::page::{Cell, Column, Page};
use super::selection::Chosen;
use crate::fallible::{self, TryGrow};
use crate::options::Key;
use crate::request::{MatchQuestion, MatchReport, Question};
use crate::{
    Collection, Explanation, Found, Hit, Patterns, Request, Result, Results, Score, Scores,
    SearchOptions, Strand,
};

/// How one pattern was sought on one strand, for the option `explain`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchExplanation {
    /// The [source](Collection::source) of the collection that was searched.
    pub source: String,
    /// The pattern's name.
    pub pattern: Vec<u8>,
    /// Whether the pattern or its reverse complement was sought.
    pub strand: Strand,
    /// The strategy, the filters and the memory.
    pub explanation: Explanation,
}

/// Moves the explanations that `results` have kept to `list`.
pub(super) fn take_explanations<T>(
    results: &Results<T>,
    source: &str,
    list: &mut Vec<SearchExplanation>,
) -> Result<()> {
    for explained in results.take_explanations() {
        let name = results.pattern_name(explained.pattern)?;
        list.try_push(SearchExplanation {
            source: source.into(),
            pattern: fallible::collect(name.iter().copied())?,
            strand: explained.strand,
            explanation: explained.explanation,
        })?;
    }
    Ok(())
}

/// What one row is made from.
pub(super) enum RowItem {
    Document(usize),
    Count { document: usize, count: u64 },
    Hit(Hit),
    Prefix(Score),
    Lcs(Score),
}

impl RowItem {
    pub(super) fn document(&self) -> usize {
        match self {
            Self::Document(document) | Self::Count { document, .. } => *document,
            Self::Hit(hit) => hit.document,
            Self::Prefix(score) | Self::Lcs(score) => score.document,
        }
    }

    /// Whether the row shows that the search found something.
    pub(super) fn is_find(&self) -> bool {
        match self {
            Self::Document(_) | Self::Hit(_) => true,
            Self::Count { count, .. } => *count > 0,
            Self::Prefix(score) => score.length == score.pattern_range.end,
            Self::Lcs(score) => score.length > 0,
        }
    }
}

/// The items of one pattern's rows.
struct PatternItems {
    items: Box<dyn Iterator<Item = Result<RowItem>> + Send>,
    /// The matches behind the items, if the items are hits.
    found: Option<Found>,
}

impl PatternItems {
    fn new(items: impl Iterator<Item = Result<RowItem>> + Send + 'static) -> Self {
        Self { items: Box::new(items), found: None }
    }

    fn of_documents(documents: impl Iterator<Item = usize> + Send + 'static) -> Self {
        Self::new(documents.map(|document| Ok(RowItem::Document(document))))
    }

    fn of_hits(found: Found) -> Self {
        let hits = found.clone().into_iter().map(|hit| hit.map(RowItem::Hit));
        Self { found: Some(found), ..Self::new(hits) }
    }

    fn of_counts(counts: Vec<u64>) -> Self {
        let counts = counts.into_iter().enumerate();
        Self::new(counts.map(|(document, count)| Ok(RowItem::Count { document, count })))
    }

    fn of_matching(matching: Vec<(usize, u64)>) -> Self {
        Self::of_documents(matching.into_iter().map(|(document, _)| document))
    }

    /// The documents that have no match.
    fn of_unmatched(least: Vec<Option<u64>>) -> Self {
        Self::of_documents((0..least.len()).filter(move |&document| least[document].is_none()))
    }

    fn of_scores(scores: Scores, item: fn(Score) -> RowItem) -> Self {
        Self::new(scores.map(move |score| score.map(item)))
    }
}

/// The results of any search, as the items of one pattern after another.
trait ItemSource: Send {
    fn pattern_count(&self) -> usize;
    fn pattern_name(&self, pattern: usize) -> Result<&[u8]>;
    /// Searches for the next pattern, if there is one.
    fn next_pattern(&mut self) -> Result<Option<PatternItems>>;
    fn explain(&self, source: &str, list: &mut Vec<SearchExplanation>) -> Result<()>;
}

/// Results, and the function that turns one pattern's result into items.
struct Itemised<T, F>(Results<T>, F);

impl<T, F: Fn(T) -> PatternItems + Send> ItemSource for Itemised<T, F> {
    fn pattern_count(&self) -> usize {
        self.0.pattern_count()
    }

    fn pattern_name(&self, pattern: usize) -> Result<&[u8]> {
        self.0.pattern_name(pattern)
    }

    fn next_pattern(&mut self) -> Result<Option<PatternItems>> {
        Ok(self.0.next().transpose()?.map(&self.1))
    }

    fn explain(&self, source: &str, list: &mut Vec<SearchExplanation>) -> Result<()> {
        take_explanations(&self.0, source, list)
    }
}

/// The number of documents to list, until they are taken. The documents are listed as the rows of one
/// pattern without a name.
struct AllDocuments(Option<usize>);

impl ItemSource for AllDocuments {
    fn pattern_count(&self) -> usize {
        1
    }

    fn pattern_name(&self, _: usize) -> Result<&[u8]> {
        Ok(b"")
    }

    fn next_pattern(&mut self) -> Result<Option<PatternItems>> {
        Ok(self.0.take().map(|count| PatternItems::of_documents(0..count)))
    }

    fn explain(&self, _: &str, _: &mut Vec<SearchExplanation>) -> Result<()> {
        Ok(())
    }
}

impl MatchQuestion {
    /// Compiles the patterns. Nothing is searched until the results are read.
    pub(super) fn ask(
        self,
        collection: &Collection,
        patterns: &Patterns,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        match self {
            Self::Find => collection.find(patterns, options),
            Self::MinimalWindows { max_len } => {
                collection.minimal_windows(patterns, max_len, options)
            }
            Self::FixedWindows { width } => collection.fixed_windows(patterns, width, options),
            Self::Amplicons { max_len } => collection.amplicons(patterns, max_len, options),
        }
    }
}

fn item_source(
    question: &Question,
    collection: &Collection,
    patterns: &Patterns,
    options: &SearchOptions,
) -> Result<Box<dyn ItemSource>> {
    let of_scores = |results, item| -> Box<dyn ItemSource> {
        Box::new(Itemised(results, move |scores| PatternItems::of_scores(scores, item)))
    };
    Ok(match *question {
        Question::Documents => Box::new(AllDocuments(Some(collection.document_count()))),
        Question::Prefixes => of_scores(collection.prefixes(patterns, options)?, RowItem::Prefix),
        Question::Lcs => of_scores(collection.lcs(patterns, options)?, RowItem::Lcs),
        Question::Semilocal(ref queries) => {
            of_scores(collection.semilocal(patterns, queries, options)?, RowItem::Lcs)
        }
        Question::Matches(question, MatchReport::Rows) => {
            Box::new(Itemised(question.ask(collection, patterns, options)?, PatternItems::of_hits))
        }
        Question::Matches(question, MatchReport::Counts) => {
            let counts = question.ask(collection, patterns, options)?.counts();
            Box::new(Itemised(counts, PatternItems::of_counts))
        }
        // A report of totals gets here only to tell whether anything matches.
        Question::Matches(question, report) => {
            let mut options = options.clone();
            if let MatchQuestion::Amplicons { .. } = question {
                // Products are joined one by one, and the first is enough to show that a document matches.
                let needed = options.max_count.unwrap_or(1).min(1);
                options = options.max_count(needed);
            }
            let results = question.ask(collection, patterns, &options)?;
            if report == MatchReport::DocumentsWithoutMatch {
                Box::new(Itemised(results.least_edits(), PatternItems::of_unmatched))
            } else {
                Box::new(Itemised(results.matching_documents(), PatternItems::of_matching))
            }
        }
    })
}

/// The rows of a request in documents of one alphabet: by pattern, and then by document.
pub(super) struct Listing {
    chosen: Chosen,
    source: Box<dyn ItemSource>,
    /// The number of patterns that have been begun. The last of them is the current pattern.
    begun: usize,
    current: Option<PatternItems>,
    max_text: u64,
}

impl Listing {
    /// Compiles and checks the patterns, which are sought with `options`.
    pub(super) fn new(
        request: &Request<'_>,
        chosen: Chosen,
        patterns: &Patterns,
        options: &SearchOptions,
    ) -> Result<Self> {
        if request.options.has(Key::LineNumbers) {
            chosen.collection.check_has_lines(options.spelling())?;
        }
        let source = item_source(&request.question, &chosen.collection, patterns, options)?;
        Ok(Self { chosen, source, begun: 0, current: None, max_text: request.max_text() })
    }

    pub(super) fn pattern_count(&self) -> usize {
        self.source.pattern_count()
    }

    pub(super) fn document_count(&self) -> usize {
        self.chosen.collection.document_count()
    }

    /// Searches for the next pattern, or returns `false` after the last.
    pub(super) fn begin_pattern(&mut self) -> Result<bool> {
        // The previous pattern's matches are freed before the next pattern's are found.
        self.current = None;
        self.current = self.source.next_pattern()?;
        self.begun += 1;
        Ok(self.current.is_some())
    }

    /// The item of the current pattern's next row.
    #[inline]
    pub(super) fn next_item(&mut self) -> Result<Option<RowItem>> {
        self.current.as_mut().and_then(|current| current.items.next()).transpose()
    }

    /// Adds to `list` how the searches since the last call were answered.
    pub(super) fn explain(&self, list: &mut Vec<SearchExplanation>) -> Result<()> {
        self.source.explain(self.chosen.collection.source(), list)
    }

    /// Adds the row of one of the current pattern's items to a page of these `fields`.
    pub(super) fn write(&self, item: &RowItem, fields: &[Field], page: &mut Page) -> Result<()> {
        page.push_row(|index, column| self.write_cell(item, fields[index], column))
    }

    #[inline]
    fn write_cell(&self, item: &RowItem, field: Field, column: &mut Column) -> Result<()> {
        let collection = &self.chosen.collection;
        let document = item.document();
        let pattern = self.begun - 1;
        column.push(match (field, item) {
            (Field::DocumentIndex, _) => Cell::Integer(self.chosen.index_of(document) as u64),
            (Field::PatternIndex, _) => Cell::Integer(pattern as u64),
            (Field::File, _) => Cell::String(collection.file(document)?),
            (Field::Document, _) => Cell::String(collection.document(document)?.name.as_bytes()),
            (Field::RawDocument, _) => Cell::String(collection.name(document)?),
            (Field::Description, _) => Cell::String(collection.description(document)?),
            (Field::Length, _) => Cell::Integer(collection.length(document)?),
            (Field::Pattern, _) => Cell::String(self.source.pattern_name(pattern)?),
            (Field::Count, RowItem::Count { count, .. }) => Cell::Integer(*count),
            (Field::Contains, RowItem::Prefix(_)) => Cell::Boolean(item.is_find()),
            (Field::Prefix, RowItem::Prefix(score)) => Cell::Integer(score.length),
            (Field::Lcs, RowItem::Lcs(score)) => Cell::Integer(score.length),
            (_, RowItem::Prefix(score) | RowItem::Lcs(score)) => cell_of_score(score, field)?,
            (_, RowItem::Hit(hit)) => return self.write_cell_of_hit(hit, field, column),
            _ => return Err(field.missing()),
        })
    }

    #[inline]
    fn write_cell_of_hit(&self, hit: &Hit, field: Field, column: &mut Column) -> Result<()> {
        let found = self.current.as_ref().and_then(|current| current.found.as_ref());
        let found = found.expect("hits come with their matches");
        match field {
            Field::Strand => column.push(Cell::String(hit.strand.sign().as_bytes())),
            Field::Start => column.push(Cell::Integer(hit.start)),
            Field::End => column.push(Cell::Integer(hit.end)),
            Field::Edits => column.push(Cell::Integer(hit.edits)),
            Field::LeftEdits => column.push(Cell::Integer(hit.left_edits)),
            Field::RightEdits => column.push(Cell::Integer(hit.right_edits)),
            Field::Line => {
                let line = self.chosen.collection.line_number(hit.document, hit.start)?;
                column.push(Cell::Integer(line))
            }
            Field::Cigar => column.push(Cell::String(found.alignment(hit)?.cigar().as_bytes())),
            Field::Positions => column.push(Cell::List(&found.positions(hit)?)),
            Field::Text => {
                let mut text = found.text(hit, self.max_text)?;
                if hit.end - hit.start > self.max_text {
                    text.try_extend("…".as_bytes())?;
                }
                column.push(Cell::String(&text))
            }
            Field::PatternSymbols | Field::PatternSymbolLengths => {
                column.push_symbols(found.pattern_symbols(hit.strand)?.iter().map(Vec::as_slice))
            }
            Field::TextSymbols | Field::TextSymbolLengths => {
                let symbols = found.text_symbols(hit, self.max_text)?;
                column.push_symbols(symbols.iter().map(Vec::as_slice))
            }
            _ => Err(field.missing()),
        }
    }
}

fn cell_of_score(score: &Score, field: Field) -> Result<Cell<'static>> {
    let pattern = &score.pattern_range;
    Ok(match field {
        Field::Strand => Cell::String(score.strand.sign().as_bytes()),
        Field::Start => Cell::Integer(score.text_range.start),
        Field::End => Cell::Integer(score.text_range.end),
        Field::PatternStart => Cell::Integer(pattern.start),
        Field::PatternEnd => Cell::Integer(pattern.end),
        Field::PatternLength => Cell::Integer(pattern.end - pattern.start),
        Field::Similarity => Cell::Real(score.similarity()),
        _ => return Err(field.missing()),
    })
}
