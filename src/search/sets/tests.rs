//! Every answer about a set, against the naive rows of each pattern.

use super::*;
use crate::fallible::TryGrow;
use crate::index::IndexCache;
use crate::matches::{KeptEnds, Wanted};
use crate::runtime::Strategy;
use crate::scan::windows::Goal;
use crate::search::approximate::EditRequest;
use crate::search::approximate::site_tests::{naive_rows, random_request};
use crate::testing::{self, PlainPattern, naive};
use crate::{Costs, Grammar, Match, Pattern, PatternOptions, Rule, Symbol};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

/// A member as the reference reads it, and as the library does.
type PlainMember = (PlainPattern, Pattern);

/// The symbols of the test's texts. Two are bases, and each is the other's complement.
const SYMBOLS: [Symbol; 5] = [0, b'a' as Symbol, 256, b't' as Symbol, u32::MAX];
const MAX_GAP: usize = 2;

/// With two `strands`, each odd member is the reverse complement of the one before.
fn check(
    rng: &mut Rng,
    grammar: &Grammar,
    texts: &[Rule],
    members: &[PlainMember],
    strands: usize,
    sought: Sought,
) {
    // Every other check is about a selection, with repeats and in no order.
    let indices = rng.bool().then(|| {
        Vec::from_iter((0..rng.usize(..=2 * texts.len())).map(|_| rng.usize(..texts.len())))
    });
    let own = match &indices {
        Some(indices) => indices.iter().map(|&index| texts[index]).collect(),
        None => texts.to_vec(),
    };
    let plain: Vec<_> = own.iter().map(|&text| testing::expand(grammar, text)).collect();
    let rows_of = |(pattern, _): &PlainMember| -> Vec<Vec<Match>> {
        let rows = |text: &Vec<_>| match sought {
            Sought::Approximate(request) => naive_rows(pattern, text, request),
            Sought::Windows(goal) => naive::windows(pattern, text, goal.fixed, goal.bound),
            Sought::Gapped => {
                let spaced = pattern.0.iter().flat_map(|class| [(Vec::new(), true), class.clone()]);
                let counts = [[0, MAX_GAP], [1, 1]].repeat(pattern.len());
                naive::gapped(
                    &PlainPattern(spaced.skip(1).collect()),
                    &counts[1..],
                    [false; 2],
                    text,
                )
            }
        };
        plain.iter().map(rows).collect()
    };
    let rows: Vec<_> = members.iter().map(rows_of).collect();
    let mut set = PatternSet::new();
    members.iter().for_each(|(_, pattern)| set.push(pattern).unwrap());
    let set = Arc::new(set);
    let complement = (strands == 2).then_some(Complement::Dna);
    let max_count = rng.u64(..5);
    let switches = ["set,seeds", "set,seeds", "set", "set,no-seeds", "no-set"][rng.usize(..5)];
    // The instruction sets differ only in the scanners, which have tests of their own.
    let mut turns = (0..).map(|turn| turn % 3 == 0);
    Query::each(grammar, texts, set.get(0).unwrap(), &[switches], |query| {
        if turns.next() == Some(false) {
            return;
        }
        let list = |texts| IndexCache::default().list(query.rules, texts).unwrap();
        let scope = match &indices {
            Some(indices) => Scope::selecting(list(&own), list(texts), indices.clone()),
            None => Scope::of(list(&own)),
        };
        let search = SetSearch::new(set.clone(), sought, complement, scope.into()).unwrap();
        let query = &query.wanting(Wanted::Matches).selecting(search.scope.searched().1);
        let tallies = search.tallies(query).unwrap();
        let mut variants = Vec::new();
        let has_variants = search.variants(query, &mut |found| variants.try_push(found)).is_ok();
        assert_eq!(has_variants, !matches!(sought, Sought::Windows(_)));
        for (pattern, rows) in rows.chunks(strands).enumerate() {
            let in_text = |text: usize| rows.iter().flat_map(move |rows| &rows[text]);
            let counts: Vec<_> = (0..own.len()).map(|text| in_text(text).count() as u64).collect();
            assert_eq!(tallies[pattern], Tally::of(&counts), "pattern {pattern}, {switches}");
            let counting = query.wanting(Wanted::Counts);
            assert_eq!(
                per_text::counts(own.len(), search.on_strands(&counting, pattern)).unwrap(),
                counts
            );

            let least = |text| Some((text, in_text(text).map(|row| row.edits).min()?));
            let least: Vec<_> = (0..own.len()).filter_map(least).collect();
            assert_eq!(search.least_edits(query, pattern).unwrap(), least);

            let found: Vec<_> = search.on_strands(query, pattern).map(Result::unwrap).collect();
            for (found, rows) in found.iter().zip(rows) {
                for (text, rows) in rows.iter().enumerate() {
                    assert_eq!(&found.iter(text).collect::<Result<Vec<_>>>().unwrap(), rows);
                }
            }
            if let Some(all) = variants.get(pattern) {
                let written = &members[pattern * strands].0;
                assert_eq!(all.tally, tallies[pattern]);
                check_variants(&all.variants, written, sought, rows, &plain);
                let first = search.variants_of(query, pattern, &found, Some(max_count)).unwrap();
                check_variants(
                    &first.variants,
                    written,
                    sought,
                    &first_rows(rows, max_count),
                    &plain,
                );
            }
        }
    });
}

/// For each strand and text, the rows that are among the first `count` of the text.
fn first_rows(rows: &[Vec<Vec<Match>>], count: u64) -> Vec<Vec<Vec<Match>>> {
    let mut first = vec![vec![Vec::new(); rows[0].len()]; rows.len()];
    for text in 0..rows[0].len() {
        let on_strand = |strand: usize| rows[strand][text].iter().map(move |&row| (strand, row));
        let mut both = Vec::from_iter((0..rows.len()).flat_map(on_strand));
        both.sort_by_key(|&(strand, row)| (row.end, strand));
        for (strand, row) in both.into_iter().take(count as usize) {
            first[strand][text].push(row);
        }
    }
    first
}

fn check_variants(
    found: &[Variant<Symbol>],
    pattern: &PlainPattern,
    sought: Sought,
    rows: &[Vec<Vec<Match>>],
    plain: &[Vec<Symbol>],
) {
    let mut wanted = BTreeMap::<Vec<Symbol>, (BTreeSet<usize>, u64)>::new();
    for (strand, rows) in rows.iter().enumerate() {
        for (text, row) in
            rows.iter().enumerate().flat_map(|(text, rows)| rows.iter().map(move |row| (text, row)))
        {
            let mut window = plain[text][row.start as usize..row.end as usize].to_vec();
            if strand == 1 {
                Complement::Dna.reverse(&mut window);
            }
            let (texts, matches) = wanted.entry(window).or_default();
            texts.insert(text);
            *matches += 1;
        }
    }
    let mut wanted: Vec<_> = wanted
        .into_iter()
        .map(|(text, (texts, matches))| (text, texts.len() as u64, matches))
        .collect();
    wanted.sort_by_key(|variant| std::cmp::Reverse(variant.2));
    let totals =
        found.iter().map(|variant| (variant.text.clone(), variant.documents, variant.matches));
    assert_eq!(totals.collect::<Vec<_>>(), wanted);
    for Variant { text, alignment, .. } in found.iter().take(20) {
        let expected = match sought {
            Sought::Approximate(request) => naive::alignment(pattern, text, request.costs),
            _ => (format!("{}=", text.len()), 0),
        };
        assert_eq!((alignment.cigar().into(), alignment.edits()), expected);
    }
}

fn random_members(
    rng: &mut Rng,
    alphabet: &[Symbol],
    text: &[Symbol],
    lens: Range<usize>,
    strands: usize,
) -> Vec<PlainMember> {
    let mut members = Vec::new();
    for _ in 0..rng.usize(1..15) {
        let len = rng.usize(lens.clone()) * if rng.u8(..20) == 0 { 4 } else { 1 };
        let mut pattern = PlainPattern::random(rng, alphabet, text, len);
        for _ in 0..strands {
            members.push((pattern.clone(), pattern.build()));
            pattern.0.reverse();
            pattern.0.iter_mut().for_each(|(class, _)| Complement::Dna.reverse(class));
        }
    }
    members
}

#[test]
fn approximate_answers_match_the_reference() {
    for seed in 0..150 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let alphabet = &SYMBOLS[..rng.usize(1..6)];
        let (grammar, mut texts) = testing::random_grammar(rng, alphabet, 50, 300);
        texts.extend((0..4).map(|_| Rule::new(rng.u32(..grammar.rule_count() as u32))));
        let shortest = rng.usize(1..14);
        let strands = rng.usize(1..=2);
        let text = testing::expand(&grammar, texts[0]);
        let members = random_members(rng, alphabet, &text, shortest..shortest + 8, strands);
        let len = if rng.bool() { shortest } else { shortest.div_ceil(4) };
        let request = random_request(rng, len);
        check(rng, &grammar, &texts, &members, strands, Sought::Approximate(request));
    }
}

/// Long patterns have neighbourhoods that start anywhere, and the gaps of a high bound pass their width.
#[test]
fn versions_and_wide_alphabets_match_the_reference() {
    for seed in 0..40 {
        println!("seed {seed}");
        let rng = &mut Rng::with_seed(seed);
        let alphabet = if seed % 4 == 0 { (200..800).collect() } else { testing::symbols("ACGT") };
        let (grammar, texts) = testing::versions(rng, &alphabet, 500, 8);
        let shortest = rng.usize(16..70);
        let strands = rng.usize(1..=2);
        let text = testing::expand(&grammar, texts[3]);
        let members = random_members(rng, &alphabet, &text, shortest..shortest + 10, strands);
        let request = random_request(rng, shortest / 4);
        check(rng, &grammar, &texts, &members, strands, Sought::Approximate(request));
    }
}

#[test]
fn ambiguous_text_matches_the_reference() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet = &testing::symbols("NACYGRn-")[..rng.usize(2..=8)];
        let (grammar, texts) = testing::random_grammar(rng, alphabet, 50, 300);
        let len = rng.usize(1..12);
        let member = |_| {
            let bases = testing::random_text(rng, &testing::symbols("ACGTR"), len);
            let pattern =
                Pattern::with_options(&bases, PatternOptions::new().ambiguous_text(true)).unwrap();
            let class = |at| {
                alphabet.iter().copied().filter(|&symbol| pattern.accepts(at, symbol)).collect()
            };
            (PlainPattern((0..len).map(|at| (class(at), false)).collect()), pattern)
        };
        let members: Vec<_> = (0..4).map(member).collect();
        let max_n = rng.bool().then(|| rng.u64(..=len as u64));
        let request = EditRequest { max_n, ..random_request(rng, len) };
        check(rng, &grammar, &texts, &members, 1, Sought::Approximate(request));
    }
}

#[test]
fn windows_and_gapped_matches_match_the_reference() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet = &SYMBOLS[..rng.usize(1..6)];
        let strands = rng.usize(1..=2);
        let (grammar, texts) = testing::random_grammar(rng, alphabet, 50, 300);
        let members =
            random_members(rng, alphabet, &testing::expand(&grammar, texts[0]), 1..8, strands);
        let goal = Goal {
            fixed: rng.bool(),
            bound: if rng.u8(..4) == 0 { u64::MAX } else { rng.u64(..60) },
        };
        check(rng, &grammar, &texts, &members, strands, Sought::Windows(goal));
        let with_gaps =
            |(plain, pattern): PlainMember| (plain, pattern.with_max_gap(MAX_GAP as u64).unwrap());
        check(
            rng,
            &grammar,
            &texts,
            &Vec::from_iter(members.into_iter().map(with_gaps)),
            strands,
            Sought::Gapped,
        );
    }
}

/// Falling back on single searches would also give right answers.
#[test]
fn the_contexts_tell_the_sites_of_primers() {
    let rng = &mut Rng::with_seed(1);
    let (grammar, texts) = testing::versions(rng, &testing::symbols("ACGT"), 3000, 100);
    let mut set = PatternSet::new();
    for primer in testing::expand(&grammar, texts[50]).chunks_exact(24) {
        set.push(&Pattern::from_symbols(primer).unwrap()).unwrap();
    }
    let set = Arc::new(set);
    let costs = Costs::LEVENSHTEIN;
    let request = EditRequest {
        costs,
        max_edits: 2,
        rows: KeptEnds::Sites,
        max_n: None,
        prefer_substitutions: false,
    };
    Query::each(&grammar, &texts, set.get(0).unwrap(), &[""], |query| {
        let scope = Scope::of(query.indexes());
        let search =
            SetSearch::new(set.clone(), Sought::Approximate(request), None, scope.into()).unwrap();
        let is_told = |&pattern: &usize| {
            let together =
                |pass: &SetPass<'_>| pass.for_each_row(pattern, &mut |_| Ok(())).map(Some);
            search.choose(query, pattern, together, || Ok(false)).unwrap()
        };
        assert!((0..set.len()).filter(is_told).count() >= set.len() - 1);
        let explanation = query.job.explain();
        assert_eq!(explanation.strategy(), Strategy::Set.name());
        assert!(explanation.filters().any(|filter| filter == Strategy::Seeds.name()));
    });
}
