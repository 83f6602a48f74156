//! The lean ways, which spell and scan a buffer at a time: the surroundings of each seam, or the
//! whole texts. The second needs no plan, and is also the fastest on text that barely compresses.

use super::contexts::Seam;
use super::hits::{Hits, Scanned, Stretch};
use super::matching::{BYTE_CODES, Code};
use super::model::Model;
use super::scan::{Scanner, Workspace, tiles};
use crate::grammar::{Node, Reader};
use crate::index::Plan;
use crate::matches::Seams;
use crate::pattern::Letter;
use crate::runtime::Job;
use crate::search::Query;
use crate::{Matches, Pattern, Result};
use std::ops::Range;

/// The symbols in a buffer: few enough to stay in the cache, and enough for repeats to be copied.
const BUFFER_LEN: usize = 1 << 18;
/// Symbols to spell between two ticks of the meter.
const READ_LEN: usize = 1 << 18;
const TASKS_PER_THREAD: u128 = 8;
/// A thread is worth starting to spell about this many symbols.
const MIN_TASK_LEN: u128 = if cfg!(test) { 100 } else { 1 << 16 };

pub(super) fn search_texts(query: &Query<'_>, model: &Model) -> Result<Matches> {
    let scanner = letter_scanner(query, model)?;
    let heads = if has_byte_letters(query.pattern) {
        scan_texts::<u8>(query, &scanner)?
    } else {
        scan_texts::<u32>(query, &scanner)?
    };
    scanner.free();
    Matches::none(query.job, query.texts.len())?.with_heads(query.job, heads)
}

pub(super) fn search_seams(query: &Query<'_>, model: &Model) -> Result<Matches> {
    let (job, plan) = (query.job, query.plan()?);
    let edges = Edges::new(job, plan, (model.reach() - 1).max(1))?;
    let scanner = letter_scanner(query, model)?;
    let (seams, heads) = if has_byte_letters(query.pattern) {
        scan_seams::<u8>(query, &edges, &scanner)?
    } else {
        scan_seams::<u32>(query, &edges, &scanner)?
    };
    scanner.free();
    job.free(edges.shortcuts);
    Matches::from_seams(job, plan, seams)?.with_heads(job, heads)
}

fn has_byte_letters(pattern: &Pattern) -> bool {
    pattern.letter_count() <= BYTE_CODES
}

/// A scanner for strings whose codes are the pattern's letters.
fn letter_scanner<'a>(query: &Query<'a>, model: &'a Model) -> Result<Scanner<'a>> {
    Scanner::new(query.job, query.pattern, model, 0..query.pattern.letter_count() as Letter)
}

/// How many tasks to make of `symbols` to spell.
fn task_count(job: &Job, symbols: u128) -> u128 {
    job.expect(u64::try_from(2 * symbols).unwrap_or(u64::MAX));
    let most = if job.threads == 1 { 1 } else { job.threads as u128 * TASKS_PER_THREAD };
    (symbols / MIN_TASK_LEN).clamp(1, most)
}

fn scan_texts<C: Code>(query: &Query<'_>, scanner: &Scanner<'_>) -> Result<Seams> {
    let Query { job, rules, texts, .. } = *query;
    let lens = || texts.iter().map(|text| u128::from(rules[text.index()].len));
    let total: u128 = lens().sum();
    let tasks = task_count(job, total);
    let parts = job.parallel(0..tasks as usize, |task| {
        let [from, to] = [task, task + 1].map(|task| total * task as u128 / tasks);
        let mut stream = Stream::<C>::new(rules, scanner, to - from)?;
        let mut start = 0;
        for (owner, len) in lens().enumerate() {
            let [first, stop] = [from, to].map(|at| at.saturating_sub(start).min(len) as u64);
            if first < stop {
                stream.add_text(owner, texts[owner].number(), first..stop)?;
            }
            start += len;
        }
        stream.finish()
    })?;
    Seams::concat(query.job, parts)
}

/// The matches that the rules own, and those in the heads of the texts.
fn scan_seams<C: Code>(
    query: &Query<'_>,
    edges: &Edges<'_>,
    scanner: &Scanner<'_>,
) -> Result<(Seams, Seams)> {
    let Edges { plan, margin, .. } = *edges;
    let stream =
        |owners: usize| Stream::<C>::new(&plan.nodes, scanner, owners as u128 * 2 * margin as u128);
    let pairs = plan.pairs();
    let tasks = task_count(query.job, pairs.len() as u128 * 2 * margin as u128) as usize;
    let parts = query.job.parallel(tiles(pairs.clone(), pairs.len() / tasks + 1), |ids| {
        let mut seams = stream(ids.len())?;
        ids.into_iter().try_for_each(|id| seams.add_seam(edges, id))?;
        seams.finish()
    })?;
    let mut heads = stream(plan.roots.len())?;
    for (owner, &root) in plan.roots.iter().enumerate() {
        let len = plan.nodes[root as usize].len.min(margin as u64) as usize;
        let part = heads.reserve(len)?;
        heads.spell_prefix(edges, root, part.clone())?;
        heads.claim(Stretch { owner, ends: part, offset: 0 })?;
    }
    Ok((Seams::concat(query.job, parts)?, heads.finish()?))
}

/// Reaches the first or last `margin` symbols of a rule in O(`margin`), however deep it is.
struct Edges<'a> {
    plan: &'a Plan,
    margin: usize,
    /// For each rule, the last one over `margin` symbols down its left edge, and down its right.
    /// A shorter rule has itself.
    shortcuts: Vec<[u32; 2]>,
}

impl<'a> Edges<'a> {
    fn new(job: &Job, plan: &'a Plan, margin: usize) -> Result<Self> {
        let mut shortcuts: Vec<[u32; 2]> = job.with_capacity(plan.nodes.len())?;
        let mut meter = job.meter();
        for (id, node) in (0..).zip(&plan.nodes) {
            let follow = |child: u32, side: usize| {
                let is_long = node.is_pair() && plan.nodes[child as usize].len > margin as u64;
                if is_long { shortcuts[child as usize][side] } else { id }
            };
            shortcuts.push([follow(node.left, 0), follow(node.right, 1)]);
            meter.tick(1)?;
        }
        Ok(Self { plan, margin, shortcuts })
    }

    /// Splits a short rule off one side of `rule`, and returns it with a rule for what is next.
    fn peel(&self, rule: u32, side: usize) -> (u32, u32) {
        let node = self.plan.nodes[self.shortcuts[rule as usize][side] as usize];
        let children = [node.left, node.right];
        if node.len > self.margin as u64 { (children[side], children[1 - side]) } else { (rule, 0) }
    }
}

/// A buffer of letters that is scanned whenever it is full.
struct Stream<'a, C> {
    scanner: &'a Scanner<'a>,
    nodes: &'a [Node],
    reader: Reader<'a>,
    work: Workspace<'a>,
    buffer: Vec<C>,
    used: usize,
    stretches: Vec<Stretch>,
    found: Seams,
}

impl<'a, C: Code> Stream<'a, C> {
    /// A stream for about `symbols` in all.
    fn new(nodes: &'a [Node], scanner: &'a Scanner<'a>, symbols: u128) -> Result<Self> {
        let (job, reach) = (scanner.job, scanner.model.reach());
        let affordable = job.memory_left() / 64 / job.threads as u64;
        let roomy = (BUFFER_LEN as u64).min(affordable).max(4 * reach as u64);
        let len = u128::from(roomy).min(symbols + reach as u128) as usize;
        Ok(Self {
            scanner,
            nodes,
            reader: Reader::new(job, nodes),
            work: scanner.workspace(),
            buffer: job.filled(len, C::default())?,
            used: 0,
            stretches: Vec::new(),
            found: Seams::default(),
        })
    }

    /// Scans for the ends at `positions` of a text.
    fn add_text(&mut self, owner: usize, rule: u32, positions: Range<u64>) -> Result<()> {
        let margin = self.scanner.model.reach() as u64 - 1;
        let mut offset = positions.start;
        while offset < positions.end {
            let before = offset.min(margin) as usize;
            let len = (positions.end - offset).min((self.buffer.len() - before) as u64) as usize;
            let previous = self.used;
            let part = self.reserve(before + len)?;
            let ends = part.start + before..part.end;
            if offset == positions.start {
                self.spell(rule, offset - before as u64, part)?;
            } else {
                self.buffer.copy_within(previous - before..previous, part.start);
                self.read(ends.clone())?;
            }
            self.claim(Stretch { owner, ends, offset })?;
            offset += len as u64;
        }
        Ok(())
    }

    /// Scans for the ends that a pair owns.
    fn add_seam(&mut self, edges: &Edges<'_>, id: usize) -> Result<()> {
        let pair = self.nodes[id];
        let Some(seam) = Seam::of(self.nodes, pair, edges.margin) else {
            return self.work.meter.tick(1);
        };
        let part = self.reserve(seam.before + seam.after)?;
        let at = part.start + seam.before;
        self.spell_suffix(edges, pair.left, part.start..at)?;
        self.spell_prefix(edges, pair.right, at..part.end)?;
        self.claim(seam.stretch(id, at))
    }

    fn spell_prefix(&mut self, edges: &Edges<'_>, mut rule: u32, part: Range<usize>) -> Result<()> {
        let Range { mut start, end } = part;
        while start < end {
            let (short, next) = edges.peel(rule, 0);
            let len = (end - start).min(self.nodes[short as usize].len as usize);
            self.spell(short, 0, start..start + len)?;
            (rule, start) = (next, start + len);
        }
        Ok(())
    }

    fn spell_suffix(&mut self, edges: &Edges<'_>, mut rule: u32, part: Range<usize>) -> Result<()> {
        let Range { start, mut end } = part;
        while start < end {
            let (short, next) = edges.peel(rule, 1);
            let short_len = self.nodes[short as usize].len;
            let len = (end - start).min(short_len as usize);
            self.spell(short, short_len - len as u64, end - len..end)?;
            (rule, end) = (next, end - len);
        }
        Ok(())
    }

    /// Fills `part` of the buffer from position `start` of `rule`.
    fn spell(&mut self, rule: u32, start: u64, part: Range<usize>) -> Result<()> {
        self.reader.seek(rule, start)?;
        self.read(part)
    }

    fn read(&mut self, part: Range<usize>) -> Result<()> {
        let pattern = self.scanner.pattern;
        for codes in self.buffer[part].chunks_mut(READ_LEN) {
            self.reader.read(codes, |symbol| C::new(pattern.letter(symbol)))?;
            self.work.meter.tick(codes.len() as u64)?;
        }
        Ok(())
    }

    /// The next `len` places of the buffer. Scanning it to make room leaves its symbols there.
    fn reserve(&mut self, len: usize) -> Result<Range<usize>> {
        if len > self.buffer.len() - self.used {
            self.flush()?;
        }
        self.used += len;
        Ok(self.used - len..self.used)
    }

    fn claim(&mut self, stretch: Stretch) -> Result<()> {
        self.work.meter.tick(1)?;
        self.scanner.job.push(&mut self.stretches, stretch)
    }

    fn flush(&mut self) -> Result<()> {
        let (text, mut hits) = (&self.buffer[..self.used], Hits::default());
        let first = self.stretches.first().map_or(0, |stretch| stretch.ends.start);
        self.scanner.scan(&mut self.work, text, first..text.len(), &mut hits)?;
        let scanned = Scanned::new(self.scanner, text, hits, self.stretches.len())?;
        // A text may go on from the last buffer, and only joining lets an owner come twice.
        let mut found = Seams::default();
        for stretch in self.stretches.drain(..) {
            scanned.assign(&mut self.work, &stretch, &mut found)?;
        }
        scanned.free();
        self.found = Seams::concat(self.scanner.job, [std::mem::take(&mut self.found), found])?;
        self.used = 0;
        Ok(())
    }

    fn finish(mut self) -> Result<Seams> {
        self.flush()?;
        self.scanner.job.free(self.buffer);
        self.scanner.job.free(self.stretches);
        Ok(self.found)
    }
}
