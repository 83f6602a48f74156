//! Every strategy and instruction set against plain dynamic programs.

use super::*;
use crate::runtime::Job;
use crate::testing::{self, PlainPattern, SYMBOLS, naive};
use crate::{Grammar, Match, Matcher, Rule, Symbol};
use fastrand::Rng;

pub(super) fn random_costs(rng: &mut Rng) -> Costs {
    match rng.u8(..8) {
        0 | 1 => Costs::SUBSTITUTIONS_ONLY,
        2 | 3 => Costs::new(rng.u32(1..5), rng.u32(1..5), rng.u32(1..7)).unwrap(),
        4 if rng.bool() => Costs::new(3, 3, 3).unwrap(),
        _ => Costs::LEVENSHTEIN,
    }
}

/// An excerpt of `text` with a few edits, or any pattern.
fn random_pattern(rng: &mut Rng, alphabet: &[Symbol], text: &[Symbol], len: usize) -> PlainPattern {
    if text.len() < len || rng.u8(..4) == 0 {
        return PlainPattern::random(rng, alphabet, text, len);
    }
    let mut pattern = PlainPattern::literal(&text[rng.usize(..=text.len() - len)..][..len]);
    for _ in 0..rng.usize(..=len / 8) {
        let size = if rng.u8(..8) == 0 { 2 } else { 1 };
        let class = (testing::random_text(rng, alphabet, size), rng.u8(..16) == 0);
        let at = rng.usize(..len);
        pattern.0.remove(if rng.bool() { at } else { rng.usize(..len) });
        pattern.0.insert(at, class);
    }
    pattern
}

fn check_strategies(
    rng: &mut Rng,
    (grammar, texts): (&Grammar, &[Rule]),
    pattern: &PlainPattern,
    costs: Costs,
    bound: u64,
) {
    let plain = |&text| naive::approximate(pattern, &testing::expand(grammar, text), costs, bound);
    let wanted: Vec<_> = texts.iter().map(plain).collect();
    let (rows, mut starts_checked) = (KeptEnds::AllEnds, false);
    let request =
        EditRequest { costs, max_edits: bound, rows, max_n: None, prefer_substitutions: false };
    let without = ["", "no-seeds", "no-myers-lanes", "no-mismatches,periods", "q-grams,no-periods"];
    let strategies = [
        ["contexts", "prefilter,seams"][rng.usize(..2)],
        &format!("expand,{}", without[rng.usize(..without.len())]),
    ];
    Query::each(grammar, texts, pattern.build(), &strategies, |query| {
        // Starts do not depend on the strategy, and are slow to find at large distances.
        let with_starts = !std::mem::replace(&mut starts_checked, true);
        let mut found = search(query, request).unwrap();
        if !with_starts {
            found = found.into_approximate(query.job, Box::new(NoStarts)).unwrap();
        }
        for (index, wanted) in wanted.iter().enumerate() {
            let shown =
                |m: &Match| Match { start: if with_starts { m.start } else { m.end }, ..*m };
            let wanted: Vec<_> = wanted.iter().map(shown).collect();
            let context = (query.job.switches, query.job.isa, costs, pattern.len(), bound);
            assert_eq!(testing::read_all(rng, &found, index), wanted, "{context:?}");
        }
    });
}

struct NoStarts;

impl crate::matches::StartFinder for NoStarts {
    fn only_len(&self, _: u64) -> Option<u64> {
        None
    }

    fn find_starts(&self, _: &Job, _: usize, _: &mut [Match]) -> Result<()> {
        Ok(())
    }
}

fn check_random_search(rng: &mut Rng, alphabet: &[Symbol], len: usize, max_len: u64) {
    let (mut grammar, mut texts) = testing::random_grammar(rng, alphabet, 60, max_len);
    let fresh = testing::random_text(rng, alphabet, max_len as usize / 2);
    let fresh = testing::add_plain(&mut grammar, &fresh);
    texts.push(grammar.add_sequence(&[fresh, texts[0], fresh]).unwrap());
    let source = testing::expand(&grammar, texts[rng.usize(..texts.len())]);
    let (pattern, costs) = (random_pattern(rng, alphabet, &source, len), random_costs(rng));
    let most = len as u64 * u64::from(costs.insertion().unwrap_or(1));
    let share = if len > 130 { rng.u64(6..40) } else { [1, 2, 4, 6, 10][rng.usize(..5)] };
    let bound = rng.u64(..most.div_ceil(share));
    check_strategies(rng, (&grammar, &texts), &pattern, costs, bound);
}

#[test]
fn short_patterns_match_the_reference() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..250 {
        let (alphabet, len) = (&SYMBOLS[..rng.usize(1..=8)], rng.usize(1..40));
        check_random_search(&mut rng, alphabet, len, 300);
    }
}

#[test]
fn lengths_around_every_word_match_the_reference() {
    let mut rng = Rng::with_seed(2);
    let bytes = testing::symbols("ACGTNacgt\n\u{7f}é");
    for width in [8, 16, 32, 64, 128, 192, 256] {
        for len in (width - 1..=width + 1).cycle().take(12) {
            let alphabet = &bytes[..rng.usize(2..=bytes.len())];
            check_random_search(&mut rng, alphabet, len, 900);
        }
    }
}

/// Random text is long enough for several blocks, and holds edited copies of the pattern.
#[test]
fn filters_keep_every_planted_match() {
    let mut rng = Rng::with_seed(6);
    let wide: Vec<_> = (0..400).map(|index| index * 977).collect();
    let alphabets = [testing::symbols("ACGT"), (0..=255).collect(), wide];
    let shapes = [
        (4, 0),
        (20, 0),
        (20, 1),
        (23, 5),
        (24, 3),
        (32, 9),
        (50, 5),
        (64, 18),
        (100, 22),
        (150, 10),
        (300, 1),
        (400, 26),
    ];
    for (len, bound) in shapes {
        for alphabet in &alphabets {
            let source = testing::random_text(&mut rng, alphabet, len);
            let mut text = Vec::new();
            while text.len() < 10_000 {
                let mut copy = source.clone();
                for _ in 0..rng.usize(..=bound + 1) {
                    let (at, size) = (rng.usize(..copy.len()), rng.usize(..2));
                    copy.splice(
                        at..at + rng.usize(..2),
                        testing::random_text(&mut rng, alphabet, size),
                    );
                }
                let gap = rng.usize(..600);
                text.extend(copy.into_iter().chain(testing::random_text(&mut rng, alphabet, gap)));
            }
            text.extend(&source);
            let mut grammar = Grammar::new();
            let texts = [testing::add_plain(&mut grammar, &text)];
            let mut pattern = PlainPattern::literal(&source);
            if rng.u8(..3) == 0 {
                pattern.0[rng.usize(..len)] = (testing::random_text(&mut rng, alphabet, 2), true);
            }
            for costs in [Costs::LEVENSHTEIN, random_costs(&mut rng)] {
                check_strategies(&mut rng, (&grammar, &texts), &pattern, costs, bound as u64);
            }
        }
    }
}

#[test]
fn nearly_periodic_patterns_match_the_reference() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..60 {
        let (alphabet, period) = (&SYMBOLS[..3], rng.usize(1..12));
        let mut text = testing::random_text(&mut rng, alphabet, period).repeat(900 / period);
        for _ in 0..rng.usize(..8) {
            let (at, size) = (rng.usize(..text.len()), rng.usize(..2));
            text.splice(at..at + rng.usize(..2), testing::random_text(&mut rng, alphabet, size));
        }
        let pattern = PlainPattern::literal(&text[rng.usize(..600)..][..rng.usize(40..200)]);
        let mut grammar = Grammar::new();
        let once = testing::add_plain(&mut grammar, &text);
        let texts = [grammar.add_concat(once, once).unwrap()];
        let (costs, bound) = (random_costs(&mut rng), rng.u64(..5));
        check_strategies(&mut rng, (&grammar, &texts), &pattern, costs, bound);
    }
}

#[test]
fn chains_match_the_reference() {
    let (mut rng, mut grammar) = (Rng::with_seed(8), Grammar::new());
    let text = testing::random_text(&mut rng, &SYMBOLS[..4], 3000);
    let leaves: Vec<_> = text.iter().map(|&symbol| grammar.add_terminal(symbol).unwrap()).collect();
    let mut join = |left, right| grammar.add_concat(left, right).unwrap();
    let left_deep = leaves.iter().fold(Rule::EMPTY, |text, &next| join(text, next));
    let right_deep = leaves.iter().rfold(Rule::EMPTY, |text, &next| join(next, text));
    let texts = [join(left_deep, right_deep), join(right_deep, left_deep)];
    let pattern = PlainPattern::literal(&text[500..510]);
    check_strategies(&mut rng, (&grammar, &texts), &pattern, Costs::LEVENSHTEIN, 3);
}

#[test]
fn wide_alphabets_match_the_reference() {
    let mut rng = Rng::with_seed(3);
    for (size, len) in [(200, 30), (256, 70), (257, 20), (900, 9), (900, 500)].repeat(3) {
        let alphabet: Vec<_> = (0..size).map(|index| index * 65_537).collect();
        check_random_search(&mut rng, &alphabet, len, 1500);
    }
}

#[test]
fn alignments_follow_the_rule_for_ties() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..1500 {
        let (alphabet, costs) = (&SYMBOLS[..rng.usize(1..=4)], random_costs(&mut rng));
        let (len, text_len) = (rng.usize(1..40), rng.usize(..60));
        let text_len = if costs.insertion().is_none() { len } else { text_len };
        let text = testing::random_text(&mut rng, alphabet, text_len + 2);
        let pattern = random_pattern(&mut rng, alphabet, &text, len);
        let mut grammar = Grammar::new();
        let rule = testing::add_plain(&mut grammar, &text);
        let mut matcher = Matcher::new(&grammar);
        matcher.set_pattern(pattern.build());
        matcher.set_costs(costs);
        let found = matcher.alignment(rule, 1..1 + text_len as u64).unwrap();
        let wanted = naive::alignment(&pattern, &text[1..=text_len], costs);
        assert_eq!((found.to_string(), found.edits()), wanted, "{costs:?}");
    }
}

#[test]
fn positions_are_those_of_a_greedy_scan() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..1000 {
        let alphabet = &SYMBOLS[..rng.usize(1..=8)];
        let (grammar, texts) = testing::random_grammar(&mut rng, alphabet, 40, 2000);
        let (text, len) = (testing::expand(&grammar, texts[0]), rng.usize(..12));
        let pattern = PlainPattern::random(&mut rng, alphabet, &text, len);
        let start = rng.u64(..=text.len() as u64);
        let window = start..rng.u64(start..=text.len() as u64);
        let mut rest = window.clone();
        let next = |position| rest.find(|&at| pattern.accepts(position, text[at as usize]));
        let wanted: Option<Vec<_>> = (0..len).map(next).collect();
        let mut matcher = Matcher::new(&grammar);
        matcher.set_pattern(pattern.build());
        assert_eq!(matcher.positions(texts[0], window).ok(), wanted);
    }
}
