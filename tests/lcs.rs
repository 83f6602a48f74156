//! Prefixes, LCS scores and semi-local queries on inputs too large for a naive reference.

mod common;

use common::{add_plain, data_dir, random_text, symbols};
use fastrand::Rng;
use slp_subseq::{Engine, Error, Grammar, MAX_TEXT_LEN, Matcher, Pattern, Progress, Rule, Symbol};
use std::fs;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A matcher for each engine.
fn matchers(grammar: &Grammar, pattern: &[Symbol]) -> [Matcher; 2] {
    let mut matcher = Matcher::new(grammar);
    matcher.set_pattern(Pattern::from_symbols(pattern).unwrap());
    [Engine::Auto, Engine::Seaweed].map(|engine| {
        matcher.set_engine(engine);
        matcher.clone()
    })
}

fn add_repeated(grammar: &mut Grammar, text: &str, times: u64) -> Rule {
    let once = add_plain(grammar, &symbols(text));
    grammar.add_repeat(once, times).unwrap()
}

#[test]
fn the_figure_of_the_paper() {
    let mut grammar = Grammar::new();
    let text = add_plain(&mut grammar, &symbols("baabcbca"));
    for matcher in matchers(&grammar, &symbols("baabcabcabaca")) {
        assert_eq!(matcher.semilocal(text).unwrap().string_substring(4, 11).unwrap(), 5);
    }
}

#[test]
fn an_empty_pattern_or_text_scores_nothing() {
    let mut grammar = Grammar::new();
    let long = add_repeated(&mut grammar, "ab", 1 << 60);
    for (text, pattern) in [(long, ""), (Rule::EMPTY, "ab"), (Rule::EMPTY, ""), (long, "xy")] {
        for matcher in matchers(&grammar, &symbols(pattern)) {
            assert_eq!(matcher.prefixes(&[text]).unwrap(), [0]);
            assert_eq!(matcher.lcs(&[text]).unwrap(), [0]);
            let scores = matcher.semilocal(text).unwrap();
            assert_eq!(scores.string_substring(0, pattern.len() as u64).unwrap(), 0);
            assert_eq!(scores.prefix_suffix(grammar.length(text).unwrap(), 0).unwrap(), 0);
        }
    }
}

#[test]
fn the_longest_text_has_exact_positions() {
    let mut grammar = Grammar::new();
    let half = MAX_TEXT_LEN / 2;
    let parts = [("a", half), ("b", 1), ("c", half)];
    let parts = parts.map(|(symbol, times)| add_repeated(&mut grammar, symbol, times));
    let text = grammar.add_sequence(&parts).unwrap();
    for matcher in matchers(&grammar, &symbols("aabbccxa")) {
        assert_eq!(matcher.prefixes(&[text, parts[2]]).unwrap(), [3, 0]);
        assert_eq!(matcher.lcs(&[text, parts[0], parts[2]]).unwrap(), [5, 3, 2]);
        let scores = matcher.semilocal(text).unwrap();
        let ends = [2, half, half + 1, half + 2, half + 3, MAX_TEXT_LEN];
        assert_eq!(ends.map(|end| scores.prefix_suffix(end, 1).unwrap()), [2, 2, 2, 3, 4, 4]);
        let starts = [0, half - 1, half, half + 1, MAX_TEXT_LEN - 1, MAX_TEXT_LEN];
        assert_eq!(starts.map(|start| scores.suffix_prefix(start, 6).unwrap()), [5, 4, 3, 2, 1, 0]);
    }
}

/// Each `b` lets the pattern past one more of its own, which a scan would find out very slowly.
#[test]
fn a_long_pattern_against_repeats_of_long_runs() {
    let (mut grammar, n) = (Grammar::new(), 70_000);
    let parts = [add_repeated(&mut grammar, "a", 1 << 40), add_repeated(&mut grammar, "b", 1)];
    let period = grammar.add_sequence(&parts).unwrap();
    let text = grammar.add_repeat(period, 20_000).unwrap();
    let pattern = symbols(&"ab".repeat(n / 2));
    let [matcher, _] = matchers(&grammar, &pattern);
    assert_eq!(matcher.prefixes(&[text]).unwrap(), [40_000]);
    assert_eq!(matcher.lcs(&[text]).unwrap(), [35_000 + 20_000]);
}

#[test]
fn a_pattern_of_a_million_symbols_in_a_long_text() {
    let mut grammar = Grammar::new();
    let text = add_repeated(&mut grammar, "ab", 1 << 61);
    let pattern = random_text(&mut Rng::with_seed(1), &symbols("ab"), 1_000_000);
    let [matcher, _] = matchers(&grammar, &pattern);
    assert_eq!(matcher.prefixes(&[text]).unwrap(), [1_000_000]);
    assert_eq!(matcher.lcs(&[text]).unwrap(), [1_000_000]);
}

#[test]
fn deep_grammars_and_all_their_rules_as_texts() {
    const DEPTH: u64 = 100_000;
    let mut grammar = Grammar::new();
    let [a, b] = [b'a', b'b'].map(|symbol| grammar.add_terminal(symbol.into()).unwrap());
    // a…ab and ba…a
    let mut texts = vec![b, b];
    for at in 0..DEPTH as usize {
        texts.push(grammar.add_concat(a, texts[2 * at]).unwrap());
        texts.push(grammar.add_concat(texts[2 * at + 1], a).unwrap());
    }
    texts.reverse();
    let expected =
        |score: fn(u64) -> [u64; 2]| (0..=DEPTH).rev().flat_map(score).collect::<Vec<_>>();
    for matcher in matchers(&grammar, &symbols("baaax")) {
        assert!(matcher.prefixes(&texts).unwrap() == expected(|a| [1 + a.min(3), 1]));
        assert!(matcher.lcs(&texts).unwrap() == expected(|a| [1 + a.min(3), a.clamp(1, 3)]));
        assert_eq!(matcher.semilocal(texts[1]).unwrap().suffix_prefix(DEPTH - 2, 4).unwrap(), 2);
    }
}

/// A grammar in which 400 kernels are alive at once, its text, and a pattern that it never contains.
fn crowded() -> (Grammar, Rule, Vec<Symbol>) {
    let (mut grammar, mut rng) = (Grammar::new(), Rng::with_seed(2));
    let alphabet = symbols("acgt");
    let mut word = |_| add_plain(&mut grammar, &random_text(&mut rng, &alphabet, 2500));
    let words: Vec<_> = (0..400).map(&mut word).collect();
    let text = grammar.add_sequence(&words.repeat(3)).unwrap();
    let mut pattern = random_text(&mut rng, &alphabet, 2000);
    pattern[700] = 0;
    (grammar, text, pattern)
}

#[test]
fn a_memory_limit_leads_to_a_leaner_strategy_or_an_error() {
    let (grammar, text, pattern) = crowded();
    let [mut auto, mut seaweed] = matchers(&grammar, &pattern);
    auto.set_memory_limit(100_000);
    assert_eq!(auto.prefixes(&[text]).unwrap(), [700]);
    assert_eq!(auto.lcs(&[text]).unwrap(), [1999]);
    seaweed.set_memory_limit(100_000);
    assert!(matches!(seaweed.lcs(&[text]), Err(Error::Limit(_))));
}

#[test]
fn every_call_can_be_cancelled_after_it_has_started() {
    let (grammar, text, pattern) = crowded();
    for mut matcher in matchers(&grammar, &pattern) {
        for call in 0..3 {
            let reports = AtomicU32::new(0);
            matcher.set_progress(Some(Progress::new(move |_, _| {
                if reports.fetch_add(1, Relaxed) > 0 {
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(())
            })));
            let result = match call {
                0 => matcher.prefixes(&[text]).map(drop),
                1 => matcher.lcs(&[text]).map(drop),
                _ => matcher.semilocal(text).map(drop),
            };
            assert!(matches!(result, Err(Error::Cancelled)), "call {call} gave {result:?}");
        }
    }
}

/// Calls `check` with the words of each Library Checker case of one problem, and its answers.
fn library_checker(problem: &str, check: impl Fn(&[&str], &[u64])) {
    let Some(dir) = data_dir() else { return };
    let mut cases = 0;
    for entry in fs::read_dir(dir.join("library-checker")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        if name.starts_with(problem) && name.ends_with(".in") {
            let [input, output] =
                ["in", "out"].map(|end| fs::read_to_string(path.with_extension(end)));
            let answers = numbers(&output.unwrap().split_whitespace().collect::<Vec<_>>());
            check(&input.unwrap().split_whitespace().collect::<Vec<_>>(), &answers);
            cases += 1;
        }
    }
    assert!(cases > 0);
}

fn numbers(words: &[&str]) -> Vec<u64> {
    words.iter().map(|word| word.parse().unwrap()).collect()
}

#[test]
fn library_checker_prefix_substring_lcs() {
    library_checker("lcs-", |words, answers| {
        let mut grammar = Grammar::new();
        let text = add_plain(&mut grammar, &symbols(words[1]));
        let prefixes: Vec<_> = (0..=words[1].len() as u64)
            .map(|end| grammar.add_slice(text, 0..end).unwrap())
            .collect();
        let queries = numbers(&words[3..]);
        assert_eq!(queries.len(), 3 * answers.len());
        for (engine, matcher) in (0..).zip(matchers(&grammar, &symbols(words[2]))) {
            // The engines take turns, since each prefix needs a kernel of its own.
            let mut kernels = vec![None; prefixes.len()];
            for (query, &answer) in
                queries.chunks(3).zip(answers).filter(|case| case.0[0] % 2 == engine)
            {
                let end = query[0] as usize;
                let scores =
                    kernels[end].get_or_insert_with(|| matcher.semilocal(prefixes[end]).unwrap());
                assert_eq!(scores.string_substring(query[1], query[2]).unwrap(), answer);
            }
        }
    });
}

#[test]
fn library_checker_range_lis() {
    library_checker("lis-", |words, answers| {
        let input = numbers(words);
        let (permutation, queries) = input[2..].split_at(input[0] as usize);
        assert_eq!(queries.len(), 2 * answers.len());
        let mut grammar = Grammar::new();
        let text = add_plain(&mut grammar, &(0..input[0] as Symbol).collect::<Vec<_>>());
        let pattern: Vec<_> = permutation.iter().map(|&value| value as Symbol).collect();
        for matcher in matchers(&grammar, &pattern) {
            let scores = matcher.semilocal(text).unwrap();
            for (query, &answer) in queries.chunks(2).zip(answers) {
                assert_eq!(scores.string_substring(query[0], query[1]).unwrap(), answer);
            }
            assert_eq!(
                matcher.lcs(&[text]).unwrap(),
                [scores.string_substring(0, input[0]).unwrap()]
            );
        }
    });
}
