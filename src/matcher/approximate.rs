//! Approximate searches.
