use super::*;
use crate::Symbol;
use crate::testing::{PlainPattern, SYMBOLS, expand, naive, random_grammar};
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
