//! The fast way: the surroundings of every seam as one string, kept for later patterns.
//!
//! The string is the texts from left to right, except that a rule which has been spelled before
//! gives only its first and last `margin` symbols. So it has O(margin) symbols a rule, is never
//! much longer than the texts, and shows `margin` symbols on both sides of every seam.

use super::hits::{Hits, Scanned, Stretch};
use super::matching::{BYTE_CODES, Code};
use super::model::Model;
use super::scan::{Scanner, tiles};
use crate::engines::Query;
use crate::fallible::bytes_of;
use crate::grammar::Node;
use crate::job::Job;
use crate::plan::Plan;
use crate::{Matches, Result, Symbol};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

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
    let Contexts { text, symbols, seams, heads, .. } = &*contexts;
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
    let seams = scanned.assign(&mut scanner.workspace(), seams)?;
    let heads = scanned.assign(&mut scanner.workspace(), heads)?;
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
    /// The ends that each pair owns.
    seams: Vec<Stretch>,
    /// The first `margin` ends of each text, which no rule owns.
    heads: Vec<Stretch>,
}

/// A plan's contexts for the latest margins, the most recently used last.
struct Kept<C>(Mutex<Vec<Arc<Contexts<C>>>>);

impl<C> Kept<C> {
    /// Waits for any thread that is building, in a way that can be cancelled.
    fn lock(&self, job: &Job) -> Result<MutexGuard<'_, Vec<Arc<Contexts<C>>>>> {
        loop {
            match self.0.try_lock() {
                Ok(kept) => return Ok(kept),
                Err(TryLockError::Poisoned(kept)) => return Ok(kept.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_micros(200)),
            }
            job.poll()?;
        }
    }
}

/// Where a rule was first spelled, and where its right child starts there.
#[derive(Clone, Copy, Default)]
struct Place {
    start: usize,
    seam: usize,
    /// 0 until the rule is spelled.
    end: usize,
}

impl<C: Code> Contexts<C> {
    /// Contexts with a margin of at least `needed`, rounded up so that like patterns share them.
    fn get(job: &Job, plan: &Plan, needed: usize) -> Result<Arc<Self>> {
        let needed = needed.max(MIN_MARGIN);
        let margin = needed.next_multiple_of(1 << (needed.ilog2() - 1));
        let kept = plan.index(job, || Ok(Kept::<C>(Mutex::default())))?;
        let mut kept = kept.lock(job)?;
        let fits = |contexts: &Arc<Self>| (margin..2 * margin).contains(&contexts.margin);
        let contexts = match kept.iter().position(fits) {
            Some(index) => {
                job.charge(kept[index].bytes())?;
                kept.remove(index)
            }
            None => Arc::new(Self::new(job, plan, margin)?),
        };
        if kept.len() == MARGINS_KEPT {
            kept.remove(0);
        }
        kept.push(contexts.clone());
        Ok(contexts)
    }

    fn bytes(&self) -> u64 {
        bytes_of::<C>(self.text.capacity())
            + bytes_of::<Symbol>(self.symbols.capacity())
            + bytes_of::<Stretch>(self.seams.capacity() + self.heads.capacity())
    }

    fn new(job: &Job, plan: &Plan, margin: usize) -> Result<Self> {
        let (len, seam_count) = measure(job, plan, margin)?;
        let tables = bytes_of::<Place>(plan.nodes.len()) + bytes_of::<Stretch>(seam_count);
        job.require(bytes_of::<C>(len).saturating_add(tables))?;
        job.expect(len as u64);
        let mut contexts = Self {
            margin,
            text: job.with_capacity(len)?,
            symbols: Vec::new(),
            seams: job.with_capacity(seam_count)?,
            heads: job.with_capacity(plan.roots.len())?,
        };
        let mut places = job.filled(plan.nodes.len(), Place::default())?;
        contexts.spell_terminals(job, plan, &mut places)?;
        contexts.spell_pairs(job, plan, &mut places)?;
        debug_assert_eq!(contexts.text.len(), len);

        let mut meter = job.meter();
        for id in plan.pairs() {
            let seam = Seam::of(&plan.nodes, plan.nodes[id], margin);
            contexts.seams.extend(seam.map(|seam| seam.stretch(id, places[id].seam)));
            meter.tick(1)?;
        }
        for (owner, &root) in plan.roots.iter().enumerate() {
            let start = places[root as usize].start;
            let len = plan.nodes[root as usize].len.min(margin as u64) as usize;
            contexts.heads.push(Stretch { owner, ends: start..start + len, offset: 0 });
            meter.tick(1)?;
        }
        job.free(places);
        Ok(contexts)
    }

    /// Bytes are their own codes, since the filters tell the common ones apart by their low bits.
    fn spell_terminals(&mut self, job: &Job, plan: &Plan, places: &mut [Place]) -> Result<()> {
        let terminals = &plan.nodes[plan.terminals()];
        let all_bytes = terminals.iter().all(|node| node.symbol() < BYTE_CODES as Symbol);
        let codes = if all_bytes { BYTE_CODES } else { terminals.len() };
        self.symbols = job.with_capacity(codes)?;
        self.symbols.extend(0..codes as Symbol);
        for (at, (node, place)) in terminals.iter().zip(&mut places[plan.terminals()]).enumerate() {
            let code = if all_bytes { node.symbol() } else { at as u32 };
            self.symbols[code as usize] = node.symbol();
            self.text.push(C::new(code));
            *place = Place { start: at, seam: at, end: at + 1 };
        }
        Ok(())
    }

    fn spell_pairs(&mut self, job: &Job, plan: &Plan, places: &mut [Place]) -> Result<()> {
        let mut meter = job.meter();
        // The pairs being spelled. Each has its seam set once its left child is done.
        let mut path: Vec<u32> = Vec::new();
        for &root in &plan.roots {
            meter.tick(1)?;
            if root == 0 || places[root as usize].end != 0 {
                continue;
            }
            let mut next = Some(root);
            while let Some(mut id) = next.take() {
                while places[id as usize].end == 0 {
                    places[id as usize].start = self.text.len();
                    job.push(&mut path, id)?;
                    id = plan.nodes[id as usize].left;
                    meter.tick(1)?;
                }
                let Place { start, end, .. } = places[id as usize];
                meter.tick(self.repeat(start..end, plan.nodes[id as usize].len) as u64)?;
                while let Some(&id) = path.last() {
                    let place = &mut places[id as usize];
                    if place.seam == 0 {
                        place.seam = self.text.len();
                        next = Some(plan.nodes[id as usize].right);
                        break;
                    }
                    place.end = self.text.len();
                    path.pop();
                    meter.tick(1)?;
                }
            }
        }
        job.free(path);
        Ok(())
    }

    /// Adds a rule of `len` symbols that was spelled at `first`. Returns how many symbols it took.
    #[inline]
    fn repeat(&mut self, first: Range<usize>, len: u64) -> usize {
        if len <= 2 * self.margin as u64 {
            self.text.extend_from_within(first);
            return len as usize;
        }
        self.text.extend_from_within(first.start..first.start + self.margin);
        self.text.extend_from_within(first.end - self.margin..first.end);
        2 * self.margin
    }
}

/// The length of the string, and the number of pairs that own ends.
fn measure(job: &Job, plan: &Plan, margin: usize) -> Result<(usize, usize)> {
    let repeated = |len: u64| u128::from(len.min(2 * margin as u64));
    let (mut len, mut seams) = (plan.terminals().len() as u128, 0);
    let mut meter = job.meter();
    // A pair is spelled where it is first met, and stands for its children there.
    for id in plan.pairs() {
        let node = plan.nodes[id];
        let split = plan.nodes[node.left as usize].len;
        len += repeated(split) + repeated(node.len - split) - repeated(node.len);
        seams += usize::from(node.len > margin as u64);
        meter.tick(1)?;
    }
    // A plan numbers the rules text by text, so a text is new if it is above all before it.
    let mut spelled_up_to = plan.pairs().start;
    for &root in &plan.roots {
        if root as usize >= spelled_up_to {
            len += repeated(plan.nodes[root as usize].len);
            spelled_up_to = root as usize + 1;
        }
    }
    Ok((usize::try_from(len).unwrap_or(usize::MAX), seams))
}
