//! Minimal and fixed windows.
