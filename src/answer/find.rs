//! The searches that give matches. All their patterns are one set.

use super::found::Found;
use super::results::Results;
use super::search::Search;
use crate::matches::KeptEnds;
use crate::options::Call;
use crate::request::patterns::Patterns;
use crate::request::{Report, SearchOptions};
use crate::scan::approximate::Model;
use crate::scan::windows::Goal;
use crate::search::sets::Sought;
use crate::search::windows;
use crate::{Collection, Result};

impl Collection {
    /// The matches of each pattern, exact or within [`max_edits`](SearchOptions::max_edits); see
    /// [`Report`]. Many patterns are found in one pass. They may instead have
    /// [gaps](SearchOptions::max_gap), or be [motifs](SearchOptions::prosite).
    ///
    /// The results can also be added up without being listed: see [`Results::summary`].
    pub fn find(&self, patterns: &Patterns, options: &SearchOptions) -> Result<Results<Found>> {
        options.check(Call::Find)?;
        if options.has_gaps() {
            return self.of_subsequences(patterns, Sought::Gapped, options);
        }
        // A search for the best match lowers a bound that is too high, so its bound is not checked here.
        let bound = options.max_edits.filter(|_| options.report != Report::Best).unwrap_or(0);
        let check = |len| Model::new(len, options.costs, bound).map(drop);
        Search::new(self, patterns, options, check)?.approximate_matches()
    }

    /// [`Matcher::minimal_windows`](crate::Matcher::minimal_windows) for each pattern.
    pub fn minimal_windows(
        &self,
        patterns: &Patterns,
        max_len: u64,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        options.check(Call::Windows)?;
        self.of_subsequences(
            patterns,
            Sought::Windows(Goal { fixed: false, bound: max_len }),
            options,
        )
    }

    /// [`Matcher::fixed_windows`](crate::Matcher::fixed_windows) for each pattern.
    pub fn fixed_windows(
        &self,
        patterns: &Patterns,
        width: u64,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        options.check(Call::Windows)?;
        self.of_subsequences(patterns, Sought::Windows(Goal { fixed: true, bound: width }), options)
    }

    fn of_subsequences(
        &self,
        patterns: &Patterns,
        sought: Sought,
        options: &SearchOptions,
    ) -> Result<Results<Found>> {
        self.note_unread_table(&options.notes)?;
        Search::new(self, patterns, options, windows::check_pattern_len)?.matches(sought)
    }
}

/// Which ends of approximate matches give a row.
pub(super) fn rows_for(options: &SearchOptions) -> KeptEnds {
    match options.report {
        Report::Sites | Report::Best => KeptEnds::Sites,
        // Exact matches that end one apart are separate occurrences.
        Report::BestOfRuns if options.max_edits.unwrap_or(0) > 0 => KeptEnds::BestOfRuns,
        Report::BestOfRuns | Report::AllEnds => KeptEnds::AllEnds,
    }
}

impl Search {
    fn matches(self, sought: Sought) -> Result<Results<Found>> {
        Ok(Results::per_pattern(self.seeking(sought)?.into(), Found::new))
    }

    pub(super) fn approximate_matches(self) -> Result<Results<Found>> {
        let bound = if self.keeps_best() {
            self.first_bound()
        } else {
            self.options.max_edits.unwrap_or(0)
        };
        let request = self.groups[0].matcher.request(bound, rows_for(&self.options));
        self.matches(Sought::Approximate(request))
    }
}
