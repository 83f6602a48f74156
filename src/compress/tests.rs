//! The properties that need a look at the rules themselves.

use super::*;
use crate::testing::{SYMBOLS, expand, random_text};
use fastrand::Rng;
use std::cell::Cell;
use std::collections::HashSet;

thread_local! {
    /// The bits of each hash that this test's tables keep.
    pub(super) static HASH_MASK: Cell<u32> = const { Cell::new(u32::MAX) };
    /// If set, even this test's short texts are left as leaves, and paired in so many parts.
    pub(super) static FORCED_PARTS: Cell<Option<usize>> = const { Cell::new(None) };
}

fn force_any_method(rng: &mut Rng) {
    FORCED_PARTS.set([None, None, Some(1), Some(2), Some(7)][rng.usize(..5)]);
}

fn compress(documents: &[Vec<Symbol>]) -> Grammar {
    let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
    for document in documents {
        compressor.write_symbols(document).unwrap();
        compressor.end_document("").unwrap();
    }
    compressor.finish(&mut grammar).unwrap();
    grammar
}

/// Compresses, and checks that the rules expand to `documents` and are low, distinct and all in use.
fn checked(documents: &[Vec<Symbol>]) -> Grammar {
    let grammar = compress(documents);
    let mut used = vec![false; grammar.rule_count()];
    assert_eq!(grammar.document_count(), documents.len());
    for (document, text) in grammar.documents().zip(documents) {
        assert!(expand(&grammar, document.rule) == *text);
        used[document.rule.index()] = true;
    }
    // Parents come after their children, so only documents are in use when their turn comes.
    let (mut heights, mut seen) = (vec![0; used.len()], HashSet::new());
    for (rule, node) in grammar.rules().iter().enumerate().filter(|(_, node)| node.is_pair()) {
        let (left, right) = (node.left as usize, node.right as usize);
        assert!(seen.insert((left, right)), "rule {rule} stands twice");
        heights[rule] = 1 + heights[left].max(heights[right]);
        let slack = if used[rule] { 8.0 } else { 10.0 };
        assert!(f64::from(heights[rule]) <= 2.0 * (node.len as f64).log2() + slack);
        (used[left], used[right]) = (true, true);
    }
    assert!(used[1..].iter().all(|&used| used));
    grammar
}

/// Documents made of fresh text, runs, periods, and copies of what came before, with or without edits.
fn random_documents(rng: &mut Rng, max_piece: usize) -> Vec<Vec<Symbol>> {
    let alphabets = [&SYMBOLS[..rng.usize(1..=8)], &[0, 1, 2, 255]];
    let (alphabet, mut all) = (alphabets[rng.usize(..2)], Vec::new());
    let mut document = |rng: &mut Rng| {
        let start = all.len();
        for _ in 0..rng.usize(..8) {
            let (len, from) = (rng.usize(1..=max_piece), rng.usize(..=all.len()));
            match rng.u8(..4) {
                0 => all.extend(random_text(rng, alphabet, len)),
                1 => all.extend(random_text(rng, alphabet, 1 + len % 7).iter().cycle().take(len)),
                kind => {
                    let copy = all.len();
                    all.extend_from_within(from..all.len().min(from + 4 * len));
                    for symbol in all[copy..].iter_mut().filter(|_| kind == 3) {
                        if rng.u8(..) < 2 {
                            *symbol = alphabet[rng.usize(..alphabet.len())];
                        }
                    }
                }
            }
        }
        all[start..].to_vec()
    };
    (0..rng.usize(..6)).map(|_| document(rng)).collect()
}

#[test]
fn random_documents_come_back() {
    let mut rng = Rng::with_seed(1);
    for round in 0..600 {
        force_any_method(&mut rng);
        checked(&random_documents(&mut rng, [2, 20, 200, 2000][round % 4]));
    }
}

#[test]
fn colliding_hashes_change_nothing() {
    let mut rng = Rng::with_seed(2);
    for mask in [0, 3 << 30, 0xff].repeat(8) {
        let documents = random_documents(&mut rng, 300);
        force_any_method(&mut rng);
        HASH_MASK.set(u32::MAX);
        let usual = compress(&documents);
        HASH_MASK.set(mask);
        assert_eq!(checked(&documents).rules()[..], usual.rules()[..]);
    }
}

#[test]
fn the_cuts_between_writes_change_nothing() {
    let mut rng = Rng::with_seed(3);
    for max_write in [1, 3, 63, 65, 200, 5000].repeat(10) {
        let documents = random_documents(&mut rng, 1000);
        force_any_method(&mut rng);
        let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
        for mut rest in documents.iter().map(Vec::as_slice) {
            while !rest.is_empty() {
                let part = rest.split_off(..rng.usize(..=max_write).min(rest.len())).unwrap();
                let bytes: Result<Vec<u8>, _> = part.iter().map(|&s| s.try_into()).collect();
                match bytes {
                    Ok(bytes) if rng.bool() => compressor.write_bytes(&bytes).unwrap(),
                    _ => compressor.write_symbols(part).unwrap(),
                }
            }
            compressor.end_document("").unwrap();
        }
        compressor.finish(&mut grammar).unwrap();
        assert_eq!(grammar.rules()[..], compress(&documents).rules()[..]);
    }
}

#[test]
fn threads_change_nothing() {
    let mut rng = Rng::with_seed(10);
    for round in 0..120 {
        let documents = random_documents(&mut rng, [20, 200, 3000][round % 3]);
        force_any_method(&mut rng);
        let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
        compressor.set_threads(rng.usize(2..6));
        let mut feeder = Feeder::new(compressor);
        for document in &documents {
            for part in document.chunks(rng.usize(1..2000)) {
                match part.iter().map(|&symbol| symbol.try_into()).collect::<Result<Vec<_>, _>>() {
                    Ok(bytes) => feeder.write(Symbols::Bytes(&bytes)).unwrap(),
                    Err(_) => feeder.write(Symbols::Wide(part)).unwrap(),
                }
            }
            feeder.end_document("").unwrap();
        }
        feeder.finish().unwrap().finish(&mut grammar).unwrap();
        assert_eq!(grammar.to_bytes().unwrap(), compress(&documents).to_bytes().unwrap());
    }
}

#[test]
fn parts_keep_the_variants_of_a_passage_together() {
    let mut rng = Rng::with_seed(11);
    let mut documents = vec![random_text(&mut rng, &[0, 1, 2, 3], 40_000)];
    for _ in 0..30 {
        let mut variant = documents[rng.usize(..documents.len())].clone();
        (0..40).for_each(|_| variant[rng.usize(..40_000)] = rng.u32(..4));
        variant.rotate_left(rng.usize(..40_000));
        documents.push(variant);
    }
    let [whole, in_parts] = [1, 4].map(|parts| {
        FORCED_PARTS.set(Some(parts));
        checked(&documents).rule_count()
    });
    assert!(in_parts < whole + whole / 16, "{in_parts} rules against {whole}");
}

#[test]
fn runs_and_periods_take_few_rules() {
    let mut rng = Rng::with_seed(4);
    for period in [1, 2, 3, 7, 31, 63, 64, 65, 100, 1000] {
        let unit = random_text(&mut rng, &SYMBOLS, period);
        let rules = checked(&[unit.into_iter().cycle().take(300_007).collect()]).rule_count();
        assert!(rules <= period + 80, "{rules} rules for period {period}");
    }
}

#[test]
fn a_fibonacci_string_takes_few_rules() {
    let (mut shorter, mut text) = (vec![1], vec![0]);
    while text.len() < 500_000 {
        (text, shorter) = ([&text[..], &shorter].concat(), text);
    }
    let rules = checked(&[text]).rule_count();
    assert!(rules < 120, "{rules} rules");
}

/// Each of these is one symbol more than another, which invites a chain of rules.
#[test]
fn prefixes_and_suffixes_stay_low() {
    let text: Vec<Symbol> = (0..600).collect();
    let prefixes: Vec<_> = (0..text.len()).map(|end| text[..end].to_vec()).collect();
    let suffixes: Vec<_> = (0..text.len()).map(|start| text[start..].to_vec()).collect();
    for documents in [prefixes, suffixes] {
        assert!(checked(&[documents.concat()]).rule_count() < 10 * text.len());
        assert!(checked(&documents).rule_count() < 10 * text.len());
    }
}

#[test]
fn a_write_past_the_limit_is_taken_back() {
    let mut rng = Rng::with_seed(5);
    let text: Vec<_> = (0..1 << 20).map(|_| rng.u32(..)).collect();
    let (mut compressor, mut grammar) = (Compressor::new(), Grammar::new());
    compressor.write_symbols(&text[..1000]).unwrap();
    assert!(matches!(compressor.write_symbols(&text[1000..]), Err(Error::Limit(_))));
    compressor.write_symbols(&text[3000..9000]).unwrap();
    compressor.finish(&mut grammar).unwrap();
    let expected = compress(&[[&text[..1000], &text[3000..9000]].concat()]);
    assert_eq!(grammar.rules()[..], expected.rules()[..]);
}

#[test]
fn text_that_does_not_repeat_becomes_a_few_long_leaves() {
    let text = random_text(&mut Rng::with_seed(6), &Vec::from_iter(0..256), 200_000);
    let grammar = checked(&[text]);
    assert_eq!((grammar.rules().leaf_count(), grammar.rules().pools().0.len()), (49, 200_000));
}

#[test]
fn a_variant_adds_its_edits_and_little_else_to_the_leaves() {
    let mut rng = Rng::with_seed(7);
    let original = random_text(&mut rng, &Vec::from_iter(0..200), 100_000);
    let mut variant = original.clone();
    variant.iter_mut().step_by(1000).for_each(|symbol| *symbol = 255);
    let grammar = checked(&[original, variant]);
    assert!(grammar.rules().pools().0.len() < 100_500, "{}", grammar.rules().pools().0.len());
    assert!(grammar.rule_count() < 800, "{}", grammar.rule_count());
}

fn append(grammar: &mut Grammar, documents: &[Vec<Symbol>], max_write: usize) {
    let mut compressor = Compressor::sharing(grammar).unwrap();
    for document in documents {
        document.chunks(max_write).for_each(|part| compressor.write_symbols(part).unwrap());
        compressor.end_document("").unwrap();
    }
    compressor.finish(grammar).unwrap();
}

#[test]
fn appended_documents_come_back_and_old_rules_stay() {
    let mut rng = Rng::with_seed(8);
    for round in 0..200 {
        let mut documents = random_documents(&mut rng, [20, 200, 2000][round % 3]);
        force_any_method(&mut rng);
        let later = documents.split_off(rng.usize(..=documents.len()));
        let [mut grammar, mut cut_otherwise] = [(); 2].map(|()| compress(&documents));
        let old = grammar.rules().clone();
        append(&mut grammar, &later, usize::MAX);
        append(&mut cut_otherwise, &later, rng.usize(1..3000));
        assert!(grammar.rules().extends(&old) && grammar.rules()[..] == cut_otherwise.rules()[..]);
        let texts = grammar.documents().map(|document| expand(&grammar, document.rule));
        assert!(texts.eq(documents.into_iter().chain(later)));
    }
}

#[test]
fn an_appended_variant_shares_pairs_and_leaves() {
    let mut rng = Rng::with_seed(9);
    let original = random_text(&mut rng, &Vec::from_iter(0..200), 20_000);
    let mut variant = original.clone();
    variant.iter_mut().step_by(2000).for_each(|symbol| *symbol = 255);
    for parts in [None, Some(1)] {
        FORCED_PARTS.set(parts);
        let mut grammar = compress(std::slice::from_ref(&original));
        let size = |grammar: &Grammar| grammar.rule_count() + grammar.rules().pools().0.len();
        let before = size(&grammar);
        append(&mut grammar, std::slice::from_ref(&variant), usize::MAX);
        assert!(size(&grammar) - before < 500, "{} more", size(&grammar) - before);
    }
}

#[test]
fn sharing_expands_no_old_rule_and_needs_its_own_grammar() {
    let mut grammar = Grammar::new();
    let unit = grammar.add_plain_bytes(b"GATTACA").unwrap();
    grammar.add_repeat(unit, 1 << 58).unwrap();
    let (before, text) = (grammar.rule_count(), b"GATTACA".repeat(256));
    let mut compressor = Compressor::sharing(&grammar).unwrap();
    compressor.write_bytes(&text).unwrap();
    assert!(matches!(compressor.finish(&mut Grammar::new()), Err(Error::InvalidArgument(_))));
    compressor.finish(&mut grammar).unwrap();
    assert_eq!(grammar.rule_count(), before);
    assert_eq!(grammar.length(grammar.document(0).unwrap().rule).unwrap(), 7 * 256);
}
