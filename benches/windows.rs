//! Minimal and fixed windows against scans of the expanded text.

mod common;
mod windows_rivals;

use common::{Bench, TEXTS, Table, Text, documents, duration, geometric_mean, ratio, rounded};
use fastrand::Rng;
use slp_subseq::{
    Compressor, Grammar, Match, MatchKind, Matcher, Pattern, PatternSet, Rule, UNBOUNDED,
};
use windows_rivals::{best_scan, greedy};

const PATTERNS: usize = 4;

fn count_minimal(matcher: &mut Matcher, text: Rule, pattern: &[u8], bound: u64) -> u64 {
    matcher.set_pattern_bytes(pattern).unwrap();
    matcher.counts(&[text], MatchKind::MinimalWindows, bound).unwrap()[0]
}

fn count_fixed(matcher: &mut Matcher, text: Rule, pattern: &[u8], width: u64) -> u64 {
    matcher.set_pattern_bytes(pattern).unwrap();
    matcher.counts(&[text], MatchKind::FixedWindows, width).unwrap()[0]
}

/// Excludes the line feed, or a rarer symbol if the pattern has that.
fn count_without(matcher: &mut Matcher, text: &Text, pattern: &[u8], bound: u64) -> u64 {
    let excluded = b"\nY\t".iter().find(|symbol| !pattern.contains(symbol)).unwrap();
    matcher.set_pattern(Pattern::from_bytes(pattern).unwrap().without(&[*excluded]).unwrap());
    matcher.counts(&[text.root], MatchKind::MinimalWindows, bound).unwrap()[0]
}

fn list_minimal(matcher: &mut Matcher, text: Rule, pattern: &[u8], bound: u64) -> u64 {
    matcher.set_pattern_bytes(pattern).unwrap();
    matcher.minimal_windows(&[text], bound).unwrap().count(0).unwrap()
}

fn real_texts(bench: &mut Bench, table: &mut Table, texts: &[Text]) {
    let mut columns = [const { Vec::new() }; 6];
    for (text, n) in texts.iter().flat_map(|text| [4, 8, 16, 32, 60].map(|n| (text, n))) {
        let (name, bound) = (format!("{}/{n}", text.name), 4 * n as u64);
        let patterns: Vec<_> = text.thinned_excerpts(n).take(PATTERNS).collect();
        let (matcher, root) = (&mut Matcher::new(&text.grammar), text.root);
        let mut time = |label: &str, search: &mut dyn FnMut(&[u8]) -> u64| {
            let mut count = 0;
            let run = || count = patterns.iter().map(|pattern| search(pattern)).sum();
            (bench.time(&format!("{name}/{label}"), run), count)
        };
        let fresh = || Matcher::new(&text.grammar);
        let (ours, count) = time("count", &mut |it| count_minimal(matcher, root, it, bound));
        let first = time("first", &mut |it| count_minimal(&mut fresh(), root, it, bound)).0;
        let listing = time("list", &mut |it| list_minimal(matcher, root, it, bound)).0;
        let fixed = time("fixed", &mut |it| count_fixed(matcher, root, it, bound)).0;
        let unbounded = time("all", &mut |it| count_minimal(matcher, root, it, UNBOUNDED)).0;
        let without = time("without", &mut |it| count_without(matcher, text, it, bound)).0;
        let (scan, theirs) = best_scan(bench, &name, &text.plain, &patterns, 4 * n, count);
        let ratios = [
            theirs / ours,
            theirs / first,
            listing / ours,
            fixed / ours,
            unbounded / ours,
            without / ours,
        ];
        columns.iter_mut().zip(ratios).for_each(|(column, ratio)| column.push(ratio));
        table.row(&[
            text.name.clone(),
            n.to_string(),
            duration(ours / PATTERNS as f64),
            format!("{} ({scan})", duration(theirs / PATTERNS as f64)),
            format!("**{}**", ratio(ratios[0])),
            ratio(ratios[1]),
        ]);
    }
    let [speed, first, listing, fixed, unbounded, without] = columns.map(|mut column| {
        column.sort_by(f64::total_cmp);
        [geometric_mean(&column), column[0], column[column.len() - 1]].map(ratio)
    });
    table.note(&format!(
        "Geometric mean **{}**, least **{}**. For a first query, **{}** and **{}**.",
        speed[0], speed[1], first[0], first[1]
    ));
    let costs = [
        ("listing", listing),
        ("fixed windows", fixed),
        ("unbounded windows", unbounded),
        ("with excluded symbols", without),
    ]
    .map(|(kind, [mean, _, most])| format!("{kind} {mean} and {most}"));
    table.note(&format!("Time against that count, in the mean and at most: {}.", costs.join("; ")));
}

/// Episodes within 50 events, in sessions that are each a document.
fn event_log(bench: &mut Bench, table: &mut Table) {
    const BOUND: usize = 50;
    let (mut advance, mut session, mut rng) =
        (documents::sessions(), Vec::new(), Rng::with_seed(7));
    let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
    let (mut plain, mut apart, mut episodes) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..100_000 {
        advance(&mut session);
        compressor.write_bytes(&session).unwrap();
        compressor.end_document("").unwrap();
        plain.extend(&session);
        apart.extend(session.iter().chain(&[b' '; BOUND]));
        if episodes.len() < 1000 && session.len() >= 20 {
            let nearby = &session[rng.usize(..=session.len() - 20)..][..20];
            episodes
                .push(nearby.iter().step_by(4).take(rng.usize(3..6)).copied().collect::<Vec<_>>());
        }
    }
    compressor.finish(&mut grammar).unwrap();
    let sessions: Vec<_> = grammar.documents().map(|document| document.rule).collect();
    let set = PatternSet::from_bytes(&episodes).unwrap();
    let summarise = || {
        Matcher::new(&grammar)
            .search_set(set.clone(), &sessions, MatchKind::MinimalWindows, BOUND as u64)
            .unwrap()
    };
    let in_set = bench.time("log/set", summarise) / episodes.len() as f64;
    episodes.truncate(20);
    let count = |matcher: &mut Matcher, episode: &[u8]| {
        matcher.set_pattern_bytes(episode).unwrap();
        let counts = matcher.counts(&sessions, MatchKind::MinimalWindows, BOUND as u64);
        counts.unwrap().iter().sum::<u64>()
    };
    let matcher = &mut Matcher::new(&grammar);
    let in_all = |text| episodes.iter().map(|episode| greedy(text, episode, BOUND)).sum::<u64>();
    let mut count_all = || episodes.iter().map(|episode| count(matcher, episode)).sum::<u64>();
    assert_eq!(count_all(), in_all(&apart));
    let ours = bench.time("log", count_all) / episodes.len() as f64;
    let first = bench.time("log/first", || count(&mut Matcher::new(&grammar), &episodes[0]));
    // The rival is spared the work of keeping the sessions apart.
    let (scan, theirs) = best_scan(bench, "log", &plain, &episodes, BOUND, in_all(&plain));
    let theirs = theirs / episodes.len() as f64;
    table.row(&[
        plain.len().to_string(),
        duration(ours),
        format!("{} ({scan})", duration(theirs)),
        ratio(theirs / ours),
        ratio(theirs / first),
        ratio(theirs / in_set),
    ]);
}

fn long_patterns(bench: &mut Bench, table: &mut Table, texts: &[Text]) {
    for text in texts {
        let matcher = &mut Matcher::new(&text.grammar);
        for n in [255, 1000, 10_000] {
            let (name, pattern) = (format!("{}/{n}", text.name), text.thinned_excerpt(n));
            let mut count = 0;
            let ours = bench
                .time(&name, || count = count_minimal(matcher, text.root, &pattern, 4 * n as u64));
            // A lane costs n steps for each symbol, which no longer pays past a few hundred.
            let (scan, theirs) = match n {
                ..1000 => best_scan(bench, &name, &text.plain, &[pattern], 4 * n, count),
                _ => {
                    let run = || assert_eq!(greedy(&text.plain, &pattern, 4 * n), count);
                    ("greedy", bench.time(&format!("{name}/greedy"), run))
                }
            };
            table.row(&[
                text.name.clone(),
                n.to_string(),
                duration(ours),
                format!("{} ({scan})", duration(theirs)),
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
        let patterns = std::slice::from_ref(&pattern);
        let theirs = extract + best_scan(bench, &name, &plain, patterns, 4 * n, count).1;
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
    let mut text = Text::named("cov");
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
    for (text, n) in [
        (genomes, 4),
        (genomes, 32),
        (genomes, 255),
        (genomes, 1000),
        (genomes, 10_000),
        (&dense, 255),
    ] {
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
    let (mut bench, texts) = (Bench::new(), TEXTS.map(Text::named));
    let columns = ["text", "n", "ours", "faster scan", "speed", "first query"];
    bench.steady_table("windows-real", &columns, |bench, table| real_texts(bench, table, &texts));
    let columns =
        ["events", "ours", "faster scan", "speed", "first query", "a set of 1,000, first query"];
    bench.table("windows-log", &columns, event_log);
    let columns = ["text", "n", "ours", "faster scan", "speed"];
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
