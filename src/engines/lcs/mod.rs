//! LCS scores.
