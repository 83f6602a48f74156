//! The compressor's round trip.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    slp_subseq_fuzz::round_trip::run(input);
});
