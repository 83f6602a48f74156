//! LCS scores, semi-local kernels and the sticky-braid product.

mod common;
mod lcs_rivals;
// The product is private to the library, so it is compiled again here, with the module it needs.
#[path = "../src/search/seaweed/product.rs"]
mod product;
#[allow(dead_code)]
#[path = "../src/simd/mod.rs"]
mod simd;

use common::{ABSENT, Bench, Split, TEXTS, Table, Text, duration, ratio};
use fastrand::Rng;
use lcs_rivals::{greedy_prefix, rapidfuzz, steady_ant};
use slp_subseq::{Grammar, Matcher};
use std::cell::OnceCell;

fn main() {
    let mut bench = Bench::new();
    let columns = ["documents", "pattern", "ours", "rapidfuzz", "ratio"];
    bench.table("lcs", &columns, per_document);
    bench.table("semilocal", &["text", "ours", "rapidfuzz's one score", "ratio"], semilocal);
    bench.steady_table("product", &["n", "ours", "plain steady ant", "ratio"], products);
    bench.table("lcs-dense", &["n", "pattern", "prefix", "LCS", "semi-local"], dense);
    bench.table("lcs-threads", &["query", "one thread", "two threads", "ratio"], threads);
}

/// A new matcher, so that every timing pays for all its preparation.
fn matcher(grammar: &Grammar, pattern: &[u8]) -> Matcher {
    let mut matcher = Matcher::new(grammar);
    matcher.set_pattern_bytes(pattern).unwrap();
    matcher
}

fn compare(table: &mut Table, labels: &[&str], ours: f64, theirs: f64) {
    let figures = [duration(ours), duration(theirs), ratio(theirs / ours)];
    table.row(&[labels, &figures.each_ref().map(String::as_str)].concat());
}

/// Times a rival, and keeps its answer.
fn time_rival<T>(bench: &mut Bench, name: &str, mut rival: impl FnMut() -> T) -> (f64, T) {
    let answer = OnceCell::new();
    let seconds = bench.time(name, || answer.set(rival()));
    (seconds, answer.into_inner().unwrap())
}

fn per_document(bench: &mut Bench, table: &mut Table) {
    let mut rng = Rng::with_seed(1);
    let mut row = |collection: &Split, count: usize, label: &str, pattern: &[u8]| {
        let (name, rules) =
            (&format!("{count} of {}", collection.text.name), &collection.rules[..count]);
        let search = || matcher(&collection.text.grammar, pattern).lcs(rules).unwrap();
        let (theirs, scores) = time_rival(bench, &format!("rapidfuzz/{name}/{label}"), || {
            rapidfuzz(pattern, collection.documents().take(count))
        });
        assert_eq!(search(), scores);
        compare(table, &[name, label], bench.time(&format!("lcs/{name}/{label}"), search), theirs);
    };
    let genomes = Split::new("ncov418");
    let record = genomes.documents().nth(rng.usize(..genomes.rules.len())).unwrap();
    row(
        &genomes,
        100,
        "a genome",
        record.split(|&byte| byte == b'\n').max_by_key(|line| line.len()).unwrap(),
    );
    for versions in ["commonmark", "psl100"].map(Split::new) {
        let pattern = versions.reversed_excerpt(&mut rng, 1024);
        row(&versions, versions.rules.len(), "1024 reversed", &pattern);
    }
}

fn semilocal(bench: &mut Bench, table: &mut Table) {
    let mut rng = Rng::with_seed(2);
    for name in TEXTS {
        let text = Text::named(name);
        let mut pattern = text.excerpt(&mut rng, 1024).to_vec();
        pattern[512] = ABSENT;
        let search = || matcher(&text.grammar, &pattern).semilocal(text.root).unwrap();
        let (theirs, score) =
            time_rival(bench, &format!("rapidfuzz/{name}"), || rapidfuzz(&pattern, [&*text.plain]));
        assert_eq!(search().string_substring(0, 1024).unwrap(), score[0]);
        compare(table, &[&text.name], bench.time(&format!("semilocal/{name}"), search), theirs);
    }
}

fn products(bench: &mut Bench, table: &mut Table) {
    let (mut rng, isa) = (Rng::with_seed(3), simd::Isa::detect());
    for n in [16, 64, 256, 1024, 4096] {
        // Enough pairs that the branch predictor cannot learn them.
        let count = 65_536 / n;
        let mut shuffled = |_| {
            let mut braid: Vec<_> = (0..n as u32).collect();
            rng.shuffle(&mut braid);
            braid
        };
        let pairs: Vec<_> = (0..count).map(|_| [0, 1].map(&mut shuffled)).collect();
        let (mut ours, mut theirs) = (vec![0; count * n], vec![0; count * n]);
        let (mut spoilt, mut arena) = (vec![0; n], vec![0; product::scratch_len(n).max(10 * n)]);
        let fast = bench.time(&format!("product/{n}"), || {
            for ([sources, targets], result) in pairs.iter().zip(ours.chunks_mut(n)) {
                spoilt.copy_from_slice(sources);
                result.copy_from_slice(targets);
                product::multiply(isa, &mut spoilt, result, &mut arena, &mut |_| Ok::<_, ()>(()))
                    .unwrap();
            }
        });
        let plain = bench.time(&format!("steady ant/{n}"), || {
            for ([sources, targets], result) in pairs.iter().zip(theirs.chunks_mut(n)) {
                steady_ant(sources, targets, result, &mut arena);
            }
        });
        assert!(ours == theirs);
        compare(table, &[&n.to_string()], fast / count as f64, plain / count as f64);
    }
}

fn dense(bench: &mut Bench, table: &mut Table) {
    let (text, mut rng) = (Text::barely_compressible(1 << 20), Rng::with_seed(5));
    let mut plain = vec![0; text.plain.len()];
    let extract = bench.time("extract", || text.grammar.extract_bytes(text.root, 0, &mut plain));
    for n in [16, 256, 4096, 65_536] {
        let mut pattern: Vec<_> = (0..n).map(|_| b"ACGT"[rng.usize(..4)]).collect();
        for kind in ["random", "one symbol absent"] {
            let name = |what: &str| format!("{what}/{n}/{kind}");
            let (greedy, prefix) =
                time_rival(bench, &name("greedy"), || greedy_prefix(&pattern, &plain));
            let (scan, score) =
                time_rival(bench, &name("rapidfuzz"), || rapidfuzz(&pattern, [&*plain]));
            let matcher = || matcher(&text.grammar, &pattern);
            let whole = || matcher().semilocal(text.root).unwrap().string_substring(0, n).unwrap();
            let calls: [(_, _, _, &dyn Fn() -> u64); 3] = [
                ("prefix", greedy, prefix, &|| matcher().prefixes(&[text.root]).unwrap()[0]),
                ("lcs", scan, score[0], &|| matcher().lcs(&[text.root]).unwrap()[0]),
                ("semilocal", scan, score[0], &whole),
            ];
            let ratios = calls.map(|(what, rival, answer, call)| {
                ratio((extract + rival) / bench.time(&name(what), || assert_eq!(call(), answer)))
            });
            table.row(&[&[n.to_string(), kind.to_owned()][..], &ratios].concat());
            pattern[n as usize / 2] = ABSENT;
        }
    }
}

fn threads(bench: &mut Bench, table: &mut Table) {
    let mut row = |label: &str, mut matcher: Matcher, search: &dyn Fn(&Matcher) -> Vec<u64>| {
        let [one, two] = [1, 2].map(|threads| {
            matcher.set_threads(threads);
            time_rival(bench, &format!("{label}/{threads}"), || search(&matcher))
        });
        assert_eq!(one.1, two.1);
        table.row(&[label.to_owned(), duration(one.0), duration(two.0), ratio(one.0 / two.0)]);
    };
    let mut rng = Rng::with_seed(6);
    let versions = Split::new("commonmark");
    let pattern = versions.reversed_excerpt(&mut rng, 1024);
    row(
        "LCS of 1,024 symbols and each version of commonmark",
        matcher(&versions.text.grammar, &pattern),
        &|matcher| matcher.lcs(&versions.rules).unwrap(),
    );
    let text = Text::barely_compressible(400_000);
    let pattern: Vec<_> = (0..200_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    row("LCS of 200,000 and 400,000 random bases", matcher(&text.grammar, &pattern), &|matcher| {
        matcher.lcs(&[text.root]).unwrap()
    });
    row(
        "semi-local, 30,000 and 400,000 random bases",
        matcher(&text.grammar, &pattern[..30_000]),
        &|matcher| vec![matcher.semilocal(text.root).unwrap().prefix_suffix(50_000, 0).unwrap()],
    );
}
