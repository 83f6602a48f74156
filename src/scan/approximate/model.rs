//! The costs and the bound of a search, in the form that the algorithms use.

use crate::error::fail;
use crate::{Costs, Pattern, Result};

/// The weight of an edit that is not allowed: above any distance made of substitutions.
const FORBIDDEN: usize = Pattern::MAX_LEN + 1;

/// Costs divided by their greatest common divisor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub(super) insertion: usize,
    pub(super) deletion: usize,
    pub(super) substitution: usize,
    /// The cost that a weight of 1 stands for.
    pub(super) unit: u64,
}

impl Weights {
    pub(super) fn new(costs: Costs) -> Self {
        let gaps = [costs.insertion(), costs.deletion()];
        let unit = gaps.into_iter().flatten().fold(costs.substitution(), gcd);
        let [insertion, deletion] =
            gaps.map(|cost| cost.map_or(FORBIDDEN, |cost| (cost / unit) as usize));
        let substitution = (costs.substitution() / unit) as usize;
        Self { insertion, deletion, substitution, unit: unit.into() }
    }

    /// The greatest weight of an edit that is allowed.
    pub(super) fn heaviest(self) -> usize {
        let gaps = [self.insertion, self.deletion].into_iter().filter(|&gap| gap != FORBIDDEN);
        gaps.fold(self.substitution, usize::max)
    }

    pub(super) fn lightest_gap(self) -> usize {
        self.insertion.min(self.deletion)
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// How the distance at an end is found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verifier {
    /// By Myers' columns, which take all edits to weigh 1.
    Columns,
    /// By comparing the one window of the pattern's length.
    Mismatches,
    /// By diagonal transitions, for any weights.
    Wavefronts,
}

/// What a match may be like.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Model {
    /// The pattern's length.
    pub(super) len: usize,
    pub(super) weights: Weights,
    /// The greatest total weight.
    pub(super) budget: usize,
    /// The most insertions, deletions, and edits of any kind that the budget pays for.
    pub(super) insertions: usize,
    pub(super) deletions: usize,
    pub(super) edits: usize,
}

impl Model {
    pub(crate) fn new(len: usize, costs: Costs, max_edits: u64) -> Result<Self> {
        if len == 0 {
            fail!(InvalidArgument, "the pattern is empty, and would match everywhere");
        }
        let everywhere = len as u64 * u64::from(costs.insertion().unwrap_or(costs.substitution()));
        if max_edits >= everywhere {
            fail!(
                InvalidArgument,
                "max_edits {max_edits} would match everywhere: for a pattern of {len} symbols it \
                 must be below {everywhere}"
            );
        }
        let weights = Weights::new(costs);
        let budget = (max_edits / weights.unit) as usize;
        Ok(Self {
            len,
            weights,
            budget,
            insertions: budget / weights.insertion,
            deletions: budget / weights.deletion,
            edits: budget / weights.substitution.min(weights.lightest_gap()),
        })
    }

    /// Whether a match of this cost can have a gap. If not, it is as long as the pattern.
    pub(crate) fn may_have_gap(&self, edits: u64) -> bool {
        edits >= self.weights.lightest_gap() as u64 * self.weights.unit
    }

    /// The length of the longest match: an end's distance depends on no more symbols than this.
    pub(crate) fn longest_match(&self) -> usize {
        self.len + self.deletions
    }

    pub(crate) fn shortest_match(&self) -> usize {
        self.len - self.insertions
    }

    /// The most edits in a match.
    pub(crate) fn edit_count(&self) -> usize {
        self.edits
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.insertions + self.deletions > 0
    }

    /// Verifying a new range of ends costs about as much as going on for this many more.
    pub(super) fn restart_cost(&self) -> usize {
        if self.verifier() == Verifier::Mismatches { 0 } else { self.len.min(64) }
    }

    /// Nanoseconds to verify an end that is far from any match.
    pub(super) fn verifying_cost(&self) -> f64 {
        3.0 + self.budget as f64 * if self.verifier() == Verifier::Columns { 0.1 } else { 3.0 }
    }

    pub(super) fn verifier(&self) -> Verifier {
        match self.has_gaps() {
            _ if self.edits == 0 => Verifier::Columns,
            false => Verifier::Mismatches,
            true if self.weights.heaviest() == 1 => Verifier::Columns,
            true => Verifier::Wavefronts,
        }
    }
}
