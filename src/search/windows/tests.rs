//! Every way against the definitions, on seeded random input.

use super::*;
use crate::testing::{self, PlainPattern, SYMBOLS, naive};
use crate::{Grammar, Match, Rule, Symbol, UNBOUNDED};
use fastrand::Rng;

fn sketched_tables(search: Search<'_>) -> Result<Seams> {
    let n = search.pattern.len();
    let positions = (0..n).step_by(n.div_ceil(packed::SKETCH_LENS[n % 2])).collect();
    Excerpt::of(search, &Sketch { positions, selectivity: 1.0 })?.seams(search)
}

/// The answers of every way that applies.
fn every_way(query: &Query<'_>, asked: Goal, may_scan: bool) -> Vec<(&'static str, Matches)> {
    let mut answers = vec![("automatic", search(query, asked))];
    if let Some(goal) = tighten(query, asked) {
        answers
            .push(("tables", on_rules(query, goal, |search| tables::seams(search, search.plan))));
        answers.push(("filtered", filtered_tables(query, goal)));
        if query.job.threads == 1 {
            answers.push(("kernels", on_rules(query, goal, from_kernels)));
        }
        if goal.bound <= u32::MAX.into() {
            answers.push(("sketched", on_rules(query, goal, sketched_tables)));
        }
        if packed::cost_per_rule(query.pattern.len(), goal.bound).is_finite() {
            answers.push(("packed", on_rules(query, goal, packed::seams)));
            answers.push(("filtered packed", filtered_packed(query, goal)));
        }
        if may_scan {
            answers.push(("scan", scan::matches(query, goal)));
            answers.push(("walk", walk::matches(query, goal, 1e18).map(Option::unwrap)));
        }
    }
    answers.into_iter().map(|(way, answer)| (way, answer.unwrap())).collect()
}

/// Returns how many matches there were.
fn check(
    rng: &mut Rng,
    grammar: &Grammar,
    texts: &[Rule],
    pattern: &PlainPattern,
    goal: Goal,
) -> usize {
    let expected: Vec<_> = texts
        .iter()
        .map(|&text| {
            naive::windows(pattern, &testing::expand(grammar, text), goal.fixed, goal.bound)
        })
        .collect();
    Query::each(grammar, texts, pattern.build(), |query| {
        for (way, found) in every_way(query, goal, true) {
            for (index, expected) in expected.iter().enumerate() {
                let context = (way, query.job.isa, query.job.threads, goal, pattern.len());
                assert_eq!(&testing::read_all(rng, &found, index), expected, "{context:?}");
            }
        }
    });
    expected.iter().map(Vec::len).sum()
}

fn check_random(seed: u64, alphabet: &[Symbol], n: usize, max_len: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let (grammar, texts) = testing::random_grammar(rng, alphabet, 60, max_len);
    let longest =
        texts.iter().map(|&text| testing::expand(&grammar, text)).max_by_key(Vec::len).unwrap();
    let pattern = PlainPattern::random(rng, alphabet, &longest, n);
    let lens = naive::windows(&pattern, &longest, false, UNBOUNDED);
    let bound = match rng.u8(..6) {
        0 => UNBOUNDED,
        1 => rng.u64(..=max_len),
        2 => rng.u64(220..=256),
        _ => rng
            .choice(&lens)
            .map_or(n as u64, |window| window.end - window.start + rng.u64(..3) - 1),
    };
    [false, true]
        .map(|fixed| check(rng, &grammar, &texts, &pattern, Goal { fixed, bound }))
        .iter()
        .sum()
}

#[test]
fn short_patterns() {
    let found = (0..400).map(|seed| {
        check_random(
            seed,
            &SYMBOLS[..1 + seed as usize % 7],
            1 + seed as usize % if seed < 300 { 34 } else { 65 },
            500,
        )
    });
    assert!(found.filter(|&count| count > 0).count() > 200);
}

#[test]
fn patterns_around_word_and_vector_widths() {
    for n in [47, 48, 63, 64, 65, 95, 96, 127, 128, 129, 254, 255, 256, 257, 271, 272] {
        let found = (0..6)
            .map(|seed| check_random(seed + n as u64, &SYMBOLS[..2 + seed as usize % 3], n, 1500));
        assert!(found.sum::<usize>() > 0, "n = {n}");
    }
}

#[test]
fn more_letters_than_a_byte_holds() {
    let rng = &mut Rng::with_seed(1);
    let mut grammar = Grammar::new();
    let symbols: Vec<Symbol> = (0..300).map(|i| i * 1000).collect();
    let run = testing::add_plain(&mut grammar, &symbols);
    let text = grammar.add_repeat(run, 5).unwrap();
    let pattern =
        PlainPattern::literal(&[&symbols[100..], &symbols[..70], &symbols[5..9]].concat());
    for goal in [Goal { fixed: false, bound: UNBOUNDED }, Goal { fixed: true, bound: 600 }] {
        assert!(check(rng, &grammar, &[text], &pattern, goal) > 0);
    }
}

/// Bounds that need lanes of 32 bits, with short windows beside the long ones.
#[test]
fn wide_lanes() {
    let rng = &mut Rng::with_seed(2);
    for n in [9, 16, 17, 32, 33, 64] {
        let (mut grammar, mut texts) = testing::random_grammar(rng, &SYMBOLS[..3], 60, 300);
        let blank = grammar.add_terminal(7).unwrap();
        let long = grammar.add_repeat(blank, 20_000).unwrap();
        let pattern = PlainPattern::literal(&testing::random_text(rng, &SYMBOLS[..3], n));
        let joined = grammar.add_sequence(&[texts[0], texts[1], long, texts[1], texts[0]]).unwrap();
        texts.push(joined);
        Query::each(&grammar, &texts, pattern.build(), |query| {
            for goal in [Goal { fixed: false, bound: 20_100 }, Goal { fixed: true, bound: 20_001 }]
            {
                let Some(goal) = tighten(query, goal) else { continue };
                let [packed, scanned] =
                    [on_rules(query, goal, packed::seams), scan::matches(query, goal)]
                        .map(|found| testing::read_all(rng, &found.unwrap(), texts.len() - 1));
                assert_eq!(packed, scanned);
            }
        });
    }
}

/// In (a b^gap)^times, the minimal windows of a^n start at each a that has n − 1 more after it.
#[test]
fn closed_forms_on_texts_too_long_to_expand() {
    for (n, gap, times) in [
        (3, 1 << 40, 1 << 22),
        (32, 1 << 20, 1 << 40),
        (16, 1 << 10, 1 << 50),
        (64, 1 << 20, 1 << 40),
        (300, 5, 1 << 60),
        (65_535, 1, 1 << 61),
        (65_537, 2, 1 << 61),
    ] {
        let mut grammar = Grammar::new();
        let (a, b) = (grammar.add_terminal(0).unwrap(), grammar.add_terminal(1).unwrap());
        let filler = grammar.add_repeat(b, gap).unwrap();
        let unit = grammar.add_concat(a, filler).unwrap();
        let text = grammar.add_repeat(unit, times).unwrap();
        let (len, count) = ((n - 1) * (gap + 1) + 1, times - n + 1);
        let rank = count / 3 * 2;
        let start = rank * (gap + 1);
        Query::each(
            &grammar,
            &[text],
            Pattern::from_symbols(&vec![0; n as usize]).unwrap(),
            |query| {
                for fixed in [false, true] {
                    for (way, found) in every_way(query, Goal { fixed, bound: len }, false) {
                        assert_eq!(found.count(0).unwrap(), count, "{way}");
                        assert_eq!(
                            found.get(0, rank).unwrap(),
                            Some(Match { start, end: start + len, edits: 0 })
                        );
                    }
                }
            },
        );
    }
}
