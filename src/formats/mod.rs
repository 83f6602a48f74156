//! Grammars and parses in files.
