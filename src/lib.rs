//! Search grammar-compressed text without expanding it.
//!
//! A [`Grammar`] is a straight-line program: each rule is one symbol, a short string, or two earlier
//! rules joined. Repetitive data needs few rules, and a [`Matcher`] searches in time that follows their
//! size and not the text's length. Answers are exact, on texts of up to 2^63 − 1 symbols.
//!
//! ```
//! use slp_subseq::{Compressor, Grammar, Match, Matcher};
//!
//! let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
//! for (name, bases) in [("reference", "TTGATTACAGG"), ("variant", "TTGATCACAGG")] {
//!     compressor.write_bytes(bases.as_bytes())?;
//!     compressor.end_document(name)?;
//! }
//! compressor.finish(&mut grammar)?;
//! let texts: Vec<_> = grammar.documents().map(|document| document.rule).collect();
//!
//! let mut matcher = Matcher::new(&grammar);
//! matcher.set_pattern_bytes(b"GATTACA")?;
//! let found = matcher.approximate(&texts, 1)?;
//! assert_eq!(found.best(1)?, Some(Match { start: 2, end: 9, edits: 1 }));
//! assert_eq!(matcher.lcs(&texts)?, [7, 6]);
//! # Ok::<(), slp_subseq::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | search files as the tool does | [`Collection`], [`Patterns`], [`SearchOptions`] |
//! | get the tool's tables, from options that are set by name | [`Options`], [`Request`], [`Rows`] |
//! | search documents in memory the same way | [`CollectionBuilder`] |
//! | compress text | [`Grammar::add_bytes`], [`Compressor`] |
//! | keep it | [`Grammar::save`], [`Grammar::load`] |
//! | import it unexpanded | [`Grammar::import_repair`], [`Grammar::import_compress`], [`Grammar::add_lz77`], [`Grammar::add_lz78`] |
//! | match within k edits | [`Matcher::approximate_sites`], [`Matcher::approximate`], [`Matcher::alignment`], [`Costs`] |
//! | search for many patterns at once | [`PatternSet`], [`Matcher::search_set`], [`Results::summary`], [`Results::variants`] |
//! | find a subsequence | [`Matcher::prefixes`], [`Matcher::minimal_windows`], [`Matcher::fixed_windows`] |
//! | exclude symbols, bound gaps, or find a motif | [`Pattern::without`], [`Pattern::with_gaps`], [`Pattern::from_prosite`], [`Matcher::gapped`] |
//! | pair primers | [`Collection::amplicons`] |
//! | score common subsequences | [`Matcher::lcs`], [`Matcher::semilocal`] |
//! | fold case, or use IUPAC codes and classes | [`Pattern`], [`PatternOptions`] |
//!
//! Positions count from 0, and ranges are half-open.
//!
//! There are three features, all on by default, and each implies the one before it. `readers` lets a
//! [`Collection`] open folders, archives, sequences, text and tables. `stream` lets a [`Request`] report
//! on files while they are read. `cli` builds the `slp-subseq` tool.
//! A crate that wants only the library should set `default-features = false`.

// maturin runs cbindgen from this file, and cbindgen fails on two private types of one name.
/// cbindgen:ignore
mod answer;
/// cbindgen:ignore
mod collection;
/// cbindgen:ignore
mod compress;
/// cbindgen:ignore
mod error;
/// cbindgen:ignore
mod fallible;
mod ffi;
/// cbindgen:ignore
mod formats;
/// cbindgen:ignore
mod grammar;
/// cbindgen:ignore
mod index;
/// cbindgen:ignore
mod input;
/// cbindgen:ignore
mod matcher;
/// cbindgen:ignore
mod matches;
/// cbindgen:ignore
mod options;
/// cbindgen:ignore
mod pattern;
/// cbindgen:ignore
mod report;
/// cbindgen:ignore
mod request;
/// cbindgen:ignore
mod runtime;
/// cbindgen:ignore
mod scan;
/// cbindgen:ignore
mod search;
/// cbindgen:ignore
mod simd;

pub use answer::{Explained, Found, Hit, PatternSummary, Results, Score, Scores, Strand, Summary};
pub use collection::{Collection, CollectionBuilder};
pub use compress::Compressor;
pub use error::{Error, Result};
pub use formats::{Lz77Phrase, Lz77Width, Lz78Phrase, RepairDialect};
pub use grammar::{Definition, Document, Grammar, MAX_TEXT_LEN, Rule, Symbol};
pub use input::alphabet::Alphabet;
pub use input::notes::{Note, NoteKind, Notes};
pub use input::options::{ReadOptions, Stage};
pub use input::reading::Reading;
pub use matcher::{Engine, MatchKind, Matcher, SetMatches, UNBOUNDED};
pub use matches::{Match, Matches};
pub use options::{Call, OptionChoice, OptionSpec, Spelling, ValueType};
pub use pattern::{Class, Costs, Pattern, PatternOptions, PatternSet};
pub use report::{Cell, Column, ColumnType, Field, Page, Rows, SearchExplanation, Selection};
#[cfg(feature = "stream")]
pub use report::{ReportOutcome, ReportStep};
pub use request::{ListedPattern, Options, Patterns, Report, Request, SearchOptions, values};
pub use runtime::{Explanation, Progress};
pub use scan::approximate::Alignment;
pub use search::seaweed::Semilocal;
pub use search::sets::Variant;
pub use simd::kernel_set;
#[cfg(feature = "readers")]
pub use {
    collection::{Collections, Streamed},
    input::files::Input,
};

// The unit tests share their generators and references with the integration tests.
#[cfg(test)]
extern crate self as slp_subseq;
#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod testing;
