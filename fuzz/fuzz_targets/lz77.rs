//! The LZ77 reader at both widths, and the same bytes as the steps of a valid parse.

#![no_main]

use slp_subseq_fuzz::properties;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    properties::lz77_file(input);
    properties::lz77(&properties::parse_from_steps(input.as_chunks().0));
});
