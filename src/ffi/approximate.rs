//! C interface: approximate.
