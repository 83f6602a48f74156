//! Sequences of C calls, against the naive references.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    slp_subseq_fuzz::calls::run(input);
});
