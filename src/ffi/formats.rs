//! C interface: formats.
