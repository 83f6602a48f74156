//! Re-Pair's files, in and out.

use crate::common::{self, expand, symbols};
use crate::{assert_fails, damaged, imported, names_in, properties, samples};
use fastrand::Rng;
use slp_subseq::RepairDialect::{self, Big, Char, Int};
use slp_subseq::{Grammar, Rule};
use std::fs;

const DIALECTS: [(RepairDialect, &str); 3] = [(Char, "char"), (Int, "int"), (Big, "big")];

fn file(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

#[test]
fn every_sample_is_read_in_its_dialect_and_named_in_the_others() {
    for (dialect, name) in DIALECTS {
        for (rules, text) in samples(&format!("repair-{name}"), ".R") {
            for (tried, _) in DIALECTS {
                let import = |grammar: &mut Grammar| {
                    grammar.import_repair(&rules, rules.with_extension("C"), tried)
                };
                // A big file is also a valid int file, and means the same.
                if tried == dialect || (dialect, tried) == (Big, Int) || text.is_empty() {
                    assert_eq!(imported(import), text, "{rules:?}");
                } else {
                    assert_fails(
                        import(&mut Grammar::new()),
                        "Format",
                        &format!("as in the {name}"),
                    );
                }
            }
        }
    }
}

#[test]
fn only_symbols_that_occur_become_terminals() {
    let (mut grammar, last) = (Grammar::new(), u32::MAX);
    let rule =
        grammar.import_repair_bytes(&file(&[last, 5, last - 1]), &file(&[last, 5]), Int).unwrap();
    assert_eq!(expand(&grammar, rule), [5, last - 1, 5]);
    assert_eq!(grammar.rule_count(), 5);
}

#[test]
fn a_long_sequence_keeps_its_order_and_is_balanced() {
    let (mut grammar, text) =
        (Grammar::new(), (0..150_000).map(|at| at % 1009).collect::<Vec<_>>());
    let rule = grammar.import_repair_bytes(&file(&[1009]), &file(&text), Int).unwrap();
    assert_eq!(expand(&grammar, rule), text);
    assert_eq!(crate::shape(&grammar, rule).0, 18);
}

#[test]
fn damaged_files_are_read_as_a_naive_decoder_reads_them() {
    let rules = [&file(&[5]), &b"abrcd"[..], &file(&[0, 1, 2, 0, 5, 6])].concat();
    let sequence = file(&[7, 3, 0, 4, 7]);
    let text = imported(|grammar| grammar.import_repair_bytes(&rules, &sequence, Char));
    assert_eq!(text, symbols("abracadabra"));
    for (dialect, _) in DIALECTS {
        for rules in damaged(&rules) {
            properties::repair(&rules, &sequence, dialect);
        }
        for sequence in damaged(&sequence) {
            properties::repair(&rules, &sequence, dialect);
        }
    }
}

#[test]
fn the_cause_is_named() {
    let doublings: Vec<_> = [1].into_iter().chain((0..63).flat_map(|rule| [rule, rule])).collect();
    for (rules, sequence, variant, words) in [
        (vec![1, 0], vec![], "Format", "rules: truncated"),
        (file(&[9, 1]), vec![], "Format", "fit no dialect"),
        (b">chr1\nACGT\n".into(), vec![], "Format", "FASTA"),
        (file(&[9, 1, 9]), vec![], "Format", "rule 0 uses symbol 9"),
        (file(&[9, 1, 2]), file(&[9, 10]), "Format", "sequence: entry 1 uses symbol 10"),
        (file(&[9]), vec![0; 5], "Format", "sequence: truncated"),
        (file(&doublings), vec![], "Overflow", "2^63"),
    ] {
        assert_fails(Grammar::new().import_repair_bytes(&rules, &sequence, Int), variant, words);
        assert!(!properties::repair(&rules, &sequence, Int));
    }
}

#[test]
fn exports_read_back() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(3));
    let paths = ["text.R", "text.C"].map(|name| folder.path().join(name));
    let bytes: Vec<_> = (0..256).rev().collect();
    for round in 0..36 {
        let dialect = DIALECTS[round % 3].0;
        let alphabet =
            if dialect == Int { &common::SYMBOLS[..6] } else { &bytes[..rng.usize(1..20)] };
        let (mut grammar, texts) = common::random_grammar(&mut rng, alphabet, round, 300);
        let rule = match round / 3 {
            0 => Rule::EMPTY,
            1 => Rule::new(1),
            2 => common::add_plain(&mut grammar, &bytes),
            _ => texts[0],
        };
        grammar.export_repair(rule, &paths[0], &paths[1], dialect).unwrap();
        let text = imported(|copy| copy.import_repair(&paths[0], &paths[1], dialect));
        assert_eq!(text, expand(&grammar, rule));
        let [rules, sequence] = paths.each_ref().map(|path| fs::read(path).unwrap());
        assert!(properties::repair(&rules, &sequence, dialect));
    }
    assert_eq!(names_in(folder.path()), ["text.C", "text.R"]);
}

#[test]
fn a_failed_export_writes_neither_file() {
    let (folder, mut grammar) = (tempfile::tempdir().unwrap(), Grammar::new());
    let [rules, sequence, nowhere, alias] =
        ["R", "C", "absent/C", "./R"].map(|name| folder.path().join(name));
    let top = u32::MAX;
    let [fits, one_more, widest] = [&[0, top - 1][..], &[0, 0, top - 1], &[top]]
        .map(|text| common::add_plain(&mut grammar, text));
    fs::write(&rules, "old").unwrap();
    for (rule, sequence, dialect, variant, words) in [
        (one_more, &sequence, Int, "Limit", "alphabet of 4294967295 and 2 rules"),
        (widest, &sequence, Int, "Limit", "alphabet of 4294967296"),
        (fits, &sequence, Char, "InvalidArgument", "symbol 4294967294"),
        (fits, &sequence, Big, "InvalidArgument", "symbol 4294967294"),
        (Rule::new(99), &sequence, Int, "InvalidArgument", "rule 99"),
        (fits, &alias, Int, "InvalidArgument", "same file"),
        (fits, &nowhere, Int, "Io", "absent"),
    ] {
        assert_fails(grammar.export_repair(rule, &rules, sequence, dialect), variant, words);
        assert_eq!(names_in(folder.path()), ["R"]);
        assert_eq!(fs::read(&rules).unwrap(), b"old");
    }
    grammar.export_repair(fits, &rules, &sequence, Int).unwrap();
    assert_eq!(imported(|copy| copy.import_repair(&rules, &sequence, Int)), [0, top - 1]);
}
