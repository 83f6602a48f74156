//! The backend for any CPU: loops over lanes. It also states what each operation means.

use super::vector::{Lane, Simd, VECTOR_BYTES, Vectorized};

type ByteLanes = [u8; VECTOR_BYTES];

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// Not inlined, so that the fast backend's callers stay small.
#[inline(never)]
pub(super) fn run<V: Vectorized>(algorithm: V) -> V::Output {
    algorithm.run(Portable)
}

impl Portable {
    #[inline(always)]
    fn lanes<T: Lane>(self, vector: ByteLanes) -> [T; VECTOR_BYTES] {
        let mut lanes = [T::default(); VECTOR_BYTES];
        self.store(vector, &mut lanes);
        lanes
    }

    #[inline]
    fn zip<T: Lane>(
        self,
        a: ByteLanes,
        b: ByteLanes,
        operation: impl Fn(u64, u64) -> u64,
    ) -> ByteLanes {
        let (mut a, b) = (self.lanes::<T>(a), self.lanes::<T>(b));
        for lane in 0..T::COUNT {
            a[lane] = T::truncating(operation(a[lane].into(), b[lane].into()));
        }
        self.load(&a)
    }
}

// SAFETY: the vector is an array of that many bytes.
unsafe impl Simd for Portable {
    type Vector = ByteLanes;
    const HAS_FAST_BITS: bool = false;
    const HAS_SHUFFLES: bool = false;

    fn and(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<u64>(a, b, |a, b| a & b)
    }

    fn or(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<u64>(a, b, |a, b| a | b)
    }

    fn and_not(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<u64>(a, b, |a, b| a & !b)
    }

    fn select(self, mask: ByteLanes, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.or(self.and(a, mask), self.and_not(b, mask))
    }

    fn wrapping_add<T: Lane>(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<T>(a, b, u64::wrapping_add)
    }

    fn wrapping_sub<T: Lane>(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<T>(a, b, u64::wrapping_sub)
    }

    fn saturating_add<T: Lane>(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<T>(a, b, |a, b| (a + b).min(T::MAX.into()))
    }

    fn min<T: Lane>(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<T>(a, b, u64::min)
    }

    fn equal<T: Lane>(self, a: ByteLanes, b: ByteLanes) -> ByteLanes {
        self.zip::<T>(a, b, |a, b| if a == b { u64::MAX } else { 0 })
    }

    fn bits<T: Lane>(self, vector: ByteLanes) -> u32 {
        let top = |lane: T| (lane.into() >> (8 * size_of::<T>() - 1)) as u32;
        self.lanes::<T>(vector)[..T::COUNT].iter().rfold(0, |bits, &lane| bits << 1 | top(lane))
    }

    fn is_zero(self, vector: ByteLanes) -> bool {
        vector == [0; VECTOR_BYTES]
    }

    fn shuffle_halves(self, table: ByteLanes, indices: ByteLanes) -> ByteLanes {
        std::array::from_fn(|lane| table[lane / 16 * 16 + indices[lane].index() % 16])
    }

    fn interleave_halves(self, a: ByteLanes, b: ByteLanes) -> [ByteLanes; 2] {
        [0, 8].map(|first| {
            std::array::from_fn(|lane| [&a, &b][lane % 2][lane / 16 * 16 + first + lane % 16 / 2])
        })
    }

    fn look_up<T: Lane>(self, table: &[T], _: usize, indices: ByteLanes) -> ByteLanes {
        let last = table.len() - 1;
        self.zip::<T>(indices, indices, |index, _| table[last.min(index as usize)].into())
    }
}
