//! Pattern sets at their limits. The unit tests compare their answers with naive ones.

mod common;

use fastrand::Rng;
use slp_subseq::{
    Error, Grammar, MatchKind, Matcher, Pattern, PatternSet, Progress, Rule, SetMatches, UNBOUNDED,
};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const LEN: u64 = 1 << 60;

fn matchers(grammar: &Grammar) -> [Matcher; 2] {
    ["set,seeds", "no-set"].map(|strategies| {
        let mut matcher = Matcher::new(grammar);
        matcher.set_strategies(strategies).unwrap();
        matcher.set_prefer_substitutions(true);
        matcher
    })
}

fn variants(found: &SetMatches, pattern: usize) -> Vec<(String, u64, u64)> {
    let text = |symbols: &[u32]| symbols.iter().map(|&symbol| symbol as u8 as char).collect();
    let all = found.variants().unwrap();
    all[pattern].iter().map(|one| (text(&one.text), one.documents, one.matches)).collect()
}

/// The stretch of distance 1 is 2^60 ends long, and only the last symbol tells if it is a site.
#[test]
fn a_stretch_too_long_to_expand() {
    let mut grammar = Grammar::new();
    let [a, c, g] = b"ACG".map(|base| grammar.add_terminal(base.into()).unwrap());
    let run = grammar.add_repeat(a, LEN).unwrap();
    let texts = [c, g].map(|last| grammar.add_concat(run, last).unwrap());
    for matcher in matchers(&grammar) {
        let set = PatternSet::from_bytes(["AAAC", "AAAA"]).unwrap();
        let found = matcher.search_set(set, &texts, MatchKind::Sites, 1).unwrap();
        assert_eq!((found.count(0).unwrap(), found.matching_texts(0).unwrap()), (2, 2));
        assert_eq!(found.least_edits(0).unwrap(), [Some(0), Some(1)]);
        assert_eq!(variants(&found, 0), [("AAAA".into(), 1, 1), ("AAAC".into(), 1, 1)]);
        assert_eq!(variants(&found, 1), [("AAAA".into(), 2, 2 * (LEN - 3))]);
        assert_eq!(found.matches(1).unwrap().get(1, LEN - 4).unwrap().unwrap().end, LEN);
    }
}

#[test]
fn a_total_is_exact_or_overflows() {
    let mut grammar = Grammar::new();
    let [a, b] = b"ab".map(|byte| grammar.add_terminal(byte.into()).unwrap());
    let longest = grammar.add_repeat(a, u64::MAX / 2).unwrap();
    for matcher in matchers(&grammar) {
        for (kind, bound) in [(MatchKind::Sites, 0), (MatchKind::MinimalWindows, UNBOUNDED)] {
            let search = |texts: &[Rule]| {
                matcher
                    .search_set(PatternSet::from_bytes(["a", "b"]).unwrap(), texts, kind, bound)
                    .unwrap()
            };
            assert_eq!(search(&[longest, longest, a]).count(0).unwrap(), u64::MAX);
            let found = search(&[longest, longest, a, a, b]);
            assert!(matches!(found.count(0), Err(Error::Overflow(_))));
            assert_eq!((found.matching_texts(0).unwrap(), found.count(1).unwrap()), (4, 1));
            assert_eq!(matches!(found.variants(), Err(Error::Overflow(_))), bound == 0);
        }
    }
}

#[test]
fn bad_sets_are_refused_and_empty_ones_are_not() {
    let mut grammar = Grammar::new();
    let text = grammar.add_bytes(b"GATTACA").unwrap();
    for matcher in matchers(&grammar) {
        let search = |patterns: &[&str], texts: &[Rule]| {
            matcher.search_set(
                PatternSet::from_bytes(patterns).unwrap(),
                texts,
                MatchKind::Sites,
                2,
            )
        };
        assert!(
            search(&["GAT", "TA"], &[text]).unwrap_err().to_string().starts_with("pattern 1: ")
        );
        assert!(search(&["GAT"], &[Rule::new(99)]).is_err());
        assert!(search(&[], &[text]).unwrap().variants().unwrap().is_empty());
        for texts in [&[][..], &[Rule::EMPTY]] {
            let found = search(&["GAT"], texts).unwrap();
            assert_eq!(found.least_edits(0).unwrap(), vec![None; texts.len()]);
            assert_eq!((found.count(0).unwrap(), variants(&found, 0)), (0, Vec::new()));
            assert!(found.count(1).is_err() && found.matches(1).is_err());
        }
    }
}

/// Versions of a genome, and `count` excerpts of the last.
fn panel(count: usize) -> (Grammar, Vec<Rule>, Arc<PatternSet>) {
    let rng = &mut Rng::with_seed(1);
    let (grammar, texts) = common::versions(rng, &common::symbols("ACGT"), 5000, 20);
    let (genome, mut set) = (common::expand(&grammar, texts[19]), PatternSet::new());
    for _ in 0..count {
        let excerpt = &genome[rng.usize(..4970)..][..rng.usize(20..30)];
        set.push(&Pattern::from_symbols(excerpt).unwrap()).unwrap();
    }
    (grammar, texts, set.into())
}

#[test]
fn a_low_memory_limit_makes_the_batches_smaller() {
    let (grammar, texts, set) = panel(5000);
    let run = |limit| {
        let mut matcher = Matcher::new(&grammar);
        matcher.set_memory_limit(limit);
        let found = matcher.search_set(set.clone(), &texts, MatchKind::Sites, 1).unwrap();
        let totals = |at| (found.count(at).unwrap(), found.matching_texts(at).unwrap());
        let last = found.matches(4999).unwrap().count(19).unwrap();
        ((0..5000).map(totals).collect::<Vec<_>>(), last, matcher.explanation().unwrap())
    };
    let (wanted, last, ample) = run(u64::MAX);
    let (totals, tight_last, tight) = run(ample.peak_bytes() / 2);
    assert!(totals == wanted && tight_last == last && last > 0);
    assert_eq!((ample.strategy(), tight.strategy()), ("set", "set"));
}

#[test]
fn a_search_can_be_cancelled_and_its_count_never_falls() {
    let (grammar, texts, set) = panel(20_000);
    let (mut matcher, latest) = (Matcher::new(&grammar), AtomicU64::new(0));
    matcher.set_progress(Some(Progress::new(move |done, _| {
        assert!(latest.swap(done, Relaxed) <= done);
        if done > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })));
    assert!(matches!(matcher.search_set(set, &texts, MatchKind::Sites, 2), Err(Error::Cancelled)));
}
