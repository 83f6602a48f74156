//! The fast way: the surroundings of every seam as one string, kept for later patterns.
//!
//! The string spells the texts, except that each rule is spelled in one place, its home, and gives
//! only its first and last `margin` symbols anywhere else. So it has O(margin) symbols a rule, is
//! never much longer than the texts, and shows `margin` symbols on both sides of every seam.

use super::hits::{Hits, Scanned, Stretch};
use super::matching::{BYTE_CODES, Code};
use super::model::Model;
use super::scan::{Scanner, tiles};
use crate::fallible::bytes_of;
use crate::grammar::Node;
use crate::index::Plan;
use crate::matches::Seams;
use crate::runtime::Job;
use crate::search::Query;
use crate::{Matches, Result, Symbol};
use std::sync::{Arc, Mutex};

/// How many margins a plan keeps contexts for.
const MARGINS_KEPT: usize = 3;
const MIN_MARGIN: usize = 16;
/// A thread is worth starting for about this many symbols.
const MIN_TASK_LEN: usize = 1 << 20;
const TASKS_PER_THREAD: usize = 8;

pub(super) fn search(query: &Query<'_>, model: &Model) -> Result<Matches> {
    let plan = query.plan()?;
    if plan.terminals().len() <= BYTE_CODES {
        search_as::<u8>(query, plan, model)
    } else {
        search_as::<u32>(query, plan, model)
    }
}

fn search_as<C: Code>(query: &Query<'_>, plan: &Plan, model: &Model) -> Result<Matches> {
    let job = query.job;
    let contexts = Contexts::<C>::get(job, plan, model.reach() - 1)?;
    let Contexts { text, symbols, .. } = &*contexts;
    let letters = symbols.iter().map(|&symbol| query.pattern.letter(symbol));
    let scanner = Scanner::new(job, query.pattern, model, letters)?;

    job.expect(text.len() as u64);
    let tasks = if job.threads == 1 { 1 } else { job.threads * TASKS_PER_THREAD };
    let task_len = text.len().div_ceil(tasks).max(MIN_TASK_LEN / (1 + model.edits / 4)).max(1);
    let parts = job.parallel(tiles(0..text.len(), task_len), |ends| {
        let mut hits = Hits::default();
        scanner.scan(&mut scanner.workspace(), text, ends, &mut hits)?;
        Ok(hits)
    })?;
    let scanned = Scanned::new(&scanner, text, Hits::concat(job, parts)?, plan.nodes.len())?;
    let (seams, heads) = contexts.assign(plan, &scanner, &scanned)?;
    scanned.free();
    scanner.free();
    Matches::from_seams(job, plan, seams)?.with_heads(job, heads)
}

/// The ends that a pair owns, counted from `margin` symbols or fewer before its seam: those in its
/// right child with `margin` symbols before them in the pair, but not in that child.
pub(super) struct Seam {
    /// How many symbols of the left child, and of the right, are needed.
    pub(super) before: usize,
    pub(super) after: usize,
    margin: usize,
    split: u64,
}

impl Seam {
    /// `None` if the pair is too short to own an end.
    #[inline]
    pub(super) fn of(nodes: &[Node], pair: Node, margin: usize) -> Option<Self> {
        (pair.len > margin as u64).then(|| {
            let split = nodes[pair.left as usize].len;
            let [before, after] = [split, pair.len - split].map(|len| len.min(margin as u64) as _);
            Self { before, after, margin, split }
        })
    }

    /// The pair's ends in a string where its right child starts `at`.
    #[inline]
    pub(super) fn stretch(&self, owner: usize, at: usize) -> Stretch {
        let skipped = self.margin - self.before;
        Stretch { owner, ends: at + skipped..at + self.after, offset: self.split + skipped as u64 }
    }
}

struct Contexts<C> {
    margin: usize,
    text: Vec<C>,
    /// The symbol of each code.
    symbols: Vec<Symbol>,
    /// For each pair, where its right child starts.
    seams: Vec<usize>,
    /// Where each text starts.
    heads: Vec<usize>,
}

/// A plan's contexts for the latest margins, the most recently used last.
struct Kept<C>(Mutex<Vec<Arc<Contexts<C>>>>);

impl<C: Code> Contexts<C> {
    /// Contexts with a margin of at least `needed`, rounded up so that like patterns share them.
    fn get(job: &Job, plan: &Plan, needed: usize) -> Result<Arc<Self>> {
        let needed = needed.max(MIN_MARGIN);
        let margin = needed.next_multiple_of(1 << (needed.ilog2() - 2));
        let kept = plan.index(job, || Ok(Kept::<C>(Mutex::default())))?;
        let mut kept = job.lock(&kept.0)?;
        let fits = |contexts: &Arc<Self>| (margin..2 * margin).contains(&contexts.margin);
        let contexts = match kept.iter().position(fits) {
            Some(index) => {
                job.charge(kept[index].bytes())?;
                kept.remove(index)
            }
            None => Arc::new(Self::new(job, plan, margin)?),
        };
        // The others stay only while the limit would allow them beside this one.
        while kept.len() == MARGINS_KEPT
            || kept.iter().map(|other| other.bytes()).sum::<u64>() > job.memory_left()
        {
            kept.remove(0);
        }
        kept.push(contexts.clone());
        Ok(contexts)
    }

    /// The matches that the pairs own, and those in the first `margin` ends of each text.
    fn assign(
        &self,
        plan: &Plan,
        scanner: &Scanner<'_>,
        scanned: &Scanned<'_, C>,
    ) -> Result<(Seams, Seams)> {
        let (mut seams, mut heads, mut work) =
            (Seams::default(), Seams::default(), scanner.workspace());
        if scanned.is_empty() {
            return Ok((seams, heads));
        }
        for (id, &at) in plan.pairs().zip(&self.seams) {
            if scanned.may_hold(at..at + self.margin)
                && let Some(seam) = Seam::of(&plan.nodes, plan.nodes[id], self.margin)
            {
                scanned.assign(&mut work, &seam.stretch(id, at), &mut seams)?;
            }
            work.meter.tick(1)?;
        }
        for (owner, (&root, &at)) in plan.roots.iter().zip(&self.heads).enumerate() {
            let len = plan.nodes[root as usize].len.min(self.margin as u64) as usize;
            scanned.assign(
                &mut work,
                &Stretch { owner, ends: at..at + len, offset: 0 },
                &mut heads,
            )?;
        }
        Ok((seams, heads))
    }

    fn bytes(&self) -> u64 {
        bytes_of::<C>(self.text.capacity())
            + bytes_of::<Symbol>(self.symbols.capacity())
            + bytes_of::<usize>(self.seams.capacity() + self.heads.capacity())
    }

    fn new(job: &Job, plan: &Plan, margin: usize) -> Result<Self> {
        let mut places = job.filled(plan.nodes.len(), Place::default())?;
        measure(job, plan, margin, &mut places)?;
        let len = position(job, plan, margin, &mut places)?;
        job.expect(len as u64);
        let mut contexts = Self {
            margin,
            text: job.filled(len, C::default())?,
            symbols: Vec::new(),
            seams: job.with_capacity(plan.pairs().len())?,
            heads: job.with_capacity(plan.roots.len())?,
        };
        let mut meter = job.meter();
        contexts.spell_terminals(job, plan)?;
        for id in plan.pairs() {
            meter.tick(1 + contexts.spell_pair(&plan.nodes, &places, id) as u64)?;
        }
        contexts.heads.extend(plan.roots.iter().map(|&root| places[root as usize].start));
        job.free(places);
        Ok(contexts)
    }

    /// Bytes are their own codes, since the filters tell the common ones apart by their low bits.
    fn spell_terminals(&mut self, job: &Job, plan: &Plan) -> Result<()> {
        let terminals = &plan.nodes[plan.terminals()];
        let all_bytes = terminals.iter().all(|node| node.symbol() < BYTE_CODES as Symbol);
        let codes = if all_bytes { BYTE_CODES } else { terminals.len() };
        self.symbols = job.with_capacity(codes)?;
        self.symbols.extend(0..codes as Symbol);
        for (at, node) in terminals.iter().enumerate() {
            let code = if all_bytes { node.symbol() } else { at as u32 };
            self.symbols[code as usize] = node.symbol();
            self.text[at] = C::new(code);
        }
        Ok(())
    }

    /// Copies in the children that live elsewhere, and returns how many symbols that took.
    #[inline]
    fn spell_pair(&mut self, nodes: &[Node], places: &[Place], id: usize) -> usize {
        let (Node { left, right, .. }, place) = (nodes[id], places[id]);
        let (left, right) = (places[left as usize], places[right as usize]);
        let seam = place.start + left.size_in(place.houses[0], self.margin);
        self.seams.push(seam);
        let mut copy = |child: Place, is_housed: bool, to: usize| {
            let (size, end) = (child.size_in(false, self.margin), child.start + child.size);
            if is_housed {
                return 0;
            } else if size == child.size {
                self.text.copy_within(child.start..end, to);
            } else {
                self.text.copy_within(child.start..child.start + self.margin, to);
                self.text.copy_within(end - self.margin..end, to + self.margin);
            }
            size
        };
        copy(left, place.houses[0], place.start) + copy(right, place.houses[1], seam)
    }
}

/// The part of the string where a rule lives: inside its first parent's, if it is a pair with one.
#[derive(Clone, Copy, Default)]
struct Place {
    start: usize,
    /// The rule's length, or at least twice the margin.
    size: usize,
    has_home: bool,
    /// Whether its left child, and its right, lives here.
    houses: [bool; 2],
}

impl Place {
    /// The room that the rule takes in a parent.
    #[inline]
    fn size_in(self, is_home: bool, margin: usize) -> usize {
        self.size.min(if is_home { usize::MAX } else { 2 * margin })
    }
}

/// Sets all but the starts of the pairs, from children to parents. The terminals live at the front.
fn measure(job: &Job, plan: &Plan, margin: usize, places: &mut [Place]) -> Result<()> {
    let mut meter = job.meter();
    for (start, place) in places[plan.terminals()].iter_mut().enumerate() {
        *place = Place { start, size: 1, has_home: true, houses: [false; 2] };
    }
    for id in plan.pairs() {
        let (node, mut place) = (plan.nodes[id], Place::default());
        for (child, houses) in [node.left, node.right].into_iter().zip(&mut place.houses) {
            let child = &mut places[child as usize];
            *houses = !std::mem::replace(&mut child.has_home, true);
            place.size = place.size.saturating_add(child.size_in(*houses, margin));
        }
        places[id] = place;
        meter.tick(1)?;
    }
    Ok(())
}

/// Sets the starts of the pairs, from parents to children, and returns the string's length.
fn position(job: &Job, plan: &Plan, margin: usize, places: &mut [Place]) -> Result<usize> {
    let (mut len, mut meter) = (plan.terminals().len(), job.meter());
    for id in plan.pairs().rev() {
        if !places[id].has_home {
            places[id].start = len;
            len = len.saturating_add(places[id].size);
        }
        let (node, Place { mut start, houses, .. }) = (plan.nodes[id], places[id]);
        for (child, is_housed) in [node.left, node.right].into_iter().zip(houses) {
            let child = &mut places[child as usize];
            child.start = std::hint::select_unpredictable(is_housed, start, child.start);
            start = start.saturating_add(child.size_in(is_housed, margin));
        }
        meter.tick(1)?;
    }
    Ok(len)
}
