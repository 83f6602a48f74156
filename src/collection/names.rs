//! Finding documents by name.

use crate::simd::prefetch;
use crate::{Result, fallible};
use std::hash::BuildHasher;

/// A hash table in which the documents of one name are neighbours.
pub(super) struct NameIndex {
    hasher: foldhash::fast::RandomState,
    /// The documents in order of their name's hash, then of their name, and then of their index.
    documents: Vec<usize>,
    /// The hash of each of those documents.
    hashes: Vec<u64>,
    /// Where the hashes of each bucket start. There are about as many buckets as documents.
    starts: Vec<usize>,
    /// Whether two documents have one name.
    pub(super) has_repeats: bool,
}

/// The bucket of a hash. Greater hashes have later buckets.
fn bucket(hash: u64, bucket_count: usize) -> usize {
    ((u128::from(hash) * bucket_count as u128) >> u64::BITS) as usize
}

impl NameIndex {
    pub(super) fn new<'a>(count: usize, name: impl Fn(usize) -> &'a [u8]) -> Result<Self> {
        let hasher = foldhash::fast::RandomState::default();
        let hashed = |document| (hasher.hash_one(name(document)), document);
        let mut sorted = fallible::collect((0..count).map(hashed))?;
        sorted.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| name(a.1).cmp(name(b.1))).then(a.1.cmp(&b.1))
        });
        let is_repeat =
            |pair: &[(u64, usize)]| pair[0].0 == pair[1].0 && name(pair[0].1) == name(pair[1].1);
        let has_repeats = sorted.windows(2).any(is_repeat);
        let bucket_count = count.max(1);
        let mut starts = fallible::with_capacity(bucket_count + 1)?;
        for (place, &(hash, _)) in sorted.iter().enumerate() {
            starts.resize(bucket(hash, bucket_count) + 1, place);
        }
        starts.resize(bucket_count + 1, count);
        let hashes = fallible::collect(sorted.iter().map(|&(hash, _)| hash))?;
        let documents = fallible::collect(sorted.iter().map(|&(_, document)| document))?;
        Ok(Self { hasher, documents, hashes, starts, has_repeats })
    }

    /// Starts to load what [`get`](Self::get) will read for a few `names`. A lookup is three misses of the
    /// cache, and this way those of all the names overlap.
    pub(super) fn prefetch(&self, names: &[&str]) {
        let bucket_count = self.starts.len() - 1;
        let bucket_of = |name: &&str| bucket(self.hasher.hash_one(name.as_bytes()), bucket_count);
        names.iter().for_each(|name| prefetch(&self.starts, bucket_of(name)));
        for place in names.iter().map(|name| self.starts[bucket_of(name)]) {
            prefetch(&self.hashes, place);
            prefetch(&self.documents, place);
        }
    }

    /// The documents whose `name` is `wanted`, in order.
    pub(super) fn get<'a>(&self, wanted: &[u8], name: impl Fn(usize) -> &'a [u8]) -> &[usize] {
        let hash = self.hasher.hash_one(wanted);
        let bucket = bucket(hash, self.starts.len() - 1);
        let places = self.starts[bucket]..self.starts[bucket + 1];
        let hashes = &self.hashes[places.clone()];
        let first = hashes.partition_point(|&other| other < hash);
        let stop = hashes.partition_point(|&other| other <= hash);
        match &self.documents[places][first..stop] {
            only @ &[document] if name(document) == wanted => only,
            alike => {
                let found = &alike[alike.partition_point(|&other| name(other) < wanted)..];
                &found[..found.partition_point(|&other| name(other) == wanted)]
            }
        }
    }
}
