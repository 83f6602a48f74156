//! Large grammars: time and memory for each rule, small queries in them, and how soon calls stop.

mod common;

use common::{Bench, Table, Text, documents, duration, heap, rounded};
use fastrand::Rng;
use slp_subseq::{Error, Grammar, Lz77Phrase, Matcher, Progress, Result, Rule};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Instant;

const SIZES: [usize; 3] = [100_000, 1_000_000, 10_000_000];

/// A random sequence of long parts, so that every rule has a full context and many have matches.
/// `plain` holds only what the parts are cut from.
fn mosaic(rules: usize) -> Text {
    let (mut text, mut rng) = (Text::barely_compressible(1 << 16), Rng::with_seed(7));
    let slice = |index: u64| text.grammar.add_slice(text.root, index * 64..index * 64 + 4096);
    let parts: Vec<_> = (0..900).map(slice).map(Result::unwrap).collect();
    let count = rules - text.grammar.rule_count();
    let sequence: Vec<_> = (0..count).map(|_| parts[rng.usize(..parts.len())]).collect();
    text.root = text.grammar.add_sequence(&sequence).unwrap();
    text
}

/// A name, the pattern's length, and the search.
type Call = (&'static str, usize, fn(&Matcher, Rule) -> Result<u64>);

/// The scores come last. They stop at once in a text that contains the pattern.
const CALLS: [Call; 7] = [
    ("minimal windows", 16, |matcher, text| matcher.minimal_windows(&[text], 32)?.count(0)),
    ("minimal windows", 255, |matcher, text| matcher.minimal_windows(&[text], 600)?.count(0)),
    ("fixed windows", 16, |matcher, text| matcher.fixed_windows(&[text], 32)?.count(0)),
    ("approximate, k = 3", 24, |matcher, text| matcher.approximate(&[text], 3)?.count(0)),
    ("prefixes", 1024, |matcher, text| Ok(matcher.prefixes(&[text])?[0])),
    ("LCS", 1024, |matcher, text| Ok(matcher.lcs(&[text])?[0])),
    ("semi-local", 1024, |matcher, text| matcher.semilocal(text)?.string_substring(0, 1024)),
];

/// A new matcher for an excerpt. The longest get a symbol that the text lacks, so that every rule
/// has to be looked at.
fn matcher(text: &Text, n: usize) -> Matcher {
    let (mut matcher, mut pattern) =
        (Matcher::new(&text.grammar), text.plain[5000..][..n].to_vec());
    if n >= 1024 {
        pattern[n / 2] = b'N';
    }
    matcher.set_pattern_bytes(&pattern).unwrap();
    matcher
}

fn growth(bench: &mut Bench, table: &mut Table) {
    let texts = SIZES.map(mosaic);
    for (name, n, call) in CALLS {
        let cells = texts.each_ref().map(|text| {
            let search = || call(&matcher(text, n), text.root).unwrap();
            let rules = text.grammar.rule_count();
            let seconds = bench.time(&format!("{name}/{n}/{rules}"), search);
            let megabytes = heap::peak_bytes(search) as f64 / 1e6;
            format!("{}, {} MB", duration(seconds), rounded(megabytes))
        });
        table.row(&[&[format!("{name}, n = {n}")][..], &cells].concat());
    }
}

/// Adds a document of 1,000 symbols, searches it, and keeps the result.
fn small_queries(table: &mut Table) {
    const ROUNDS: usize = 2000;
    let mut rng = Rng::with_seed(8);
    let mut texts = SIZES.map(mosaic);
    let cells = texts.each_mut().map(|text| {
        let (started, mut kept) = (Instant::now(), Vec::new());
        for _ in 0..ROUNDS {
            let document = text.excerpt(&mut rng, 1000).to_vec();
            let rule = text.grammar.add_bytes(&document).unwrap();
            text.grammar.add_document("", rule).unwrap();
            kept.push(matcher(text, 24).approximate(&[rule], 3).unwrap());
        }
        duration(started.elapsed().as_secs_f64() / ROUNDS as f64)
    });
    table.row(
        &[&["add a document and search it, keeping every result".into()][..], &cells].concat(),
    );
    for (name, n, call) in CALLS {
        let cells = texts.each_ref().map(|text| {
            let started = Instant::now();
            for document in text.grammar.documents() {
                call(&matcher(text, n), document.rule).unwrap();
            }
            duration(started.elapsed().as_secs_f64() / ROUNDS as f64)
        });
        table.row(&[&[format!("{name}, n = {n}, in one of them")][..], &cells].concat());
    }
}

/// Runs `work`, and reports the longest time that it went without calling its callback.
fn watch<T>(table: &mut Table, name: &str, work: impl FnOnce(Progress) -> Result<T>) {
    let started = Instant::now();
    let state = Arc::new(Mutex::new((started, 0.0)));
    let report = move || {
        let (last, longest) = &mut *state.lock().unwrap();
        *longest = f64::max(*longest, last.elapsed().as_secs_f64());
        *last = Instant::now();
        *longest
    };
    let callback = report.clone();
    let _kept = work(Progress::new(move |_, _| {
        callback();
        ControlFlow::Continue(())
    }))
    .unwrap();
    table.row(&[name.to_owned(), duration(started.elapsed().as_secs_f64()), duration(report())]);
}

fn silences(table: &mut Table) {
    let (mut text, folder) = (mosaic(SIZES[2]), tempfile::tempdir().unwrap());
    for (name, n, call) in CALLS {
        let mut matcher = matcher(&text, n);
        watch(table, &format!("{name}, n = {n}"), |progress| {
            matcher.set_progress(Some(progress));
            call(&matcher, text.root)
        });
    }
    let [file, rules, sequence] = ["slp", "R", "C"].map(|name| folder.path().join(name));
    let dialect = slp_subseq::RepairDialect::Big;
    text.grammar.save(&file).unwrap();
    text.grammar.export_repair(text.root, &rules, &sequence, dialect).unwrap();
    watch(table, "load", |progress| Grammar::load_with_progress(&file, progress));
    let mut add = |name, add: &dyn Fn(&mut Grammar) -> Result<Rule>| {
        text.grammar = Grammar::new();
        watch(table, name, |progress| {
            text.grammar.set_progress(Some(progress));
            add(&mut text.grammar)
        });
    };
    add("import Re-Pair", &|grammar| grammar.import_repair(&rules, &sequence, dialect));
    let (mut rng, mut prose) = (Rng::with_seed(9), Vec::new());
    let literals = (0..100).map(|source| Lz77Phrase { source, len: 0 });
    let copies = (1..500_000).map(|index| Lz77Phrase { source: rng.u64(..100 * index), len: 100 });
    let phrases: Vec<_> = literals.chain(copies).collect();
    add("import 500,000 LZ77 phrases", &|grammar| grammar.add_lz77(&phrases));
    documents::prose(50_000_000)(&mut prose);
    add("compress 50 MB of random words", &|grammar| grammar.add_bytes(&prose));
}

fn refusals(table: &mut Table) {
    let text = mosaic(SIZES[2]);
    for (name, n, call) in CALLS {
        let cells = [10, 100, 300].map(|megabytes| {
            let mut matcher = matcher(&text, n);
            matcher.set_memory_limit(megabytes * 1_000_000);
            let started = Instant::now();
            let outcome = match call(&matcher, text.root) {
                Ok(_) => "answers",
                Err(Error::Limit(_)) => "refuses",
                Err(error) => panic!("{error}"),
            };
            format!("{outcome} in {}", duration(started.elapsed().as_secs_f64()))
        });
        table.row(&[&[format!("{name}, n = {n}")][..], &cells].concat());
    }
}

fn main() {
    let mut bench = Bench::new();
    let columns = ["call", "10^5 rules", "10^6 rules", "10^7 rules"];
    bench.table("growth", &columns, growth);
    bench.table("small-queries", &columns, |_, table| small_queries(table));
    bench.table("silences", &["call", "time", "longest silence"], |_, table| silences(table));
    bench.table("refusals", &["call", "10 MB", "100 MB", "300 MB"], |_, table| refusals(table));
}
