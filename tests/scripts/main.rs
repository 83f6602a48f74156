//! Seeded runs of the scripts that the fuzz targets `calls` and `compress` read from their input.

mod calls;
#[path = "../common/mod.rs"]
mod common;
mod round_trip;
mod tape;

fn script(seed: u64, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

#[test]
fn sequences_of_c_calls_agree_with_the_references() {
    let answers: usize = (0..300).map(|seed| calls::run(&script(seed, 500))).sum();
    assert!(answers > 1000, "only {answers} answers were checked");
}

#[test]
fn compressed_documents_come_back() {
    let symbols: usize = (0..100).map(|seed| round_trip::run(&script(seed, 300))).sum();
    assert!(symbols > 100_000, "only {symbols} symbols were compressed");
}
