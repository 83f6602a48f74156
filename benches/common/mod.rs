//! What the benchmarks share: the texts, a timer, and the tables of the docs.

// Each benchmark uses a different part.
#![allow(dead_code, unused_imports)]

pub mod documents;
#[path = "../../tests/common/heap.rs"]
pub mod heap;
#[path = "../../tests/common/mod.rs"]
pub mod testing;
mod texts;

pub use texts::{ABSENT, Split, TEXTS, Text, named_documents};

use std::collections::HashMap;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;
use std::{env, fs};

const PAGES: [&str; 2] = ["README.md", "docs/benchmarks.md"];
/// Every figure is the best of so many samples, for a rival as for us.
pub const SAMPLES: usize = 4;
/// A sample repeats short work until it takes about so many seconds.
const SAMPLE_SECONDS: f64 = 0.01;
const ROUNDS: usize = 2;

/// Times closures. The first argument that is not a flag keeps only the tables whose key holds it.
pub struct Bench {
    filter: String,
    /// The least seconds for each name, in the rounds of the current table.
    fastest: HashMap<String, f64>,
}

impl Bench {
    pub fn new() -> Self {
        Self {
            fastest: HashMap::new(),
            filter: env::args().skip(1).find(|arg| !arg.starts_with('-')).unwrap_or_default(),
        }
    }

    /// Runs `fill` and prints its table. With `SLP_BENCH_WRITE` set, the table also replaces what
    /// stands between `<!-- key -->` and `<!-- end -->` on any page that has those.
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
        let seconds = best_sample(work);
        let fastest = self.fastest.entry(name.to_owned()).or_insert(seconds);
        *fastest = fastest.min(seconds);
        *fastest
    }
}

fn best_sample<T>(mut work: impl FnMut() -> T) -> f64 {
    (0..SAMPLES).fold(f64::INFINITY, |best, _| {
        let (runs, started) = ((SAMPLE_SECONDS / best).max(1.0) as u32, Instant::now());
        (0..runs).for_each(|_| drop(black_box(work())));
        best.min(started.elapsed().as_secs_f64() / f64::from(runs))
    })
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
    for path in PAGES.map(|page| Path::new(env!("CARGO_MANIFEST_DIR")).join(page)) {
        let page = fs::read_to_string(&path).unwrap();
        if let Some((before, rest)) =
            page.split_once(&format!("<!-- {key} -->\n")).filter(|_| is_publishing())
        {
            let after = &rest[rest.find("<!-- end -->").unwrap()..];
            fs::write(path, format!("{before}<!-- {key} -->\n\n{markdown}\n{after}")).unwrap();
        }
    }
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// Two significant digits, or the whole number.
pub fn rounded(value: f64) -> String {
    // The factor keeps 9.97 from being shown as 10.0.
    let decimals = (1.0 - (1.005 * value).log10().floor()).clamp(0.0, 6.0) as usize;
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
