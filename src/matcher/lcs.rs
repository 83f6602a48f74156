//! Searches for common subsequences.
