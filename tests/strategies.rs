//! Forcing strategies and filters, and switching them off, through the public interface.

mod common;

use common::searches::Search;
use common::{expand, symbols, versions};
use fastrand::Rng;
use slp_subseq::{Costs, Engine, Error, Grammar, Matcher, Pattern, Rule};

/// Versions of some DNA, and a matcher for `n` of its bases.
fn genomes(n: u64) -> (Matcher, Vec<Rule>) {
    let (grammar, texts) = versions(&mut Rng::with_seed(1), &symbols("ACGT"), 3000, 12);
    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern(Pattern::from_symbols(&expand(&grammar, texts[0])[..n as usize]).unwrap());
    (matcher, texts)
}

#[test]
fn every_strategy_can_be_forced_or_done_without() {
    for n in [24, 100] {
        let (mut matcher, texts) = genomes(n);
        for search in Search::all(n) {
            let mut run = |switches: &str| {
                matcher.set_strategies(switches).unwrap();
                let answer = search.run(&mut matcher, &texts).unwrap().digest(usize::MAX);
                (answer, matcher.explanation().unwrap().strategy())
            };
            let (expected, _) = run("");
            assert!(expected[0].0 > 0, "{search:?} finds something");
            for &name in search.strategies(n) {
                let [forced, off] = [run(name), run(&format!("no-{name}"))];
                assert!(forced.0 == expected && off.0 == expected, "{search:?}, {name}");
                assert!(forced.1 == name && off.1 != name, "{search:?}, {name}");
            }
        }
    }
}

/// The search runs `filter` when it is forced, and gives the same answer with it switched off.
fn check_filter(filter: &str, search: Search, (mut matcher, texts): (Matcher, Vec<Rule>)) {
    let [on, off] = [filter.to_owned(), format!("no-{filter}")].map(|switch| {
        matcher.set_strategies(&format!("expand,{switch}")).unwrap();
        let answer = search.run(&mut matcher, &texts).unwrap().digest(usize::MAX);
        (answer, matcher.explanation().unwrap().filters().any(|ran| ran == filter))
    });
    assert!(on.0 == off.0 && on.0[0].0 > 0, "{filter}");
    assert_eq!((on.1, off.1), (true, false), "{filter}");
}

#[test]
fn every_filter_can_be_forced_or_done_without() {
    let edits = Search::Approximate(Costs::LEVENSHTEIN, 3);
    for filter in ["seeds", "q-grams", "myers-lanes"] {
        check_filter(filter, edits, genomes(100));
    }
    check_filter("mismatches", Search::Approximate(Costs::SUBSTITUTIONS_ONLY, 3), genomes(24));
    check_filter("lane-scan", Search::MinimalWindows(100), genomes(24));
    check_filter("band", Search::Lcs, genomes(3000));

    let (mut matcher, texts) = genomes(0);
    matcher.set_pattern_bytes(b"GATTACA, again").unwrap();
    check_filter("checkpoints", Search::Lcs, (matcher, texts));

    let mut grammar = Grammar::new();
    let repeat = grammar.add_bytes(&b"TTAGGG".repeat(100)).unwrap();
    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern_bytes(&b"TTAGGG".repeat(30)).unwrap();
    check_filter("periods", edits, (matcher, vec![repeat]));
}

#[test]
fn the_explanation_is_of_the_latest_search_that_succeeded() {
    let (mut matcher, texts) = genomes(24);
    assert_eq!(matcher.explanation(), None);
    matcher.set_strategies(" contexts, no-myers-lanes").unwrap();
    matcher.approximate(&texts, 1).unwrap();
    let used = matcher.explanation().unwrap();
    assert_eq!(used.to_string(), format!("contexts + seeds, {} bytes", used.peak_bytes()));
    assert_eq!(matcher.clone().explanation(), None);

    assert!(matcher.approximate(&texts, 24).is_err());
    assert_eq!(matcher.explanation(), Some(used));
    matcher.minimal_windows(&texts, 23).unwrap();
    assert_eq!(matcher.explanation().unwrap().strategy(), "none");
    matcher.set_engine(Engine::Seaweed);
    matcher.lcs(&texts).unwrap();
    assert_eq!(matcher.explanation().unwrap().strategy(), "seaweed");
}

#[test]
fn switches_that_cannot_be_obeyed_are_errors() {
    let (mut matcher, texts) = genomes(100);
    let is_invalid = |error| matches!(error, Error::InvalidArgument(_));
    for too_narrow in ["packed", "no-descent,no-expand,no-lanes,no-prefilter,no-tables"] {
        matcher.set_strategies(too_narrow).unwrap();
        assert!(matcher.minimal_windows(&texts, 400).is_err_and(is_invalid), "{too_narrow}");
    }

    matcher.set_strategies("tables").unwrap();
    assert!(matcher.set_strategies("expand,fastest").is_err_and(is_invalid));
    matcher.minimal_windows(&texts, 400).unwrap();
    assert_eq!(matcher.explanation().unwrap().strategy(), "tables", "a bad list changes nothing");
}
