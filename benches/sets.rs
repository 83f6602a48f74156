//! Pattern sets against a search for each pattern, on one thread and on two.

mod common;

use common::{Bench, Split, duration, ratio};
use fastrand::Rng;
use slp_subseq::{Compressor, Grammar, MatchKind, Matcher, PatternSet, Rule};
use std::sync::Arc;

const PATTERNS: usize = 1000;
const LEN: usize = 24;

/// The genomes of a real text, and excerpts of the first that hold only plain bases.
fn panel(name: &str) -> (Grammar, Vec<Rule>, Arc<PatternSet>) {
    let (split, mut compressor, mut grammar) =
        (Split::new(name), Compressor::new(), Grammar::new());
    for genome in split.documents() {
        compressor.write_bytes(genome).and_then(|()| compressor.end_document("")).unwrap();
    }
    compressor.finish(&mut grammar).unwrap();
    let (genome, mut rng) = (split.documents().next().unwrap(), Rng::with_seed(1));
    let excerpts = std::iter::repeat_with(|| &genome[rng.usize(..genome.len() - LEN)..][..LEN]);
    let plain = excerpts.filter(|bases| bases.iter().all(|base| b"ACGT".contains(base)));
    let texts = grammar.documents().map(|document| document.rule).collect();
    (grammar, texts, PatternSet::from_bytes(plain.take(PATTERNS)).unwrap().into())
}

fn main() {
    let columns =
        ["text", "k", "one by one", "set", "ratio", "first query", "two threads", "variants"];
    Bench::new().table("sets", &columns, |bench, table| {
        for name in ["ncov418", "cov"] {
            let (grammar, texts, set) = panel(name);
            for k in 0..=4 {
                let search = |matcher: &Matcher| {
                    matcher.search_set(set.clone(), &texts, MatchKind::Sites, k).unwrap()
                };
                let matcher = |strategies, threads| {
                    let mut matcher = Matcher::new(&grammar);
                    matcher.set_strategies(strategies).unwrap();
                    matcher.set_prefer_substitutions(true);
                    matcher.set_threads(threads);
                    matcher
                };
                let label = |what| format!("{name} {k} {what}");
                let [alone, one, two] =
                    [("no-set", 1), ("", 1), ("", 2)].map(|(strategies, threads)| {
                        let reused = matcher(strategies, threads);
                        bench.time(&label(format!("{strategies} {threads}")), || search(&reused))
                    });
                let first = bench.time(&label("first".into()), || search(&matcher("", 1)));
                let found = search(&matcher("", 1));
                let variants = bench.time(&label("variants".into()), || found.variants().unwrap());
                table.row(&[
                    name.into(),
                    k.to_string(),
                    duration(alone),
                    duration(one),
                    ratio(alone / one),
                    duration(first),
                    ratio(one / two),
                    duration(variants),
                ]);
            }
        }
    });
}
