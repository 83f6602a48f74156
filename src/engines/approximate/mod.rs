//! Approximate matching.
