//! Minimal and fixed windows against scans of the expanded text.

mod common;
mod windows_rivals;

use common::{Bench, TEXTS, Table, Text, duration, geometric_mean, heap, ratio, rounded};
use slp_subseq::{Match, Matcher, Rule, UNBOUNDED};
use windows_rivals::{best_scan, greedy};

fn count_minimal(matcher: &mut Matcher, text: Rule, pattern: &[u8], bound: u64) -> u64 {
    matcher.set_pattern_bytes(pattern).unwrap();
    matcher.minimal_windows(&[text], bound).unwrap().count(0).unwrap()
}

fn count_fixed(matcher: &mut Matcher, text: Rule, pattern: &[u8], width: u64) -> u64 {
    matcher.set_pattern_bytes(pattern).unwrap();
    matcher.fixed_windows(&[text], width).unwrap().count(0).unwrap()
}

fn real_texts(bench: &mut Bench, table: &mut Table, texts: &[Text]) {
    let (mut speedups, mut fixed_costs, mut unbounded_costs) = (Vec::new(), Vec::new(), Vec::new());
    for text in texts {
        let matcher = &mut Matcher::new(&text.grammar);
        for n in [4, 8, 16, 32, 64, 255] {
            let (name, pattern, bound) =
                (format!("{}/{n}", text.name), text.thinned_excerpt(n), 4 * n as u64);
            let count = count_minimal(matcher, text.root, &pattern, bound);
            let ours = bench.time(&name, || count_minimal(matcher, text.root, &pattern, bound));
            let fixed = bench.time(&format!("{name}/fixed"), || {
                count_fixed(matcher, text.root, &pattern, bound)
            });
            let unbounded = bench.time(&format!("{name}/unbounded"), || {
                count_minimal(matcher, text.root, &pattern, UNBOUNDED)
            });
            let first_query =
                || count_minimal(&mut Matcher::new(&text.grammar), text.root, &pattern, bound);
            let cold = bench.time(&format!("{name}/first"), first_query);
            let bytes = heap::peak_bytes(first_query) / text.grammar.rule_count();
            let (scan, theirs) = best_scan(bench, &name, &text.plain, &pattern, count);
            speedups.push(theirs / ours);
            fixed_costs.push(fixed / ours);
            unbounded_costs.push(unbounded / ours);
            table.row(&[
                text.name.clone(),
                n.to_string(),
                duration(ours),
                format!("{} ({scan})", duration(theirs)),
                format!("**{}**", ratio(theirs / ours)),
                ratio(theirs / cold),
                bytes.to_string(),
                duration(fixed),
                duration(unbounded),
            ]);
        }
    }
    table.summarise(&speedups);
    for (kind, costs) in [("Fixed", fixed_costs), ("Unbounded", unbounded_costs)] {
        let (mean, most) = (geometric_mean(&costs), costs.iter().copied().fold(0.0, f64::max));
        table.note(&format!(
            "{kind} windows take {} as long as bounded ones in the geometric mean, and {} at most.",
            ratio(mean),
            ratio(most)
        ));
    }
}

fn long_patterns(bench: &mut Bench, table: &mut Table, texts: &[Text]) {
    for text in texts {
        let matcher = &mut Matcher::new(&text.grammar);
        for n in [1000, 10_000] {
            let (name, pattern) = (format!("{}/{n}", text.name), text.thinned_excerpt(n));
            let mut count = 0;
            let ours = bench
                .time(&name, || count = count_minimal(matcher, text.root, &pattern, 4 * n as u64));
            let theirs = bench.time(&format!("{name}/greedy"), || {
                assert_eq!(greedy(&text.plain, &pattern, 4 * n), count)
            });
            table.row(&[
                text.name.clone(),
                n.to_string(),
                duration(ours),
                duration(theirs),
                ratio(theirs / ours),
            ]);
        }
    }
}

fn dense_text(bench: &mut Bench, table: &mut Table) {
    let text = Text::barely_compressible(2 << 20);
    let mut plain = text.plain.clone();
    let extract = bench
        .time("dense/extract", || text.grammar.extract_bytes(text.root, 0, &mut plain).unwrap());
    let matcher = &mut Matcher::new(&text.grammar);
    for n in [4, 32, 64, 255, 1000, 10_000] {
        let (name, pattern, bound) = (format!("dense/{n}"), text.thinned_excerpt(n), 4 * n as u64);
        let count = count_minimal(matcher, text.root, &pattern, bound);
        let theirs = extract + best_scan(bench, &name, &plain, &pattern, count).1;
        let fresh = || Matcher::new(&text.grammar);
        let cold = bench.time(&format!("{name}/first"), || {
            count_minimal(&mut fresh(), text.root, &pattern, bound)
        });
        let ours = bench.time(&name, || count_minimal(matcher, text.root, &pattern, bound));
        let fixed = bench
            .time(&format!("{name}/fixed"), || count_fixed(matcher, text.root, &pattern, bound));
        table.row(&[
            n.to_string(),
            duration(theirs),
            ratio(theirs / cold),
            ratio(theirs / ours),
            ratio(theirs / fixed),
        ]);
    }
}

fn reading(bench: &mut Bench, table: &mut Table) {
    const WINDOWS: u64 = 10_000_000;
    let mut text = Text::real("cov");
    let long = text.grammar.add_repeat(text.root, 1000).unwrap();
    let mut matcher = Matcher::new(&text.grammar);
    for n in [4, 32] {
        matcher.set_pattern_bytes(&text.thinned_excerpt(n)).unwrap();
        let bound = 4 * n as u64;
        for (kind, found) in [
            ("minimal", matcher.minimal_windows(&[long], bound)),
            ("fixed", matcher.fixed_windows(&[long], bound)),
        ] {
            let (found, mut page) = (found.unwrap(), [Match::default(); 1000]);
            let seconds = bench.time(&format!("read/{kind}/{n}"), || {
                for first in (0..WINDOWS).step_by(page.len()) {
                    assert_eq!(found.read(0, first, &mut page).unwrap(), page.len());
                }
            });
            table.row(&[kind.to_owned(), n.to_string(), rounded(WINDOWS as f64 / seconds / 1e6)]);
        }
    }
}

fn threads(bench: &mut Bench, table: &mut Table, genomes: &Text) {
    let dense = Text::barely_compressible(8 << 20);
    for (text, n) in
        [(genomes, 32), (genomes, 255), (genomes, 1000), (genomes, 10_000), (&dense, 255)]
    {
        let (matcher, pattern) = (&mut Matcher::new(&text.grammar), text.thinned_excerpt(n));
        let [one, two] = [1, 2].map(|threads| {
            matcher.set_threads(threads);
            bench.time(&format!("{}/{n}/{threads} threads", text.name), || {
                count_minimal(matcher, text.root, &pattern, 4 * n as u64)
            })
        });
        table.row(&[
            text.name.clone(),
            n.to_string(),
            duration(one),
            duration(two),
            ratio(one / two),
        ]);
    }
}

fn main() {
    let (mut bench, texts) = (Bench::new(), TEXTS.map(Text::real));
    let columns = [
        "text",
        "n",
        "ours",
        "faster scan",
        "speed",
        "first query",
        "bytes a rule",
        "fixed",
        "unbounded",
    ];
    bench.steady_table("windows-real", &columns, |bench, table| real_texts(bench, table, &texts));
    let columns = ["text", "n", "ours", "greedy scan", "speed"];
    bench.table("windows-long", &columns, |bench, table| long_patterns(bench, table, &texts));
    bench.steady_table(
        "windows-dense",
        &["n", "extract + scan", "first query", "later ones", "fixed"],
        dense_text,
    );
    let columns = ["windows", "n", "millions a second"];
    bench.table("windows-reading", &columns, reading);
    let columns = ["text", "n", "1 thread", "2 threads", "speed"];
    bench
        .steady_table("windows-threads", &columns, |bench, table| threads(bench, table, &texts[1]));
}
