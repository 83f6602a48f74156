//! The `.slp` file.

use crate::common::{self, SYMBOLS, expand, symbols};
use crate::properties::{self, assert_same, seal};
use crate::{assert_fails, damaged};
use fastrand::Rng;
use slp_subseq::{Grammar, RepairDialect, Rule};

/// Written once, and never to be written again.
const VERSION_1: &[u8] = include_bytes!("../fixtures/version1.slp");
const VERSION_2: &[u8] = include_bytes!("../fixtures/version2.slp");

/// What [`VERSION_1`] holds: two blocks of rules, with every mode to give a child.
fn version_1_grammar() -> Grammar {
    let mut grammar = Grammar::new();
    let word = common::add_plain(&mut grammar, &symbols("abracadabra"));
    let wide = common::add_plain(&mut grammar, &SYMBOLS);
    let long = grammar.add_repeat(word, 1 << 59).unwrap();
    let mut chain = wide;
    for _ in 0..4100 {
        chain = grammar.add_concat(chain, word).unwrap();
    }
    for (name, rule) in [("word", word), ("", Rule::EMPTY), ("длинный", long), ("word", chain)]
    {
        grammar.add_document(name, rule).unwrap();
    }
    grammar.set_metadata("source", b"\0\xFFbytes").unwrap();
    grammar.set_metadata("empty", b"").unwrap();
    grammar
}

#[test]
fn a_version_1_file_opens() {
    let grammar = Grammar::from_bytes(VERSION_1).unwrap();
    assert_same(&grammar, &version_1_grammar());
    assert_eq!(expand(&grammar, grammar.document(0).unwrap().rule), symbols("abracadabra"));
    assert_eq!(expand(&grammar, grammar.document(3).unwrap().rule)[..8], SYMBOLS);
}

/// What [`VERSION_2`] holds: all that, and leaves of each mode, in blocks of each kind.
fn version_2_grammar() -> Grammar {
    let mut grammar = version_1_grammar();
    let bases = [b"GATTACA".repeat(700), b"NNNNN".into(), b"CAT".repeat(9)].concat();
    let (bytes, wide) = (grammar.add_plain_bytes(&bases), grammar.add_plain_symbols(&SYMBOLS));
    let both = grammar.add_concat(bytes.unwrap(), wide.unwrap()).unwrap();
    let slice = grammar.add_slice(both, 4898..4937).unwrap();
    grammar.add_document("slice", slice).unwrap();
    grammar
}

#[test]
fn a_version_2_file_opens() {
    let grammar = Grammar::from_bytes(VERSION_2).unwrap();
    assert_same(&grammar, &version_2_grammar());
    let slice = [&symbols("CANNNNN")[..], &symbols("CAT").repeat(9), &SYMBOLS[..5]].concat();
    assert_eq!(expand(&grammar, grammar.document(4).unwrap().rule), slice);
}

fn random_collection(rng: &mut Rng, steps: usize) -> Grammar {
    let (mut grammar, texts) = common::random_grammar(rng, &SYMBOLS, steps, 60);
    for text in texts {
        let name: String = (0..rng.usize(..70)).map(|_| rng.char('\u{1}'..)).take(steps).collect();
        grammar.add_document(&name, text).unwrap();
        grammar.set_metadata(&rng.u8(..3).to_string(), name.as_bytes()).unwrap();
    }
    grammar
}

#[test]
fn every_rule_keeps_its_number_and_text() {
    let mut rng = Rng::with_seed(1);
    for steps in (0..150).chain([3000, 9000]) {
        let grammar = random_collection(&mut rng, steps);
        let mut loaded = Grammar::from_bytes(&grammar.to_bytes().unwrap()).unwrap();
        assert_same(&grammar, &loaded);
        for rule in (0..grammar.rule_count() as u32).map(Rule::new) {
            assert_eq!(expand(&grammar, rule), expand(&loaded, rule));
        }
        assert_eq!(loaded.add_terminal(SYMBOLS[6]).unwrap(), Rule::new(7));
    }
}

#[test]
fn rule_counts_around_a_block_and_the_densest_files_load() {
    for count in [0u32, 1, 2, 4095, 4096, 4097, 8192, 100_000] {
        let (mut terminals, mut chain) = (Grammar::new(), Grammar::new());
        let a = chain.add_terminal(0).unwrap();
        for number in 1..=count {
            terminals.add_terminal(number.wrapping_neg()).unwrap();
            chain.add_concat(Rule::new(number), a).unwrap();
        }
        for grammar in [terminals, chain] {
            assert_same(&grammar, &Grammar::from_bytes(&grammar.to_bytes().unwrap()).unwrap());
        }
    }
}

#[test]
fn the_real_texts_take_at_most_four_bytes_a_rule() {
    let Some(data) = common::data_dir() else { return };
    for name in ["ncov418", "cov", "commonmark", "psl100", "commonmark.deep", "commonmark.big"] {
        let dialect = if name.ends_with("big") { RepairDialect::Big } else { RepairDialect::Char };
        let [rules, sequence] = ["R", "C"].map(|kind| data.join(format!("{name}.{kind}")));
        let mut grammar = Grammar::new();
        grammar.import_repair(rules, sequence, dialect).unwrap();
        let file = grammar.to_bytes().unwrap();
        assert!(file.len() <= 4 * grammar.rule_count(), "{name}: {} bytes", file.len());
        assert_same(&grammar, &Grammar::from_bytes(&file).unwrap());
    }
}

#[test]
fn every_truncation_and_bit_flip_is_refused() {
    for whole in [VERSION_1, VERSION_2] {
        for file in damaged(whole) {
            let cut = (1..whole.len()).contains(&file.len());
            assert_fails(Grammar::from_bytes(&file), "Format", if cut { "truncated" } else { "" });
        }
    }
}

#[test]
fn damage_behind_a_right_checksum_is_refused_or_gives_a_sound_grammar() {
    let mut grammar = random_collection(&mut Rng::with_seed(2), 4);
    let bases = [b"GATTACA".repeat(20), b"NN".into()].concat();
    for leaf in [grammar.add_plain_bytes(&bases), grammar.add_plain_symbols(&SYMBOLS)] {
        grammar.add_slice(leaf.unwrap(), 2..5).unwrap();
    }
    let file = grammar.to_bytes().unwrap();
    let contents = &file[20..file.len() - 4];
    assert_eq!(seal(2, contents), file);
    let accepted: Vec<_> =
        damaged(contents).map(|contents| properties::slp(&seal(2, &contents))).collect();
    assert!(!accepted[..contents.len()].contains(&true) && accepted.contains(&true));
}

#[test]
fn hostile_sections_are_refused() {
    let cases: [(&[u8], &str); 7] = [
        (b"\xFF\xFF\xFF\xFF\x7F", "cannot hold a section"),
        (b"\x04\x02\x00", "kind 2"),
        (b"\x04\x00\x01x", "no zstd frame"),
        (b"\x04\x00\x00", "holds 0 bytes"),
        (b"\x04\x01\x04\x00\x03\x02N", "passes the end"),
        (b"\x00\x00\x01\x01\x01\x00\x00", "whole number of wide"),
        (b"\x00\x00\x00\x00\x02\x01\x04\x00\x00\x02\x00\x00!", "follow the last section"),
    ];
    for (body, words) in cases {
        let file = seal(2, &[&1u32.to_le_bytes()[..], body].concat());
        assert_fails(Grammar::from_bytes(&file), "Format", words);
    }
}

#[test]
fn the_cause_is_named() {
    let changed = |at: usize, byte| [&VERSION_1[..at], &[byte], &VERSION_1[at + 1..]].concat();
    for (file, words) in [
        (changed(8, 3), "version 3 is newer"),
        (changed(8, 0), "no version 0"),
        (changed(40, 0x55), "checksum"),
        ([VERSION_1, b"\n"].concat(), "too long"),
        ([&VERSION_1[..4], &VERSION_1[5..]].concat(), "sent as text"),
        (b"".into(), "empty"),
        (b"\x1F\x8B\x08".into(), "gzip"),
        (b"\x1F\x9D\x90".into(), ".Z"),
        (b"\xFD7zXZ\0".into(), "xz"),
        (b"\x28\xB5\x2F\xFD".into(), "zstd"),
        (b"BZh9".into(), "bzip2"),
        (b"PK\x03\x04".into(), "zip"),
        (b">chr1\nACGT\n".into(), "FASTA"),
        (b"@read\nACGT\n".into(), "FASTQ"),
        (b"hello\n".into(), "plain text"),
        (b"\x05\0\0\0".into(), "[05, 00, 00, 00]"),
    ] {
        assert_fails(Grammar::from_bytes(&file), "Format", words);
    }
    assert_fails(Grammar::load("no such file.slp"), "Io", "no such file.slp");
}

#[test]
fn hostile_documents_and_metadata_are_refused() {
    let huge = b"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7F";
    let cases: [(&[&[u8]], &str); 10] = [
        (&[huge], "from the end"),
        (&[b"\x01", huge], "9223372036854775807 bytes"),
        (&[b"\x00", huge], "from the end"),
        (&[&[0x80; 10]], "longer than 9"),
        (&[b"\x01\x00", huge], "passes 32 bits"),
        (&[b"\x01\x01a\x01\x00"], "rule 1 is unknown"),
        (&[b"\x01\x01\xFF\x00\x00"], "UTF-8"),
        (&[b"\x01\x01\x00\x00\x00"], "NUL"),
        (&[b"\x00\x02\x01k\x00\x01k\x00"], "repeats"),
        (&[b"\x00\x00\x00"], "follow the metadata"),
    ];
    for (parts, words) in cases {
        let file = seal(1, &[&1u32.to_le_bytes()[..], &parts.concat()].concat());
        assert_fails(Grammar::from_bytes(&file), "Format", words);
    }
}

/// A file of `count` rules. Both codes give `lengths` to their tokens, and `bits` follow them.
fn crafted(count: u32, lengths: &[(usize, u8)], bits: &str) -> Vec<u8> {
    let length = |token| match lengths.iter().find(|entry| entry.0 == token) {
        Some((_, len)) => format!("{len:04b}1").chars().rev().collect(),
        None => "0".to_owned(),
    };
    let stream = (0..165).map(length).collect::<String>().repeat(2) + &bits.replace(' ', "");
    let byte = |bits: &[u8]| bits.iter().rfold(0, |high, bit| high << 1 | bit & 1);
    let rules: Vec<_> = stream.as_bytes().chunks(8).map(byte).collect();
    seal(1, &[&count.to_le_bytes()[..], &rules, &[0, 0]].concat())
}

#[test]
fn hostile_rules_are_refused() {
    // 0 is the rule before, 10 the same symbol as before, and 110 rule 2 or 3.
    let code = [(33, 1), (132, 2), (2, 3)];
    let doubled =
        |times: u32| crafted(2 + times, &code, &format!("10 {}", "00".repeat(times as usize)));
    let longest = Grammar::from_bytes(&doubled(62)).unwrap();
    assert_eq!(longest.length(Rule::new(63)).unwrap(), 1 << 62);
    for (file, words) in [
        (doubled(63), "2^63"),
        (crafted(0, &code, ""), "0 rules"),
        (crafted(u32::MAX, &code, ""), "cannot hold 4294967295 rules"),
        (crafted(60, &code, "10"), "past the end"),
        (crafted(2, &code, "0 0"), "uses rule 0"),
        (crafted(3, &code, "10 0 1100"), "rule 2 uses rule 2"),
        (crafted(3, &code, "10 10"), "two terminals"),
        (crafted(3, &code, "10 0 10"), "no child"),
        (crafted(2, &code, "111"), "no child"),
        (crafted(2, &[(0, 1), (1, 1), (2, 1)], ""), "more words"),
        (crafted(2, &[(0, 12)], ""), "12 bits"),
    ] {
        assert_fails(Grammar::from_bytes(&file), "Format", words);
    }
}
