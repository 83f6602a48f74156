//! Building the kernels of a schedule, children first.

use super::comb::GridRow;
use super::kernel::Kernel;
use super::schedule::Schedule;
use crate::Result;
use crate::fallible::bytes_of;
use crate::grammar::{Cursor, Direction};
use crate::runtime::{Buffer, MIN_THREAD_WORK, Meter, Table};

/// Symbols are gathered at least this many at a time before they are combed.
const MIN_BATCH_ROWS: usize = 1 << 14;
/// Threads look this many kernels ahead for ones that do not need each other.
const MAX_LOOKAHEAD: u64 = 4096;
/// What an entry of [`Kernels`] may take, with the map's spare room.
const ENTRY_BYTES: u64 = 3 * size_of::<(u32, Kernel<'_>)>() as u64;

/// The kernels that are alive, by plan id.
pub(super) type Kernels<'a> = Table<u32, Kernel<'a>>;

impl<'a> Schedule<'a> {
    /// Calls `visit` for each rule with a kernel, in ascending order. That kernel is alive then, and
    /// so are those that the rule's children have.
    pub(super) fn run(
        &self,
        mut visit: impl FnMut(u32, &mut Kernels<'a>) -> Result<()>,
    ) -> Result<()> {
        let job = self.job;
        job.require(self.min_bytes())?;
        job.expect(self.cost() as u64);
        let mut ids =
            (0..self.entries.len() as u32).filter(|&id| self.entries[id as usize].has_kernel);
        let (mut kernels, mut batch, mut meter) =
            (Kernels::new(job), Buffer::new(job), job.meter());
        loop {
            batch.clear();
            ids.by_ref().take(self.lookahead()).try_for_each(|id| batch.push(id))?;
            if batch.is_empty() {
                return Ok(());
            }
            self.build_all(&mut batch, &mut kernels, &mut meter)?;
            for &id in batch.iter() {
                visit(id, &mut kernels)?;
                for done in self.expiring(id as usize) {
                    kernels.remove(&done);
                }
            }
        }
    }

    /// How many kernels to build before any is freed.
    fn lookahead(&self) -> usize {
        if self.job.threads == 1 {
            return 1;
        }
        // Room for a kernel, and for the product that makes it.
        let per_column = 4 * (Kernel::BYTES_PER_COLUMN + Kernel::BYTES_PER_ENTRY);
        let bytes = ENTRY_BYTES + per_column * self.max_width as u64;
        (self.job.memory_left() / 2 / bytes).clamp(1, MAX_LOOKAHEAD) as usize
    }

    fn build_all(
        &self,
        batch: &mut [u32],
        kernels: &mut Kernels<'a>,
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        let entry = |id: &u32| &self.entries[*id as usize];
        batch.sort_unstable_by_key(|id| (entry(id).level, *id));
        for level in batch.chunk_by(|a, b| entry(a).level == entry(b).level) {
            let cost: f64 = level.iter().map(|id| entry(id).cost()).sum();
            if level.len() > 1 && cost > MIN_THREAD_WORK {
                // `parallel` holds each result twice: in its task's slot, and in the list it returns.
                let _results = self.job.charge(bytes_of::<Kernel<'_>>(2 * level.len()))?;
                let build = |&id| self.build(id, kernels, &mut self.job.meter());
                for (&id, kernel) in level.iter().zip(self.job.parallel(level.iter(), build)?) {
                    kernels.insert(id, kernel)?;
                }
            } else {
                for &id in level {
                    let kernel = self.build(id, kernels, meter)?;
                    kernels.insert(id, kernel)?;
                }
            }
        }
        batch.sort_unstable();
        Ok(())
    }

    /// Goes through rule `id` from left to right, multiplying by factors and combing all else.
    fn build(&self, id: u32, kernels: &Kernels<'a>, meter: &mut Meter<'_>) -> Result<Kernel<'a>> {
        let mut kernel = Kernel::new(self.job);
        let mut cursor = Cursor::new(self.job, &self.plan.nodes, Direction::Forward);
        let mut rows = Buffer::new(self.job);
        cursor.seek(id, 0)?;
        while let (rule @ 1.., node) = cursor.peek() {
            let (entry, position) = (&self.entries[rule as usize], cursor.position());
            let is_factor = entry.is_factor && rule != id;
            if is_factor || rows.len() >= MIN_BATCH_ROWS.max(self.max_width) {
                kernel.extend(self.pattern, &rows, meter)?;
                rows.clear();
            }
            if is_factor {
                kernel.append(&kernels[&rule], position, meter)?;
            } else if !entry.matches_nothing() {
                if node.is_pair() {
                    cursor.split()?;
                    continue;
                }
                for (position, symbol) in (position..).zip(self.plan.nodes.string(rule).iter()) {
                    let letter = self.pattern.letter(symbol);
                    if self.matches[letter as usize] > 0 {
                        rows.push(GridRow { position, letter })?;
                    }
                }
                cursor.spend(node.len)?;
            }
            cursor.pass();
        }
        kernel.extend(self.pattern, &rows, meter)?;
        Ok(kernel)
    }
}
