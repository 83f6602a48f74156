//! Bounded gaps between the positions of a pattern, and anchors at the ends of a text.

use super::constraint::{Constraint, Honours};
use super::{Letter, Pattern};
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use std::iter;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// From `least` to `most` symbols in a row that one position accepts, or any symbols.
#[derive(Clone, Copy)]
pub(crate) struct MotifStep {
    pub(crate) position: Option<usize>,
    pub(crate) least: usize,
    pub(crate) most: usize,
}

impl MotifStep {
    pub(super) fn new(position: Option<usize>, count: RangeInclusive<u64>) -> Self {
        let narrow = |count: u64| usize::try_from(count).unwrap_or(usize::MAX);
        Self { position, least: narrow(*count.start()), most: narrow(*count.end()) }
    }
}

/// How one end of a match is tied to that edge of the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Anchor {
    Free,
    AtEdge,
    /// At the edge, the outermost step may be left out, as in PROSITE's `[G>]`.
    OrEdge,
}

/// The shape of the matches of a pattern with gaps.
pub(crate) struct Motif {
    pub(crate) steps: Vec<MotifStep>,
    /// At the start, and at the end.
    pub(crate) anchors: [Anchor; 2],
    pub(crate) shortest: usize,
    pub(crate) longest: usize,
    /// The letter of a stop, if the motif heeds stops. Where a text ends with a stop, the text's edge is
    /// before that stop.
    pub(crate) stop: Option<Letter>,
    /// Whether it was read from PROSITE's syntax. Other gaps would then drop its repeats.
    pub(super) is_prosite: bool,
}

impl Motif {
    pub(super) fn new(
        steps: Vec<MotifStep>,
        anchors: [Anchor; 2],
        is_prosite: bool,
    ) -> Result<Self> {
        let longest: u128 = steps.iter().map(|step| step.most as u128).sum();
        if longest > Pattern::MAX_GAPPED_LEN.into() {
            let limit = Pattern::MAX_GAPPED_LEN;
            fail!(Limit, "a longest match of {longest} symbols passes the limit of {limit}");
        }
        let optional = anchors.iter().filter(|&&anchor| anchor == Anchor::OrEdge).count();
        let shortest = steps.iter().map(|step| step.least).sum::<usize>().saturating_sub(optional);
        if shortest == 0 {
            fail!(
                InvalidArgument,
                "the pattern can match no symbols, so it would match everywhere"
            );
        }
        Ok(Self { steps, anchors, shortest, longest: longest as usize, stop: None, is_prosite })
    }

    /// `len` positions with these `gaps` between them.
    fn spaced(
        len: usize,
        mut gaps: impl Iterator<Item = RangeInclusive<u64>>,
        anchors: [Anchor; 2],
    ) -> Result<Arc<Self>> {
        let (mut steps, wanted) = (Vec::new(), len.saturating_sub(1));
        for position in 0..len {
            steps.try_push(MotifStep::new(Some(position), 1..=1))?;
            match (position < wanted).then(|| gaps.next()) {
                Some(None) => {
                    fail!(InvalidArgument, "{len} positions need {wanted} gaps, not {position}")
                }
                Some(Some(gap)) if gap.is_empty() => {
                    let (least, most) = gap.into_inner();
                    fail!(InvalidArgument, "gap {position} is at least {least} and at most {most}");
                }
                Some(Some(gap)) if *gap.end() > 0 => steps.try_push(MotifStep::new(None, gap))?,
                _ => {}
            }
        }
        if gaps.next().is_some() {
            fail!(InvalidArgument, "{len} positions need {wanted} gaps, not more");
        }
        Self::new(steps, anchors, false).map(Arc::new)
    }
}

impl Pattern {
    /// The most symbols that a match of a pattern with gaps may have: 2^24.
    pub const MAX_GAPPED_LEN: u64 = 1 << 24;

    /// The same positions, with the least and the most other symbols between each two. There is one
    /// gap fewer than there are positions. A [motif](Self::from_prosite) takes no other gaps.
    ///
    /// Only [`Matcher::gapped`](crate::Matcher::gapped) searches for it.
    pub fn with_gaps(self, gaps: impl IntoIterator<Item = RangeInclusive<u64>>) -> Result<Self> {
        self.constraint.check(Honours::Gaps)?;
        let anchors = match &self.constraint {
            Constraint::Gaps(motif) if motif.is_prosite => {
                fail!(InvalidArgument, "a motif has its own gaps and anchors")
            }
            Constraint::Gaps(motif) => motif.anchors,
            _ => [Anchor::Free; 2],
        };
        let motif = Motif::spaced(self.len, gaps.into_iter(), anchors)?;
        Ok(Self { constraint: Constraint::Gaps(motif), ..self })
    }

    /// [`with_gaps`](Self::with_gaps), where each is from 0 to `max_gap`.
    pub fn with_max_gap(self, max_gap: u64) -> Result<Self> {
        let count = self.len.saturating_sub(1);
        self.with_gaps(iter::repeat_n(0..=max_gap, count))
    }

    /// The same pattern and gaps, for matches that start where their text does. Only
    /// [`Matcher::gapped`](crate::Matcher::gapped) searches for it.
    pub fn anchored_at_start(self) -> Result<Self> {
        self.with_anchor(0, true)
    }

    /// Like [`anchored_at_start`](Self::anchored_at_start), for matches that end where their text does.
    pub fn anchored_at_end(self) -> Result<Self> {
        self.with_anchor(1, true)
    }

    /// `side` is 0 for the start and 1 for the end.
    pub(crate) fn with_anchor(self, side: usize, is_anchored: bool) -> Result<Self> {
        let old = self.motif()?;
        let mut anchors = old.anchors;
        if anchors[side] == Anchor::OrEdge {
            fail!(InvalidArgument, "the motif has an anchor there already");
        }
        anchors[side] = if is_anchored { Anchor::AtEdge } else { Anchor::Free };
        let steps = fallible::collect(old.steps.iter().copied())?;
        let motif = Motif { stop: old.stop, ..Motif::new(steps, anchors, old.is_prosite)? };
        Ok(Self { constraint: Constraint::Gaps(motif.into()), ..self })
    }

    /// Without gaps, each position follows the one before at once.
    pub(crate) fn motif(&self) -> Result<Arc<Motif>> {
        self.constraint.check(Honours::Gaps)?;
        if let Constraint::Gaps(motif) = &self.constraint {
            return Ok(motif.clone());
        }
        let gaps = iter::repeat_n(0..=0, self.len.saturating_sub(1));
        Motif::spaced(self.len, gaps, [Anchor::Free; 2])
    }
}
