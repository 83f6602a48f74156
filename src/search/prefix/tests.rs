use super::*;
use crate::testing::{
    PlainPattern, SYMBOLS, add_plain, expand, naive, random_grammar, random_text,
};
use crate::{Grammar, Pattern, Symbol};
use fastrand::Rng;

#[test]
fn every_strategy_agrees_with_a_greedy_scan() {
    let mut rng = Rng::with_seed(3);
    let wide: Vec<Symbol> = (0..300).collect();
    for round in 0..200 {
        let alphabet = if round % 4 == 0 { &wide } else { &SYMBOLS[..rng.usize(1..=8)] };
        let (grammar, texts) = random_grammar(&mut rng, alphabet, 80, 5000);
        let n = rng.usize(..[5, 70, 900][round % 3]);
        let pattern = PlainPattern::random(&mut rng, alphabet, &expand(&grammar, texts[0]), n);
        let expected: Vec<_> =
            texts.iter().map(|&text| naive::prefix(&pattern, &expand(&grammar, text))).collect();
        Query::each(&grammar, &texts, pattern.build(), &["", "descent", "letter-sets"], |query| {
            assert_eq!(prefixes(query).unwrap(), expected);
        });
    }
}

#[test]
fn letter_sets_pass_over_rules_that_lack_the_next_letter() {
    let (mut rng, mut grammar) = (Rng::with_seed(4), Grammar::new());
    let text = [random_text(&mut rng, &[0, 1], 50_000), vec![2, 0]].concat();
    let texts = [add_plain(&mut grammar, &text)];
    Query::each(&grammar, &texts, Pattern::from_symbols(&[1, 2, 1]).unwrap(), &[""], |query| {
        let sets = LetterSets::new(query).unwrap().with_positions(query).unwrap();
        assert_eq!(prefixes_within(query, Some(&sets), 2e3).unwrap(), Some(vec![2]));
        assert_eq!(prefixes_within(query, None, 1e5).unwrap(), None);
    });
}
