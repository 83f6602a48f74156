//! The lane scan of a buffer of texts: its stretches are cut into segments, and transposed.

use crate::Result;
use crate::index::Stretch;
use crate::matches::MatchLists;
use crate::runtime::{Buffer, Job, tiles};
use crate::scan::lanes::{
    Counts, LANES, LaneScanner, LaneWorkspace, Segment, Transposed, WindowLengths,
};

/// A segment repeats a bound of the one before, so it should have several bounds of its own.
const BOUNDS_PER_SEGMENT: usize = 6;
/// More groups than this would only add to the symbols that are read twice.
const MAX_GROUPS: usize = 4;

/// One thread's working memory.
pub(super) struct StretchScan<'a> {
    job: &'a Job,
    work: LaneWorkspace<'a>,
    segments: Buffer<Segment>,
    /// For each segment, its owner and where it starts there.
    origins: Buffer<(usize, u64)>,
    text: Transposed,
    counts: Buffer<Counts>,
    lengths: WindowLengths,
    /// The end and the length of each window, place by place, and where those of each place stop.
    windows: Buffer<[u16; 2]>,
    stops: Buffer<usize>,
}

impl<'a> StretchScan<'a> {
    pub(super) fn new(job: &'a Job) -> Self {
        Self {
            job,
            work: LaneWorkspace::new(job),
            segments: Buffer::new(job),
            origins: Buffer::new(job),
            text: Transposed::new(job),
            counts: Buffer::new(job),
            lengths: WindowLengths::new(job),
            windows: Buffer::new(job),
            stops: Buffer::new(job),
        }
    }

    /// Gives the windows of each stretch of `buffer` to its owner.
    pub(super) fn run(
        &mut self,
        scanner: &LaneScanner,
        buffer: &[u8],
        stretches: &[Stretch],
        lists: &mut MatchLists,
    ) -> Result<()> {
        self.cut(scanner.bound(), stretches)?;
        self.text.fill(self.job, buffer, &self.segments)?;
        self.counts.resize(self.text.group_count(), [0; LANES])?;
        if lists.only_counts {
            scanner.scan(&mut self.work, &self.text, 0, &mut self.counts, None)?;
        } else {
            self.list(scanner)?;
        }
        for (&(owner, offset), &place) in self.origins.iter().zip(&*self.text.places) {
            let count @ 1.. = usize::from(self.counts.as_flattened()[place as usize]) else {
                continue;
            };
            lists.reopen(owner);
            if lists.only_counts {
                lists.push(0, count as u64, 0)?;
            } else {
                let windows = &self.windows[..self.stops[place as usize]];
                for run in windows[windows.len() - count..].chunk_by(|a, b| [a[0] + 1, a[1]] == *b)
                {
                    lists.push(
                        offset + u64::from(run[0][0]),
                        run.len() as u64,
                        run[0][1].into(),
                    )?;
                }
            }
            lists.close(owner)?;
        }
        Ok(())
    }

    /// Cuts long stretches so that the segments about fill whole groups.
    fn cut(&mut self, bound: usize, stretches: &[Stretch]) -> Result<()> {
        let total: usize = stretches.iter().map(|stretch| stretch.ends.len()).sum();
        let lanes = LANES * (total / (LANES * BOUNDS_PER_SEGMENT * bound)).clamp(1, MAX_GROUPS);
        // The end of each stretch takes a lane that it does not fill.
        let width = total.div_ceil(lanes + 1 - stretches.len().clamp(1, LANES / 2));
        let width = width.max(bound).min(usize::from(u16::MAX) - bound);
        self.segments.clear();
        self.origins.clear();
        for stretch in stretches {
            for ends in tiles(stretch.ends.clone(), width) {
                let offset = stretch.offset + (ends.start - stretch.ends.start) as u64;
                let skipped = offset.min(bound as u64 - 1) as usize;
                let (start, len) = (ends.start - skipped, (skipped + ends.len()) as u16);
                self.segments.push(Segment { start, len, skipped: skipped as u16 })?;
                self.origins.push((stretch.owner, offset - skipped as u64))?;
            }
        }
        Ok(())
    }

    /// Scans one group at a time, and sorts its windows by lane while they are in the cache.
    fn list(&mut self, scanner: &LaneScanner) -> Result<()> {
        let Self { work, text, counts, lengths, windows, stops, .. } = self;
        stops.clear();
        let mut total = 0;
        for (group, counts) in counts.chunks_mut(1).enumerate() {
            lengths.prepare(scanner, text, group..group + 1)?;
            scanner.scan(work, text, group, counts, Some(lengths))?;
            let before = total;
            stops.extend(counts[0].iter().map(|&count| {
                total += usize::from(count);
                total - usize::from(count)
            }))?;
            if total > before {
                windows.resize(total.max(windows.len()), [0; 2])?;
                let (stops, windows) = (&mut stops[group * LANES..], &mut **windows);
                lengths.for_each_of_group(text, group, |lane, end, len| {
                    windows[stops[lane]] = [end as u16, len as u16];
                    stops[lane] += 1;
                });
            }
        }
        Ok(())
    }
}
