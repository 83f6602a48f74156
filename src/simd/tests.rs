//! Every operation of every backend against plain arithmetic.

use super::*;
use fastrand::Rng;
use std::marker::PhantomData;

struct Check<T>(u64, PhantomData<T>);

fn lanes<T: Lane, S: Simd>(simd: S, vector: S::Vector) -> Vec<u64> {
    let mut lanes = vec![T::default(); T::COUNT];
    simd.store(vector, &mut lanes);
    lanes.into_iter().map(T::into).collect()
}

impl<T: Lane> Vectorized for Check<T> {
    type Output = ();

    fn run<S: Simd>(self, simd: S) {
        let (mut rng, max) = (Rng::with_seed(self.0), T::MAX.into());
        let mut random = |len: usize, first: u64, last: u64| -> Vec<T> {
            let lane = |_| T::truncating([first, last, rng.u64(first..=last)][rng.usize(..3)]);
            (0..len).map(lane).collect()
        };
        let (x, y) = (random(T::COUNT, 0, max), random(T::COUNT, 0, max));
        let (a, b) = (simd.load(&x), simd.load(&y));
        let check = |vector, operation: &dyn Fn(u64, u64) -> u64| {
            let wanted = x.iter().zip(&y).map(|(&x, &y)| operation(x.into(), y.into()) & max);
            assert_eq!(lanes::<T, S>(simd, vector), wanted.collect::<Vec<_>>());
        };
        check(simd.splat(x[0]), &|_, _| x[0].into());
        check(simd.or(simd.and(a, b), simd.and_not(b, a)), &|_, y| y);
        check(simd.wrapping_add::<T>(a, b), &u64::wrapping_add);
        check(simd.wrapping_sub::<T>(a, b), &u64::wrapping_sub);
        check(simd.equal::<T>(a, b), &|x, y| u64::from(x == y) * max);
        assert_eq!(simd.is_zero(a), x.iter().all(|&lane| lane.into() == 0));
        assert!(simd.is_zero(simd.and_not(a, a)));
        let tops = x.iter().rfold(0, |bits, &lane| bits << 1 | u32::from(lane.into() > max / 2));
        assert_eq!(simd.bits::<T>(a), tops);
        let halves = x[..T::COUNT / 2].iter().chain(&y[..T::COUNT / 2]).map(|&lane| lane.into());
        assert!(halves.eq(lanes::<T, S>(simd, simd.load_halves(&x, &y))));
        if size_of::<T>() == 8 {
            return;
        }
        check(simd.saturating_add::<T>(a, b), &|x, y| max.min(x + y));
        check(simd.select(simd.at_most::<T>(a, b), b, a), &u64::max);
        for (first, len) in [(0, 16), (0, 32), (16, 48), (32, 64)] {
            let (table, indices) = (random(len, 0, max), random(T::COUNT, first, len as u64 - 1));
            let found = simd.look_up(&table, first as usize, simd.load(&indices));
            let wanted = indices.iter().map(|index| table[index.index()].into());
            assert!(wanted.eq(lanes::<T, S>(simd, found)));
        }
        if size_of::<T>() == 1 {
            for (first, mixed) in [0, 8].into_iter().zip(simd.interleave_halves(a, b)) {
                let wanted = (first..first + 8)
                    .chain(first + 16..first + 24)
                    .flat_map(|at| [x[at].into(), y[at].into()]);
                assert!(wanted.eq(lanes::<T, S>(simd, mixed)));
            }
            let indices = random(VECTOR_BYTES, 0, 15);
            let wanted = (0..VECTOR_BYTES).map(|at| x[at / 16 * 16 + indices[at].index()].into());
            assert!(wanted.eq(lanes::<T, S>(simd, simd.shuffle_halves(a, simd.load(&indices)))));
        }
    }
}

#[test]
fn every_backend_agrees_with_plain_arithmetic() {
    for (isa, seed) in Isa::all().into_iter().flat_map(|isa| (0..200).map(move |seed| (isa, seed)))
    {
        isa.run(Check::<u8>(seed, PhantomData));
        isa.run(Check::<u16>(seed, PhantomData));
        isa.run(Check::<u32>(seed, PhantomData));
        isa.run(Check::<u64>(seed, PhantomData));
    }
}

#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
fn aarch64_runs_neon() {
    assert_eq!(kernel_set(), "neon");
}
