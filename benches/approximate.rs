//! Approximate matching against the sassy crate.

mod approximate_rivals;
mod common;

use approximate_rivals::{Sassy, search};
use common::{Bench, TEXTS, Table, Text, duration, ratio};
use fastrand::Rng;
use slp_subseq::{Costs, Matcher};

const SHORT: [(usize, u64); 3] = [(20, 1), (24, 3), (50, 5)];
const LONG: [(usize, u64); 2] = [(150, 10), (1000, 30)];
const PATTERNS_PER_ROW: usize = 4;

/// The patterns of one row, and its bound.
struct Row<'a> {
    text: &'a Text,
    patterns: Vec<&'a [u8]>,
    bound: u64,
}

impl<'a> Row<'a> {
    fn new(text: &'a Text, (len, bound): (usize, u64)) -> Self {
        let mut rng = Rng::with_seed(len as u64);
        let patterns = (0..PATTERNS_PER_ROW).map(|_| text.excerpt(&mut rng, len)).collect();
        Self { text, patterns, bound }
    }

    fn cells(&self, rest: &[String]) -> Vec<String> {
        let shape = format!("{}, {}", self.patterns[0].len(), self.bound);
        [&[self.text.name.clone(), shape], rest].concat()
    }

    /// Seconds for each pattern to set it, compute and count, on the matcher that `matcher` gives.
    fn time(&self, bench: &mut Bench, label: &str, matcher: impl Fn() -> Matcher) -> f64 {
        let count = |pattern| search(&mut matcher(), self.text, pattern, self.bound).count(0);
        let seconds = bench.time(&self.cells(&[label.to_owned()]).join(" "), || {
            self.patterns.iter().map(|pattern| count(pattern).unwrap()).sum::<u64>()
        });
        seconds / self.patterns.len() as f64
    }

    fn time_first_query(&self, bench: &mut Bench, label: &str) -> f64 {
        self.time(bench, label, || Matcher::new(&self.text.grammar))
    }

    /// Seconds for each match, to read all of them with their starts.
    fn time_reading(&self, bench: &mut Bench, mut matcher: Matcher) -> f64 {
        let found = search(&mut matcher, self.text, self.patterns[0], self.bound);
        let name = self.cells(&["read".to_owned()]).join(" ");
        bench.time(&name, || found.iter(0).count()) / found.count(0).unwrap() as f64
    }
}

fn against_sassy(bench: &mut Bench, key: &str, shapes: &[(usize, u64)]) {
    let columns = ["text", "n, k", "sassy", "ours", "ratio", "first query", "reading a match"];
    bench.table(key, &columns, |bench, table| {
        let mut ratios = Vec::new();
        for text in TEXTS.map(Text::named) {
            let (mut sassy, matcher) = (Sassy::new(&text), Matcher::new(&text.grammar));
            for &shape in shapes {
                let row = Row::new(&text, shape);
                let rival = sassy.time(&text, &row.patterns, row.bound);
                let ours = row.time(bench, "reused", || matcher.clone());
                ratios.push(rival / ours);
                table.row(&row.cells(&[
                    duration(rival),
                    duration(ours),
                    ratio(rival / ours),
                    ratio(rival / row.time_first_query(bench, "first")),
                    duration(row.time_reading(bench, matcher.clone())),
                ]));
            }
        }
        table.summarise(&ratios);
    });
}

fn dense(bench: &mut Bench, table: &mut Table) {
    let text = Text::barely_compressible(1 << 22);
    let mut buffer = text.plain.clone();

    let extract = bench.time("extract", || text.grammar.extract_bytes(text.root, 0, &mut buffer));
    let (mut sassy, mut ratios) = (Sassy::new(&text), Vec::new());
    for shape in SHORT.into_iter().chain([(23, 6), (100, 30)]).chain(LONG) {
        let row = Row::new(&text, shape);
        let rival = extract + sassy.time(&text, &row.patterns, row.bound);
        let ours = row.time_first_query(bench, "dense");
        ratios.push(rival / ours);
        table.row(&row.cells(&[duration(rival), duration(ours), ratio(rival / ours)]));
    }
    table.summarise(&ratios);
}

fn costs(bench: &mut Bench, table: &mut Table) {
    let all = [Costs::LEVENSHTEIN, Costs::SUBSTITUTIONS_ONLY, Costs::new(2, 2, 1).unwrap()];
    for text in ["cov", "commonmark"].map(Text::named) {
        let mut matcher = Matcher::new(&text.grammar);
        for shape in [(20, 1), (24, 3), (23, 6), (150, 10)] {
            let row = Row::new(&text, shape);
            let times = [0, 1, 2].map(|index| {
                matcher.set_costs(all[index]);
                duration(row.time(bench, &format!("costs {index}"), || matcher.clone()))
            });
            table.row(&row.cells(&times));
        }
    }
}

fn threads(bench: &mut Bench, table: &mut Table) {
    let (dense, genomes) = (Text::barely_compressible(1 << 23), Text::named("cov"));
    for (text, shape) in [(&dense, (24, 3)), (&genomes, (100, 20)), (&genomes, (1000, 150))] {
        let (mut matcher, mut row) = (Matcher::new(&text.grammar), Row::new(text, shape));
        row.patterns.truncate(1);
        let [one, two] = [1, 2].map(|threads| {
            matcher.set_threads(threads);
            row.time(bench, &format!("{threads} threads"), || matcher.clone())
        });
        table.row(&row.cells(&[duration(one), duration(two), ratio(one / two)]));
    }
}

fn main() {
    let mut bench = Bench::new();
    against_sassy(&mut bench, "approximate", &SHORT);
    against_sassy(&mut bench, "approximate-long", &LONG);
    bench.table("approximate-dense", &["text", "n, k", "extract + sassy", "ours", "ratio"], dense);
    let columns = ["text", "n, k", "Levenshtein", "substitutions only", "gaps cost 2"];
    bench.table("approximate-costs", &columns, costs);
    bench.steady_table(
        "approximate-threads",
        &["text", "n, k", "1 thread", "2 threads", "ratio"],
        threads,
    );
}
