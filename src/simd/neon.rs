//! The backend for little-endian AArch64. A vector is two NEON registers.

use super::vector::{Lane, Simd};
use std::arch::aarch64::*;
use std::mem::transmute_copy;

type RegisterPair = [uint8x16_t; 2];

/// Only [`Neon::detect`] makes one, so it proves that the CPU has NEON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Neon(());

impl Neon {
    pub(super) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }
}

/// Applies an instruction to the first halves of some vectors, and then to their second halves.
macro_rules! on_halves {
    ($instruction:ident($($vector:expr),*)) => {
        // SAFETY: the caller holds a `Neon`, and every register type is 16 bytes of plain integers.
        unsafe {
            [
                transmute_copy(&$instruction($(transmute_copy(&$vector[0])),*)),
                transmute_copy(&$instruction($(transmute_copy(&$vector[1])),*)),
            ]
        }
    };
}

/// Defines a method as one instruction for each width of lane, in bytes.
macro_rules! by_width {
    ($name:ident: $($bytes:pat => $instruction:ident),*) => {
        #[inline(always)]
        fn $name<T: Lane>(self, a: RegisterPair, b: RegisterPair) -> RegisterPair {
            match size_of::<T>() {
                $($bytes => on_halves!($instruction(a, b)),)*
                _ => unreachable!("no such operation for lanes of this width"),
            }
        }
    };
}

// SAFETY: the vector is 32 bytes of plain integers.
unsafe impl Simd for Neon {
    type Vector = RegisterPair;
    const HAS_FAST_BITS: bool = false;

    #[inline(always)]
    fn and(self, a: RegisterPair, b: RegisterPair) -> RegisterPair {
        on_halves!(vandq_u8(a, b))
    }

    #[inline(always)]
    fn or(self, a: RegisterPair, b: RegisterPair) -> RegisterPair {
        on_halves!(vorrq_u8(a, b))
    }

    #[inline(always)]
    fn and_not(self, a: RegisterPair, b: RegisterPair) -> RegisterPair {
        on_halves!(vbicq_u8(a, b))
    }

    #[inline(always)]
    fn select(self, mask: RegisterPair, a: RegisterPair, b: RegisterPair) -> RegisterPair {
        on_halves!(vbslq_u8(mask, a, b))
    }

    by_width!(wrapping_add: 1 => vaddq_u8, 2 => vaddq_u16, 4 => vaddq_u32, 8 => vaddq_u64);
    by_width!(wrapping_sub: 1 => vsubq_u8, 2 => vsubq_u16, 4 => vsubq_u32, 8 => vsubq_u64);
    by_width!(saturating_add: 1 => vqaddq_u8, 2 => vqaddq_u16, 4 => vqaddq_u32);
    by_width!(min: 1 => vminq_u8, 2 => vminq_u16, 4 => vminq_u32);
    by_width!(equal: 1 => vceqq_u8, 2 => vceqq_u16, 4 => vceqq_u32, 8 => vceqq_u64);

    /// NEON has no such instruction. The top bytes of the lanes are gathered, each negative one is
    /// replaced by its bit 1, 2, 4, …, 128, and three pairwise additions sum each eight of them.
    #[inline(always)]
    fn bits<T: Lane>(self, vector: RegisterPair) -> u32 {
        let top_bytes: [u8; 32] =
            std::array::from_fn(|lane| ((lane + 1) * size_of::<T>() - 1).min(255) as u8);
        let (top_bytes, weights) = (self.load(&top_bytes), self.splat(0x8040_2010_0804_0201_u64));
        // SAFETY: `self` proves NEON.
        unsafe {
            let [low, high] = [0, 1].map(|half| {
                let tops = match size_of::<T>() {
                    1 => vector[half],
                    _ => vqtbl2q_u8(uint8x16x2_t(vector[0], vector[1]), top_bytes[half]),
                };
                vandq_u8(vcltzq_s8(vreinterpretq_s8_u8(tops)), weights[half])
            });
            let twos = vpaddq_u8(low, high);
            let fours = vpaddq_u8(twos, twos);
            vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)), 0)
        }
    }

    #[inline(always)]
    fn is_zero(self, [low, high]: RegisterPair) -> bool {
        // SAFETY: `self` proves NEON.
        unsafe { vmaxvq_u32(vreinterpretq_u32_u8(vorrq_u8(low, high))) == 0 }
    }

    #[inline(always)]
    fn shuffle_halves(self, table: RegisterPair, indices: RegisterPair) -> RegisterPair {
        on_halves!(vqtbl1q_u8(table, indices))
    }

    #[inline(always)]
    fn interleave_halves(self, a: RegisterPair, b: RegisterPair) -> [RegisterPair; 2] {
        [on_halves!(vzip1q_u8(a, b)), on_halves!(vzip2q_u8(a, b))]
    }

    /// Looks bytes up in 16 bytes of the table at a time. An index outside those changes nothing.
    #[inline(always)]
    fn look_up<T: Lane>(self, table: &[T], first: usize, indices: RegisterPair) -> RegisterPair {
        // An entry i of two bytes is the bytes 2i and 2i + 1, and likewise for four.
        let bytes: RegisterPair = match size_of::<T>() {
            1 => indices,
            2 => on_halves!(vmlaq_u16(self.splat(0x0100_u16), indices, self.splat(0x0202_u16))),
            _ => {
                let (steps, factor) = (self.splat(0x0302_0100_u32), self.splat(0x0404_0404_u32));
                on_halves!(vmlaq_u32(steps, indices, factor))
            }
        };
        let (part_len, mut found) = (T::COUNT / 2, self.splat(0_u8));
        for part in first / part_len..table.len() / part_len {
            let entries = self.load_halves(&table[part * part_len..], &table[part * part_len..]);
            let offsets = self.wrapping_sub::<u8>(bytes, self.splat(16 * part as u8));
            found = on_halves!(vqtbx1q_u8(found, entries, offsets));
        }
        found
    }
}
