//! Run-time choice of vector instructions. Each kernel stands beside its portable twin, in the
//! module of the engine that uses it.

/// Proof that this CPU has AVX2, BMI1, BMI2, LZCNT and POPCNT: only [`Isa::detect`] makes one.
///
/// Kernels enable `"avx2,bmi1,bmi2,lzcnt,popcnt"`, or part of it, and cite this value when called.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx2(());

/// A set of kernels that this CPU can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
}

impl Isa {
    /// The fastest set.
    pub(crate) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
        {
            return Self::Avx2(Avx2(()));
        }
        Self::Portable
    }

    pub(crate) fn name(self) -> &'static std::ffi::CStr {
        if self == Self::Portable { c"portable" } else { c"avx2" }
    }

    /// Every set, so that a test runs each.
    #[cfg(test)]
    pub(crate) fn all() -> Vec<Self> {
        let mut all = vec![Self::Portable, Self::detect()];
        all.dedup();
        all
    }
}

/// The vector kernels chosen for this CPU: `"avx2"` or `"portable"`.
pub fn kernel_set() -> &'static str {
    Isa::detect().name().to_str().unwrap_or_default()
}
