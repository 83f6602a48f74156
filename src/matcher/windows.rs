//! Searches for windows.
