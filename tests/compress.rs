//! The compressor through its public interface.

mod common;

use common::{expand, symbols};
use fastrand::Rng;
use slp_subseq::{Compressor, Error, Grammar, Progress, RepairDialect, Rule};
use std::io::Write;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn bytes_of(grammar: &Grammar, rule: Rule) -> Vec<u8> {
    let mut bytes = vec![0; grammar.length(rule).unwrap() as usize];
    grammar.extract_bytes(rule, 0, &mut bytes).unwrap();
    bytes
}

fn contents(grammar: &Grammar) -> Vec<(&str, Vec<u8>)> {
    grammar.documents().map(|document| (document.name, bytes_of(grammar, document.rule))).collect()
}

fn random_bases(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

/// Lets `reports` reports pass, and cancels at the next.
fn cancel_after(reports: usize) -> Option<Progress> {
    let seen = AtomicUsize::new(0);
    Some(Progress::new(move |_, _| match seen.fetch_add(1, Relaxed) < reports {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    }))
}

#[test]
fn every_short_binary_text_comes_back() {
    let mut grammar = Grammar::new();
    assert_eq!(grammar.add_bytes(b"").unwrap(), Rule::EMPTY);
    assert_eq!(grammar.add_bytes(b"a").unwrap(), grammar.add_terminal(97).unwrap());
    for code in 1..1u32 << 13 {
        let text: Vec<_> = (0..code.ilog2()).map(|bit| (code >> bit & 1) * u32::MAX).collect();
        let rule = grammar.add_symbols(&text).unwrap();
        assert_eq!(expand(&grammar, rule), text);
    }
}

#[test]
fn documents_keep_their_order_and_an_open_one_is_kept() {
    let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
    grammar.add_document("old", Rule::EMPTY).unwrap();
    write!(compressor, "one {}", 1).unwrap();
    assert!(matches!(compressor.end_document("a\0b"), Err(Error::InvalidArgument(_))));
    compressor.write_symbols(&symbols("!")).unwrap();
    compressor.end_document("één").unwrap();
    compressor.end_document("").unwrap();
    compressor.write_all(b"rest").unwrap();
    compressor.finish(&mut grammar).unwrap();
    let expected = [("old", ""), ("één", "one 1!"), ("", ""), ("", "rest")];
    assert_eq!(contents(&grammar), expected.map(|(name, text)| (name, text.into())));

    let rules = grammar.rule_count();
    compressor.finish(&mut grammar).unwrap();
    assert_eq!((grammar.rule_count(), grammar.document_count()), (rules, 4));
}

#[test]
fn documents_share_rules_and_equal_ones_are_one_rule() {
    let mut rng = Rng::with_seed(1);
    let mut genomes = vec![random_bases(&mut rng, 3000)];
    for _ in 0..1000 {
        let mut genome = genomes[rng.usize(..genomes.len())].clone();
        genome[rng.usize(..3000)] = b'N';
        genomes.push(genome);
    }
    let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
    for genome in genomes.iter().chain(&genomes) {
        compressor.write_bytes(genome).unwrap();
        compressor.end_document("").unwrap();
    }
    compressor.finish(&mut grammar).unwrap();
    let rules: Vec<_> = grammar.documents().map(|document| document.rule).collect();
    assert_eq!(rules[..genomes.len()], rules[genomes.len()..]);
    assert!(rules.iter().zip(&genomes).all(|(&rule, text)| bytes_of(&grammar, rule) == *text));
    assert!(grammar.rule_count() < 15 * genomes.len(), "{} rules", grammar.rule_count());
}

#[test]
fn cancelled_calls_leave_no_trace() {
    let mut rng = Rng::with_seed(2);
    let (text, dropped) = (random_bases(&mut rng, 400_000), random_bases(&mut rng, 8_000_000));
    let mut expected = Grammar::new();
    let root = expected.add_bytes(&text).unwrap();

    let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
    compressor.write_bytes(&text[..1234]).unwrap();
    for reports in 0..2 {
        compressor.set_progress(cancel_after(reports));
        assert!(matches!(compressor.write_bytes(&dropped), Err(Error::Cancelled)));
        grammar.set_progress(cancel_after(reports));
        assert!(matches!(grammar.add_bytes(&dropped), Err(Error::Cancelled)));
    }
    compressor.set_progress(cancel_after(0));
    assert!(compressor.write(b"x").unwrap_err().downcast::<Error>().is_ok());
    compressor.set_progress(None);
    compressor.write_bytes(&text[1234..]).unwrap();

    // The grammar's callback stands in for the compressor's, and stops it later each time.
    let mut cancellations = 0;
    grammar.set_progress(cancel_after(0));
    while let Err(error) = compressor.finish(&mut grammar) {
        assert!(matches!(error, Error::Cancelled));
        assert_eq!((grammar.rule_count(), grammar.document_count()), (1, 0));
        cancellations += 1;
        grammar.set_progress(cancel_after(cancellations * cancellations));
    }
    assert!(cancellations > 0);
    assert_eq!(contents(&grammar), [("", text)]);
    assert_eq!(grammar.document(0).unwrap().rule, root);
    assert_eq!(grammar.rule_count(), expected.rule_count());
}

#[test]
fn calls_whose_callback_panics_leave_no_trace() {
    let panic_after = |reports: usize| {
        let seen = AtomicUsize::new(0);
        Some(Progress::new(move |_, _| match seen.fetch_add(1, Relaxed) < reports {
            true => ControlFlow::Continue(()),
            false => resume_unwind(Box::new(())),
        }))
    };
    let mut rng = Rng::with_seed(3);
    let text = random_bases(&mut rng, 400_000);
    let dropped = random_bases(&mut rng, 8_000_000);
    let mut grammar = Grammar::new();
    let mut compressor = Compressor::new();
    compressor.write_bytes(&text).unwrap();
    compressor.set_progress(panic_after(1));
    assert!(catch_unwind(AssertUnwindSafe(|| compressor.write_bytes(&dropped))).is_err());

    for round in 1.. {
        compressor.set_progress(panic_after(round * round));
        match catch_unwind(AssertUnwindSafe(|| compressor.finish(&mut grammar))) {
            Ok(finished) => {
                finished.unwrap();
                break;
            }
            Err(_) => assert_eq!(grammar.rule_count(), 1),
        }
    }
    assert_eq!(contents(&grammar), [("", text)]);
}

#[test]
fn real_texts_take_few_more_rules_than_with_re_pair() {
    let Some(dir) = common::data_dir() else { return };
    for (name, re_pair) in
        [("ncov418", 24_148), ("cov", 55_428), ("commonmark", 45_541), ("psl100", 68_144)]
    {
        let (rules, sequence) = (dir.join(format!("{name}.R")), dir.join(format!("{name}.C")));
        let (mut source, mut grammar) = (Grammar::new(), Grammar::new());
        let root = source.import_repair(rules, sequence, RepairDialect::Char).unwrap();
        let text = bytes_of(&source, root);
        let root = grammar.add_bytes(&text).unwrap();
        assert!(bytes_of(&grammar, root) == text, "{name}");
        assert!(100 * grammar.rule_count() <= 115 * re_pair, "{name}: {}", grammar.rule_count());
    }
}
