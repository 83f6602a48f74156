//! What must hold for any input at all. The seeded tests and the fuzz targets both run these, and
//! each returns whether the input was accepted.

use super::naive::{self, Text};
use slp_subseq::{Error, Grammar, Lz77Phrase, Lz77Width, RepairDialect, Result, Rule, Symbol};

/// The positions compared at each of a few places in a text.
const SAMPLE: u64 = 24;

pub fn slp(file: &[u8]) -> bool {
    let grammar = match Grammar::from_bytes(file) {
        Ok(grammar) => grammar,
        Err(Error::Format(_)) => return false,
        Err(error) => panic!("{error:?}"),
    };
    assert!(grammar.rule_count() + grammar.document_count() <= 40 * file.len());
    assert_same(&grammar, &Grammar::from_bytes(&grammar.to_bytes().unwrap()).unwrap());
    true
}

/// `contents` (a rule count, and what follows a header) as a file with the right size and checksum.
pub fn seal(version: u8, contents: &[u8]) -> Vec<u8> {
    let size = (contents.len() as u64 + 24).to_le_bytes();
    let mut file = [b"\x89SLP\r\n\x1A\n", &[version, 0, 0, 0][..], &size, contents].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

/// Every rule has the same length and the same ends, and the documents and metadata are equal.
pub fn assert_same(a: &Grammar, b: &Grammar) {
    assert_eq!(a.rule_count(), b.rule_count());
    let rules = (0..a.rule_count() as u32).map(Rule::new);
    assert!(rules.clone().all(|rule| a.length(rule).unwrap() == b.length(rule).unwrap()));
    // Reading takes time in proportion to the height, so large grammars are sampled.
    for rule in rules.rev().step_by(a.rule_count().div_ceil(200)) {
        for start in [0, a.length(rule).unwrap().saturating_sub(SAMPLE)] {
            assert_eq!(sample(a, rule, start), sample(b, rule, start));
        }
    }
    assert!(a.documents().eq(b.documents()));
    assert!(a.metadata_entries().eq(b.metadata_entries()));
}

pub fn repair(rules: &[u8], sequence: &[u8], dialect: RepairDialect) -> bool {
    let max_rules = (3 * rules.len() + 4 * sequence.len()) / 8;
    imports(naive::repair(rules, sequence, dialect), max_rules, |grammar| {
        grammar.import_repair_bytes(rules, sequence, dialect)
    })
}

pub fn compress(file: &[u8]) -> bool {
    imports(naive::compress(file), 3 * file.len(), |grammar| grammar.import_compress_bytes(file))
}

pub fn lz77_file(file: &[u8]) -> bool {
    let accepted = [(Lz77Width::U40, 5), (Lz77Width::U64, 8)].map(|(width, bytes)| {
        let text = naive::lz77_file(file, bytes);
        let max_rules = max_lz77_rules(file.len() / (2 * bytes), &text);
        imports(text, max_rules, |grammar| grammar.import_lz77_bytes(file, width))
    });
    accepted.contains(&true)
}

pub fn lz77(phrases: &[Lz77Phrase]) -> bool {
    let text = naive::lz77(phrases.to_vec(), Symbol::MAX);
    let max_rules = max_lz77_rules(phrases.len(), &text);
    imports(text, max_rules, |grammar| grammar.add_lz77(phrases))
}

fn max_lz77_rules(phrases: usize, text: &Option<Text>) -> usize {
    text.as_ref().map_or(0, |text| 3 * phrases * (text.len.max(2).ilog2() as usize))
}

/// `import` adds `text` in at most `max_rules` rules or, if there is none, changes nothing.
fn imports(
    text: Option<Text>,
    max_rules: usize,
    import: impl FnOnce(&mut Grammar) -> Result<Rule>,
) -> bool {
    let mut grammar = Grammar::new();
    let old = grammar.add_terminal(1).unwrap();
    match (import(&mut grammar), text) {
        (Ok(rule), Some(text)) => {
            assert_eq!(grammar.length(rule).unwrap(), text.len);
            assert!(grammar.rule_count() - 2 <= max_rules, "{grammar:?}, over {max_rules}");
            let last = text.len.saturating_sub(SAMPLE);
            for start in [0, last / 7, last / 2, last / 4 * 3, last] {
                let wanted = (start..text.len.min(start + SAMPLE)).map(&text.symbol_at);
                assert_eq!(sample(&grammar, rule, start), wanted.collect::<Vec<_>>());
            }
            true
        }
        (Err(Error::Format(_) | Error::Overflow(_) | Error::InvalidArgument(_)), None) => {
            assert_eq!(grammar.rule_count(), 2);
            assert_eq!(grammar.add_terminal(1).unwrap(), old);
            // No terminal of the failed import is remembered.
            for (symbol, number) in [0, 2, 97, 255].into_iter().zip(2..) {
                assert_eq!(grammar.add_terminal(symbol).unwrap(), Rule::new(number));
            }
            assert_eq!(grammar.rule_count(), 6);
            false
        }
        (outcome, text) => panic!("{outcome:?}, wanted length {:?}", text.map(|text| text.len)),
    }
}

fn sample(grammar: &Grammar, rule: Rule, start: u64) -> Vec<Symbol> {
    let mut symbols = vec![0; SAMPLE.min(grammar.length(rule).unwrap() - start) as usize];
    grammar.extract(rule, start, &mut symbols).unwrap();
    symbols
}

/// A valid parse, unless it overflows. Each step gives a distance back and a length, both as a
/// byte and a shift; a distance that leaves the text makes a literal.
pub fn parse_from_steps(steps: &[[u8; 4]]) -> Vec<Lz77Phrase> {
    let mut position = 0u64;
    let phrase = |&[distance, distance_shift, len, len_shift]: &[u8; 4]| {
        let scaled = |byte: u8, shift: u8| (u64::from(byte) << (shift % 64) >> 7) + 1;
        let phrase = match position.checked_sub(scaled(distance, distance_shift)) {
            Some(source) => {
                Lz77Phrase { source, len: scaled(len, len_shift) << (len_shift / 64 * 2) }
            }
            None => Lz77Phrase { source: len.into(), len: 0 },
        };
        position = position.saturating_add(phrase.len.max(1));
        phrase
    };
    steps.iter().map(phrase).collect()
}
