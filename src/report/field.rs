//! The columns that a report can have, and those that each request gives by default.

use super::page::{ColumnType, Page};
use crate::options::Key;
use crate::request::{MatchQuestion, MatchReport, Question, Totals};
use crate::{Error, Options, Request};
use std::ffi::CStr;

/// What one column of a report holds. [`Request::fields`] gives the usual ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The index of the document in the collection that was searched.
    DocumentIndex,
    /// The index of the pattern in its list.
    PatternIndex,
    /// The file that the document was read from.
    File,
    /// The document's name as UTF-8, with `\xNN` for any other byte.
    Document,
    /// The document's name with the bytes that its file had. The heading is `document` too.
    RawDocument,
    /// The rest of the document's FASTA header.
    Description,
    /// The number of symbols in the document.
    Length,
    /// The name of the pattern, or of the pair of primers.
    Pattern,
    /// `+` for the pattern as it is written, and `-` for its reverse complement.
    Strand,
    /// Where the match, or the scored part of the document, starts.
    Start,
    /// Where the match, or the scored part of the document, ends.
    End,
    /// The line on which the match starts, counted from 1.
    Line,
    /// The cost of the edits of a match or a variant. A window has 0, and an amplicon its primers' sum.
    Edits,
    /// The edits in the site of an amplicon's left primer.
    LeftEdits,
    /// The edits in the site of an amplicon's right primer.
    RightEdits,
    /// The alignment of a match or a variant, as an extended CIGAR string.
    Cigar,
    /// The leftmost positions of the pattern's symbols in a window.
    Positions,
    /// The text of a variant, or of a match, where `…` shows that the text was cut.
    Text,
    /// The number of the pattern's matches in the document.
    Count,
    /// Whether the document holds the whole pattern as a subsequence.
    Contains,
    /// The length of the longest prefix of the pattern that the document holds as a subsequence.
    Prefix,
    /// The number of symbols in the pattern.
    PatternLength,
    /// Where the scored part of the pattern starts.
    PatternStart,
    /// Where the scored part of the pattern ends.
    PatternEnd,
    /// The length of a longest common subsequence.
    Lcs,
    /// See [`Score::similarity`](crate::Score::similarity).
    Similarity,
    /// The number of documents that have a match of the pattern, or that have the variant.
    Documents,
    /// The number of matches of the pattern, or of the variant.
    Matches,
    /// For a variant, the number of all its pattern's matches.
    PatternMatches,
    /// The symbols of the pattern as they read on the row's strand, with nothing between them. A pattern
    /// with gaps and a pair of primers have none.
    PatternSymbols,
    /// The number of bytes of each symbol in [`PatternSymbols`](Self::PatternSymbols).
    PatternSymbolLengths,
    /// The symbols of [`Text`](Self::Text), with nothing between them and no `…`.
    TextSymbols,
    /// The number of bytes of each symbol in [`TextSymbols`](Self::TextSymbols).
    TextSymbolLengths,
}

impl Field {
    /// The heading of the field's column.
    pub fn name(self) -> &'static str {
        self.heading().0.to_str().expect("headings are ASCII")
    }

    fn heading(self) -> (&'static CStr, ColumnType) {
        use ColumnType::{Booleans, Integers, Lists, Reals, Strings};
        match self {
            Self::DocumentIndex => (c"document_index", Integers),
            Self::PatternIndex => (c"pattern_index", Integers),
            Self::File => (c"file", Strings),
            Self::Document | Self::RawDocument => (c"document", Strings),
            Self::Description => (c"description", Strings),
            Self::Length => (c"length", Integers),
            Self::Pattern => (c"pattern", Strings),
            Self::Strand => (c"strand", Strings),
            Self::Start => (c"start", Integers),
            Self::End => (c"end", Integers),
            Self::Line => (c"line", Integers),
            Self::Edits => (c"edits", Integers),
            Self::LeftEdits => (c"left_edits", Integers),
            Self::RightEdits => (c"right_edits", Integers),
            Self::Cigar => (c"cigar", Strings),
            Self::Positions => (c"positions", Lists),
            Self::Text => (c"text", Strings),
            Self::Count => (c"count", Integers),
            Self::Contains => (c"contains", Booleans),
            Self::Prefix => (c"prefix", Integers),
            Self::PatternLength => (c"pattern_length", Integers),
            Self::PatternStart => (c"pattern_start", Integers),
            Self::PatternEnd => (c"pattern_end", Integers),
            Self::Lcs => (c"lcs", Integers),
            Self::Similarity => (c"similarity", Reals),
            Self::Documents => (c"documents", Integers),
            Self::Matches => (c"matches", Integers),
            Self::PatternMatches => (c"pattern_matches", Integers),
            Self::PatternSymbols => (c"pattern_symbols", Strings),
            Self::PatternSymbolLengths => (c"pattern_symbol_lengths", Lists),
            Self::TextSymbols => (c"text_symbols", Strings),
            Self::TextSymbolLengths => (c"text_symbol_lengths", Lists),
        }
    }

    /// The error for a report whose rows have no such field.
    pub(super) fn missing(self) -> Error {
        Error::InvalidArgument(format!("this report has no column {}", self.name()))
    }
}

impl Page {
    pub(super) fn of_fields(fields: &[Field]) -> Self {
        Self::new(fields.iter().map(|field| field.heading()))
    }
}

/// A list of fields that is being put together.
#[derive(Default)]
struct FieldList(Vec<Field>);

impl FieldList {
    fn with(self, fields: &[Field]) -> Self {
        self.with_if(true, fields)
    }

    fn with_if(mut self, is_wanted: bool, fields: &[Field]) -> Self {
        self.0.extend(fields.iter().filter(|_| is_wanted));
        self
    }
}

impl Request<'_> {
    /// The columns of the request's report, as C and Python give them. The tool leaves out `pattern`
    /// and `strand` where they would never differ.
    pub fn fields(&self) -> Vec<Field> {
        use Field::*;
        let has = |key| self.options.has(key);
        let has_patterns = !matches!(self.question, Question::Documents);
        let subject = FieldList::default()
            .with_if(has(Key::WithIndices), &[DocumentIndex])
            .with_if(has(Key::WithIndices) && has_patterns, &[PatternIndex])
            .with_if(has(Key::WithFile), &[File])
            .with(&[Document])
            .with_if(has_patterns, &[Pattern]);
        let list = match self.question {
            Question::Documents => subject.with(&[Length, Description]),
            Question::Prefixes => subject.with(&[Strand, Contains, Prefix, PatternLength]),
            Question::Lcs => subject
                .with(&[Strand, Lcs, PatternLength])
                .with_if(has(Key::Similarity), &[Length, Similarity]),
            Question::Semilocal(_) => {
                subject.with(&[Strand, Start, End, PatternStart, PatternEnd, Lcs])
            }
            Question::Matches(question, MatchReport::Rows) => subject
                .with(&[Strand, Start, End])
                .with_if(has(Key::LineNumbers), &[Line])
                .with_if(question == MatchQuestion::Find, &[Edits])
                .with_if(
                    matches!(question, MatchQuestion::Amplicons { .. }),
                    &[LeftEdits, RightEdits],
                )
                .with_if(has(Key::Cigar), &[Cigar])
                .with_if(has(Key::Positions), &[Positions])
                .with_if(self.max_text() > 0, &[Text]),
            Question::Matches(_, MatchReport::Counts) => subject.with(&[Count]),
            Question::Matches(_, MatchReport::Totals(totals)) => {
                return totals.fields(self.options);
            }
            Question::Matches(..) => subject,
        };
        list.0
    }
}

impl Totals {
    pub(super) fn fields(self, options: &Options) -> Vec<Field> {
        let list = FieldList::default()
            .with_if(options.has(Key::WithIndices), &[Field::PatternIndex])
            .with(&[Field::Pattern])
            .with_if(self == Self::Variants, &[Field::Edits, Field::Cigar, Field::Text])
            .with(&[Field::Documents, Field::Matches]);
        list.0
    }
}
