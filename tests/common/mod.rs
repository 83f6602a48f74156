//! Seeded generators and helpers shared by the unit tests, the integration tests and the benchmarks.

// Each test program uses a different part.
#![allow(dead_code)]

pub mod naive;
pub mod searches;

use fastrand::Rng;
use slp_subseq::{Class, Grammar, Match, Matches, Pattern, Rule, Symbol};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Symbols at the edges of every width that an engine might store them in.
pub const SYMBOLS: [Symbol; 8] = [0, 97, 255, 256, 65_536, 1 << 31, u32::MAX, 98];

/// The folder of real texts and sample files: `SLP_TEST_DATA`, or a default beside the checkout.
/// To be without it is an error when `SLP_REQUIRE_TEST_DATA` is set.
pub fn optional_data_dir() -> Option<PathBuf> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let dir = std::env::var_os("SLP_TEST_DATA").map_or_else(default, PathBuf::from);
    let is_required = std::env::var_os("SLP_REQUIRE_TEST_DATA").is_some();
    assert!(dir.is_dir() || !is_required, "no test data in {dir:?}");
    dir.is_dir().then_some(dir)
}

/// The same, for a test that can do nothing without it, and so says that it skips.
pub fn data_dir() -> Option<PathBuf> {
    if let Some(dir) = optional_data_dir() {
        return Some(dir);
    }
    // Written directly, since the test harness hides what a passing test prints.
    let name = std::thread::current().name().unwrap_or_default().to_owned();
    let notice = format!("skipping {name}: no test data; set SLP_TEST_DATA\n");
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    None
}

pub fn symbols(text: &str) -> Vec<Symbol> {
    text.bytes().map(Symbol::from).collect()
}

pub fn expand(grammar: &Grammar, rule: Rule) -> Vec<Symbol> {
    let mut text = vec![0; grammar.length(rule).unwrap() as usize];
    grammar.extract(rule, 0, &mut text).unwrap();
    text
}

/// Adds `text` as a balanced tree that shares nothing but terminals.
pub fn add_plain(grammar: &mut Grammar, text: &[Symbol]) -> Rule {
    let terminals: Vec<_> =
        text.iter().map(|&symbol| grammar.add_terminal(symbol).unwrap()).collect();
    grammar.add_sequence(&terminals).unwrap()
}

pub fn random_text(rng: &mut Rng, alphabet: &[Symbol], len: usize) -> Vec<Symbol> {
    (0..len).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

/// A grammar of `steps` random joins, repeats, slices, fresh strings and leaves, none over `max_len`
/// symbols, and a few of its rules to search: the last, the longest, any, and sometimes the empty.
pub fn random_grammar(
    rng: &mut Rng,
    alphabet: &[Symbol],
    steps: usize,
    max_len: u64,
) -> (Grammar, Vec<Rule>) {
    let mut grammar = Grammar::new();
    let mut rules: Vec<_> =
        alphabet.iter().map(|&symbol| grammar.add_terminal(symbol).unwrap()).collect();
    let has_leaves = rng.u8(..3) > 0;
    for _ in 0..steps {
        let mut pick = || {
            let from = if rng.bool() { rules.len().saturating_sub(4) } else { 0 };
            rules[rng.usize(from..rules.len())]
        };
        let (a, b) = (pick(), pick());
        let (a_len, b_len) = (grammar.length(a).unwrap(), grammar.length(b).unwrap());
        rules.push(match rng.u8(..10) {
            0 => grammar.add_repeat(a, rng.u64(1..=(max_len / a_len).min(9))).unwrap(),
            1 => {
                let len = rng.u64(1..=max_len.min(40)) as usize;
                add_plain(&mut grammar, &random_text(rng, alphabet, len))
            }
            2 if has_leaves => {
                // Lengths of every magnitude, up to several of the longest leaves.
                let len = rng.u64(1..=max_len.min(2 << rng.clone().u8(..14))) as usize;
                let used = &alphabet[..rng.usize(1..=alphabet.len())];
                grammar.add_plain_symbols(&random_text(rng, used, len)).unwrap()
            }
            2.. if a_len + b_len <= max_len => grammar.add_concat(a, b).unwrap(),
            _ => {
                let start = rng.u64(..a_len);
                grammar.add_slice(a, start..rng.u64(start + 1..=a_len)).unwrap()
            }
        });
    }
    let longest = *rules.iter().max_by_key(|&&rule| grammar.length(rule).unwrap()).unwrap();
    let mut texts = vec![rules[rules.len() - 1], longest];
    texts.extend((0..rng.usize(..3)).map(|_| Rule::new(rng.u32(..grammar.rule_count() as u32))));
    rng.shuffle(&mut texts);
    (grammar, texts)
}

/// `count` versions of a random text of `len` symbols, each the one before with five symbols changed.
pub fn versions(
    rng: &mut Rng,
    alphabet: &[Symbol],
    len: usize,
    count: usize,
) -> (Grammar, Vec<Rule>) {
    let mut grammar = Grammar::new();
    let mut text = add_plain(&mut grammar, &random_text(rng, alphabet, len));
    let mut next = || {
        for _ in 0..5 {
            let at = rng.u64(..len as u64);
            let parts = [
                grammar.add_slice(text, 0..at).unwrap(),
                grammar.add_terminal(alphabet[rng.usize(..alphabet.len())]).unwrap(),
                grammar.add_slice(text, at + 1..len as u64).unwrap(),
            ];
            text = grammar.add_sequence(&parts).unwrap();
        }
        text
    };
    let texts = (0..count).map(|_| next()).collect();
    (grammar, texts)
}

/// A pattern in a form that a naive reference can read: `(symbols, negated)` for each position.
#[derive(Clone, Debug)]
pub struct PlainPattern(pub Vec<(Vec<Symbol>, bool)>);

impl PlainPattern {
    pub fn literal(symbols: &[Symbol]) -> Self {
        Self(symbols.iter().map(|&symbol| (vec![symbol], false)).collect())
    }

    /// `len` positions: random symbols or a thinned excerpt of `text`, and one time in three with
    /// some positions made into classes.
    pub fn random(rng: &mut Rng, alphabet: &[Symbol], text: &[Symbol], len: usize) -> Self {
        let mut symbols = random_text(rng, alphabet, len);
        if rng.u8(..3) > 0 {
            let keep = rng.u8(5..=10);
            let excerpt = &text[rng.usize(..=text.len().saturating_sub(len))..];
            let thinned = excerpt.iter().filter(|_| rng.u8(..10) < keep);
            symbols.iter_mut().zip(thinned).for_each(|(symbol, &kept)| *symbol = kept);
        }
        let mut pattern = Self::literal(&symbols);
        if rng.u8(..3) == 0 && len > 0 {
            for _ in 0..rng.usize(1..=len.div_ceil(3)) {
                let size = if rng.u8(..20) == 0 { 0 } else { rng.usize(1..4) };
                pattern.0[rng.usize(..len)] = (random_text(rng, alphabet, size), rng.u8(..3) == 0);
            }
        }
        pattern
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn accepts(&self, position: usize, symbol: Symbol) -> bool {
        let (symbols, negated) = &self.0[position];
        symbols.contains(&symbol) != *negated
    }

    pub fn build(&self) -> Pattern {
        let classes = self.0.iter().map(|(symbols, negated)| {
            if *negated { Class::NoneOf(symbols) } else { Class::AnyOf(symbols) }
        });
        Pattern::from_classes(classes).unwrap()
    }
}

/// Every match of one text, after checking that the count and reads from random ranks agree.
pub fn read_all(rng: &mut Rng, matches: &Matches, text_index: usize) -> Vec<Match> {
    let all: Vec<_> = matches.iter(text_index).map(Result::unwrap).collect();
    assert_eq!(matches.count(text_index).unwrap(), all.len() as u64);
    assert_eq!(
        matches.best(text_index).unwrap(),
        all.iter().copied().min_by_key(|found| found.edits)
    );
    for _ in 0..3 {
        let (first, mut page) = (rng.usize(..=all.len()), vec![Match::default(); rng.usize(..9)]);
        let written = matches.read(text_index, first as u64, &mut page).unwrap();
        assert_eq!(page[..written], all[first..all.len().min(first + page.len())]);
    }
    all
}
