//! The Re-Pair reader in every dialect. The first byte is the size of the sequence, which is last.

#![no_main]

use slp_subseq::RepairDialect;
use slp_subseq_fuzz::properties;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&size, files)) = input.split_first() else { return };
    let (rules, sequence) = files.split_at(files.len().saturating_sub(size.into()));
    for dialect in [RepairDialect::Char, RepairDialect::Int, RepairDialect::Big] {
        properties::repair(rules, sequence, dialect);
    }
});
