//! C interface: windows.
