//! Every strategy against the definitions, on seeded random input.

use super::*;
use crate::testing::{self, PlainPattern, SYMBOLS, naive};
use crate::{Grammar, Match, Pattern, Rule, Symbol, UNBOUNDED};
use fastrand::Rng;

/// The strategies that can search for `n` positions within `bound` without expanding the text.
fn on_rules(n: usize, bound: u64) -> Vec<&'static str> {
    let mut strategies = vec!["", "tables", "seaweed"];
    strategies.extend((bound <= u32::MAX.into()).then_some("prefilter"));
    strategies.extend(packed::cost_per_join(n, bound).map(|_| "packed"));
    strategies
}

/// `None` for a repeat that would add nothing: the slow kernels on several threads.
fn answer(query: &Query<'_>, goal: Goal) -> Option<Matches> {
    let is_repeat = query.job.threads > 1 && query.job.switches.is_forced(Strategy::Seaweed);
    (!is_repeat).then(|| search(query, goal).unwrap())
}

/// Returns how many matches there were.
fn check(
    rng: &mut Rng,
    grammar: &Grammar,
    texts: &[Rule],
    pattern: &PlainPattern,
    goal: Goal,
) -> usize {
    check_without(rng, grammar, texts, (pattern, &[]), goal)
}

fn check_without(
    rng: &mut Rng,
    grammar: &Grammar,
    texts: &[Rule],
    (pattern, excluded): (&PlainPattern, &[Symbol]),
    goal: Goal,
) -> usize {
    let expected: Vec<_> = texts
        .iter()
        .map(|&text| {
            let text = testing::expand(grammar, text);
            naive::without(naive::windows(pattern, &text, goal.fixed, goal.bound), &text, excluded)
        })
        .collect();
    let longest = texts.iter().map(|&text| grammar.length(text).unwrap()).max().unwrap();
    let mut strategies = on_rules(pattern.len(), goal.bound.min(longest));
    strategies.extend(["expand,no-lane-scan", "expand,lane-scan", "expand", "descent"]);
    if pattern.len() <= 100 && grammar.rule_count() < 1000 {
        strategies.push("lanes");
    }
    Query::each(grammar, texts, pattern.build().without(excluded).unwrap(), &strategies, |query| {
        let mut answers = Vec::from_iter(answer(query, goal));
        if query.job.threads > 1 && !query.job.switches.is_forced(Strategy::Seaweed) {
            let cache = crate::index::IndexCache::default();
            // One text alone is counted by weights.
            for count in [texts.len(), 1] {
                let list = cache.list(query.rules, &texts[..count]).unwrap();
                let query = Query::new(query.job, query.rules, &cache, &list, query.pattern);
                let found = search(&query.wanting(crate::matches::Wanted::Counts), goal).unwrap();
                let wanted = expected[..count].iter().map(|found| found.len() as u64);
                assert!(
                    found.into_counts().unwrap().into_iter().eq(wanted),
                    "{:?}",
                    query.job.switches
                );
            }
            query.job.release_indexes();
        }
        if query.job.switches.is_off(Strategy::LaneScan) && goal.bound <= longest && goal.bound > 0
        {
            // Any scanner can run on the contexts.
            let scanner = |letters| WindowScanner::new(query.job, query.pattern, goal, letters);
            answers.push(
                crate::search::contexts::search(query, goal.bound as usize, scanner).unwrap(),
            );
        }
        for (found, (index, expected)) in answers
            .iter()
            .flat_map(|found| expected.iter().enumerate().map(move |text| (found, text)))
        {
            let context =
                (query.job.switches, query.job.isa, query.job.threads, goal, pattern.len());
            assert_eq!(&testing::read_all(rng, found, index), expected, "{context:?}");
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
    let found = (0..200).map(|seed| {
        check_random(
            seed,
            &SYMBOLS[..1 + seed as usize % 7],
            1 + seed as usize % if seed < 136 { 34 } else { 65 },
            500,
        )
    });
    assert!(found.filter(|&count| count > 0).count() > 100);
}

#[test]
fn patterns_around_word_and_vector_widths() {
    for n in [47, 48, 63, 64, 65, 95, 96, 127, 128, 129, 254, 255, 256, 257, 271, 272] {
        let found = (0..10)
            .map(|seed| check_random(seed + n as u64, &SYMBOLS[..2 + seed as usize % 3], n, 1500));
        assert!(found.filter(|&count| count > 0).nth(1).is_some(), "n = {n}");
    }
}

/// Rows of 64 bytes hold slack, up to 189 symbols of it.
#[test]
fn bounds_around_the_most_slack() {
    let found = (0..60).map(|seed| {
        let (rng, alphabet) = (&mut Rng::with_seed(seed), &SYMBOLS[..3 + seed as usize % 3]);
        let (mut grammar, n) = (Grammar::new(), [33, 50, 62, 63][rng.usize(..4)]);
        // Windows in random text are about as long as the bound.
        let text = testing::random_text(rng, alphabet, 600);
        let texts = [testing::add_plain(&mut grammar, &text)];
        let pattern = PlainPattern::literal(&testing::random_text(rng, alphabet, n));
        check(
            rng,
            &grammar,
            &texts,
            &pattern,
            Goal { fixed: seed % 4 == 0, bound: n as u64 + 187 + seed % 5 },
        )
    });
    assert!(found.filter(|&count| count > 0).count() > 30);
}

#[test]
fn excluded_symbols() {
    let found = (0..120).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let excluded = [&[7][..], &[7, 8], &[7, 8, 9, 10], &[1 << 20]][seed as usize % 4];
        let alphabet =
            [&SYMBOLS[..2 + seed as usize % 3].repeat(1 << rng.u8(1..6)), excluded].concat();
        let (grammar, texts) = testing::random_grammar(rng, &alphabet, 80, 700);
        let n = 1 + rng.usize(..if seed % 5 == 0 { 70 } else { 9 });
        let mut pattern = PlainPattern::random(rng, &SYMBOLS[..2], &[], n);
        // A class may name an excluded symbol beside others.
        if let (class @ [_, ..], 0) = (&pattern.0[0].0[..], seed % 3) {
            pattern.0[0].0 = [class, excluded].concat();
        }
        let bound = [UNBOUNDED, 300, 3 * n as u64, 3 * n as u64, 40][rng.usize(..5)];
        [false, true].map(|fixed| {
            check_without(rng, &grammar, &texts, (&pattern, excluded), Goal { fixed, bound })
        })
    });
    assert!(found.filter(|counts| counts[1] > 0).count() > 40);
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
        let long = grammar.add_repeat(blank, 70_000).unwrap();
        let pattern = PlainPattern::literal(&testing::random_text(rng, &SYMBOLS[..3], n));
        let joined = grammar.add_sequence(&[texts[0], texts[1], long, texts[1], texts[0]]).unwrap();
        texts.push(joined);
        for goal in [Goal { fixed: false, bound: 70_100 }, Goal { fixed: true, bound: 70_001 }] {
            let mut scanned = None;
            Query::each(&grammar, &texts, pattern.build(), &["expand", "packed"], |query| {
                let found = testing::read_all(rng, &search(query, goal).unwrap(), texts.len() - 1);
                assert_eq!(*scanned.get_or_insert_with(|| found.clone()), found);
            });
        }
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
        let pattern = Pattern::from_symbols(&vec![0; n as usize]).unwrap();
        Query::each(&grammar, &[text], pattern, &on_rules(n as usize, len), |query| {
            for found in [false, true]
                .into_iter()
                .filter_map(|fixed| answer(query, Goal { fixed, bound: len }))
            {
                assert_eq!(found.count(0).unwrap(), count, "{:?}", query.job.switches);
                assert_eq!(
                    found.get(0, rank).unwrap(),
                    Some(Match { start, end: start + len, edits: 0 })
                );
            }
        });
    }
}

#[test]
fn the_prefilter_rules_out_nearly_all_rules() {
    let (rng, mut grammar) = (&mut Rng::with_seed(3), Grammar::new());
    let text = testing::random_text(rng, &(0..100).collect::<Vec<_>>(), 50_000);
    let texts = [testing::add_plain(&mut grammar, &text)];
    let pattern = Pattern::from_symbols(&text[30_000..30_100]).unwrap();
    Query::each(&grammar, &texts, pattern, &[""], |query| {
        let goal = Goal { fixed: false, bound: 200 };
        let left = solve(query, goal, |problem| Excerpt::if_selective(problem, 1.0)).unwrap();
        assert!((200..2000).contains(&left.unwrap().plan.pairs().len()));
    });
}

/// The fast strategies read by walking the plan, unless that is too deep.
#[test]
fn low_and_deep_grammars_of_many_short_rules() {
    for (seed, depth) in (0..12).zip([200, 400].into_iter().cycle()) {
        let (rng, mut grammar) = (&mut Rng::with_seed(seed), Grammar::new());
        let mut text = Rule::EMPTY;
        for _ in 0..depth {
            let piece = grammar
                .add_plain_symbols(&testing::random_text(rng, &SYMBOLS[..3], 1 + seed as usize % 3))
                .unwrap();
            text = if rng.bool() {
                grammar.add_concat(text, piece)
            } else {
                grammar.add_concat(piece, text)
            }
            .unwrap();
        }
        // So long a text is never scanned whole.
        let long = grammar.add_repeat(text, 9000 / grammar.length(text).unwrap() + 1).unwrap();
        let pattern = PlainPattern::random(rng, &SYMBOLS[..3], &[], 3);
        assert!(
            check(rng, &grammar, &[text, long], &pattern, Goal { fixed: seed % 4 == 3, bound: 9 })
                > 0
                || seed > 0
        );
    }
}
