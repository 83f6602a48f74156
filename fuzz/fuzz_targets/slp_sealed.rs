//! The `.slp` loader behind a right header and checksum.

#![no_main]

use slp_subseq_fuzz::properties;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for version in [1, 2] {
        properties::slp(&properties::seal(version, input));
    }
});
