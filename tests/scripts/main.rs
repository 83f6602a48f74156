//! Seeded runs of the scripts that the fuzz targets read from their input.

mod calls;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "readers")]
mod files;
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

/// Runs `check` on each of `seeds` with a few bytes changed, and returns how many it accepted.
#[cfg(feature = "readers")]
fn accepted(seeds: &[&[u8]], check: fn(&[u8]) -> bool) -> usize {
    let mut rng = fastrand::Rng::with_seed(1);
    let changed = |round: usize| {
        let mut script = seeds[round % seeds.len()].to_vec();
        for _ in 0..round / seeds.len() % 4 {
            let (at, other) = (rng.usize(..script.len()), script[rng.usize(..script.len())]);
            script[at] = if rng.bool() { other } else { rng.u8(..) };
        }
        check(&script)
    };
    (0..100 * seeds.len()).map(changed).filter(|&is_accepted| is_accepted).count()
}

#[test]
#[cfg(feature = "readers")]
fn damaged_inputs_are_read_or_refused() {
    let seeds: [&[u8]; 6] = [
        b"\x01\x0b\x01>one first\r\nTTGA-TTAC\r\nagg\r\n>two\r\nMEFLP",
        b"\x02\x0b\x00@read\nGATT\nACA\n+\nIIII\nIII\n",
        b"\x03\x0b\x00LOCUS       A 7 bp\nVERSION     A.1\nORIGIN\n        1 gattaca\n//\n",
        b"\x04\x06\x08user.id;event\nann;\"log in\"\nbob;pay\n",
        b"\x05\x06\x08{\"user\":{\"id\":7},\"event\":\"op\\u00e9n\"}\n",
        b"\x00\x03\x04\xff\xfea\0 \0b\0\n\0c\0",
    ];
    assert!(accepted(&seeds, files::input) > 200);
}

#[test]
#[cfg(feature = "readers")]
fn damaged_patterns_are_read_or_refused() {
    let seeds: [&[u8]; 6] = [
        b"\x00GGG NRA\nACGT\n",
        b"\x01Name;Sequence;Tm\nwild;5'-GATTACA-3';21,5\n",
        b"\x02name\tforward\treverse\none\tGATTACA\tCTCAAGR\n",
        b"\x03ID   A; PATTERN.\nAC   PS1;\nPA   G-x(1,3)-\nPA   [AT]-{C}.\n//\n",
        b"\x04>one\n[<T]-T(1,2)-G\n>two\nG-T-[T>]\n",
        b"\x05<x(0,30)-G(2,3)-{A}-x-[AC].",
    ];
    assert!(accepted(&seeds, files::patterns) > 200);
}
