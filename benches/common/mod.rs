//! What the benchmarks share: the real texts, a timer over criterion, and the tables of
//! `docs/benchmarks.md`.

// Each benchmark uses a different part.
#![allow(dead_code)]

pub mod documents;
#[path = "../../tests/common/heap.rs"]
pub mod heap;
#[path = "../../tests/common/mod.rs"]
pub mod testing;

use criterion::{Criterion, SamplingMode};
use fastrand::Rng;
use slp_subseq::{Grammar, RepairDialect, Rule};
use std::collections::HashMap;
use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};
use std::{env, fs};

pub const TEXTS: [&str; 4] = ["ncov418", "cov", "commonmark", "psl100"];
/// A byte that none of the texts holds.
pub const ABSENT: u8 = 1;
const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/benchmarks.md");
/// Criterion takes at least ten samples, which is too many for anything slower than this.
const SLOW: Duration = Duration::from_millis(60);
const ROUNDS: usize = 2;

/// A text as a grammar and expanded.
pub struct Text {
    pub name: String,
    pub grammar: Grammar,
    pub root: Rule,
    pub plain: Vec<u8>,
}

impl Text {
    pub fn new(name: &str, grammar: Grammar, root: Rule) -> Self {
        let mut plain = vec![0; grammar.length(root).unwrap() as usize];
        grammar.extract_bytes(root, 0, &mut plain).unwrap();
        Self { name: name.to_owned(), grammar, root, plain }
    }

    pub fn compressed(name: &str, plain: Vec<u8>) -> Self {
        let mut grammar = Grammar::new();
        let root = grammar.add_bytes(&plain).unwrap();
        Self { name: name.to_owned(), grammar, root, plain }
    }

    /// One of [`TEXTS`], from our own compressor.
    pub fn real(name: &str) -> Self {
        Self::compressed(name, Self::by_repair(name).plain)
    }

    /// One of [`TEXTS`], with the grammar that Re-Pair gave it.
    pub fn by_repair(name: &str) -> Self {
        let dir = testing::data_dir().expect("the benchmarks need the real texts");
        let (rules, sequence) = (dir.join(format!("{name}.R")), dir.join(format!("{name}.C")));
        let mut grammar = Grammar::new();
        let root = grammar.import_repair(rules, sequence, RepairDialect::Char).unwrap();
        Self::new(name, grammar, root)
    }

    /// Random DNA with about four symbols a rule: a balanced tree over random 4-mers.
    pub fn barely_compressible(len: usize) -> Self {
        let (mut grammar, mut rng) = (Grammar::new(), Rng::with_seed(4));
        let mut words: Vec<_> =
            b"ACGT".iter().map(|&base| grammar.add_terminal(base.into()).unwrap()).collect();
        for _ in 0..2 {
            let pairs = words.iter().flat_map(|&a| words.iter().map(move |&b| (a, b)));
            words = pairs.map(|(a, b)| grammar.add_concat(a, b).unwrap()).collect();
        }
        let sequence: Vec<_> = (0..len / 4).map(|_| words[rng.usize(..words.len())]).collect();
        let root = grammar.add_sequence(&sequence).unwrap();
        Self::new("random DNA", grammar, root)
    }

    /// Every second symbol of a random excerpt: the pattern of the window benchmarks.
    pub fn thinned_excerpt(&self, n: usize) -> Vec<u8> {
        self.thinned_excerpts(n).next().unwrap()
    }

    pub fn thinned_excerpts(&self, n: usize) -> impl Iterator<Item = Vec<u8>> {
        let mut rng = Rng::with_seed(n as u64);
        std::iter::repeat_with(move || {
            self.excerpt(&mut rng, 2 * n).iter().step_by(2).copied().collect()
        })
    }

    pub fn excerpt(&self, rng: &mut Rng, len: usize) -> &[u8] {
        &self.plain[rng.usize(..=self.plain.len() - len)..][..len]
    }
}

/// A real text cut into its FASTA records or its versions.
pub struct Split {
    pub text: Text,
    ranges: Vec<Range<usize>>,
    pub rules: Vec<Rule>,
}

impl Split {
    pub fn new(name: &str) -> Self {
        let mut text = Text::real(name);
        let lengths = testing::data_dir().unwrap().join(format!("{name}.lengths"));
        let lengths: Vec<usize> = match std::fs::read_to_string(lengths) {
            Ok(lines) => lines.lines().map(|line| line.parse().unwrap()).collect(),
            Err(_) => text.plain[1..].split(|&byte| byte == b'>').map(|it| it.len() + 1).collect(),
        };
        let range = |end: &mut usize, len| Some(std::mem::replace(end, *end + len)..*end);
        let ranges: Vec<_> = lengths.into_iter().scan(0, range).collect();
        let slice = |range: &Range<usize>| {
            text.grammar.add_slice(text.root, range.start as u64..range.end as u64).unwrap()
        };
        let rules = ranges.iter().map(slice).collect();
        Self { text, ranges, rules }
    }

    pub fn documents(&self) -> impl Iterator<Item = &[u8]> {
        self.ranges.iter().map(|range| &self.text.plain[range.clone()])
    }

    pub fn reversed_excerpt(&self, rng: &mut Rng, len: usize) -> Vec<u8> {
        self.text.excerpt(rng, len).iter().rev().copied().collect()
    }
}

/// Times closures. The first argument that is not a flag keeps only the tables whose key holds it.
pub struct Bench {
    criterion: Criterion,
    filter: String,
    /// The least seconds for each name, in the rounds of the current table.
    fastest: HashMap<String, f64>,
}

impl Bench {
    pub fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(10)
            .nresamples(1001)
            .warm_up_time(Duration::from_millis(20))
            .measurement_time(Duration::from_millis(100))
            .without_plots();
        Self {
            criterion,
            fastest: HashMap::new(),
            filter: env::args().skip(1).find(|arg| !arg.starts_with('-')).unwrap_or_default(),
        }
    }

    /// Runs `fill` and prints its table. With `SLP_BENCH_WRITE` set, the table also replaces what
    /// stands between `<!-- key -->` and `<!-- end -->` on the benchmark page.
    pub fn table(&mut self, key: &str, columns: &[&str], fill: impl FnOnce(&mut Self, &mut Table)) {
        if !key.contains(&self.filter) {
            return;
        }
        self.fastest.clear();
        let mut table = Table(String::new());
        table.row(columns);
        table.row(&vec!["---"; columns.len()]);
        fill(self, &mut table);
        publish(key, &table.0);
    }

    /// Like [`table`](Self::table), in several rounds, since a busy neighbour can slow the machine
    /// for seconds on end. `fill` must take every time, the rivals' too, from [`time`](Self::time).
    pub fn steady_table(
        &mut self,
        key: &str,
        columns: &[&str],
        fill: impl Fn(&mut Self, &mut Table),
    ) {
        self.table(key, columns, |bench, table| {
            (1..ROUNDS).for_each(|_| fill(bench, &mut Table(String::new())));
            fill(bench, table);
        });
    }

    /// The seconds that `work` takes in its fastest sample: noise only ever adds time.
    pub fn time<T>(&mut self, name: &str, work: impl FnMut() -> T) -> f64 {
        let seconds = self.sample(name, work);
        let fastest = self.fastest.entry(name.to_owned()).or_insert(seconds);
        *fastest = fastest.min(seconds);
        *fastest
    }

    fn sample<T>(&mut self, name: &str, mut work: impl FnMut() -> T) -> f64 {
        let mut sample = |iterations: u64| {
            let started = Instant::now();
            (0..iterations).for_each(|_| drop(black_box(work())));
            started.elapsed()
        };
        let first = sample(1);
        if first > 20 * SLOW {
            return first.as_secs_f64();
        }
        let mut best = first.min(sample(1)).as_secs_f64();
        if best > SLOW.as_secs_f64() {
            return best.min(sample(1).as_secs_f64());
        }
        let mut group = self.criterion.benchmark_group(env!("CARGO_CRATE_NAME"));
        group.sampling_mode(SamplingMode::Flat).bench_function(name, |bencher| {
            bencher.iter_custom(|iterations| {
                let elapsed = sample(iterations);
                best = best.min(elapsed.as_secs_f64() / iterations as f64);
                elapsed
            });
        });
        group.finish();
        best
    }
}

/// A Markdown table, and sentences under it.
pub struct Table(String);

impl Table {
    pub fn row(&mut self, cells: &[impl AsRef<str>]) {
        let cells: Vec<_> = cells.iter().map(AsRef::as_ref).collect();
        self.0 += &format!("| {} |\n", cells.join(" | "));
    }

    pub fn note(&mut self, sentence: &str) {
        self.0 += &format!("\n{sentence}\n");
    }

    /// Notes the geometric mean and the least of `ratios`.
    pub fn summarise(&mut self, ratios: &[f64]) {
        let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
        self.note(&format!(
            "Geometric mean **{}**, least **{}**.",
            ratio(geometric_mean(ratios)),
            ratio(least)
        ));
    }
}

pub fn is_publishing() -> bool {
    env::var_os("SLP_BENCH_WRITE").is_some()
}

fn publish(key: &str, markdown: &str) {
    println!("\n{key}\n{markdown}");
    if is_publishing() {
        let (page, marker) = (fs::read_to_string(PAGE).unwrap(), format!("<!-- {key} -->\n"));
        let start =
            page.find(&marker).unwrap_or_else(|| panic!("the page has no {marker}")) + marker.len();
        let end = start + page[start..].find("<!-- end -->").unwrap();
        fs::write(PAGE, format!("{}\n{markdown}\n{}", &page[..start], &page[end..])).unwrap();
    }
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// Two significant digits, or the whole number.
pub fn rounded(value: f64) -> String {
    let decimals = (1.0 - value.log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{value:.decimals$}")
}

pub fn ratio(value: f64) -> String {
    format!("{}×", rounded(value))
}

pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (scale, unit) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", rounded(seconds / scale))
}
