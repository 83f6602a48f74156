//! Tables of primers, files of patterns, and PROSITE motifs.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    slp_subseq_fuzz::files::patterns(input);
});
