//! The string of contexts: the leaves, and the text around every seam, laid out for one scan.
//!
//! A match of up to `margin` + 1 symbols lies inside a leaf, or crosses the seam of a pair and reaches
//! at most `margin` symbols to each side. So the *context* of a leaf is the leaf, and that of a pair is
//! the last `margin` symbols of its left child and the first `margin` of its right child. With a
//! margin of 2, S = A·A and the leaf A = `abcdefg`, the string has `abcdefg` for A and `fgab` for S.
//!
//! A context *owns* its ends from the one at index `margin` on: `cdefg` and `ab` here. Then each end
//! of a text has one owner, but for the first `margin` ends, which the text itself owns.
//!
//! In near copies many seams join the same two edges. Those pairs share one context.

use super::alphabet::SymbolCodes;
use super::plan::Plan;
use crate::error::fail;
use crate::grammar::{Direction, Expander};
use crate::runtime::{Buffer, Job, Meter, Table};
use crate::scan::{BYTE_CODES, Code};
use crate::simd::{PREFETCH_DISTANCE, prefetch};
use crate::{Result, Symbol};
use std::ops::Range;

const MIN_MARGIN: usize = 16;
const MAX_EXPANDER_SLOTS: usize = 1 << 18;
/// The string is lengthened by at least this many symbols at a time.
const GROWTH: usize = 1 << 12;

/// The ends in a string that one rule or text owns.
///
/// The string has the owner's symbols up to the last of these ends, from the owner's start or from
/// at least a longest match before the first. What stands before that is unrelated.
#[derive(Clone)]
pub(crate) struct Stretch {
    pub(crate) owner: usize,
    pub(crate) ends: Range<usize>,
    /// The owner's position of the symbol at `ends.start`.
    pub(crate) offset: u64,
}

pub(crate) enum Codes {
    Bytes(Buffer<u8>),
    Wide(Buffer<u32>),
}

impl Codes {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Bytes(codes) => codes.len(),
            Self::Wide(codes) => codes.len(),
        }
    }
}

/// Contexts for the edges of the texts, so that every end has a context for its owner. They follow
/// those of the rules, and texts with equal edges share them.
///
/// A *head* is a text's first `margin` symbols, and owns them all. A *tail* is its last `margin`, and owns
/// one more symbol that marks the text's end. A shorter text is a head and a tail in one.
pub(crate) struct TextEdges {
    /// The head and the tail of each text, or 0.
    pub(crate) of_text: Buffer<[u32; 2]>,
    heads: Range<usize>,
    first_tail: usize,
}

impl TextEdges {
    pub(crate) fn starts_text(&self, context: usize) -> bool {
        self.heads.contains(&context)
    }

    pub(crate) fn ends_text(&self, context: usize) -> bool {
        context >= self.first_tail
    }
}

pub(crate) struct Contexts {
    pub(crate) margin: usize,
    pub(crate) codes: Codes,
    /// The symbol of each code.
    pub(crate) symbols: Buffer<Symbol>,
    /// The ends that each context owns, in the order of the string. Context 0 owns none.
    pub(crate) owned: Buffer<Range<usize>>,
    /// The context of each rule, or 0 if the rule is shorter than the margin.
    pub(crate) of_rule: Buffer<u32>,
    /// Where each text starts.
    heads: Buffer<usize>,
}

impl Contexts {
    /// The margin is rounded up to three significant bits, so that like patterns share contexts.
    pub(crate) fn margin_for(longest_match: usize) -> usize {
        let needed = (longest_match - 1).max(MIN_MARGIN);
        // 23 becomes 24, and 33 becomes 40.
        needed.next_multiple_of(1 << (needed.ilog2() - 2))
    }

    /// A series of margins, each about half of the one before, that together serve every match of up to
    /// `longest_match` symbols. Each margin serves the matches that need more than half of that margin.
    pub(super) fn margins_up_to(longest_match: usize) -> impl Iterator<Item = usize> {
        let narrower =
            |&margin: &usize| (margin >= 2 * MIN_MARGIN).then(|| Self::margin_for(margin / 2 + 1));
        std::iter::successors(Some(Self::margin_for(longest_match)), narrower)
    }

    pub(super) fn new(job: &Job, plan: &Plan, margin: usize) -> Result<Self> {
        Self::build(job, plan, (margin, None))
    }

    pub(super) fn with_text_edges(
        job: &Job,
        plan: &Plan,
        margin: usize,
    ) -> Result<(Self, TextEdges)> {
        let mut edges = TextEdges { of_text: Buffer::new(job), heads: 0..0, first_tail: 0 };
        Ok((Self::build(job, plan, (margin, Some(&mut edges)))?, edges))
    }

    fn build(job: &Job, plan: &Plan, shape: (usize, Option<&mut TextEdges>)) -> Result<Self> {
        let alphabet = SymbolCodes::new(job, plan)?;
        let code = |symbol| alphabet.code(symbol);
        let contexts = match alphabet.symbols.len() {
            _ if alphabet.is_bytes() => lay_out(job, plan, shape, |byte| byte as u8, Codes::Bytes),
            ..=BYTE_CODES => lay_out(job, plan, shape, |symbol| code(symbol) as u8, Codes::Bytes),
            _ => lay_out(job, plan, shape, code, Codes::Wide),
        }?;
        Ok(Self { symbols: alphabet.symbols, ..contexts })
    }

    /// Sets `symbols` to those in `range` of the string.
    #[inline]
    pub(crate) fn read(&self, range: Range<usize>, symbols: &mut Buffer<Symbol>) -> Result<()> {
        symbols.clear();
        match &self.codes {
            Codes::Bytes(codes) => {
                symbols.extend(codes[range].iter().map(|&code| self.symbols[usize::from(code)]))
            }
            Codes::Wide(codes) => {
                symbols.extend(codes[range].iter().map(|&code| self.symbols[code as usize]))
            }
        }
    }

    /// The ends that a rule owns.
    #[inline]
    pub(crate) fn of_rule(&self, plan: &Plan, id: usize) -> Stretch {
        let node = plan.nodes[id];
        let split = if node.is_pair() { plan.nodes[node.left as usize].len } else { 0 };
        let ends = self.owned[self.of_rule[id] as usize].clone();
        Stretch { owner: id, ends, offset: split.max(self.margin as u64) }
    }

    /// The ends that a text owns.
    pub(crate) fn of_text(&self, plan: &Plan, owner: usize) -> Stretch {
        let len = plan.nodes[plan.roots[owner] as usize].len.min(self.margin as u64) as usize;
        Stretch { owner, ends: self.heads[owner]..self.heads[owner] + len, offset: 0 }
    }
}

/// Names the first or last `margin` symbols of a rule. The edge of a shorter rule is all of it, and
/// has the rule's id. That of a longer one is the start or end of a context, whose number follows
/// the ids.
type Edge = u32;

/// One pass from children to parents. A pair's edges are those of its children, unless a child is
/// short: then that edge lies in the pair's own context.
fn lay_out<C: Code>(
    job: &Job,
    plan: &Plan,
    (margin, text_edges): (usize, Option<&mut TextEdges>),
    code: impl Fn(Symbol) -> C,
    wrap: fn(Buffer<C>) -> Codes,
) -> Result<Contexts> {
    let (nodes, mut writer) = (&*plan.nodes, Writer::new(job, plan, margin, code)?);
    job.expect(nodes.len() as u64 + plan.leaf_symbols);
    let mut edges = Buffer::<[Edge; 2]>::with_capacity(job, nodes.len())?;
    let mut of_rule = Buffer::with_capacity(job, nodes.len())?;
    let (mut seams, base) = (Table::<u64, u32>::new(job), nodes.len() as u32);
    for (id, &node) in (0..).zip(nodes) {
        if let Some(later) =
            nodes.get(id as usize + PREFETCH_DISTANCE).filter(|node| node.is_pair())
        {
            prefetch(&edges, later.left as usize);
            prefetch(&edges, later.right as usize);
        }
        let (context, own_edges) = if node.len < margin as u64 {
            (0, [id; 2])
        } else if !node.is_pair() {
            let context = writer.add_leaf(id)?;
            (context, [base + context; 2])
        } else {
            let ([first, before], [after, last]) =
                (edges[node.left as usize], edges[node.right as usize]);
            let seam = u64::from(before) << 32 | u64::from(after);
            let context = if before.max(after) < base {
                writer.add_seam(before, after)?
            } else if let Some(&known) = seams.get(&seam) {
                known
            } else {
                let context = writer.add_seam(before, after)?;
                seams.insert(seam, context).map(|()| context)?
            };
            (context, [first, last].map(|edge| if edge < base { base + context } else { edge }))
        };
        of_rule.push(context)?;
        edges.push(own_edges)?;
        writer.meter.tick(1)?;
    }
    let mut heads = Buffer::with_capacity(job, plan.roots.len())?;
    let of_roots = plan.roots.iter().map(|&root| edges[root as usize]);
    if let Some(text_edges) = text_edges {
        writer.add_text_edges(job, of_roots, text_edges)?;
        heads.extend(
            text_edges.of_text.iter().map(|&[head, _]| writer.owned[head as usize].start),
        )?;
    } else {
        for [first, _] in of_roots {
            heads.push(writer.start_of(first)?)?;
        }
    }
    let Writer { mut string, mut owned, len, .. } = writer;
    string.truncate(len);
    string.shrink_to_fit()?;
    owned.shrink_to_fit()?;
    Ok(Contexts { margin, codes: wrap(string), symbols: Buffer::new(job), owned, of_rule, heads })
}

struct Writer<'a, C, F> {
    plan: &'a Plan,
    margin: usize,
    code: F,
    meter: Meter<'a>,
    expander: Expander,
    /// The string is the first `len` of these.
    string: Buffer<C>,
    len: usize,
    owned: Buffer<Range<usize>>,
}

impl<'a, C: Code, F: Fn(Symbol) -> C> Writer<'a, C, F> {
    fn new(job: &'a Job, plan: &'a Plan, margin: usize, code: F) -> Result<Self> {
        let expander = Expander::new(job, (plan.nodes.len() / 4).min(MAX_EXPANDER_SLOTS))?;
        let (string, owned) = (Buffer::new(job), Buffer::filled(job, 1, 0..0)?);
        Ok(Self { plan, margin, code, meter: job.meter(), expander, string, len: 0, owned })
    }

    /// The ends that the context at `edge` owns, unless the edge is a short rule.
    #[inline]
    fn context_at(&self, edge: Edge) -> Option<Range<usize>> {
        let context = (edge as usize).checked_sub(self.plan.nodes.len())?;
        Some(self.owned[context].clone())
    }

    fn add_leaf(&mut self, id: u32) -> Result<u32> {
        let start = self.len;
        self.write_rule(id)?;
        self.close(start + self.margin)
    }

    fn add_seam(&mut self, before: Edge, after: Edge) -> Result<u32> {
        let (mut start, margin) = (self.len, self.margin);
        match self.context_at(before) {
            // The left side is at the end of the string already.
            Some(owned) if owned.end == self.len => start -= margin,
            Some(owned) => self.copy_margin(owned.end - margin)?,
            None => self.write_rule(before)?,
        }
        match self.context_at(after) {
            Some(owned) => self.copy_margin(owned.start - margin)?,
            None => self.write_rule(after)?,
        }
        self.close(start + margin)
    }

    /// Adds the heads, then the short texts, then the tails. `edges` are those of each text.
    fn add_text_edges(
        &mut self,
        job: &Job,
        edges: impl Iterator<Item = [Edge; 2]> + Clone,
        out: &mut TextEdges,
    ) -> Result<()> {
        let (margin, mut firsts) = (self.margin, [0; 3]);
        out.of_text.resize(self.plan.roots.len(), [0; 2])?;
        for (first, (side, is_short)) in firsts.iter_mut().zip([(0, false), (0, true), (1, false)])
        {
            let mut known = Table::new(job);
            *first = self.owned.len();
            for (edge, contexts) in edges.clone().map(|edges| edges[side]).zip(&mut *out.of_text) {
                let (start, context) = (self.len, self.context_at(edge));
                self.meter.tick(1)?;
                if edge == 0 || context.is_none() != is_short {
                    continue;
                }
                if !known.contains_key(&edge) {
                    match context {
                        Some(owned) => self.copy_margin([owned.start, owned.end][side] - margin)?,
                        None => self.write_rule(edge)?,
                    }
                    if is_short || side == 1 {
                        self.make_room(1)?;
                        self.len += 1;
                    }
                    known.insert(edge, self.close(start + side * margin)?)?;
                }
                contexts[side] = known[&edge];
            }
        }
        (out.heads, out.first_tail) = (firsts[0]..firsts[2], firsts[1]);
        Ok(())
    }

    /// Where the string has the first symbols of a text.
    fn start_of(&mut self, edge: Edge) -> Result<usize> {
        let start = self.len;
        match self.context_at(edge) {
            Some(owned) => Ok(owned.start - self.margin),
            None if edge == 0 => Ok(0),
            None => self.write_rule(edge).map(|()| start),
        }
    }

    /// Makes a context that owns the string from `first_owned` on, and returns its number.
    #[inline]
    fn close(&mut self, first_owned: usize) -> Result<u32> {
        if self.plan.nodes.len() + self.owned.len() > Edge::MAX as usize {
            fail!(Limit, "the rules and their contexts together pass the limit of 2^32");
        }
        self.owned.push(first_owned..self.len)?;
        Ok(self.owned.len() as u32 - 1)
    }

    #[inline]
    fn copy_margin(&mut self, from: usize) -> Result<()> {
        self.make_room(self.margin)?;
        self.string.copy_within(from..from + self.margin, self.len);
        self.len += self.margin;
        Ok(())
    }

    #[inline]
    fn write_rule(&mut self, id: u32) -> Result<()> {
        self.make_room(self.plan.nodes[id as usize].len as usize)?;
        let Self { plan, expander, string, code, .. } = self;
        self.len = expander.write(&plan.nodes, (id, Direction::Forward), string, self.len, code)?;
        Ok(())
    }

    #[inline]
    fn make_room(&mut self, symbols: usize) -> Result<()> {
        if self.len + symbols > self.string.len() {
            self.string.resize(self.len + symbols + GROWTH.min(self.len), C::default())?;
        }
        self.meter.tick(symbols as u64 / 8)
    }
}
