//! Finding the latest starts of gapped matches when they are read.

use super::edges::end_edge;
use crate::grammar::Rules;
use crate::matches::StartFinder;
use crate::pattern::{Anchor, Motif};
use crate::runtime::{Buffer, Job};
use crate::scan::Scanner;
use crate::scan::gaps::GapScanner;
use crate::search::nearby::Nearby;
use crate::search::query::Query;
use crate::{Match, Pattern, Result, Rule};
use std::sync::Arc;

pub(super) struct GappedStarts {
    rules: Rules,
    texts: Buffer<Rule>,
    pattern: Arc<Pattern>,
    motif: Arc<Motif>,
}

impl GappedStarts {
    pub(super) fn new(query: &Query<'_>, motif: Arc<Motif>) -> Result<Self> {
        let texts = Buffer::collect(query.job, query.texts.iter().copied())?;
        Ok(Self { rules: query.rules.clone(), texts, pattern: query.pattern.clone(), motif })
    }
}

impl StartFinder for GappedStarts {
    fn only_len(&self, _: u64) -> Option<u64> {
        (self.motif.shortest == self.motif.longest).then_some(self.motif.longest as u64)
    }

    fn find_starts(&self, job: &Job, text_index: usize, matches: &mut [Match]) -> Result<()> {
        let Self { rules, pattern, motif, .. } = self;
        for Match { start, end, .. } in &mut *matches {
            *start = end.saturating_sub(motif.longest as u64);
        }
        if motif.anchors[0] == Anchor::AtEdge {
            return Ok(());
        }
        let (text, scanner) =
            (self.texts[text_index], GapScanner::of_letters(job, pattern, motif)?);
        let (mut work, mut nearby) = (scanner.workspace(), Nearby::new(job, rules, pattern));
        let edge = end_edge(&mut nearby, motif, text, rules[text.index()].len)?;
        for Match { start, end, .. } in matches {
            let at_edges = [*start == 0, *end == edge];
            *start = *end
                - scanner.match_len(&mut work, nearby.read(text, *start..*end)?, at_edges)? as u64;
        }
        Ok(())
    }
}
