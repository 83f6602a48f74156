//! The one report engine: the answer to a [`Request`](crate::Request), as typed columns in pages.
//!
//! The tool prints these pages, and C lends their columns. Neither computes, orders or adds up a row.
//!
//! | file | job |
//! |---|---|
//! | `field.rs` | which columns each report has |
//! | `page.rs` | a page of rows, stored by column |
//! | `selection.rs` | the documents that the options choose |
//! | `listing.rs` | rows that are about one document, a pattern at a time |
//! | `totals.rs` | rows that add up all documents, and their exchange between processes |
//! | `rows.rs` | the report on one collection, which the caller reads at its own pace |
//! | `files/` | the report on files that are searched while they are read |

mod field;
#[cfg(feature = "stream")]
mod files;
mod listing;
mod page;
mod progress;
mod rows;
mod selection;
mod tables;
mod totals;

pub use field::Field;
#[cfg(feature = "stream")]
pub use files::{ReportOutcome, ReportStep};
pub use listing::SearchExplanation;
pub use page::{Cell, Column, ColumnType, Page};
pub(crate) use progress::Overall;
pub use rows::Rows;
pub use selection::Selection;
