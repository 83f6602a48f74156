//! C interface: compress.
