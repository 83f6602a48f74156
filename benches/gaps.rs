//! Patterns with bounded gaps against the regex crate.

mod common;

use common::testing::{PlainPattern, naive};
use common::{Bench, TEXTS, Text, duration, ratio};
use regex::bytes::RegexBuilder;
use slp_subseq::{Class, MatchKind, Matcher, Pattern, Symbol};

const PATTERNS: usize = 4;
/// The positions of a pattern, the most symbols in a gap, and whether every third position is a class.
const SHAPES: [(usize, u64, bool); 4] =
    [(4, 2, false), (8, 3, false), (6, 10, false), (12, 1, true)];
/// The reference checks our matches in so many symbols.
const CHECKED_LEN: usize = 100_000;

/// A class has a symbol of the excerpt, and the one after it.
fn classes(excerpt: &[u8], has_classes: bool) -> Vec<Vec<Symbol>> {
    let len = |at: usize| if has_classes && at % 3 == 1 { 2 } else { 1 };
    (0..excerpt.len())
        .map(|at| excerpt[at..][..len(at)].iter().map(|&byte| byte.into()).collect())
        .collect()
}

fn count(matcher: &mut Matcher, text: &Text, classes: &[Vec<Symbol>], max_gap: u64) -> u64 {
    let pattern = Pattern::from_classes(classes.iter().map(|class| Class::AnyOf(class)));
    matcher.set_pattern(pattern.unwrap().with_max_gap(max_gap).unwrap());
    matcher.counts(&[text.root], MatchKind::Gapped, 0).unwrap()[0]
}

/// The regex crate cannot give every end, so it counts the fewer matches that do not overlap.
fn regex(classes: &[Vec<Symbol>], max_gap: u64) -> regex::bytes::Regex {
    let class = |class: &Vec<Symbol>| {
        format!("[{}]", String::from_iter(class.iter().map(|byte| format!("\\x{byte:02x}"))))
    };
    let written = Vec::from_iter(classes.iter().map(class)).join(&format!(".{{0,{max_gap}}}"));
    RegexBuilder::new(&written)
        .unicode(false)
        .dot_matches_new_line(true)
        .dfa_size_limit(256 << 20)
        .build()
        .unwrap()
}

fn check(matcher: &mut Matcher, text: &Text, classes: &[Vec<Symbol>], max_gap: u64) {
    let spaced = classes.iter().flat_map(|class| [(Vec::new(), true), (class.clone(), false)]);
    let counts = [[0, max_gap as usize], [1, 1]].repeat(classes.len());
    let head = Vec::from_iter(text.plain[..CHECKED_LEN].iter().map(|&byte| Symbol::from(byte)));
    let expected =
        naive::gapped(&PlainPattern(spaced.skip(1).collect()), &counts[1..], [false; 2], &head);
    assert!(
        count(matcher, text, classes, max_gap)
            >= regex(classes, max_gap).find_iter(&text.plain).count() as u64
    );
    let found = matcher.gapped(&[text.root]).unwrap();
    assert!(
        found
            .iter(0)
            .map(Result::unwrap)
            .take_while(|found| found.end <= CHECKED_LEN as u64)
            .eq(expected)
    );
}

fn main() {
    let columns = ["text", "n, most in a gap", "regex", "ours", "speed", "first query"];
    Bench::new().table("gaps", &columns, |bench, table| {
        let mut ratios = Vec::new();
        for text in TEXTS.map(Text::named) {
            let matcher = &mut Matcher::new(&text.grammar);
            for (n, max_gap, has_classes) in SHAPES {
                let shape = format!("{n}, {max_gap}{}", if has_classes { ", classes" } else { "" });
                let patterns = Vec::from_iter(
                    text.thinned_excerpts(n).take(PATTERNS).map(|it| classes(&it, has_classes)),
                );
                check(matcher, &text, &patterns[0], max_gap);
                let rivals = Vec::from_iter(patterns.iter().map(|classes| regex(classes, max_gap)));
                let mut time = |label, search: &mut dyn FnMut(usize) -> u64| {
                    let name = format!("{} {shape} {label}", text.name);
                    bench.time(&name, || (0..PATTERNS).map(&mut *search).sum::<u64>())
                        / PATTERNS as f64
                };
                let theirs =
                    time("regex", &mut |at| rivals[at].find_iter(&text.plain).count() as u64);
                let ours = time("ours", &mut |at| count(matcher, &text, &patterns[at], max_gap));
                let first = time("first", &mut |at| {
                    count(&mut Matcher::new(&text.grammar), &text, &patterns[at], max_gap)
                });
                ratios.push(theirs / ours);
                table.row(&[
                    text.name.clone(),
                    shape,
                    duration(theirs),
                    duration(ours),
                    ratio(theirs / ours),
                    ratio(theirs / first),
                ]);
            }
        }
        table.summarise(&ratios);
    });
}
