//! Building indexes ahead of the searches.

use super::Matcher;
use crate::index::TextList;
use crate::search::approximate::EditRequest;
use crate::search::prepare;
use crate::{Pattern, Result};
use std::sync::Arc;

impl Matcher {
    /// Builds the indexes of `list` for patterns of up to `max_len` symbols; see [`prepare::all`].
    pub(crate) fn prepare(
        &self,
        list: &Arc<TextList>,
        max_len: usize,
        request: EditRequest,
    ) -> Result<()> {
        let no_pattern = Arc::new(Pattern::from_bytes(b"")?);
        self.run_query(list, None, &no_pattern, |query| prepare::all(query, max_len, request))
            .map(drop)
    }
}
