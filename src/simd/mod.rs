//! Vector instructions, chosen at run time.
//!
//! Each vector algorithm is written once, as a [`Vectorized`] value that is generic over [`Simd`].
//! [`Isa::run`] is the only place that picks a backend.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use vector::{Lane, Simd, VECTOR_BYTES, Vectorized};

use std::ffi::CStr;

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(neon::Neon),
}

impl Isa {
    /// The fastest one.
    pub(crate) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = avx2::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        if let Some(neon) = neon::Neon::detect() {
            return Self::Neon(neon);
        }
        Self::Portable
    }

    #[inline]
    pub(crate) fn run<V: Vectorized>(self, algorithm: V) -> V::Output {
        match self {
            Self::Portable => portable::run(algorithm),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.run(algorithm),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon(neon) => algorithm.run(neon),
        }
    }

    pub(crate) fn name(self) -> &'static CStr {
        match self {
            Self::Portable => c"portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => c"avx2",
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon(_) => c"neon",
        }
    }

    /// Every one that a CPU of this architecture may get, so that a test runs each. AArch64 always
    /// has NEON.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        let mut all = vec![Self::Portable, Self::detect()];
        all.dedup();
        all.retain(|&isa| isa == Self::detect() || !cfg!(target_arch = "aarch64"));
        all
    }
}

/// Long copies go in steps of this many items. For more than 2 kB glibc uses `rep movsb`, which is ten
/// times as slow on AMD processors at some alignments.
pub(crate) const COPY_STEP: usize = 2048;

/// How many turns ahead a loop over the rules asks for what it will read.
pub(crate) const PREFETCH_DISTANCE: usize = 24;

/// Asks the processor to bring `items[index]` into its cache, if there is such an item.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    // SAFETY: every x86-64 has this instruction, and it faults at no address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(_address.cast(), std::arch::x86_64::_MM_HINT_T0)
    };
}

/// The vector instructions chosen for this CPU: `"avx2"`, `"neon"` or `"portable"`.
pub fn kernel_set() -> &'static str {
    Isa::detect().name().to_str().unwrap_or_default()
}
