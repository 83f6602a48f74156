//! The choice of rows among the ends, against the same choice in a list of them.

use super::tests::random_costs;
use super::*;
use crate::testing::{self, PlainPattern, SYMBOLS, naive};
use crate::{Grammar, Match, Matcher, Pattern, PatternOptions, Symbol};
use fastrand::Rng;

fn codes(text: &[Symbol], found: &Match) -> u64 {
    let window = text[found.start as usize..found.end as usize].iter();
    window.filter(|&&symbol| "RYSWKMBDHVNn".chars().any(|code| symbol == u32::from(code))).count()
        as u64
}

pub(crate) fn naive_rows(
    pattern: &PlainPattern,
    text: &[Symbol],
    request: EditRequest,
) -> Vec<Match> {
    let ends = naive::approximate(pattern, text, request.costs, request.max_edits);
    let mut rows = match request.rows {
        KeptEnds::Sites if request.costs != Costs::SUBSTITUTIONS_ONLY => naive::sites(&ends),
        KeptEnds::BestOfRuns => ends
            .chunk_by(|a, b| a.end + 1 == b.end)
            .map(|run| *run.iter().min_by_key(|found| found.edits).unwrap())
            .collect(),
        _ => ends.clone(),
    };
    let is_allowed = |found: &Match| request.max_n.is_none_or(|most| codes(text, found) <= most);
    rows.retain(is_allowed);
    let cost_without_gaps = |found: &Match| {
        let window = text[found.start as usize..found.end as usize].iter().enumerate();
        let mismatches = window.filter(|&(at, &symbol)| !pattern.accepts(at, symbol)).count();
        mismatches as u64 * u64::from(request.costs.substitution())
    };
    for row in rows.iter_mut().filter(|_| request.prefer_substitutions) {
        let reach = if request.rows == KeptEnds::AllEnds { 0 } else { row.edits };
        let later = ends[ends.partition_point(|found| found.end < row.end)..].iter();
        let gapless = later
            .zip(row.end..=row.end + reach)
            .take_while(|(found, end)| (found.end, found.edits) == (*end, row.edits))
            .filter_map(|(found, end)| {
                Some(Match { start: end.checked_sub(pattern.len() as u64)?, ..*found })
            })
            .find(|found| cost_without_gaps(found) == found.edits && is_allowed(found));
        *row = gapless.unwrap_or(*row);
    }
    rows
}

pub(crate) fn random_request(rng: &mut Rng, len: usize) -> EditRequest {
    let costs = random_costs(rng);
    EditRequest {
        costs,
        max_edits: rng.u64(..len as u64 * u64::from(costs.insertion().unwrap_or(1))),
        rows: [KeptEnds::Sites, KeptEnds::Sites, KeptEnds::BestOfRuns, KeptEnds::AllEnds]
            [rng.usize(..4)],
        max_n: None,
        prefer_substitutions: rng.bool(),
    }
}

#[test]
fn rows_match_the_reference() {
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (alphabet, len) = (&SYMBOLS[..rng.usize(1..5)], rng.usize(1..12));
        let (grammar, texts) = testing::random_grammar(rng, alphabet, 60, 600);
        let plain: Vec<_> = texts.iter().map(|&text| testing::expand(&grammar, text)).collect();
        let (pattern, request) =
            (PlainPattern::random(rng, alphabet, &plain[0], len), random_request(rng, len));
        let wanted: Vec<_> = plain.iter().map(|text| naive_rows(&pattern, text, request)).collect();
        let strategy = ["contexts", "prefilter,seams", "expand"][rng.usize(..3)];
        Query::each(&grammar, &texts, pattern.build(), &[strategy], |query| {
            let found = search(query, request).unwrap();
            for (index, wanted) in wanted.iter().enumerate() {
                assert_eq!(&testing::read_all(rng, &found, index), wanted, "seed {seed}");
            }
        });
    }
}

#[test]
fn ambiguity_codes_limit_rows_and_break_ties() {
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet = &testing::symbols("NACYGRn-")[..rng.usize(2..=8)];
        let (grammar, texts) = testing::random_grammar(rng, alphabet, 60, 400);
        let (bases, len) = (testing::symbols("ACGTR"), rng.usize(1..12));
        let bases = {
            let size = rng.usize(1..=5);
            testing::random_text(rng, &bases[..size], len)
        };
        let pattern =
            Pattern::with_options(&bases, PatternOptions::new().ambiguous_text(true)).unwrap();
        let class =
            |at| alphabet.iter().copied().filter(|&symbol| pattern.accepts(at, symbol)).collect();
        let plain = PlainPattern((0..len).map(|at| (class(at), false)).collect());
        let mut request = random_request(rng, len);
        request.max_n =
            (request.rows != KeptEnds::Sites || rng.bool()).then(|| rng.u64(..=len as u64));
        let wanted = texts.iter().map(|&text| {
            let text = testing::expand(&grammar, text);
            let unmoved =
                naive_rows(&plain, &text, EditRequest { prefer_substitutions: false, ..request });
            let best = (0..unmoved.len())
                .min_by_key(|&at| (unmoved[at].edits, codes(&text, &unmoved[at])));
            (naive_rows(&plain, &text, request), best)
        });
        let wanted: Vec<_> = wanted.collect();
        let strategy = ["contexts", "prefilter,seams", "expand"][rng.usize(..3)];
        Query::each(&grammar, &texts, pattern, &[strategy], |query| {
            let found = search(query, request).unwrap();
            for (index, (rows, best)) in wanted.iter().enumerate() {
                assert_eq!(
                    &found.iter(index).collect::<Result<Vec<_>>>().unwrap(),
                    rows,
                    "seed {seed}"
                );
                assert_eq!(found.best(index).unwrap(), best.map(|at| rows[at]), "seed {seed}");
            }
        });
    }
}

/// The stretch of distance 1 is 2^60 ends long, and only the last symbol tells if it is a site.
#[test]
fn a_stretch_too_long_to_expand() {
    const LEN: u64 = 1 << 60;
    let mut grammar = Grammar::new();
    let [a, c, g] = b"ACG".map(|base| grammar.add_terminal(base.into()).unwrap());
    let run = grammar.add_repeat(a, LEN).unwrap();
    let texts = [c, g].map(|last| grammar.add_concat(run, last).unwrap());
    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern_bytes(b"AAAC").unwrap();
    for (prefer_substitutions, end) in [(false, 3), (true, 4)] {
        matcher.set_prefer_substitutions(prefer_substitutions);
        let found = matcher.approximate_sites(&texts, 1).unwrap();
        let rows = |text| found.iter(text).collect::<Result<Vec<_>>>().unwrap();
        assert_eq!(rows(0), [Match { start: LEN - 3, end: LEN + 1, edits: 0 }]);
        assert_eq!(rows(1), [Match { start: 0, end, edits: 1 }]);
    }
}

#[test]
fn a_run_of_n_too_long_to_expand() {
    const LEN: u64 = 1 << 60;
    let mut grammar = Grammar::new();
    let [n, site] = [&b"N"[..], b"ACGT"].map(|bases| grammar.add_bytes(bases).unwrap());
    let run = grammar.add_repeat(n, LEN).unwrap();
    let texts = [grammar.add_sequence(&[run, site, run]).unwrap()];
    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern(
        Pattern::with_options(b"ACGT", PatternOptions::new().ambiguous_text(true)).unwrap(),
    );
    for (max_n, count) in [(None, 2 * (LEN - 3) + 1), (Some(4), 2 * (LEN - 3) + 1), (Some(3), 1)] {
        matcher.set_max_n(max_n);
        let found = matcher.approximate_sites(&texts, 1).unwrap();
        assert_eq!(found.count(0).unwrap(), count);
        assert_eq!(found.best(0).unwrap(), Some(Match { start: LEN, end: LEN + 4, edits: 0 }));
    }
    matcher.set_pattern_bytes(b"ACGT").unwrap();
    assert!(matcher.approximate_sites(&texts, 1).unwrap_err().to_string().contains("IUPAC"));
}
