//! Contexts with their *weights*: how often each occurs in the texts.
//!
//! With S = A·A and the texts S and A, the context of S has weight 1 and that of A has weight 3. The
//! number of matches in all the texts is the sum, over the contexts, of weight times matches owned.

use super::ancestry::{Ancestry, Graph, GraphSelection};
use super::contexts::{Contexts, TextEdges};
use super::plan::Plan;
use super::selection::{SelectedTexts, selected};
use crate::Result;
use crate::runtime::{Buffer, Job};
use crate::simd::{PREFETCH_DISTANCE, prefetch};

/// The directory has an entry for every so many symbols of the string.
const DIRECTORY_STEP: usize = 64;

pub(crate) struct WeightedContexts {
    pub(crate) contexts: Contexts,
    pub(crate) edges: TextEdges,
    /// A weight of `u64::MAX` may stand for a greater one.
    pub(crate) weights: Buffer<u64>,
    /// The parents in [`graph`](Self::graph).
    pub(crate) ancestry: Ancestry,
    /// The context at each multiple of [`DIRECTORY_STEP`].
    directory: Buffer<u32>,
}

impl WeightedContexts {
    pub(super) fn new(job: &Job, plan: &Plan, margin: usize) -> Result<Self> {
        let (contexts, edges) = Contexts::with_text_edges(job, plan, margin)?;
        let weights = weigh(job, plan, &contexts, &edges, None)?;
        let mut meter = job.meter();
        let mut directory = Buffer::new(job);
        for (context, owned) in (0..).zip(&*contexts.owned) {
            directory.resize(owned.end.div_ceil(DIRECTORY_STEP), context)?;
            meter.tick(1)?;
        }
        Ok(Self { contexts, edges, weights, ancestry: Ancestry::default(), directory })
    }

    /// The weights of the contexts in the selected texts alone.
    pub(crate) fn weights_in(
        &self,
        job: &Job,
        plan: &Plan,
        selection: &SelectedTexts,
    ) -> Result<Buffer<u64>> {
        weigh(job, plan, &self.contexts, &self.edges, Some(selection))
    }

    /// The graph whose places are these contexts.
    pub(crate) fn graph<'a>(
        &'a self,
        plan: &'a Plan,
        selection: Option<&'a SelectedTexts>,
    ) -> Graph<'a> {
        Graph {
            nodes: &plan.nodes,
            place_count: self.weights.len(),
            of_node: &self.contexts.of_rule,
            roots: &plan.roots,
            of_text: &self.edges.of_text,
            selection: selection.map(|texts| GraphSelection { texts, full_weights: &self.weights }),
        }
    }

    /// The first context that owns `end` of the string, or a later one.
    #[inline]
    pub(crate) fn context_at(&self, end: usize) -> usize {
        let first = self.directory[end / DIRECTORY_STEP] as usize;
        first + self.contexts.owned[first..].iter().take_while(|owned| owned.end <= end).count()
    }

    /// Asks for what [`context_at`](Self::context_at) will read for two ends: the first of its two
    /// steps for the `later` one, and the second for the one that comes `soon`.
    #[inline]
    pub(crate) fn prefetch(&self, soon: usize, later: usize) {
        let context = self.directory[soon / DIRECTORY_STEP] as usize;
        prefetch(&self.contexts.owned, context);
        prefetch(&self.weights, context);
        prefetch(&self.directory, later / DIRECTORY_STEP);
    }

    /// Where the string has a context's first symbol.
    #[inline]
    pub(crate) fn start_of(&self, context: usize) -> usize {
        let before = if self.edges.starts_text(context) { 0 } else { self.contexts.margin };
        self.contexts.owned[context].start - before
    }
}

fn weigh(
    job: &Job,
    plan: &Plan,
    contexts: &Contexts,
    edges: &TextEdges,
    selection: Option<&SelectedTexts>,
) -> Result<Buffer<u64>> {
    let texts = selected(selection, plan.roots.len());
    let mut weights = Buffer::filled(job, contexts.owned.len(), 0_u64)?;
    for text in texts.clone() {
        edges.of_text[text].iter().for_each(|&edge| weights[edge as usize] += 1);
    }
    let of_rules = super::weights::of_rules(job, plan, texts.map(|text| plan.roots[text]))?;
    let mut meter = job.meter();
    for (id, &weight) in of_rules.iter().enumerate() {
        if let Some(&later) = contexts.of_rule.get(id + PREFETCH_DISTANCE) {
            prefetch(&weights, later as usize);
        }
        let total = &mut weights[contexts.of_rule[id] as usize];
        *total = total.saturating_add(weight);
        meter.tick(1)?;
    }
    Ok(weights)
}
