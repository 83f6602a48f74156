//! Turning text into rules.
