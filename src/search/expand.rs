//! The strategy `expand`: expands the texts a buffer at a time, and runs a scanner on each buffer.
//! It needs no plan and little memory, and is the fastest on text that barely compresses.

use super::owners::Scanned;
use super::query::Query;
use crate::grammar::{Direction, Node, Reader};
use crate::index::Stretch;
use crate::matches::MatchLists;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job};
use crate::scan::{BYTE_CODES, Code, Hits, Scanner};
use crate::{Matches, Pattern, Result};
use std::ops::Range;

/// Few enough symbols to stay in the cache. The unit tests have short texts, and must still fill it.
const BUFFER_LEN: usize = if cfg!(test) { 1 << 9 } else { 1 << 17 };
/// A buffer, or a thread's share, is this many times as long as the overlap that is read twice.
const LEN_PER_OVERLAP: usize = 8;
/// What one symbol of a buffer may take, if a match starts and ends at it.
const BYTES_PER_SYMBOL: u64 = 64;

/// `new_scanner` gets the letter of each code, which here is the code itself.
pub(super) fn search<S: Scanner>(
    query: &Query<'_>,
    new_scanner: impl FnOnce(Buffer<Letter>) -> Result<S>,
) -> Result<Matches> {
    let (job, letters) = (query.job, query.pattern.letter_count());
    let scanner = new_scanner(Buffer::collect(job, 0..letters as Letter)?)?;
    let lists = match letters {
        ..=BYTE_CODES => scan::<S, u8>(query, &scanner)?,
        _ => scan::<S, u32>(query, &scanner)?,
    };
    Matches::none(job, query.texts.len())?.with_heads(lists)
}

/// Lays the texts end to end, and gives each task an equal share of that.
fn scan<S: Scanner, C: Code>(query: &Query<'_>, scanner: &S) -> Result<MatchLists> {
    let (Query { job, rules, texts, pattern, .. }, lens) = (query, query.lens());
    let cost = query.expand_cost() + scanner.cost_per_symbol() * query.total_len();
    job.expect(cost as u64);
    let (total, tasks) = (lens.clone().map(u128::from).sum::<u128>(), job.task_count(cost) as u128);
    let may_cut_texts = total / tasks / LEN_PER_OVERLAP as u128 >= scanner.longest_match() as u128;
    let parts = job.parallel(0..tasks as usize, |task| {
        let share = [task, task + 1].map(|task| total * task as u128 / tasks);
        let (mut stream, mut start) = (Stream::<S, C>::new(job, rules, pattern, scanner), 0);
        for (owner, len) in lens.clone().enumerate() {
            let [first, stop] = share.map(|cut| match cut.saturating_sub(start).min(len.into()) {
                1.. if !may_cut_texts => len,
                position => position as u64,
            });
            if first < stop {
                stream.add_text(owner, texts[owner].number(), first..stop)?;
            }
            start += u128::from(len);
        }
        stream.flush().map(|_| stream.found)
    })?;
    MatchLists::concat(job, parts)
}

/// A buffer of letters that is scanned whenever it is full. Short texts share one, since the vector
/// loops need long strings.
struct Stream<'a, S: Scanner, C> {
    job: &'a Job,
    pattern: &'a Pattern,
    scanner: &'a S,
    work: S::Workspace,
    reader: Reader<'a, C>,
    buffer: Buffer<C>,
    /// The ends in the buffer that have not been scanned.
    stretches: Buffer<Stretch>,
    hits: Hits,
    found: MatchLists,
}

impl<'a, S: Scanner, C: Code> Stream<'a, S, C> {
    fn new(job: &'a Job, nodes: &'a [Node], pattern: &'a Pattern, scanner: &'a S) -> Self {
        Self {
            job,
            pattern,
            scanner,
            work: scanner.workspace(),
            reader: Reader::new(job, nodes, Direction::Forward),
            buffer: Buffer::new(job),
            stretches: Buffer::new(job),
            hits: Hits::new(job),
            found: MatchLists::new(job),
        }
    }

    /// Finds the matches of a text whose last symbol is at one of `positions`.
    fn add_text(&mut self, owner: usize, rule: u32, mut positions: Range<u64>) -> Result<()> {
        // How many symbols before `positions` the scanner needs, and where they start in the buffer.
        let mut overlap = positions.start.min(self.scanner.longest_match() as u64 - 1) as usize;
        let mut start = self.buffer.len();
        self.reader.cursor.seek(rule, positions.start - overlap as u64)?;
        while !positions.is_empty() {
            let (first, full_len) = (start + overlap, self.full_len(overlap));
            let len = (positions.end - positions.start).min(full_len.saturating_sub(first) as u64);
            self.fill(first + len as usize)?;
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

    fn fill(&mut self, len: usize) -> Result<()> {
        self.buffer.reserve(len - self.buffer.len())?;
        let letter = |symbol| C::truncating(self.pattern.letter(symbol).into());
        while self.buffer.len() < len {
            let piece = self.reader.next_piece((len - self.buffer.len()) as u64, letter)?;
            self.buffer.extend_from_slice(piece)?;
        }
        Ok(())
    }

    /// Scans the buffer, and returns the index from which the scanner needs it again.
    fn flush(&mut self) -> Result<usize> {
        let Self { job, scanner, work, buffer, stretches, hits, .. } = self;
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
