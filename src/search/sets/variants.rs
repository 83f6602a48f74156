//! The distinct strings that a pattern matches, with their matches and their texts.
//!
//! Each row of a context is read once, and counts with the context's weight. A pattern whose rows the
//! contexts cannot tell is read in the same way from the nodes of its result.

use super::collector::{Collector, PatternVariants, Sighting, count_texts};
use super::pass::SetPass;
use super::rows::ContextRows;
use super::{SetSearch, Sought, per_text};
use crate::error::{About, fail};
use crate::fallible::{TryGrow, bytes_of};
use crate::grammar::Node;
use crate::index::{Ancestry, Graph};
use crate::matches::DagPart;
use crate::pattern::Complement;
use crate::runtime::{Buffer, Job, tiles};
use crate::scan::approximate::{Model, StartSearch};
use crate::search::query::Query;
use crate::{Alignment, Match, Matches, Result, Symbol};
use std::ops::Range;

/// How many matches of a result are read at a time.
const PAGE_LEN: usize = 256;

/// A distinct string that a pattern matches.
///
/// A collection gives its text as a file would hold it, and a matcher as symbols.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant<S = u8> {
    /// The string, in the pattern's direction.
    pub text: Vec<S>,
    /// How the pattern lines up with it, and at what cost. A gapped match is all `=`.
    pub alignment: Alignment,
    /// How many texts, or documents of a collection, have it as a match.
    pub documents: u64,
    /// How many matches it is.
    pub matches: u64,
    /// Where each symbol lies in `text`. The list is empty if every symbol is one item of `text`.
    pub(crate) breaks: Vec<Range<usize>>,
}

impl Variant<Symbol> {
    pub(crate) fn bytes(&self) -> u64 {
        bytes_of::<Self>(1)
            + bytes_of::<Symbol>(self.text.len())
            + self.alignment.cigar().len() as u64
    }
}

impl<S: Ord> Variant<S> {
    /// The text, a symbol at a time: a byte, a character, a word or a number.
    pub fn symbols(&self) -> impl Iterator<Item = &[S]> {
        let items = self.text.chunks(1).filter(|_| self.breaks.is_empty());
        items.chain(self.breaks.iter().map(|symbol| &self.text[symbol.clone()]))
    }

    /// What tells variants apart. The text is not enough: events are joined by spaces and may hold them,
    /// so two different matches can be spelt alike.
    pub(crate) fn key(&self) -> (&[S], &str) {
        (&self.text, self.alignment.cigar())
    }

    /// Puts the most matches first, and equals in order of their text.
    pub(crate) fn sort(variants: &mut [Self]) {
        variants
            .sort_unstable_by(|a, b| b.matches.cmp(&a.matches).then_with(|| a.key().cmp(&b.key())));
    }
}

impl SetPass<'_> {
    /// The variants of each of `patterns`, unless the contexts cannot tell them.
    fn variants(&self, patterns: Range<usize>) -> Result<Vec<Option<PatternVariants>>> {
        let selected_weights = self.selected_weights()?;
        let weights = selected_weights.as_deref().unwrap_or(&self.index.weights);
        let drafts = self.map(patterns, |pattern| {
            let members = self.search.members(pattern..pattern + 1);
            let mut collector = Collector::new(self.job);
            for (member, complement) in members.clone().zip([None, self.search.complement]) {
                if !self.collect(member, complement, weights, &mut collector)? {
                    return Ok(None);
                }
            }
            if collector.is_saturated() {
                return Ok(None);
            }
            collector.finish(self.job, self.search, members.start).map(Some)
        })?;
        count_texts(self.job, &self.graph(), &self.index.ancestry, drafts)
    }

    /// Adds the windows of a member's rows. Returns false if the contexts cannot tell them all.
    fn collect(
        &self,
        member: usize,
        complement: Option<Complement>,
        weights: &[u64],
        collector: &mut Collector,
    ) -> Result<bool> {
        let Self { job, index, request, .. } = *self;
        let pattern = self.search.set.get(member)?;
        let model = Model::new(pattern.len(), request.costs, request.max_edits)?;
        let mut starts = StartSearch::new(job, &pattern, &model)?;
        let mut symbols = Buffer::new(job);
        let mut letters = Buffer::new(job);
        let mut meter = job.meter();
        self.for_each_row(member, &mut |ContextRows { context, ends, edits, near }| {
            let weight @ 1.. = weights[context as usize].into() else { return Ok(()) };
            let sighting = Sighting { edits, complement, place: context, weight };
            for end in ends.start + 1..=ends.end {
                let first =
                    end.saturating_sub(starts.longest_match(edits) as usize).max(near.start);
                let stop = near.end.min(end + request.max_move(edits) as usize);
                index.contexts.read(first..stop, &mut symbols)?;
                let mut window = (end - first).saturating_sub(pattern.len())..end - first;
                if model.may_have_gap(edits) {
                    letters.clear();
                    letters.extend(symbols.iter().map(|&symbol| pattern.letter(symbol)))?;
                    window =
                        starts.window(&letters, end - first, edits, request.gapless_codes())?;
                }
                collector.add(job, &mut symbols[window], sighting)?;
                meter.tick(4 * symbols.len() as u64)?;
            }
            Ok(())
        })
    }
}

impl SetSearch {
    /// Hands `take` the variants of each pattern in turn.
    pub(crate) fn variants(
        &self,
        query: &Query<'_>,
        take: &mut dyn FnMut(PatternVariants) -> Result<()>,
    ) -> Result<()> {
        if let Sought::Windows(_) = self.sought {
            fail!(InvalidArgument, "windows have no variants");
        }
        let of_pattern = |pattern| {
            let mut strands = Vec::new();
            self.on_strands(query, pattern).try_for_each(|matches| strands.try_push(matches?))?;
            self.variants_of(query, pattern, &strands, None)
        };
        let alone = |pattern| of_pattern(pattern).about(format_args!("pattern {pattern}"));
        self.in_groups(query, |pass, group| pass.variants(group), alone, take)
    }

    /// The variants among the matches of `pattern` on its `strands`. With a `max_count`, only so many
    /// matches of each text count.
    pub(crate) fn variants_of(
        &self,
        query: &Query<'_>,
        pattern: usize,
        strands: &[Matches],
        max_count: Option<u64>,
    ) -> Result<PatternVariants> {
        query.with_whole_limit(|| {
            let job = query.job;
            let mut collector = Collector::new(job);
            let mut graph = ResultGraph::new(job, query.selected_count())?;
            for (strand, matches) in strands.iter().enumerate() {
                let (parts, roots) = match max_count {
                    Some(max_count) => first_parts(job, strands, strand, max_count)?,
                    None => matches.parts(job)?,
                };
                let first_place = graph.add_strand(strand, &parts, &roots)?;
                let complement = self.complement.filter(|_| strand == 1);
                self.collect_parts(
                    query,
                    matches,
                    &parts,
                    first_place,
                    complement,
                    &mut collector,
                )?;
            }
            let drafts = collector.finish(job, self, self.members(pattern..pattern + 1).start)?;
            let ancestry = Ancestry::default();
            let counted =
                graph.with(job, |graph| count_texts(job, graph, &ancestry, vec![Some(drafts)]));
            ancestry.release(job);
            Ok(counted?.pop().flatten().expect("the one pattern has its variants"))
        })
    }

    /// Adds the windows of `parts`, which are the places from `first_place` on.
    fn collect_parts(
        &self,
        query: &Query<'_>,
        matches: &Matches,
        parts: &[DagPart],
        first_place: u32,
        complement: Option<Complement>,
        collector: &mut Collector,
    ) -> Result<()> {
        let job = query.job;
        let mut page = Buffer::filled(job, PAGE_LEN, Match::default())?;
        let mut symbols = Buffer::new(job);
        let mut meter = job.meter();
        for (place, part) in (first_place..).zip(parts) {
            for ranks in tiles(0..(part.ranks.end - part.ranks.start) as usize, PAGE_LEN) {
                let text = self.scope.own().texts[part.text];
                let page = &mut page[..ranks.len()];
                matches.read(part.text, part.ranks.start + ranks.start as u64, page)?;
                for &Match { start, end, edits } in &*page {
                    symbols.resize((end - start) as usize, 0)?;
                    query.rules.extract(text, start, &mut symbols, |symbol| symbol)?;
                    let sighting = Sighting { edits, complement, place, weight: part.weight };
                    collector.add(job, &mut symbols, sighting)?;
                    meter.tick(1000 + symbols.len() as u64)?;
                }
            }
        }
        Ok(())
    }
}

/// Like [`Matches::parts`], for the matches on one strand that are among each text's first
/// `max_count`. Each text has a part of its own.
fn first_parts(
    job: &Job,
    strands: &[Matches],
    strand: usize,
    max_count: u64,
) -> Result<(Buffer<DagPart>, Buffer<u32>)> {
    let mut parts = Buffer::filled(job, 1, DagPart::default())?;
    let mut roots = Buffer::filled(job, strands[strand].text_count(), 0)?;
    let mut texts = 0..roots.len();
    let mut meter = job.meter();
    while let Some(text) = strands[strand].next_matching(texts.clone()) {
        let count = per_text::first_on_strands(strands, text, max_count)?[strand];
        roots[text] = parts.len() as u32;
        parts.push(DagPart { children: [0; 2], weight: 1, text, ranks: 0..count })?;
        texts.start = text + 1;
        meter.tick(1000)?;
    }
    Ok((parts, roots))
}

/// The nodes of a pattern's results as one graph. Each node is a place too, and a text is the pair of
/// its nodes on the two strands.
struct ResultGraph {
    nodes: Buffer<Node>,
    /// The node of each text on each strand.
    of_text: Buffer<[u32; 2]>,
}

/// A node with these children, either of which may be 0 for none.
fn pair([a, b]: [u32; 2]) -> Node {
    Node { len: 0, left: a.min(b), right: a.max(b) }
}

impl ResultGraph {
    fn new(job: &Job, text_count: usize) -> Result<Self> {
        Ok(Self { nodes: Buffer::new(job), of_text: Buffer::filled(job, text_count, [0; 2])? })
    }

    /// Adds the nodes of one strand, and returns the number of the first.
    fn add_strand(&mut self, strand: usize, parts: &[DagPart], roots: &[u32]) -> Result<u32> {
        if self.nodes.len() + parts.len() + roots.len() > u32::MAX as usize {
            fail!(Limit, "the stored entries of a result pass the limit of 2^32 - 1");
        }
        let first = self.nodes.len() as u32;
        let renamed = |link: u32| if link == 0 { 0 } else { first + link };
        self.of_text.iter_mut().zip(roots).for_each(|(both, &root)| both[strand] = renamed(root));
        self.nodes.extend(parts.iter().map(|part| pair(part.children.map(renamed))))?;
        Ok(first)
    }

    /// Runs `work` on the finished graph.
    fn with<T>(mut self, job: &Job, work: impl FnOnce(&Graph<'_>) -> Result<T>) -> Result<T> {
        let first_root = self.nodes.len() as u32;
        self.nodes.extend(self.of_text.iter().map(|&both| pair(both)))?;
        let of_node = Buffer::collect(job, 0..self.nodes.len() as u32)?;
        self.of_text.fill([0; 2]);
        work(&Graph {
            nodes: &self.nodes,
            place_count: self.nodes.len(),
            of_node: &of_node,
            roots: &of_node[first_root as usize..],
            of_text: &self.of_text,
            selection: None,
        })
    }
}
