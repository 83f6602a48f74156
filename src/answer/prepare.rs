//! Building a collection's indexes ahead of its first search.

use super::best::{FIRST_BOUND_OF_MANY, last_bound};
use super::compile::Compiler;
use super::find::rows_for;
use crate::error::{About, fail};
use crate::request::{Report, SearchOptions};
use crate::{Collection, Pattern, Result};

impl Collection {
    /// Builds the indexes that searches would otherwise build when they first need them, so that the first
    /// query of a service is about as fast as later ones. The call changes no answer.
    ///
    /// The indexes serve searches for windows, and for patterns of up to `max_pattern_len` symbols with
    /// the edits that `options` allow, singly or in sets. The indexes cover the whole collection, and its
    /// [subsets](Self::subset) share them. If the indexes exceed the memory limit of `options`, the call
    /// fails with [`Error::Limit`](crate::Error::Limit), and searches still work.
    pub fn prepare(&self, max_pattern_len: usize, options: &SearchOptions) -> Result<()> {
        if !(1..=Pattern::MAX_LEN).contains(&max_pattern_len) {
            fail!(
                InvalidArgument,
                "a pattern has from 1 to {} symbols, not {max_pattern_len}",
                Pattern::MAX_LEN
            );
        }
        self.documents_named("")?;
        Compiler::new(self, options)?.prepare()?;
        let bound = match options.report {
            Report::Best => FIRST_BOUND_OF_MANY.min(last_bound(options, max_pattern_len)),
            _ => options.max_edits.unwrap_or(0),
        };
        let matcher = options.configure(self.matcher.clone())?;
        let request = matcher.request(bound, rows_for(options));
        matcher.prepare(&self.whole_list()?, max_pattern_len, request).about(self.source())
    }
}
