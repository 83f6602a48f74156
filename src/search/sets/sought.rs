//! The kinds of search that give matches.

use crate::pattern::Honours;
use crate::scan::approximate::Model;
use crate::scan::windows::Goal;
use crate::search::approximate::{self, EditRequest};
use crate::search::query::Query;
use crate::search::{gaps, windows};
use crate::{Matches, PatternSet, Result};

/// What is sought for each pattern.
#[derive(Clone, Copy)]
pub(crate) enum Sought {
    Approximate(EditRequest),
    Windows(Goal),
    Gapped,
}

impl Sought {
    /// Fails if this member of `set` cannot be sought.
    pub(super) fn check(self, set: &PatternSet, member: usize) -> Result<()> {
        let len = set.pattern_len(member);
        match self {
            Self::Approximate(request) => drop(Model::new(len, request.costs, request.max_edits)?),
            Self::Windows(_) | Self::Gapped => windows::check_pattern_len(len)?,
        }
        set.constraint(member).check(self.honours())?;
        match self {
            Self::Approximate(request) => request.check_max_n(set.reads_ambiguous_text(member)),
            Self::Windows(_) | Self::Gapped => Ok(()),
        }
    }

    pub(crate) fn honours(self) -> Honours {
        match self {
            Self::Approximate(_) => Honours::Nothing,
            Self::Windows(_) => Honours::Exclusions,
            Self::Gapped => Honours::Gaps,
        }
    }

    /// The search for the query's own pattern.
    pub(crate) fn search(self, query: &Query<'_>) -> Result<Matches> {
        match self {
            Self::Approximate(request) => approximate::search(query, request),
            Self::Windows(goal) => windows::search(query, goal),
            Self::Gapped => gaps::search(query),
        }
    }

    /// The most edits that a match can have.
    pub(crate) fn max_edits(self) -> u64 {
        match self {
            Self::Approximate(request) => request.max_edits,
            Self::Windows(_) | Self::Gapped => 0,
        }
    }
}
