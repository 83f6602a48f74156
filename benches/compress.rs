//! The compressor: on the real texts against Re-Pair and zlib, and on inputs at the extremes.

mod common;

use common::documents::{genomes, log_lines, prose, versions};
use common::{Bench, TEXTS, Table, Text, heap, ratio, rounded};
use fastrand::Rng;
use slp_subseq::{Compressor, Grammar, RepairDialect, Rule};
use std::time::{Duration, Instant};

const STREAM_LEN: usize = 500_000_000;
/// The length of the inputs that do not repeat.
const PLAIN_LEN: usize = 20_000_000;

fn main() {
    let mut bench = Bench::new();
    let columns =
        ["text", "rules", "Re-Pair's", "against Re-Pair", "MB/s", "against zlib 6", "peak MB"];
    bench.table("compress", &columns, |bench, table| {
        for name in TEXTS {
            let text = common::testing::optional_data_dir().map(|_| Text::by_repair(name));
            text.inspect(|text| real_text(bench, table, text));
        }
    });
    let columns = ["input", "MB", "ns a symbol", "peak MB", "bytes a symbol", "rules", "height"];
    bench.table("compress-extremes", &columns, |_, table| {
        extreme(table, "versions of a 200 kB text", STREAM_LEN, versions());
        extreme(table, "mutated genomes of 30 kB", STREAM_LEN, genomes(30_000, 10));
        extreme(table, "mutated genomes of 1 MB", STREAM_LEN, genomes(1_000_000, 500));
        extreme(table, "short documents", 40_000_000, log_lines());
        extreme(table, "words in random order", PLAIN_LEN, prose(PLAIN_LEN));
        let mut rng = Rng::with_seed(1);
        extreme(table, "random bytes", PLAIN_LEN, |next| {
            *next = (0..PLAIN_LEN).map(|_| rng.u8(..)).collect();
        });
        for (name, period) in [("a run", 1), ("period 3", 3), ("period 61", 61)] {
            let unit: Vec<_> = (0..period).map(|_| rng.u8(..)).collect();
            extreme(table, name, 100_000_000, |next| *next = unit.repeat(100_000_000 / period + 1));
        }
    });
}

fn real_text(bench: &mut Bench, table: &mut Table, text: &Text) {
    let compress = || {
        let mut grammar = Grammar::new();
        let root = grammar.add_bytes(&text.plain).unwrap();
        (grammar, root)
    };
    let (grammar, root) = compress();
    let (rules, rival_rules) = (grammar.rule_count(), text.grammar.rule_count());
    assert!(Text::new(&text.name, grammar, root).plain == text.plain);
    let seconds = bench.time(&format!("{}/ours", text.name), compress);
    let zlib_seconds = bench.time(&format!("{}/zlib", text.name), || zlib(&text.plain));
    table.row(&[
        text.name.clone(),
        rules.to_string(),
        rival_rules.to_string(),
        format!("{:.3}×", rules as f64 / rival_rules as f64),
        rounded(text.plain.len() as f64 / 1e6 / seconds),
        ratio(zlib_seconds / seconds),
        rounded(heap::peak_bytes(compress) as f64 / 1e6),
    ]);
}

fn zlib(plain: &[u8]) -> Vec<u8> {
    let mut packed = vec![0; plain.len()];
    let (mut room, len) = (packed.len() as _, plain.len() as _);
    // SAFETY: each buffer is as long as zlib is told.
    let status =
        unsafe { libz_sys::compress2(packed.as_mut_ptr(), &mut room, plain.as_ptr(), len, 6) };
    assert_eq!(status, libz_sys::Z_OK);
    packed
}

/// Streams documents until they hold `total` bytes. `advance` turns each into the next, starting
/// from an empty one; neither its time nor the first document's memory counts.
fn extreme(table: &mut Table, name: &str, total: usize, mut advance: impl FnMut(&mut Vec<u8>)) {
    let (mut grammar, mut document) = (Grammar::new(), Vec::new());
    let (mut len, mut spent) = (0, Duration::ZERO);
    advance(&mut document);
    let peak = heap::peak_bytes(|| {
        let mut compressor = Compressor::new();
        loop {
            let started = Instant::now();
            compressor.write_bytes(&document).unwrap();
            compressor.end_document("").unwrap();
            len += document.len();
            if len >= total {
                compressor.finish(&mut grammar).unwrap();
                return spent += started.elapsed();
            }
            spent += started.elapsed();
            advance(&mut document);
        }
    });
    let last = grammar.documents().last().unwrap().rule;
    let (rules, height) = (grammar.rule_count(), height(&grammar, last));
    assert!(Text::new(name, grammar, last).plain == document);
    table.row(&[
        name.to_owned(),
        rounded(len as f64 / 1e6),
        rounded(spent.as_secs_f64() * 1e9 / len as f64),
        rounded(peak as f64 / 1e6),
        rounded(peak as f64 / len as f64),
        rules.to_string(),
        height.to_string(),
    ]);
}

/// The height of a text of bytes, read from its rules as Re-Pair's file lists them.
fn height(grammar: &Grammar, rule: Rule) -> u32 {
    let dir = tempfile::tempdir().unwrap();
    let (rules, sequence) = (dir.path().join("R"), dir.path().join("C"));
    grammar.export_repair(rule, &rules, sequence, RepairDialect::Big).unwrap();
    let mut heights = vec![0; 256];
    for pair in std::fs::read(rules).unwrap()[4..].as_chunks::<4>().0.as_chunks::<2>().0 {
        let [left, right] = pair.map(|child| heights[u32::from_le_bytes(child) as usize]);
        heights.push(1 + u32::max(left, right));
    }
    heights.into_iter().max().unwrap()
}
