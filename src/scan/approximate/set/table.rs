//! A hash table of the seeds of one length.

use super::DIGIT_BITS;
use super::neighbourhood::Neighbourhood;
use crate::Result;
use crate::error::fail;
use crate::runtime::{Buffer, CountingSort, Job};

/// With so many marks for each entry, few places that hold no seed get as far as a bucket.
const MARKS_PER_ENTRY: usize = 32;

/// One spelling of a seed.
#[derive(Clone, Copy, Default)]
pub(super) struct SeedSpelling {
    pub(super) hash: u32,
    pub(super) pattern: u32,
    /// How many positions of the pattern follow the seed.
    pub(super) rest: u32,
    pub(super) neighbourhood: Neighbourhood,
}

/// The hash of the last `len` digits of `key`.
#[inline(always)]
pub(super) fn hash(key: u64, len: usize) -> u32 {
    let digits = key & ((1 << (len * DIGIT_BITS)) - 1);
    (digits.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> u32::BITS) as u32
}

pub(super) struct SeedTable {
    pub(super) len: usize,
    /// A bit for each value of a hash's top bits, set if an entry has it.
    marks: Buffer<u64>,
    mark_shift: u32,
    /// Where the entries with each value of a hash's top bits start.
    buckets: Buffer<u32>,
    bucket_shift: u32,
    entries: Buffer<SeedSpelling>,
}

impl SeedTable {
    pub(super) fn new(job: &Job, len: usize, unsorted: &[SeedSpelling]) -> Result<Self> {
        if unsorted.len() > 1 << 26 {
            fail!(Limit, "{} seeds in one table pass the limit of 2^26", unsorted.len());
        }
        let bits = |count: usize| count.max(1 << 12).next_power_of_two().ilog2();
        let (mark_bits, bucket_bits) =
            (bits(MARKS_PER_ENTRY * unsorted.len()), bits(2 * unsorted.len()));
        let (mark_shift, bucket_shift) = (u32::BITS - mark_bits, u32::BITS - bucket_bits);
        let mut marks = Buffer::filled(job, (1 << mark_bits) / 64, 0)?;
        let mut buckets = Buffer::filled(job, (1 << bucket_bits) + 1, 0_u32)?;
        let mut entries = Buffer::filled(job, unsorted.len(), SeedSpelling::default())?;
        let mut meter = job.meter();
        let mut sort = CountingSort::new(&mut buckets);
        for SeedSpelling { hash, .. } in unsorted {
            let mark = (hash >> mark_shift) as usize;
            marks[mark / 64] |= 1 << (mark % 64);
            sort.count((hash >> bucket_shift) as usize);
            meter.tick(8)?;
        }
        let mut places = sort.into_places();
        for entry in unsorted {
            let place = places.take((entry.hash >> bucket_shift) as usize);
            entries[place as usize] = *entry;
            meter.tick(8)?;
        }
        Ok(Self { len, marks, mark_shift, buckets, bucket_shift, entries })
    }

    /// False if no entry has this hash.
    #[inline(always)]
    pub(super) fn may_hold(&self, hash: u32) -> bool {
        let mark = (hash >> self.mark_shift) as usize;
        self.marks[mark / 64] >> (mark % 64) & 1 == 1
    }

    /// The entries with this hash, and perhaps a few others.
    #[inline(always)]
    pub(super) fn bucket(&self, hash: u32) -> &[SeedSpelling] {
        let bucket = (hash >> self.bucket_shift) as usize;
        &self.entries[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize]
    }
}
