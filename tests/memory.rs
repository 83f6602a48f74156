//! The memory limit against the memory that is really allocated.

mod common;
#[path = "common/heap.rs"]
mod heap;

use common::searches::Search;
use common::{expand, symbols, versions};
use fastrand::Rng;
use slp_subseq::{Error, Grammar, MatchKind, Matcher, Pattern, PatternSet, Rule, Symbol};
use std::sync::Arc;

/// What the limit does not count: the handles of a job, its threads and its indexes, a copy of the
/// list of texts, and the message of a refusal.
const SLACK: u64 = 4 << 10;

/// The allocator counts for the whole process, so no second test may run beside this one.
#[test]
fn the_limit_bounds_the_real_memory() {
    searches_allocate_what_they_claim_and_no_more_than_the_limit();
    so_do_searches_with_more_letters_than_a_byte_holds();
    what_a_matcher_keeps_between_searches_is_within_the_limit();
    so_do_pattern_sets();
    a_reused_matcher_is_charged_for_the_indexes_that_it_finds();
    a_refused_strategy_does_not_pass_its_plan_on_free_of_charge();
}

struct Fixture {
    grammar: Grammar,
    texts: Vec<Rule>,
}

impl Fixture {
    fn new(alphabet: &[Symbol], len: usize) -> Self {
        let (grammar, texts) = versions(&mut Rng::with_seed(1), alphabet, len, 20);
        Self { grammar, texts }
    }

    fn dna() -> Self {
        Self::new(&symbols("ACGT"), 12_000)
    }

    /// A new matcher for an excerpt of `n` symbols.
    fn matcher(&self, n: u64, strategies: &str) -> Matcher {
        let mut matcher = Matcher::new(&self.grammar);
        matcher.set_pattern(self.excerpt(n));
        matcher.set_strategies(strategies).unwrap();
        matcher
    }

    fn excerpt(&self, n: u64) -> Pattern {
        Pattern::from_symbols(&expand(&self.grammar, self.texts[0])[1000..][..n as usize]).unwrap()
    }

    /// The most bytes that were allocated at once, and the explanation's figure unless the limit
    /// refused the search.
    fn measure(&self, matcher: &mut Matcher, search: Search) -> (u64, Option<u64>) {
        let mut claimed = None;
        let real = heap::peak_bytes(|| match search.run(matcher, &self.texts) {
            Ok(_) => claimed = matcher.explanation().map(|used| used.peak_bytes()),
            Err(error) => assert!(matches!(error, Error::Limit(_)), "{error}"),
        });
        (real as u64, claimed)
    }

    /// Runs every search under every strategy: with no limit, and then with ever tighter ones.
    fn check_every_search(&self, n: u64, threads: usize) {
        let (mut answered, mut refused) = (0, 0);
        for search in Search::all(n) {
            for strategy in [&""].into_iter().chain(search.strategies(n)) {
                let case = format!("{search:?}, {strategy:?}, n = {n}, {threads} threads");
                let within = |limit| {
                    let mut matcher = self.matcher(n, strategy);
                    matcher.set_threads(threads);
                    matcher.set_memory_limit(limit);
                    let (real, claimed) = self.measure(&mut matcher, search);
                    assert!(real <= limit + SLACK, "{case}: {real} bytes, over {limit}");
                    if let Some(claimed) = claimed {
                        assert!(claimed <= limit, "{case}: claims {claimed}, over {limit}");
                        // A charge comes before its allocation, so two threads' may overlap more.
                        let is_close = claimed <= real + SLACK || threads > 1;
                        assert!(
                            real <= claimed + SLACK && is_close,
                            "{case}: {real}, not {claimed}"
                        );
                    }
                    claimed
                };
                let needed = within(Matcher::DEFAULT_MEMORY_LIMIT).expect("it fits");
                for limit in [needed * 9 / 10, needed / 2, needed / 10] {
                    *if within(limit).is_some() { &mut answered } else { &mut refused } += 1;
                }
            }
        }
        assert!(answered > 10 && refused > 10, "{answered} answered, {refused} refused");
    }
}

fn searches_allocate_what_they_claim_and_no_more_than_the_limit() {
    let fixture = Fixture::dna();
    for (n, threads) in [(24, 1), (24, 3), (200, 1), (200, 3)] {
        fixture.check_every_search(n, threads);
    }
}

fn so_do_searches_with_more_letters_than_a_byte_holds() {
    let fixture = Fixture::new(&(1000..2000).collect::<Vec<_>>(), 4000);
    fixture.check_every_search(400, 2);
}

fn what_a_matcher_keeps_between_searches_is_within_the_limit() {
    let fixture = Fixture::dna();
    let most_kept = |limit| {
        let (before, mut most) = (heap::live_bytes(), 0);
        let mut matcher = Matcher::new(&fixture.grammar);
        matcher.set_memory_limit(limit);
        matcher.set_strategies("contexts,packed").unwrap();
        for (first, n) in (0..4).flat_map(|first| [16, 32, 64].map(|n| (first, n))) {
            for search in Search::all(n) {
                let mut clone = matcher.clone();
                clone.set_pattern(fixture.excerpt(n));
                search.run(&mut clone, &fixture.texts[first..]).unwrap();
                drop(clone);
                most = most.max(heap::live_bytes().saturating_sub(before) as u64);
            }
        }
        most
    };
    let limit = most_kept(u64::MAX) / 2;
    assert!((limit / 2..=limit + SLACK).contains(&most_kept(limit)));
}

fn so_do_pattern_sets() {
    let (fixture, mut set) = (Fixture::dna(), PatternSet::new());
    (0..2000).for_each(|index| set.push(&fixture.excerpt(20 + index % 10)).unwrap());
    let set = Arc::new(set);
    let within = |limit| {
        let (mut matcher, mut found) = (Matcher::new(&fixture.grammar), None);
        matcher.set_memory_limit(limit);
        let search =
            || found = matcher.search_set(set.clone(), &fixture.texts, MatchKind::Sites, 2).ok();
        let real = heap::peak_bytes(search) as u64;
        assert!(real <= limit + 4 * SLACK, "{real} bytes, over {limit}");
        found.and(matcher.explanation()).expect("it fits").peak_bytes()
    };
    let needed = within(Matcher::DEFAULT_MEMORY_LIMIT);
    assert!(within(needed * 3 / 4) < needed && within(needed / 2) < needed);
}

fn a_reused_matcher_is_charged_for_the_indexes_that_it_finds() {
    let fixture = Fixture::dna();
    for search in Search::all(24) {
        let mut matcher = fixture.matcher(24, "contexts,packed,seaweed");
        let before = heap::live_bytes();
        fixture.measure(&mut matcher, search);
        let kept = heap::live_bytes().saturating_sub(before) as u64;
        let (real, claimed) = fixture.measure(&mut matcher, search);
        let claimed = claimed.unwrap();
        assert!(kept + real <= claimed + SLACK, "{search:?}: {kept} + {real}, not {claimed}");
    }
}

fn a_refused_strategy_does_not_pass_its_plan_on_free_of_charge() {
    let (fixture, search) = (Fixture::dna(), Search::MinimalWindows(256));
    let mut fallbacks = 0;
    for tenths in (10..60).step_by(2) {
        let mut matcher = fixture.matcher(64, "no-prefilter,descent");
        let before = heap::live_bytes();
        fixture.measure(&mut matcher, Search::MinimalWindows(64));
        let plan = heap::live_bytes().saturating_sub(before) as u64;

        // `packed` goes first, and needs more memory than `descent`.
        let limit = plan * tenths / 10;
        matcher.set_strategies("no-prefilter,packed,descent").unwrap();
        matcher.set_memory_limit(limit);
        let (real, claimed) = fixture.measure(&mut matcher, search);
        assert!(plan + real <= limit + SLACK, "{plan} + {real} bytes, over {limit}");
        let strategy = claimed.and(matcher.explanation()).map(|used| used.strategy());
        fallbacks += usize::from(strategy == Some("descent"));
    }
    assert!(fallbacks > 0);
}
