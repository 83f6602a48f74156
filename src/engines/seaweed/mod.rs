//! Seaweed kernels.
