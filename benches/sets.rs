//! Pattern sets against a search for each pattern, on one thread and on two.

mod common;

use common::{Bench, Split, duration, ratio};
use fastrand::Rng;
use slp_subseq::{MatchKind, Matcher, PatternSet};
use std::sync::Arc;

const PATTERNS: usize = 1000;
const LEN: usize = 24;

/// Excerpts of the first genome that hold only plain bases.
fn panel(split: &Split) -> Arc<PatternSet> {
    let (genome, mut rng) = (split.documents().next().unwrap(), Rng::with_seed(1));
    let excerpts = std::iter::repeat_with(|| &genome[rng.usize(..genome.len() - LEN)..][..LEN]);
    let plain = excerpts.filter(|bases| bases.iter().all(|base| b"ACGT".contains(base)));
    PatternSet::from_bytes(plain.take(PATTERNS)).unwrap().into()
}

fn main() {
    let columns =
        ["text", "k", "one by one", "set", "ratio", "first query", "two threads", "variants"];
    Bench::new().table("sets", &columns, |bench, table| {
        let split = Split::new("cov");
        let (name, grammar, texts, set) =
            (&split.text.name, &split.text.grammar, &split.rules, panel(&split));
        for k in 0..=4 {
            let search = |matcher: &Matcher| {
                matcher.search_set(set.clone(), texts, MatchKind::Sites, k).unwrap()
            };
            let matcher = |strategies, threads| {
                let mut matcher = Matcher::new(grammar);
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
    });
}
