//! Segments of a string, laid out side by side so that one vector holds a symbol of each.

use crate::Result;
use crate::runtime::{Buffer, CountingSort, Job};
use crate::simd::{Simd, VECTOR_BYTES, Vectorized};

pub(crate) const LANES: usize = VECTOR_BYTES;
/// This many symbols of each segment are transposed at a time.
const TILE_LEN: usize = VECTOR_BYTES / 2;
/// Segments are sorted into this many classes of length.
const LENGTH_CLASSES: usize = 256;

/// One byte for each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct LaneRow(pub(super) [u8; LANES]);

/// A part of a string that is scanned by itself. Windows count only if they end after the first
/// `skipped` of its symbols.
#[derive(Clone, Copy, Default)]
pub(crate) struct Segment {
    pub(crate) start: usize,
    pub(crate) len: u16,
    pub(crate) skipped: u16,
}

/// Segments that are scanned together. Row i has symbol i of each, or anything after a segment's end.
#[derive(Clone, Copy, Default)]
pub(super) struct SegmentGroup {
    pub(super) first_row: usize,
    pub(super) lens: [u16; LANES],
    pub(super) skipped: [u16; LANES],
    /// The least and the greatest of `lens`, and of `skipped`.
    pub(super) len_range: [u16; 2],
    pub(super) skipped_range: [u16; 2],
    /// How many rows of the earlier groups a window can end in.
    pub(super) ends_before: usize,
}

impl SegmentGroup {
    /// The number of rows that a window can end in.
    pub(super) fn end_count(&self) -> usize {
        usize::from(self.len_range[1] - self.skipped_range[0])
    }
}

pub(crate) struct Transposed {
    pub(super) rows: Buffer<LaneRow>,
    pub(super) groups: Buffer<SegmentGroup>,
    /// The *place* of each segment: [`LANES`] times its group, plus its lane.
    pub(crate) places: Buffer<u32>,
    /// The segment at each place.
    order: Buffer<u32>,
}

impl Transposed {
    pub(crate) fn new(job: &Job) -> Self {
        Self {
            rows: Buffer::new(job),
            groups: Buffer::new(job),
            places: Buffer::new(job),
            order: Buffer::new(job),
        }
    }

    pub(crate) fn group_count(&self) -> usize {
        self.groups.len()
    }

    /// The number of symbols that a scan goes through, padding included.
    pub(crate) fn len(&self) -> usize {
        LANES * self.rows.len()
    }

    /// How many groups from `first` on have about `len` symbols. It is at least one.
    pub(crate) fn groups_within(&self, first: usize, len: usize) -> usize {
        let stop = self.groups[first].first_row + len / LANES;
        self.groups[first..].partition_point(|group| group.first_row <= stop)
    }

    /// Lays out `segments` of `text`, in place of any earlier ones. There are fewer than 2^32.
    pub(crate) fn fill(&mut self, job: &Job, text: &[u8], segments: &[Segment]) -> Result<()> {
        self.sort(segments)?;
        self.groups.clear();
        let (mut first_row, mut ends_before) = (0, 0);
        for members in self.order.chunks(LANES) {
            // Spare lanes repeat the first segment, and nobody asks for their results.
            let member = |lane: usize| segments[*members.get(lane).unwrap_or(&members[0]) as usize];
            let lens = std::array::from_fn(|lane| member(lane).len);
            let skipped = std::array::from_fn(|lane| member(lane).skipped);
            let range = |values: [u16; LANES]| {
                values.iter().fold([u16::MAX, 0], |[least, most], &value| {
                    [least.min(value), most.max(value)]
                })
            };
            let (len_range, skipped_range) = (range(lens), range(skipped));
            let group =
                SegmentGroup { first_row, lens, skipped, len_range, skipped_range, ends_before };
            self.groups.push(group)?;
            first_row += usize::from(len_range[1]);
            ends_before += group.end_count();
        }
        // A group's last tile may spill into the rows of the next, which is written later.
        self.rows.resize(first_row + TILE_LEN, LaneRow::default())?;
        let mut meter = job.meter();
        for (group, members) in self.groups.iter().zip(self.order.chunks(LANES)) {
            let start =
                |lane: usize| segments[*members.get(lane).unwrap_or(&members[0]) as usize].start;
            let len = usize::from(group.len_range[1]).next_multiple_of(TILE_LEN);
            let rows = &mut self.rows[group.first_row..][..len];
            job.isa.run(Transpose { text, starts: std::array::from_fn(start), rows });
            meter.tick((LANES + len) as u64)?;
        }
        Ok(())
    }

    /// A group runs as long as its longest segment, so like goes with like.
    fn sort(&mut self, segments: &[Segment]) -> Result<()> {
        let longest = segments.iter().map(|segment| usize::from(segment.len)).max().unwrap_or(0);
        let shift = (longest / LENGTH_CLASSES + 1).next_power_of_two().ilog2();
        let class = |segment: &Segment| {
            usize::from(segment.len >> shift) + LENGTH_CLASSES * usize::from(segment.skipped > 0)
        };
        let mut starts = [0_u32; 2 * LENGTH_CLASSES + 1];
        let mut sort = CountingSort::new(&mut starts);
        segments.iter().for_each(|segment| sort.count(class(segment)));
        let mut places = sort.into_places();
        self.order.resize(segments.len(), 0)?;
        self.places.resize(segments.len(), 0)?;
        for (index, segment) in segments.iter().enumerate() {
            let place = places.take(class(segment));
            self.order[place as usize] = index as u32;
            self.places[index] = place;
        }
        Ok(())
    }
}

struct Transpose<'a> {
    text: &'a [u8],
    starts: [usize; LANES],
    rows: &'a mut [LaneRow],
}

impl Vectorized for Transpose<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { text, starts, rows } = self;
        let mut padded = [[0; TILE_LEN]; 2];
        for (tile, rows) in rows.as_chunks_mut::<TILE_LEN>().0.iter_mut().enumerate() {
            let mut vectors = [simd.splat(0_u8); TILE_LEN];
            for (lane, vector) in vectors.iter_mut().enumerate() {
                let [low, high] = &mut padded;
                let low = tile_at(text, starts[lane] + tile * TILE_LEN, low);
                let high = tile_at(text, starts[lane + TILE_LEN] + tile * TILE_LEN, high);
                *vector = simd.load_halves(low, high);
            }
            // Four perfect shuffles transpose a 16 × 16 matrix, here in each half.
            let vectors = shuffle(simd, shuffle(simd, shuffle(simd, shuffle(simd, vectors))));
            for (row, vector) in rows.iter_mut().zip(vectors) {
                simd.store(vector, &mut row.0);
            }
        }
    }
}

#[inline(always)]
fn shuffle<S: Simd>(simd: S, vectors: [S::Vector; TILE_LEN]) -> [S::Vector; TILE_LEN] {
    let mut shuffled = vectors;
    for index in 0..TILE_LEN / 2 {
        [shuffled[2 * index], shuffled[2 * index + 1]] =
            simd.interleave_halves(vectors[index], vectors[index + TILE_LEN / 2]);
    }
    shuffled
}

/// The symbols of `text` from `start` on. At its end they are copied into `padded`.
#[inline(always)]
fn tile_at<'a>(text: &'a [u8], start: usize, padded: &'a mut [u8; TILE_LEN]) -> &'a [u8] {
    #[cold]
    fn pad<'a>(rest: &[u8], padded: &'a mut [u8; TILE_LEN]) -> &'a [u8] {
        padded[..rest.len()].copy_from_slice(rest);
        padded
    }
    match text.get(start..start + TILE_LEN) {
        Some(tile) => tile,
        None => pad(text.get(start..).unwrap_or_default(), padded),
    }
}
