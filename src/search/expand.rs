//! The strategy `expand`: expands the texts a buffer at a time, and runs a scanner on each buffer. The
//! strategy needs no plan and little memory, and is the fastest on text that barely compresses.

use super::owners::Scanned;
use super::query::Query;
use super::stretches::StretchScan;
use crate::grammar::{Direction, Reader, Rules};
use crate::index::Stretch;
use crate::matches::{MatchLists, Wanted};
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job};
use crate::scan::{BYTE_CODES, Code, Hits, Scanner};
use crate::{Matches, Pattern, Result, Symbol};
use std::ops::Range;

/// Few enough symbols to stay in the cache. The unit tests have short texts, and must still fill it.
const BUFFER_LEN: usize = if cfg!(test) { 1 << 9 } else { 1 << 17 };
/// A buffer, or a thread's share, is this many times as long as the overlap that is read twice.
const LEN_PER_OVERLAP: usize = 8;
/// What one symbol of a buffer may take, if a match starts and ends at it.
const BYTES_PER_SYMBOL: u64 = 64;

/// `new_scanner` gets the letter of each code.
pub(super) fn search<S: Scanner>(
    query: &Query<'_>,
    new_scanner: impl FnOnce(Buffer<Letter>) -> Result<S>,
) -> Result<Matches> {
    search_after(query, 0, new_scanner)
}

/// Like [`search`], but no match ends in the first `skipped` symbols of a text.
pub(super) fn search_after<S: Scanner>(
    query: &Query<'_>,
    skipped: u64,
    new_scanner: impl FnOnce(Buffer<Letter>) -> Result<S>,
) -> Result<Matches> {
    let Query { job, rules, texts, pattern, wanted, .. } = *query;
    let part = |(owner, len): (usize, u64)| (owner, texts[owner].number(), skipped.min(len)..len);
    let texts = query.lens().enumerate().map(part);
    let lists =
        Texts { job, rules, pattern, wanted, texts }.scan(query.expand_cost(), new_scanner)?;
    query.no_matches()?.with_heads(lists)
}

/// Parts of rules to scan: an owner, a rule, and the positions there at which matches may end. The
/// owners ascend.
pub(super) struct Texts<'a, I> {
    pub(super) job: &'a Job,
    pub(super) rules: &'a Rules,
    pub(super) pattern: &'a Pattern,
    pub(super) wanted: Wanted,
    pub(super) texts: I,
}

impl<I: Iterator<Item = (usize, u32, Range<u64>)> + Clone + Sync> Texts<'_, I> {
    /// The matches of each text. Expanding them all takes `expand_cost` nanoseconds.
    pub(super) fn scan<S: Scanner>(
        &self,
        expand_cost: f64,
        new_scanner: impl FnOnce(Buffer<Letter>) -> Result<S>,
    ) -> Result<MatchLists> {
        let Self { job, rules, pattern, .. } = *self;
        if !rules.is_wide() {
            // Bytes are their own codes, so expanding a leaf is a plain copy.
            let letters = (0..BYTE_CODES as Symbol).map(|byte| pattern.letter(byte));
            let scanner = new_scanner(Buffer::collect(job, letters)?)?;
            return self.scan_codes(expand_cost, &scanner, |byte| byte as u8);
        }
        let scanner = new_scanner(Buffer::collect(job, 0..pattern.letter_count() as Letter)?)?;
        match pattern.letter_count() {
            ..=BYTE_CODES => {
                self.scan_codes(expand_cost, &scanner, |symbol| pattern.letter(symbol) as u8)
            }
            _ => self.scan_codes(expand_cost, &scanner, |symbol| pattern.letter(symbol)),
        }
    }

    /// Lays the texts end to end, and gives each task an equal share of that.
    fn scan_codes<S: Scanner, C: Code>(
        &self,
        expand_cost: f64,
        scanner: &S,
        code: impl Fn(Symbol) -> C + Sync,
    ) -> Result<MatchLists> {
        let Self { job, rules, pattern, wanted, ref texts } = *self;
        let total: u128 = texts.clone().map(|(.., part)| u128::from(part.end - part.start)).sum();
        let cost = expand_cost + scanner.cost_per_symbol() * total as f64;
        job.expect(cost as u64);
        let tasks = job.task_count(cost) as u128;
        // If shares are too short for their overlap to pay, a cut inside a text moves to its end.
        let may_cut_texts =
            total / tasks / LEN_PER_OVERLAP as u128 >= scanner.longest_match() as u128;
        let parts = job.parallel(0..tasks as usize, |task| {
            let share = [task, task + 1].map(|task| total * task as u128 / tasks);
            let mut stream = ScanBuffer::<S, C>::new(job, rules, pattern, scanner, wanted);
            let mut start = 0;
            for (owner, rule, part) in texts.clone() {
                let len = part.end - part.start;
                let [first, stop] =
                    share.map(|cut| match cut.saturating_sub(start).min(len.into()) {
                        1.. if !may_cut_texts => len,
                        position => position as u64,
                    });
                if first < stop {
                    stream.add_text(owner, rule, part.start + first..part.start + stop, &code)?;
                }
                start += u128::from(len);
            }
            stream.flush().map(|_| stream.found)
        })?;
        MatchLists::concat(job, parts)
    }
}

/// A buffer of codes that is scanned whenever it is full. Short texts share one, since the vector
/// loops need long strings.
struct ScanBuffer<'a, S: Scanner, C> {
    job: &'a Job,
    pattern: &'a Pattern,
    scanner: &'a S,
    work: S::Workspace,
    reader: Reader<'a, C>,
    buffer: Buffer<C>,
    /// The ends in the buffer that have not been scanned.
    stretches: Buffer<Stretch>,
    hits: Hits,
    in_lanes: StretchScan<'a>,
    found: MatchLists,
}

impl<'a, S: Scanner, C: Code> ScanBuffer<'a, S, C> {
    fn new(
        job: &'a Job,
        rules: &'a Rules,
        pattern: &'a Pattern,
        scanner: &'a S,
        wanted: Wanted,
    ) -> Self {
        Self {
            job,
            pattern,
            scanner,
            work: scanner.workspace(),
            reader: Reader::new(job, rules, Direction::Forward),
            buffer: Buffer::new(job),
            stretches: Buffer::new(job),
            hits: Hits::new(job),
            in_lanes: StretchScan::new(job),
            found: MatchLists::new(job, wanted),
        }
    }

    /// Finds the matches of a text whose last symbol is at one of `positions`.
    fn add_text(
        &mut self,
        owner: usize,
        rule: u32,
        mut positions: Range<u64>,
        code: impl Fn(Symbol) -> C,
    ) -> Result<()> {
        // How many symbols before `positions` the scanner needs, and where they start in the buffer.
        let mut overlap = positions.start.min(self.scanner.longest_match() as u64 - 1) as usize;
        let mut start = self.buffer.len();
        self.reader.cursor.seek(rule, positions.start - overlap as u64)?;
        while !positions.is_empty() {
            let (first, full_len) = (start + overlap, self.full_len(overlap));
            let len = (positions.end - positions.start).min(full_len.saturating_sub(first) as u64);
            let filled = self.buffer.len();
            self.buffer.resize(first + len as usize, C::default())?;
            self.reader.read(&mut self.buffer[filled..], &code)?;
            self.stretches.push(Stretch {
                owner,
                ends: first..self.buffer.len(),
                offset: positions.start,
            })?;
            positions.start += len;
            if self.buffer.len() >= full_len {
                let needed_from = self.flush()?.max(start);
                let unneeded = if positions.is_empty() { self.buffer.len() } else { needed_from };
                self.buffer.remove_first(unneeded);
                (start, overlap) = (0, self.buffer.len());
            }
        }
        Ok(())
    }

    /// The length at which the buffer is scanned, if `overlap` of its symbols are read twice.
    fn full_len(&self, overlap: usize) -> usize {
        let roomy = LEN_PER_OVERLAP.saturating_mul(overlap.max(self.pattern.len())).max(BUFFER_LEN);
        let affordable = self.job.memory_left() / BYTES_PER_SYMBOL / self.job.threads as u64;
        (affordable.min(roomy as u64) as usize).max(2 * overlap + 64)
    }

    /// Scans the buffer, and returns the index from which the scanner needs it again.
    fn flush(&mut self) -> Result<usize> {
        let Self { job, scanner, work, buffer, stretches, hits, .. } = self;
        if let Some((bytes, lanes)) =
            C::as_bytes(buffer).and_then(|bytes| Some((bytes, scanner.lanes_for(bytes)?)))
        {
            self.in_lanes.run(lanes, bytes, stretches, &mut self.found)?;
            stretches.clear();
            return Ok((buffer.len() + 1).saturating_sub(lanes.bound()));
        }
        let first = stretches.first().map_or(buffer.len(), |stretch| stretch.ends.start);
        hits.clear();
        let needed_from = scanner.scan(work, buffer, first..buffer.len(), hits)?;
        let mut scanned = Scanned::new(job, *scanner, buffer, hits, stretches.len())?;
        for stretch in stretches.iter() {
            self.found.reopen(stretch.owner);
            scanned.assign(work, stretch, &mut self.found)?;
            self.found.close(stretch.owner)?;
        }
        stretches.clear();
        Ok(needed_from)
    }
}
