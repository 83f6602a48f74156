//! A stable counting sort, in memory that the caller provides.
//!
//! The caller goes over its items twice, in the same order: first to [`count`](CountingSort::count)
//! their keys, and then to [`take`](SortedPlaces::take) a place for each. Afterwards the items with
//! key k have the places `starts[k]..starts[k + 1]`.

use std::ops::AddAssign;

/// The first pass. The integer type `N` must hold the number of items.
pub(crate) struct CountingSort<'a, N> {
    counts: &'a mut [N],
}

/// The second pass.
pub(crate) struct SortedPlaces<'a, N> {
    /// The next free place of each key.
    next: &'a mut [N],
    item_count: N,
}

impl<'a, N: Copy + AddAssign + From<u8>> CountingSort<'a, N> {
    /// `starts` holds a zero for each key, and one more.
    pub(crate) fn new(starts: &'a mut [N]) -> Self {
        // The count and then the next place of key k are kept in `starts[k + 1]`, which so ends as the
        // start of key k + 1.
        Self { counts: &mut starts[1..] }
    }

    #[inline]
    pub(crate) fn count(&mut self, key: usize) {
        self.counts[key] += N::from(1);
    }

    pub(crate) fn into_places(self) -> SortedPlaces<'a, N> {
        let mut item_count = N::from(0);
        for entry in self.counts.iter_mut() {
            let count = std::mem::replace(entry, item_count);
            item_count += count;
        }
        SortedPlaces { next: self.counts, item_count }
    }
}

impl<N: Copy + AddAssign + From<u8>> SortedPlaces<'_, N> {
    pub(crate) fn item_count(&self) -> N {
        self.item_count
    }

    /// The place of the next item that has `key`.
    #[inline]
    pub(crate) fn take(&mut self, key: usize) -> N {
        let place = self.next[key];
        self.next[key] += N::from(1);
        place
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;

    #[test]
    fn places_and_starts_agree_with_a_stable_sort() {
        let mut rng = Rng::with_seed(1);
        for item_count in 0..100 {
            let key_count = rng.usize(1..20);
            let keys: Vec<_> = (0..item_count).map(|_| rng.usize(..key_count)).collect();
            let mut starts = vec![0_usize; key_count + 1];
            let mut sort = CountingSort::new(&mut starts);
            keys.iter().for_each(|&key| sort.count(key));
            let mut places = sort.into_places();
            let mut sorted = vec![0; places.item_count()];
            for (item, &key) in keys.iter().enumerate() {
                sorted[places.take(key)] = item;
            }

            let mut expected = Vec::from_iter(0..item_count);
            expected.sort_by_key(|&item| keys[item]);
            assert_eq!(sorted, expected);
            for (key, &start) in starts.iter().enumerate() {
                assert_eq!(start, keys.iter().filter(|&&other| other < key).count());
            }
        }
    }
}
