//! The readers of sequences, text, tables, archives and compressed files.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    slp_subseq_fuzz::files::input(input);
});
