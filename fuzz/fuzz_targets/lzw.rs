//! The `.Z` reader.

#![no_main]

use slp_subseq_fuzz::properties;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    properties::compress(input);
});
