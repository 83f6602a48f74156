//! The distinct strings that a pattern matches, with their matches and their texts.
//!
//! Each row of a context is read once, and counts with the context's weight. A pattern whose rows the
//! contexts cannot tell is read in the same way from the nodes of its result.

use super::collector::{Answer, Collector, Variants, count_texts};
use super::graph::{Ancestry, Graph};
use super::pass::Pass;
use super::rows::Row;
use super::state::Extras;
use super::{Complement, SetSearch, Sought, Tally, narrow};
use crate::error::{About, fail};
use crate::fallible::bytes_of;
use crate::grammar::Node;
use crate::runtime::{Buffer, tiles};
use crate::scan::approximate::{Model, StartSearch};
use crate::search::query::Query;
use crate::{Alignment, Match, Result, Symbol};
use std::ops::Range;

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
    /// Where each symbol lies in the text, unless each is one item of it.
    pub(crate) breaks: Vec<Range<usize>>,
}

impl Variant<Symbol> {
    pub(crate) fn new(text: Vec<Symbol>, alignment: Alignment, tally: Tally) -> Result<Self> {
        let (documents, matches) = (tally.documents, narrow(tally.matches)?);
        Ok(Self { text, alignment, documents, matches, breaks: Vec::new() })
    }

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

    /// An order in which variants of the same symbols and alignment are equal, whatever joins the symbols.
    pub(crate) fn compare_symbols(&self, other: &Self) -> std::cmp::Ordering {
        if self.breaks.is_empty() && other.breaks.is_empty() {
            return self.key().cmp(&other.key());
        }
        let of_alignments = || self.alignment.cigar().cmp(other.alignment.cigar());
        self.symbols().cmp(other.symbols()).then_with(of_alignments)
    }

    /// Puts the most matches first, and equals in order of their text.
    pub(crate) fn sort(variants: &mut [Self]) {
        variants
            .sort_unstable_by(|a, b| b.matches.cmp(&a.matches).then_with(|| a.key().cmp(&b.key())));
    }
}

impl Pass<'_> {
    fn variants(&self, patterns: Range<usize>, extras: &mut Extras) -> Result<Vec<Option<Answer>>> {
        let found = self.map(patterns, |pattern| {
            let (members, mut collector) =
                (self.search.members(pattern..pattern + 1), Collector::new(self.job));
            for (member, complement) in members.clone().zip([None, self.search.complement]) {
                if !self.collect(member, complement, &mut collector)? {
                    return Ok(None);
                }
            }
            if collector.is_saturated() {
                return Ok(None);
            }
            collector.finish(self.job, self.search, members.start).map(Some)
        })?;
        count_texts(self.job, &self.graph(), &mut extras.ancestry, found)
    }

    fn collect(
        &self,
        member: usize,
        complement: Option<Complement>,
        collector: &mut Collector,
    ) -> Result<bool> {
        let Self { job, index, request, .. } = *self;
        let pattern = self.search.set.get(member)?;
        let model = Model::new(pattern.len(), request.costs, request.max_edits)?;
        let mut starts = StartSearch::new(job, &pattern, &model)?;
        let (mut symbols, mut letters, mut meter) =
            (Buffer::new(job), Buffer::new(job), job.meter());
        self.for_each_row(member, &mut |Row { context, ends, edits, near }| {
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
                let weight = index.weights[context as usize].into();
                collector.add(job, (&mut symbols[window], complement), edits, (context, weight))?;
                meter.tick(4 * symbols.len() as u64)?;
            }
            Ok(())
        })
    }
}

impl SetSearch {
    /// Hands `take` the tally and the variants of each pattern in turn.
    pub(crate) fn variants(
        &self,
        query: &Query<'_>,
        take: &mut dyn FnMut(Tally, Variants) -> Result<()>,
    ) -> Result<()> {
        if let Sought::Windows(_) = self.sought {
            fail!(InvalidArgument, "windows have no variants");
        }
        let alone = |pattern| {
            self.variants_of_result(query, pattern).about(format_args!("pattern {pattern}"))
        };
        self.in_groups(
            query,
            |pass, extras, group| pass.variants(group, extras),
            alone,
            &mut |(tally, variants)| take(tally, variants),
        )
    }

    /// Here each node of the results is a place, and a text is the pair of its nodes on the two strands.
    fn variants_of_result(&self, query: &Query<'_>, pattern: usize) -> Result<Answer> {
        const PAGE_LEN: usize = 256;
        let (job, members) = (query.job, self.members(pattern..pattern + 1));
        let (mut collector, mut symbols, mut meter) =
            (Collector::new(job), Buffer::new(job), job.meter());
        let (mut nodes, mut page) =
            (Buffer::new(job), Buffer::filled(job, PAGE_LEN, Match::default())?);
        let mut of_text = Buffer::filled(job, query.texts.len(), [0; 2])?;
        let pair = |[a, b]: [u32; 2]| Node { len: 0, left: a.min(b), right: a.max(b) };
        for (strand, member) in members.clone().enumerate() {
            let (matches, base) = (self.matches(query, member)?, nodes.len());
            let (parts, roots) = matches.parts(job)?;
            if base + parts.len() + roots.len() > u32::MAX as usize {
                fail!(Limit, "the stored entries of a result pass the limit of 2^32 - 1");
            }
            let renamed = |link: u32| if link == 0 { 0 } else { base as u32 + link };
            of_text.iter_mut().zip(roots).for_each(|(pair, &root)| pair[strand] = renamed(root));
            for part in parts.iter() {
                let (place, len) =
                    ((nodes.len() as u32, part.weight), part.ranks.end - part.ranks.start);
                nodes.push(pair(part.children.map(renamed)))?;
                for ranks in tiles(0..len as usize, PAGE_LEN) {
                    let page = &mut page[..ranks.len()];
                    matches.read(part.text, part.ranks.start + ranks.start as u64, page)?;
                    for &Match { start, end, edits } in &*page {
                        symbols.resize((end - start) as usize, 0)?;
                        query.rules.extract(
                            query.texts[part.text],
                            start,
                            &mut symbols,
                            |symbol| symbol,
                        )?;
                        let complement = self.complement.filter(|_| strand == 1);
                        collector.add(job, (&mut symbols, complement), edits, place)?;
                        meter.tick(1000 + symbols.len() as u64)?;
                    }
                }
            }
        }
        let roots =
            Buffer::collect(job, (0..of_text.len()).map(|text| (nodes.len() + text) as u32))?;
        nodes.extend(of_text.iter().map(|&both| pair(both)))?;
        of_text.fill([0; 2]);
        let of_node = Buffer::collect(job, 0..nodes.len() as u32)?;
        let graph = Graph {
            nodes: &nodes,
            place_count: nodes.len(),
            of_node: &of_node,
            roots: &roots,
            of_text: &of_text,
        };
        let found = vec![Some(collector.finish(job, self, members.start)?)];
        Ok(count_texts(job, &graph, &mut Ancestry::default(), found)?
            .pop()
            .flatten()
            .unwrap_or_default())
    }
}
