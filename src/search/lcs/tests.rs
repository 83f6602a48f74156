use super::*;
use crate::testing::{
    PlainPattern, SYMBOLS, add_plain, expand, naive, random_grammar, random_text,
};
use crate::{Grammar, Matcher, Rule, Symbol};
use fastrand::Rng;

const STRATEGIES: [&str; 4] = ["", "expand", "letter-sets", "seaweed"];

fn check_scores(grammar: &Grammar, texts: &[Rule], pattern: &PlainPattern) {
    let positions: Vec<_> = (0..pattern.len()).collect();
    let score =
        |&text| naive::lcs_row(pattern, &positions, expand(grammar, text).iter())[pattern.len()];
    let expected: Vec<_> = texts.iter().map(score).collect();
    for count in [1, texts.len()] {
        // Kernels for one text are checked with the semi-local scores.
        let strategies = &STRATEGIES[..if count == 1 { 3 } else { 4 }];
        Query::each(grammar, &texts[..count], pattern.build(), strategies, |query| {
            if !query.job.switches.is_forced(Strategy::Seaweed) || query.job.threads > 1 {
                assert_eq!(scores(query).unwrap(), expected[..count]);
            }
        });
    }
}

/// Checks a whole row of each kind of query.
fn check_semilocal(rng: &mut Rng, grammar: &Grammar, rule: Rule, pattern: &PlainPattern) {
    let (text, n) = (expand(grammar, rule), pattern.len());
    let positions: Vec<_> = (0..n).collect();
    let reversed: Vec<_> = (0..n).rev().collect();
    let (start, near) = (rng.usize(..=n), rng.usize(..=text.len().min(4 * n)));
    let cut = [near, text.len() - near, rng.usize(..=text.len())][rng.usize(..3)];
    let substrings = naive::lcs_row(pattern, &positions[start..], text.iter());
    let suffixes = naive::lcs_row(pattern, &reversed, text[..cut].iter().rev());
    let prefixes = naive::lcs_row(pattern, &positions, text[cut..].iter());
    let check = |scores: Semilocal| {
        let (start, cut, n) = (start as u64, cut as u64, n as u64);
        assert!(
            (start..=n).map(|j| scores.string_substring(start, j).unwrap()).eq(substrings.clone())
        );
        assert!((0..=n).map(|j| scores.prefix_suffix(cut, n - j).unwrap()).eq(suffixes.clone()));
        assert!((0..=n).map(|j| scores.suffix_prefix(cut, j).unwrap()).eq(prefixes.clone()));
    };
    Query::each(grammar, &[rule], pattern.build(), &STRATEGIES, |query| {
        check(semilocal(query).unwrap())
    });
    let is_listed = |at: usize| {
        let (symbols, is_negated) = &pattern.0[at];
        !is_negated && text.iter().any(|symbol| symbols.contains(symbol))
    };
    let listed = (0..n).filter(|&at| is_listed(at)).count();
    Query::each(grammar, &[rule], pattern.build(), &[""], |query| {
        // The test's texts are so short that the samples cover them.
        assert_eq!(width::min_width(query).unwrap(), listed);
    });
}

fn check_all(rng: &mut Rng, grammar: &Grammar, texts: &[Rule], pattern: &PlainPattern) {
    check_scores(grammar, texts, pattern);
    check_semilocal(rng, grammar, texts[0], pattern);
}

#[test]
fn every_strategy_agrees_at_every_word_and_vector_width() {
    let mut rng = Rng::with_seed(5);
    let many: Vec<Symbol> = (0..150).collect();
    let edges = [16, 32, 64, 128, 192, 256, 512, 768].into_iter().flat_map(|n| [n - 1, n, n + 1]);
    for (round, n) in (1..15).chain(edges).enumerate() {
        for alphabet in [&SYMBOLS[..rng.usize(1..=8)], &many[..[20, 150][round % 2]]] {
            let (grammar, texts) = random_grammar(&mut rng, alphabet, 70, 2500);
            let pattern = PlainPattern::random(&mut rng, alphabet, &expand(&grammar, texts[0]), n);
            check_all(&mut rng, &grammar, &texts, &pattern);
        }
    }
}

/// Labels no longer fit a lane, and a row is cut into tiles.
#[test]
fn every_strategy_agrees_on_patterns_around_65536() {
    let mut rng = Rng::with_seed(6);
    for n in 65_535..=65_537 {
        let mut grammar = Grammar::new();
        let text = add_plain(&mut grammar, &random_text(&mut rng, &SYMBOLS, 30));
        // Long runs, so that the score depends on the whole pattern.
        let runs = random_text(&mut rng, &SYMBOLS, 70);
        let symbols: Vec<_> = (0..n).map(|at| runs[at / 997 + rng.usize(..2)]).collect();
        check_all(&mut rng, &grammar, &[text], &PlainPattern::literal(&symbols));
    }
}

#[test]
fn bands_widen_until_the_score_is_exact() {
    let mut rng = Rng::with_seed(7);
    let genome = random_text(&mut rng, &SYMBOLS[..4], 3300);
    let mut grammar = Grammar::new();
    // Cutting at one end and adding at the other moves the alignment to the very edge of a band.
    let shifted = |by: usize| [&genome[by..], &vec![SYMBOLS[5]; by]].concat();
    let mut texts: Vec<_> = [385, 0, 127, 128, 129, 384].map(shifted).into();
    texts.push([&vec![SYMBOLS[5]; 129], &genome[..3000]].concat());
    texts.push(genome.iter().copied().filter(|_| rng.u8(..20) > 0).collect());
    let texts: Vec<_> = texts.iter().map(|text| add_plain(&mut grammar, text)).collect();
    check_scores(&grammar, &texts, &PlainPattern::literal(&genome));
}

#[test]
fn versions_share_rows_and_skip_to_rare_symbols() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..4 {
        let mut grammar = Grammar::new();
        let mut texts = vec![add_plain(&mut grammar, &random_text(&mut rng, &SYMBOLS[..3], 6000))];
        for _ in 0..30 {
            let (last, cut) = (texts[texts.len() - 1], rng.u64(..6000));
            let parts = [
                grammar.add_slice(last, 0..cut).unwrap(),
                grammar.add_terminal(SYMBOLS[rng.usize(3..7)]).unwrap(),
                grammar.add_slice(last, cut + 1..6000).unwrap(),
            ];
            texts.push(grammar.add_sequence(&parts).unwrap());
        }
        texts.reverse();
        let pattern = PlainPattern::literal(&random_text(&mut rng, &SYMBOLS, 90));
        check_all(&mut rng, &grammar, &texts, &pattern);
    }
}

/// Rare letters have no mask, and their rows are halved and multiplied.
#[test]
fn every_strategy_agrees_on_a_wide_alphabet() {
    let mut rng = Rng::with_seed(9);
    for (frequent, wildcards) in [(0, 0), (5, 0), (0, 400)] {
        let mut symbol = || if rng.u8(..100) < frequent { rng.u32(..2) } else { rng.u32(..9000) };
        let symbols: Vec<_> = (0..5000).map(|_| symbol()).collect();
        let mut text = symbols.clone();
        text.chunks_mut(if frequent == 0 { 3000 } else { 2 })
            .take(90)
            .for_each(|part| rng.shuffle(part));
        let mut grammar = Grammar::new();
        let text = add_plain(&mut grammar, &text);
        let mut pattern = PlainPattern::literal(&symbols);
        for _ in 0..wildcards {
            pattern.0[rng.usize(..5000)] = (random_text(&mut rng, &symbols, 1), true);
        }
        check_all(&mut rng, &grammar, &[text], &pattern);
    }
}

/// Within `budget` nanoseconds of the cost model, the scan ends with `aid` and not without it.
fn check_saving(aid: Strategy, budget: f64, grammar: &Grammar, texts: &[Rule], pattern: &[Symbol]) {
    let (pattern, off) = (PlainPattern::literal(pattern).build(), format!("no-{}", aid.name()));
    Query::each(grammar, texts, pattern, &["", &off], |query| {
        let is_on = !query.job.switches.is_off(aid);
        let sets = (is_on && aid == Strategy::LetterSets).then(|| LetterSets::new(query).unwrap());
        let scores = finished(Scan::new(query, sets.as_ref(), 0.0, budget).scores()).unwrap();
        assert_eq!(scores.is_some(), is_on, "{aid:?}");
    });
}

#[test]
fn the_band_checkpoints_and_letter_sets_each_save_most_of_a_scan() {
    let (mut rng, mut grammar) = (Rng::with_seed(10), Grammar::new());
    let genome = random_text(&mut rng, &SYMBOLS[..4], 60_000);
    let text = add_plain(&mut grammar, &genome);
    check_saving(Strategy::Band, 1.5e6, &grammar, &[text], &genome);

    let lacking = [SYMBOLS[0], SYMBOLS[5], SYMBOLS[1]];
    check_saving(Strategy::LetterSets, 3e4, &grammar, &[text], &lacking);

    let ends = (1..=20).map(|count| add_plain(&mut grammar, &genome[..count])).collect::<Vec<_>>();
    let versions = ends.into_iter().map(|end| grammar.add_concat(text, end).unwrap());
    let versions: Vec<_> = versions.collect();
    check_saving(Strategy::Checkpoints, 1e6, &grammar, &versions, &lacking);
}

#[test]
fn a_semilocal_search_is_refused_before_it_starts_only_if_its_result_cannot_fit() {
    let mut rng = Rng::with_seed(11);
    let mut grammar = Grammar::new();
    let bases = add_plain(&mut grammar, &random_text(&mut rng, &SYMBOLS[..4], 5000));
    let unknown = grammar.add_terminal(SYMBOLS[4]).unwrap();
    let parts = [unknown, bases].map(|part| grammar.add_repeat(part, 1 << 40).unwrap());
    let text = grammar.add_sequence(&parts).unwrap();
    let mut matcher = Matcher::new(&grammar);
    matcher.set_memory_limit(1_000_000);

    let mut symbols = random_text(&mut rng, &SYMBOLS[..4], 1_000_000);
    matcher.set_pattern(PlainPattern::literal(&symbols).build());
    let refusal = matcher.semilocal(text).unwrap_err().to_string();
    let needed: u64 = refusal.split(' ').find_map(|word| word.parse().ok()).unwrap();
    // A scan that had started would be refused just past the limit.
    assert!(needed >= 12_000_000, "{refusal}");

    symbols[10..].fill(SYMBOLS[5]);
    matcher.set_pattern(PlainPattern::literal(&symbols).build());
    assert_eq!(matcher.semilocal(bases).unwrap().string_substring(0, 1_000_000).unwrap(), 10);
}
