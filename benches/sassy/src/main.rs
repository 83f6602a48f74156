//! Times sassy for `benches/approximate.rs`. It is a program of its own because sassy chooses its
//! vector width when it is compiled, and the library must be measured as a default build.
//!
//! Standard input holds the text and then any number of patterns, each as a line `LENGTH NUMBER` and
//! that many bytes. The number is 1 for a text of DNA, and the bound for a pattern. Each pattern is
//! answered by a line: seconds, the number of matches, and the sums of their ends and distances.

use sassy::profiles::{Ascii, Dna, Profile};
use sassy::{Match, Searcher};
use std::io::{BufRead, stdin};
use std::time::Instant;

/// As many as the benchmark takes of our own search.
const RUNS: usize = 4;

fn read_item(input: &mut impl BufRead) -> Option<(Vec<u8>, usize)> {
    let mut line = String::new();
    input.read_line(&mut line).unwrap();
    let (len, number) = line.trim_end().split_once(' ')?;
    let mut bytes = vec![0; len.parse().unwrap()];
    input.read_exact(&mut bytes).unwrap();
    Some((bytes, number.parse().unwrap()))
}

/// The fastest of a few searches for every end, without alignments.
fn time<P: Profile>(pattern: &[u8], text: &[u8], bound: usize) -> (f64, Vec<Match>) {
    let mut searcher = Searcher::<P>::new_fwd().without_trace();
    let runs = (0..RUNS).map(|_| {
        let started = Instant::now();
        let found = searcher.search_all(pattern, text, bound);
        (started.elapsed().as_secs_f64(), found)
    });
    runs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn main() {
    let mut input = stdin().lock();
    let (text, is_dna) = read_item(&mut input).expect("a text comes first");
    while let Some((pattern, bound)) = read_item(&mut input) {
        let (mut seconds, found) = time::<Ascii>(&pattern, &text, bound);
        // This profile reads N and line breaks as bases, so only its time counts.
        if is_dna == 1 {
            seconds = seconds.min(time::<Dna>(&pattern, &text, bound).0);
        }
        let ends: usize = found.iter().map(|found| found.text_end).sum();
        let edits: i64 = found.iter().map(|found| i64::from(found.cost)).sum();
        println!("{seconds} {} {ends} {edits}", found.len());
    }
}
