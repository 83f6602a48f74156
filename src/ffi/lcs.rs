//! C interface: lcs.
