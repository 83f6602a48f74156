//! What each kind of class accepts, and that every search honours it in both engines.

mod common;

use common::{PlainPattern, SYMBOLS, expand, random_grammar, read_all, symbols};
use fastrand::Rng;
use slp_subseq::{
    Class, Costs, Engine, Error, Grammar, Matcher, Matches, Pattern, PatternOptions, Progress,
    Rule, Symbol, UNBOUNDED,
};
use std::ops::ControlFlow;

const PLAIN: PatternOptions = PatternOptions::new();
const CODES: [(char, &str); 16] = [
    ('A', "A"),
    ('C', "C"),
    ('G', "G"),
    ('T', "TU"),
    ('U', "TU"),
    ('R', "AG"),
    ('Y', "CTU"),
    ('S', "CG"),
    ('W', "ATU"),
    ('K', "GTU"),
    ('M', "AC"),
    ('B', "CGTU"),
    ('D', "AGTU"),
    ('H', "ACTU"),
    ('V', "ACG"),
    ('N', "ACGTU"),
];

fn bases(code: char) -> &'static str {
    CODES.iter().find(|entry| entry.0 == code).unwrap().1
}

/// The text symbols that an upper-case `code` accepts.
fn iupac_class(code: char, ambiguous_text: bool) -> String {
    let shares_a_base = |other: &char| bases(*other).chars().any(|base| bases(code).contains(base));
    match ambiguous_text {
        true => CODES.iter().map(|entry| entry.0).filter(shares_a_base).collect(),
        false => format!("{code}{}", bases(code)),
    }
}

/// Symbols whose low byte is a letter must not be taken for that letter.
fn check_class(symbol: Symbol, options: PatternOptions, wanted: &[Symbol]) {
    let pattern = Pattern::with_options(&[symbol], options).unwrap();
    for other in (0..1024).chain(SYMBOLS) {
        let accepted = pattern.accepts(0, other);
        assert_eq!(accepted, wanted.contains(&other), "{symbol} and {other} under {options:?}");
    }
}

#[test]
fn case_folding_joins_ascii_letters_and_nothing_else() {
    for symbol in (0..512).chain(SYMBOLS) {
        let cases = |byte: u8| [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()];
        let wanted = u8::try_from(symbol).map_or([symbol; 2], |byte| cases(byte).map(Symbol::from));
        check_class(symbol, PLAIN.ignore_case(true), &wanted);
    }
}

#[test]
fn each_iupac_code_accepts_its_bases() {
    for ((code, _), ambiguous) in CODES.into_iter().flat_map(|code| [(code, false), (code, true)]) {
        let options = PLAIN.iupac(!ambiguous).ambiguous_text(ambiguous);
        let upper = iupac_class(code, ambiguous);
        let (lower, small) = (upper.to_lowercase(), code.to_ascii_lowercase());
        check_class(code.into(), options, &symbols(&upper));
        check_class(small.into(), options, &symbols(&lower));
        check_class(small.into(), options.ignore_case(true), &symbols(&(upper + &lower)));
    }
}

#[test]
fn other_symbols_are_not_iupac_codes() {
    for symbol in symbols("X-\n\0").into_iter().chain([0x141, u32::MAX]) {
        let refused = Pattern::with_options(&[65, symbol], PLAIN.iupac(true));
        let named = |message: &str| message.contains(&format!("symbol {symbol} "));
        assert!(matches!(refused, Err(Error::InvalidArgument(message)) if named(&message)));
    }
}

/// Where a greedy scan from `start` puts each position of the pattern that it can place.
fn greedy(pattern: &PlainPattern, text: &[Symbol], start: usize) -> Vec<u64> {
    let mut rest = start..text.len();
    let place = |position| rest.find(|&at| pattern.accepts(position, text[at]));
    (0..pattern.len()).map_while(place).map(|at| at as u64).collect()
}

fn lcs(pattern: &PlainPattern, text: &[Symbol]) -> u64 {
    let mut best = vec![0; pattern.len() + 1];
    for &symbol in text {
        let before = best.clone();
        for at in 0..pattern.len() {
            let taken = before[at] + u64::from(pattern.accepts(at, symbol));
            best[at + 1] = taken.max(best[at]).max(before[at + 1]);
        }
    }
    best[pattern.len()]
}

fn check_every_search(
    rng: &mut Rng,
    (grammar, rule): (&Grammar, Rule),
    pattern: Pattern,
    plain: &PlainPattern,
) {
    let (text, len) = (expand(grammar, rule), plain.len());
    // For each start that has one, the shortest window that holds the pattern.
    let shortest = |start| greedy(plain, &text, start).get(len - 1).map(|last| last + 1);
    let ends: Vec<_> = (0..text.len()).map_while(shortest).collect();
    let from_each_start = || (0..).zip(ends.iter().copied());
    let minimal = from_each_start().filter(|&(at, end)| ends.get(at as usize + 1) != Some(&end));
    let width = 2 * len as u64;
    let fixed = from_each_start().filter(|&(at, end)| end - at <= width);
    let fixed = fixed.map(|(at, _)| (at, at + width)).filter(|span| span.1 <= text.len() as u64);
    let mismatches =
        |window: &[Symbol]| (0..len).filter(|&at| !plain.accepts(at, window[at])).count();
    let near = (0..).zip(text.windows(len)).filter(|window| mismatches(window.1) <= len / 2);
    let near = near.map(|(at, _)| (at, at + len as u64));

    let mut matcher = Matcher::new(grammar);
    matcher.set_pattern(pattern);
    matcher.set_costs(Costs::SUBSTITUTIONS_ONLY);
    let mut check = |found: Matches, wanted: Vec<(u64, u64)>| {
        let spans = read_all(rng, &found, 0).into_iter().map(|found| (found.start, found.end));
        assert_eq!(spans.collect::<Vec<_>>(), wanted, "{plain:?}");
    };
    for engine in [Engine::Auto, Engine::Seaweed] {
        matcher.set_engine(engine);
        let (placed, score) = (greedy(plain, &text, 0), lcs(plain, &text));
        assert_eq!(matcher.prefixes(&[rule]).unwrap(), [placed.len() as u64]);
        let positions = matcher.positions(rule, 0..text.len() as u64).ok();
        assert_eq!(positions, (placed.len() == len).then_some(placed));
        assert_eq!(matcher.lcs(&[rule]).unwrap(), [score]);
        let (scores, cut) = (matcher.semilocal(rule).unwrap(), text.len().min(len));
        assert_eq!(scores.prefix_suffix(cut as u64, 0).unwrap(), lcs(plain, &text[..cut]));
        check(matcher.minimal_windows(&[rule], UNBOUNDED).unwrap(), minimal.clone().collect());
        check(matcher.fixed_windows(&[rule], width).unwrap(), fixed.clone().collect());
        check(matcher.approximate(&[rule], len as u64 / 2).unwrap(), near.clone().collect());
        if let Some(window) = text.get(..len) {
            let edits = matcher.alignment(rule, 0..len as u64).unwrap().edits();
            assert_eq!(edits, mismatches(window) as u64);
        }
    }
}

/// Lengths from 1 up, and around every word and vector width.
fn lengths() -> impl Iterator<Item = usize> {
    (1..=9).chain([16, 32, 64, 128, 256].into_iter().flat_map(|width| width - 1..=width + 1))
}

fn check_options(options: PatternOptions, alphabet: &str, class: impl Fn(char) -> String) {
    let mut rng = Rng::with_seed(1);
    for len in lengths() {
        let (grammar, texts) = random_grammar(&mut rng, &symbols(alphabet), 90, 1500);
        let pattern: String = (0..len).map(|_| CODES[rng.usize(..CODES.len())].0).collect();
        let plain = pattern.chars().map(|code| (symbols(&class(code)), false));
        let plain = PlainPattern(plain.collect());
        let pattern = Pattern::with_options(pattern.as_bytes(), options).unwrap();
        let longest = texts.into_iter().max_by_key(|&text| grammar.length(text).unwrap()).unwrap();
        check_every_search(&mut rng, (&grammar, longest), pattern, &plain);
    }
}

#[test]
fn every_search_ignores_case() {
    let class = |code: char| format!("{code}{}", code.to_ascii_lowercase());
    check_options(PLAIN.ignore_case(true), "AaCcGgtnRyu!", class);
}

#[test]
fn every_search_reads_iupac_codes() {
    check_options(PLAIN.iupac(true), "ACGTUNRa", |code| iupac_class(code, false));
    check_options(PLAIN.ambiguous_text(true), "ACGTNRK-", |code| iupac_class(code, true));
}

#[test]
fn every_search_takes_any_and_any_but_these() {
    let mut rng = Rng::with_seed(2);
    for len in lengths().chain(lengths()) {
        let (grammar, texts) = random_grammar(&mut rng, &SYMBOLS, 90, 1500);
        // The last two symbols are never named, so only a negated class accepts them.
        let class = |_| {
            let (is_negated, size) = (rng.bool(), rng.usize(..4));
            let size = size + usize::from(!is_negated && rng.usize(..4 * len) > 0);
            (common::random_text(&mut rng, &SYMBOLS[..6], size), is_negated)
        };
        let plain = PlainPattern((0..len).map(class).collect());
        for text in texts {
            check_every_search(&mut rng, (&grammar, text), plain.build(), &plain);
        }
    }
}

#[test]
fn wildcards_on_a_text_of_2_to_the_60() {
    let mut grammar = Grammar::new();
    let unit = common::add_plain(&mut grammar, &[0, u32::MAX, 1 << 31, 7]);
    let text = [grammar.add_repeat(unit, 1 << 58).unwrap()];
    let mut matcher = Matcher::new(&grammar);
    let classes = [Class::AnyOf(&[0]), Class::ANY, Class::NoneOf(&[0, u32::MAX])];
    matcher.set_pattern(Pattern::from_classes(classes).unwrap());
    for engine in [Engine::Auto, Engine::Seaweed] {
        matcher.set_engine(engine);
        assert_eq!(matcher.lcs(&text).unwrap(), [3]);
        let windows = [matcher.minimal_windows(&text, UNBOUNDED), matcher.fixed_windows(&text, 3)];
        for found in windows.into_iter().chain([matcher.approximate(&text, 0)]) {
            assert_eq!(found.unwrap().count(0).unwrap(), 1 << 58);
        }
    }
}

/// Every letter is accepted at half of the positions, so listing those for each would never end.
#[test]
fn many_distinct_symbols_between_wildcards() {
    let tokens: Vec<Symbol> = (1..=100_000).collect();
    let mut grammar = Grammar::new();
    let (gap, tail) = (grammar.add_terminal(0).unwrap(), common::add_plain(&mut grammar, &tokens));
    let gap = grammar.add_repeat(gap, 1 << 40).unwrap();
    let unit = grammar.add_concat(gap, tail).unwrap();
    let text = grammar.add_repeat(unit, 3).unwrap();
    let classes = tokens.chunks(1).flat_map(|token| [Class::AnyOf(token), Class::ANY]);
    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern(Pattern::from_classes(classes).unwrap());
    // The wildcard after a token takes the next one, so each unit matches one token.
    assert_eq!(matcher.prefixes(&[text]).unwrap(), [6]);
}

/// Every letter matches every wildcard, so visiting a letter's matches one by one would cost a unit
/// of work for every second cell of the table. Bit-parallel steps take 256 cells at a time.
#[test]
fn many_wildcards_and_a_wide_alphabet_stay_bit_parallel() {
    let (n, len) = (40_000, 4000);
    let letters: Vec<_> = (0..n).map(|at| [1000 + at]).collect();
    let classes =
        letters.iter().map(|at| if at[0] % 2 == 0 { Class::ANY } else { Class::AnyOf(at) });
    let mut grammar = Grammar::new();
    let text: Vec<_> = letters.iter().rev().step_by(2).take(len).map(|at| at[0]).collect();
    let text = common::add_plain(&mut grammar, &text);

    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern(Pattern::from_classes(classes).unwrap());
    matcher.set_memory_limit(100 * u64::from(n));
    let most_work = u64::from(n) * len as u64 / 32;
    matcher.set_progress(Some(Progress::new(move |done, _| match done <= most_work {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    })));
    for strategy in ["", "expand", "letter-sets"] {
        matcher.set_strategies(strategy).unwrap();
        assert_eq!(matcher.lcs(&[text]).unwrap(), [len as u64], "{strategy}");
    }
}
