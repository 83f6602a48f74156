//! Every search of a matcher with its strategies, for the tests that go through them all.

use slp_subseq::{Costs, Match, Matcher, Matches, Result, Rule, Semilocal};

#[derive(Clone, Copy, Debug)]
pub enum Search {
    MinimalWindows(u64),
    FixedWindows(u64),
    Approximate(Costs, u64),
    Sites(u64),
    BestOfRuns(u64),
    Prefixes,
    Lcs,
    /// Of the first text.
    Semilocal,
}

pub enum Answer {
    Matches(Matches),
    Scores(Vec<u64>),
    Semilocal(Semilocal),
}

impl Search {
    /// One of each kind, for a pattern of `n` positions.
    pub fn all(n: u64) -> [Self; 10] {
        [
            Self::MinimalWindows(4 * n),
            Self::FixedWindows(3 * n),
            Self::Approximate(Costs::LEVENSHTEIN, n / 8),
            Self::Approximate(Costs::SUBSTITUTIONS_ONLY, n / 8),
            Self::Approximate(Costs::new(2, 3, 1).unwrap(), n / 8),
            Self::Sites(n / 8),
            Self::BestOfRuns(n / 8),
            Self::Prefixes,
            Self::Lcs,
            Self::Semilocal,
        ]
    }

    /// The strategies that can be forced on any input, for a pattern of `n` positions.
    pub fn strategies(self, n: u64) -> &'static [&'static str] {
        match self {
            Self::MinimalWindows(_) | Self::FixedWindows(_) => {
                let all =
                    &["packed", "lanes", "descent", "expand", "prefilter", "seaweed", "tables"];
                &all[2 * usize::from(n > 64)..]
            }
            Self::Approximate(..) | Self::Sites(_) | Self::BestOfRuns(_) => {
                &["contexts", "seams", "expand"]
            }
            Self::Prefixes => &["descent", "letter-sets"],
            Self::Lcs | Self::Semilocal => &["expand", "letter-sets", "seaweed"],
        }
    }

    pub fn run(self, matcher: &mut Matcher, texts: &[Rule]) -> Result<Answer> {
        matcher.set_costs(Costs::LEVENSHTEIN);
        match self {
            Self::MinimalWindows(len) => matcher.minimal_windows(texts, len).map(Answer::Matches),
            Self::FixedWindows(width) => matcher.fixed_windows(texts, width).map(Answer::Matches),
            Self::Approximate(costs, k) => {
                matcher.set_costs(costs);
                matcher.approximate(texts, k).map(Answer::Matches)
            }
            Self::Sites(k) => matcher.approximate_sites(texts, k).map(Answer::Matches),
            Self::BestOfRuns(k) => matcher.approximate_best_of_runs(texts, k).map(Answer::Matches),
            Self::Prefixes => matcher.prefixes(texts).map(Answer::Scores),
            Self::Lcs => matcher.lcs(texts).map(Answer::Scores),
            Self::Semilocal => matcher.semilocal(texts[0]).map(Answer::Semilocal),
        }
    }
}

impl Answer {
    /// A form to compare: each text's score, or its count and its first `listed` matches. For
    /// semi-local scores, those of the first `listed` prefixes of the pattern.
    pub fn digest(&self, listed: usize) -> Vec<(u64, Vec<Match>)> {
        let plain = |score| (score, Vec::new());
        match self {
            Self::Scores(scores) => scores.iter().copied().map(plain).collect(),
            Self::Semilocal(scores) => {
                let of_prefixes = (1..).map_while(|end| scores.string_substring(0, end).ok());
                of_prefixes.take(listed).map(plain).collect()
            }
            Self::Matches(found) => {
                let first = |text| found.iter(text).take(listed).map(Result::unwrap).collect();
                let texts = 0..found.text_count();
                texts.map(|text| (found.count(text).unwrap(), first(text))).collect()
            }
        }
    }
}
