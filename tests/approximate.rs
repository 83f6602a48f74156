//! Approximate matching through the public interface: named cases, closed forms on texts too long
//! to expand, extreme shapes, and limits.

mod common;

use common::{SYMBOLS, add_plain, expand, random_text, read_all, symbols};
use fastrand::Rng;
use slp_subseq::{
    Costs, Error, Grammar, MAX_TEXT_LEN, Match, Matcher, Matches, Pattern, Progress, RepairDialect,
    Rule, Symbol,
};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

type Triple = (u64, u64, u64);

fn triple(found: Match) -> Triple {
    (found.start, found.end, found.edits)
}

fn all(found: &Matches, text_index: usize) -> Vec<Triple> {
    read_all(&mut Rng::with_seed(0), found, text_index).into_iter().map(triple).collect()
}

fn at(found: &Matches, rank: u64) -> Triple {
    triple(found.get(0, rank).unwrap().unwrap())
}

fn matcher_for(grammar: &Grammar, pattern: &[Symbol]) -> Matcher {
    let mut matcher = Matcher::new(grammar);
    matcher.set_pattern(Pattern::from_symbols(pattern).unwrap());
    matcher
}

fn search(pattern: Pattern, text: &str, costs: Costs, bound: u64) -> Vec<Triple> {
    let mut grammar = Grammar::new();
    let text = add_plain(&mut grammar, &symbols(text));
    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern(pattern);
    matcher.set_costs(costs);
    all(&matcher.approximate(&[text], bound).unwrap(), 0)
}

fn literal(pattern: &str) -> Pattern {
    Pattern::from_bytes(pattern.as_bytes()).unwrap()
}

#[test]
fn named_cases() {
    let cases: [(&str, u64, &str, &str, &[Triple]); 8] = [
        ("overlapping", 0, "TCGT", "TCGTCGTCGT", &[(0, 4, 0), (3, 7, 0), (6, 10, 0)]),
        (
            "worse beside perfect",
            1,
            "GACT",
            "GACAGACT",
            &[(0, 3, 1), (0, 4, 1), (4, 7, 1), (4, 8, 0)],
        ),
        ("first symbol edited", 1, "hop", "x-opt", &[(2, 4, 1)]),
        ("short text", 2, "GATTC", "ATC", &[(0, 3, 2)]),
        ("tied starts", 1, "abc", "xbc", &[(1, 3, 1)]),
        ("nothing in common", 3, "ACGT", "NNNNNN", &[]),
        ("N is a symbol", 0, "CCCC", "CCCNCCC", &[]),
        ("empty text", 1, "abc", "", &[]),
    ];
    for (name, bound, pattern, text, wanted) in cases {
        assert_eq!(search(literal(pattern), text, Costs::default(), bound), wanted, "{name}");
    }
}

#[test]
fn an_insertion_is_a_pattern_symbol_that_the_text_lacks() {
    let costs = Costs::new(2, 3, 9).unwrap();
    assert_eq!(search(literal("abcde"), "abde", costs, 3), [(0, 4, 2)]);
    assert_eq!(search(literal("abcde"), "abcxde", costs, 3), [(0, 6, 3)]);
    assert_eq!(search(literal("abcde"), "abde abxde", Costs::SUBSTITUTIONS_ONLY, 1), [(5, 10, 1)]);
    let dearest = Costs::new(Costs::MAX, Costs::MAX - 1, Costs::MAX).unwrap();
    assert_eq!(search(literal("abcd"), "abxcd", dearest, 254), [(0, 5, 254)]);
}

/// The copy of the pattern lacks its middle symbol and has a wrong one, so its distance is 2.
fn check_planted(alphabet: &[Symbol], len: usize) {
    let mut rng = Rng::with_seed(len as u64);
    let pattern = random_text(&mut rng, alphabet, len);
    let (mut grammar, mut copy) = (Grammar::new(), pattern.clone());
    copy.remove(len / 2);
    copy[len / 4] = 7;
    let (copy, padding) = (add_plain(&mut grammar, &copy), grammar.add_terminal(7).unwrap());
    let padding = grammar.add_repeat(padding, 1 << 33).unwrap();
    let text = grammar.add_sequence(&[padding, copy, padding]).unwrap();

    let matcher = matcher_for(&grammar, &pattern);
    let window = 1 << 33..(1 << 33) + len as u64 - 1;
    for (bound, count) in [(1, 0), (2, 1), (3, 3)] {
        let found = matcher.approximate(&[text], bound).unwrap();
        assert_eq!(found.count(0).unwrap(), count, "{len} within {bound}");
        let best = found.best(0).unwrap().map(triple);
        assert_eq!(best, (count > 0).then_some((window.start, window.end, 2)));
    }
    assert_eq!(matcher.alignment(text, window).unwrap().edits(), 2);
}

#[test]
fn bounds_around_the_distance_at_lengths_around_every_width() {
    for width in [16, 32, 64, 128, 256, 1024, 65_536] {
        (width - 1..=width + 1).for_each(|len| check_planted(&SYMBOLS, len));
    }
}

#[test]
fn a_million_distinct_symbols_in_the_pattern() {
    let pattern: Vec<Symbol> = (0..1_000_000).map(|index| index * 4001).collect();
    let (mut grammar, mut copy) = (Grammar::new(), pattern.clone());
    copy.insert(600_000, 7);
    let text = add_plain(&mut grammar, &copy);
    let mut matcher = matcher_for(&grammar, &pattern);
    matcher.set_memory_limit(64 << 20);
    assert_eq!(all(&matcher.approximate(&[text], 1).unwrap(), 0), [(0, 1_000_001, 1)]);
    assert_eq!(matcher.alignment(text, 0..1_000_001).unwrap().cigar(), "600000=1D400000=");
}

#[test]
fn a_long_periodic_pattern_matches_everywhere() {
    let mut grammar = Grammar::new();
    let [a, b] = [0, 1].map(|symbol| grammar.add_terminal(symbol).unwrap());
    let run = grammar.add_repeat(a, 1 << 20).unwrap();
    let text = grammar.add_sequence(&[run, b, run]).unwrap();
    let (len, matcher) = (200_000, matcher_for(&grammar, &vec![0; 200_000]));
    let exact = matcher.approximate(&[text], 0).unwrap();
    assert_eq!(exact.count(0).unwrap(), 2 * ((1 << 20) - len + 1));
    let near = matcher.approximate(&[text], 1).unwrap();
    assert_eq!(near.count(0).unwrap(), (2 << 20) + 1 - (len - 2));
    assert_eq!([at(&near, 0), at(&near, 1)], [(0, len - 1, 1), (0, len, 0)]);
}

#[test]
fn the_longest_text_is_counted_and_read_at_any_rank() {
    let mut grammar = Grammar::new();
    let a = grammar.add_terminal(0).unwrap();
    let text = grammar.add_repeat(a, MAX_TEXT_LEN).unwrap();
    let found = matcher_for(&grammar, &[0, 0, 1, 0]).approximate(&[text; 3], 2).unwrap();
    assert_eq!(found.count(2).unwrap(), MAX_TEXT_LEN - 1);
    assert_eq!(at(&found, 0), (0, 2, 2));
    assert_eq!(found.best(0).unwrap().map(triple), Some((0, 3, 1)));
    assert_eq!(at(&found, MAX_TEXT_LEN - 2), (MAX_TEXT_LEN - 3, MAX_TEXT_LEN, 1));
}

#[test]
fn a_huge_periodic_text_has_the_matches_of_a_short_one() {
    let mut grammar = Grammar::new();
    let unit = add_plain(&mut grammar, &symbols("GATTACA-"));
    let text = grammar.add_repeat(unit, 1 << 57).unwrap();
    let found = matcher_for(&grammar, &symbols("TTAGA")).approximate(&[text], 1).unwrap();
    assert_eq!(found.count(0).unwrap(), 1 << 57);
    let rank = 10_u64.pow(17);
    assert_eq!(at(&found, rank), (8 * rank + 2, 8 * rank + 7, 1));
}

/// A text grown one symbol at a time, at its right end or its left.
#[test]
fn deep_grammars_give_the_answers_of_a_balanced_one() {
    let mut rng = Rng::with_seed(1);
    let plain = random_text(&mut rng, &symbols("ACGT"), 200_000);
    let mut grammar = Grammar::new();
    let terminals: Vec<_> =
        plain.iter().map(|&symbol| grammar.add_terminal(symbol).unwrap()).collect();
    let balanced = grammar.add_sequence(&terminals).unwrap();
    let mut join = |left, right| grammar.add_concat(left, right).unwrap();
    let left_deep = terminals.iter().fold(Rule::EMPTY, |text, &next| join(text, next));
    let right_deep = terminals.iter().rfold(Rule::EMPTY, |text, &next| join(next, text));
    let huge = [left_deep, right_deep].map(|deep| grammar.add_repeat(deep, 1 << 40).unwrap());

    let matcher = matcher_for(&grammar, &plain[5000..5010]);
    let wanted = all(&matcher.approximate(&[balanced], 2).unwrap(), 0);
    assert!(wanted.len() > 100);
    for text in huge {
        let found = matcher.approximate(&[text], 2).unwrap();
        let first = found.iter(0).take(wanted.len()).map(|found| triple(found.unwrap()));
        assert_eq!(first.collect::<Vec<_>>(), wanted);
    }
}

#[test]
fn a_million_short_texts() {
    let mut grammar = Grammar::new();
    let words =
        ["abcd", "xxab", "cdxx", "abd", ""].map(|word| add_plain(&mut grammar, &symbols(word)));
    let texts = words.repeat(200_000);
    let matcher = matcher_for(&grammar, &symbols("abcd"));
    // The second search finds the texts known, and takes another strategy.
    for _ in 0..2 {
        let found = matcher.approximate(&texts, 1).unwrap();
        assert!(
            (0..texts.len()).all(|index| found.count(index).unwrap() == [2, 0, 0, 1, 0][index % 5])
        );
        assert_eq!(all(&found, 999_998), [(0, 3, 1)]);
    }
}

/// A huge text of `parts` random choices among a few long rules.
fn patchwork(rng: &mut Rng, parts: usize) -> (Grammar, Rule, Vec<Symbol>) {
    let (mut grammar, source) = (Grammar::new(), random_text(rng, &SYMBOLS, 4000));
    let rules: Vec<_> = source.chunks(1000).map(|part| add_plain(&mut grammar, part)).collect();
    let sequence: Vec<_> = (0..parts).map(|_| rules[rng.usize(..rules.len())]).collect();
    let text = grammar.add_sequence(&sequence).unwrap();
    let text = grammar.add_repeat(text, 1 << 30).unwrap();
    (grammar, text, source)
}

#[test]
fn a_tight_memory_limit_takes_a_leaner_strategy_and_then_fails() {
    let (grammar, text, source) = patchwork(&mut Rng::with_seed(2), 3000);
    let mut matcher = matcher_for(&grammar, &source[700..1300]);
    let wanted = matcher.approximate(&[text], 4).unwrap();
    // The contexts alone would take 3 MB.
    matcher.set_memory_limit(1 << 20);
    let found = matcher.approximate(&[text], 4).unwrap();
    assert_eq!(found.count(0).unwrap(), wanted.count(0).unwrap());
    assert_eq!(at(&found, 1 << 32), at(&wanted, 1 << 32));
    matcher.set_memory_limit(1000);
    assert!(matches!(matcher.approximate(&[text], 4), Err(Error::Limit(_))));
}

#[test]
fn every_call_can_be_cancelled_while_it_works() {
    let (grammar, text, source) = patchwork(&mut Rng::with_seed(3), 20_000);
    let cancelled = |call: &dyn Fn(&Matcher) -> Option<Error>| {
        let (mut matcher, calls) = (matcher_for(&grammar, &source), AtomicU32::new(0));
        matcher.set_progress(Some(Progress::new(move |_, _| match calls.fetch_add(1, Relaxed) {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        })));
        matches!(call(&matcher), Some(Error::Cancelled))
    };
    assert!(cancelled(&|matcher| matcher.approximate(&[text], 2000).err()));
    assert!(cancelled(&|matcher| matcher.alignment(text, 0..100_000).err()));
}

#[test]
fn patterns_of_many_lengths_share_one_matcher_and_its_clones() {
    let (grammar, text, source) = patchwork(&mut Rng::with_seed(4), 200);
    let shared = Matcher::new(&grammar);
    let count = |mut matcher: Matcher, len: usize| {
        matcher.set_pattern(Pattern::from_symbols(&source[1000 - len / 2..][..len]).unwrap());
        matcher.approximate(&[text], 2).unwrap().count(0).unwrap()
    };
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                for len in [30, 20, 900, 10, 200, 700, 30, 60] {
                    assert_eq!(count(shared.clone(), len), count(Matcher::new(&grammar), len));
                }
            });
        }
    });
}

#[test]
fn alignments_of_distant_strings_need_little_memory() {
    let mut rng = Rng::with_seed(5);
    let mut grammar = Grammar::new();
    let text = add_plain(&mut grammar, &random_text(&mut rng, &SYMBOLS[..4], 4000));
    let mut matcher = matcher_for(&grammar, &vec![7; 3000]);
    // All the wavefronts together would take over 40 MB.
    matcher.set_memory_limit(6 << 20);
    let alignment = matcher.alignment(text, 0..4000).unwrap();
    assert_eq!((alignment.cigar(), alignment.edits()), ("1000D3000X", 4000));
}

#[test]
fn two_grammars_of_one_real_text_agree() {
    let Some(dir) = common::data_dir() else { return };
    let mut grammar = Grammar::new();
    let texts = ["commonmark", "commonmark.deep"].map(|name| {
        let [rules, sequence] = ["R", "C"].map(|part| dir.join(format!("{name}.{part}")));
        grammar.import_repair(rules, sequence, RepairDialect::Char).unwrap()
    });
    for (start, len, bound) in [(1_000_000, 24, 3), (40_000_000, 150, 10)] {
        let excerpt = grammar.add_slice(texts[0], start..start + len).unwrap();
        let found =
            matcher_for(&grammar, &expand(&grammar, excerpt)).approximate(&texts, bound).unwrap();
        assert!(all(&found, 0).contains(&(start, start + len, 0)));
        assert_eq!(all(&found, 0), all(&found, 1));
    }
}

#[test]
fn the_start_of_a_match_that_is_mostly_edits() {
    let (mut grammar, n) = (Grammar::new(), 40_000);
    let (a, x) = (grammar.add_terminal(0).unwrap(), grammar.add_terminal(1).unwrap());
    let (filler, core) = (grammar.add_repeat(x, n).unwrap(), grammar.add_repeat(a, 100).unwrap());
    let text = grammar.add_concat(filler, core).unwrap();
    let found = matcher_for(&grammar, &vec![0; n as usize]).approximate(&[text], n - 100).unwrap();
    assert_eq!(all(&found, 0), [(n, n + 100, n - 100)]);
}

#[test]
fn the_path_through_a_deep_grammar_counts_against_the_limit() {
    let mut grammar = Grammar::new();
    let a = grammar.add_terminal(0).unwrap();
    let text = (0..500_000).fold(a, |text, _| grammar.add_concat(text, a).unwrap());
    let mut matcher = matcher_for(&grammar, &[0, 1, 0]);
    matcher.set_memory_limit(1_000_000);
    assert!(matches!(matcher.approximate(&[text], 0), Err(Error::Limit(_))));
    assert!(matches!(matcher.prefixes(&[text]), Err(Error::Limit(_))));
}

/// The one match costs 1,500 substitutions, so its start takes over a million steps to find.
#[test]
fn the_search_for_one_start_can_be_cancelled_whatever_the_costs() {
    let mut grammar = Grammar::new();
    let text = add_plain(&mut grammar, &[vec![1; 1500], vec![0; 100]].concat());
    let mut matcher = matcher_for(&grammar, &[0; 1600]);
    matcher.set_costs(Costs::new(2, 2, 1).unwrap());
    let found = matcher.approximate(&[text], 1500).unwrap();
    assert_eq!(all(&found, 0), [(0, 1600, 1500)]);

    // It lets the call begin, and stops it only once some work is done.
    let stop_at_work = Progress::new(|done, _| match done {
        0 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    });
    let read = found.read_with_progress(0, 0, &mut [Match::default()], stop_at_work);
    assert!(matches!(read, Err(Error::Cancelled)), "{read:?}");
}
