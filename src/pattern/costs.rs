//! What each kind of edit costs in approximate matching.

use crate::Result;
use crate::error::fail;

/// The costs of the three kinds of edit. The default is [`Costs::LEVENSHTEIN`].
///
/// As in SAM, an *insertion* is a pattern symbol that the text lacks, and a *deletion* is a text
/// symbol that the pattern lacks. A match's `edits` and a search's `max_edits` are total costs.
///
/// ```
/// use slp_subseq::Costs;
///
/// let dear_gaps = Costs::new(3, 3, 1)?;
/// assert_eq!(dear_gaps.insertion(), Some(3));
/// assert_eq!(Costs::SUBSTITUTIONS_ONLY.insertion(), None);
/// assert!(Costs::new(1, 0, 1).is_err());
/// # Ok::<(), slp_subseq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Costs {
    insertion: Option<u32>,
    deletion: Option<u32>,
    substitution: u32,
}

impl Default for Costs {
    fn default() -> Self {
        Self::LEVENSHTEIN
    }
}

impl Costs {
    /// The most that one edit can cost: 255.
    pub const MAX: u32 = 255;
    /// Every edit costs 1.
    pub const LEVENSHTEIN: Self = Self { insertion: Some(1), deletion: Some(1), substitution: 1 };
    /// Hamming distance: a substitution costs 1, and every match is as long as the pattern.
    pub const SUBSTITUTIONS_ONLY: Self = Self { insertion: None, deletion: None, substitution: 1 };

    /// Separate costs, each from 1 to [`Costs::MAX`].
    pub fn new(insertion: u32, deletion: u32, substitution: u32) -> Result<Self> {
        let named =
            [("insertion", insertion), ("deletion", deletion), ("substitution", substitution)];
        for (name, cost) in named {
            if !(1..=Self::MAX).contains(&cost) {
                fail!(InvalidArgument, "the {name} cost {cost} is not from 1 to {}", Self::MAX);
            }
        }
        Ok(Self { insertion: Some(insertion), deletion: Some(deletion), substitution })
    }

    /// The cost of a pattern symbol that the text lacks, if that is allowed.
    pub const fn insertion(self) -> Option<u32> {
        self.insertion
    }

    /// The cost of a text symbol that the pattern lacks, if that is allowed.
    pub const fn deletion(self) -> Option<u32> {
        self.deletion
    }

    /// The cost of a text symbol that its position of the pattern does not accept.
    pub const fn substitution(self) -> u32 {
        self.substitution
    }
}
