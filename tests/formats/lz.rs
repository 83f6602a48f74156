//! LZ77, LZ78 and `.Z`.

use crate::common::{self, SYMBOLS, expand, symbols};
use crate::{assert_fails, damaged, imported, properties, samples, shape};
use fastrand::Rng;
use slp_subseq::{Grammar, Lz77Phrase, Lz77Width, Lz78Phrase, MAX_TEXT_LEN, Rule};
use std::fs;

fn phrases<const N: usize>(pairs: [(u64, u64); N]) -> [Lz77Phrase; N] {
    pairs.map(|(source, len)| Lz77Phrase { source, len })
}

#[test]
fn random_lz77_parses_spell_their_texts() {
    let mut rng = Rng::with_seed(5);
    for count in 0..300 {
        let (mut parse, mut text, longest) = (Vec::new(), Vec::new(), 1 << rng.u8(1..9));
        for _ in 0..count {
            if text.is_empty() || rng.u8(..4) == 0 {
                text.extend(common::random_text(&mut rng, &SYMBOLS, 1));
                parse.push(Lz77Phrase { source: text[text.len() - 1].into(), len: 0 });
            } else {
                let reach = text.len().min(1 << rng.u8(..16));
                let (source, len) = (text.len() - rng.usize(1..=reach), rng.usize(1..longest));
                (source..source + len).for_each(|from| text.push(text[from]));
                parse.push(Lz77Phrase { source: source as u64, len: len as u64 });
            }
        }
        assert_eq!(imported(|grammar| grammar.add_lz77(&parse)), text);
    }
}

#[test]
fn huge_lz77_parses_agree_with_a_naive_decoder() {
    let mut rng = Rng::with_seed(6);
    let mut accepted = 0;
    for count in 0..300 {
        let shifts = rng.u8(8..);
        let steps: Vec<_> =
            (0..count).map(|_| [255, shifts, 255, shifts].map(|most| rng.u8(..=most))).collect();
        accepted += u32::from(properties::lz77(&properties::parse_from_steps(&steps)));
    }
    assert!((100..300).contains(&accepted), "{accepted}");
}

#[test]
fn lz77_grammars_are_balanced_and_hold_no_unused_rule() {
    // Each phrase copies all but the first symbol of the last, or a random stretch of the text.
    let (mut rng, count) = (Rng::with_seed(7), 3000);
    for nested in [true, false] {
        let mut parse = phrases([(0, 0), (1, 0), (0, 5000)]).to_vec();
        let mut end = 5002;
        for _ in 0..count {
            let len = if nested { parse[parse.len() - 1].len - 1 } else { rng.u64(1..5000) };
            parse.push(Lz77Phrase { source: if nested { end - len } else { rng.u64(..end) }, len });
            end += len;
        }
        let mut grammar = Grammar::new();
        let rule = grammar.add_lz77(&parse).unwrap();
        let (height, pairs) = shape(&grammar, rule);
        assert!(f64::from(height) <= 1.45 * (end as f64).log2(), "{height}");
        assert_eq!(grammar.rule_count(), 3 + pairs);
        assert!(pairs <= count * end.ilog2() as usize, "{pairs}");
    }
}

#[test]
fn an_lz77_phrase_may_overlap_itself_up_to_the_longest_text() {
    let mut grammar = Grammar::new();
    let parse = |len| phrases([(97, 0), (98, 0), (99, 0), (0, len)]);
    let rule = grammar.add_lz77(&parse(MAX_TEXT_LEN - 3)).unwrap();
    let mut end = [0; 4];
    grammar.extract_bytes(rule, MAX_TEXT_LEN - 4, &mut end).unwrap();
    assert_eq!(&end, b"abca");
    assert!(grammar.rule_count() < 200, "{grammar:?}");
    for len in [MAX_TEXT_LEN - 2, u64::MAX] {
        assert_fails(grammar.add_lz77(&parse(len)), "Overflow", "phrase 3");
    }
    let one_more = phrases([(0, 0), (0, MAX_TEXT_LEN - 1), (0, 0)]);
    assert_fails(grammar.add_lz77(&one_more), "Overflow", "phrase 2");
}

#[test]
fn lz77_samples_are_read_at_their_width_and_named_at_the_other() {
    let widths =
        [(Lz77Width::U40, "u40", "5-byte integers"), (Lz77Width::U64, "u64", "8-byte integers")];
    for (index, (width, suffix, hint)) in widths.into_iter().enumerate() {
        for (path, text) in samples("lz77", suffix) {
            assert_eq!(imported(|grammar| grammar.import_lz77(&path, width)), text);
            assert_fails(Grammar::new().import_lz77(&path, widths[1 - index].0), "Format", hint);
        }
    }
}

#[test]
fn damaged_lz77_files_are_read_as_a_naive_decoder_reads_them() {
    for width in [5, 8] {
        let numbers = [97u64, 0, 98, 0, 0, 5, 3, 2, 99, 0, 1, 9];
        let file: Vec<_> =
            numbers.iter().flat_map(|number| number.to_le_bytes()[..width].to_vec()).collect();
        assert!(properties::lz77_file(&file));
        assert!(damaged(&file).filter(|file| !properties::lz77_file(file)).count() > 100);
    }
}

#[test]
fn random_lz78_parses_spell_their_texts() {
    let mut rng = Rng::with_seed(8);
    for count in 0..100 {
        let (mut parse, mut strings) = (Vec::new(), vec![Vec::new()]);
        for known in 0..count {
            let (prefix, symbol) = (rng.u32(..=known), SYMBOLS[rng.usize(..8)]);
            parse.push(Lz78Phrase { prefix, symbol });
            strings.push([&strings[prefix as usize][..], &[symbol]].concat());
        }
        let mut grammar = Grammar::new();
        parse.push(Lz78Phrase { prefix: count + 1, symbol: 0 });
        assert_fails(grammar.add_lz78(&parse), "InvalidArgument", &format!("phrase {}", count + 1));
        assert_eq!(grammar.rule_count(), 1);
        let rule = grammar.add_lz78(&parse[..count as usize]).unwrap();
        assert_eq!(expand(&grammar, rule), strings.concat());
    }
}

#[test]
fn every_compress_sample_is_read_or_refused() {
    for (path, text) in samples("lzw", ".Z") {
        let ambiguous = path.ends_with("text.b9-ambiguous.Z");
        assert_eq!(properties::compress(&fs::read(&path).unwrap()), !ambiguous);
        if ambiguous {
            assert_fails(Grammar::new().import_compress(&path), "Format", ".Z: ambiguous");
        } else {
            assert_eq!(imported(|grammar| grammar.import_compress(&path)), text, "{path:?}");
        }
    }
}

/// A `.Z` file of 9-bit codes.
fn lzw_file(flags: u8, codes: &[u16]) -> Vec<u8> {
    let bits: Vec<_> =
        codes.iter().flat_map(|code| (0..9).map(move |bit| (code >> bit & 1) as u8)).collect();
    let bytes = bits.chunks(8).map(|bits| bits.iter().rfold(0, |high, bit| high << 1 | bit));
    [0x1F, 0x9D, flags].into_iter().chain(bytes).collect()
}

#[test]
fn damaged_compress_files_are_read_as_a_naive_decoder_reads_them() {
    let file = lzw_file(0x90, &[97, 98, 257, 259, 256, 0, 0, 0, 99, 257, 257]);
    assert_eq!(imported(|grammar| grammar.import_compress_bytes(&file)), symbols("abababaccccc"));
    assert!(damaged(&file).filter(|file| !properties::compress(file)).count() > 20);
}

#[test]
fn nine_bit_codes_are_read_until_the_table_is_full() {
    let mut grammar = Grammar::new();
    assert_eq!(grammar.import_compress_bytes(&lzw_file(0x89, &[])).unwrap(), Rule::EMPTY);
    let rule = grammar.import_compress_bytes(&lzw_file(0x89, &[7; 256])).unwrap();
    assert_eq!(expand(&grammar, rule), [7; 256]);
    assert_fails(grammar.import_compress_bytes(&lzw_file(0x89, &[7; 257])), "Format", "ambiguous");
}

#[test]
fn the_fault_in_a_compress_file_is_named() {
    for (file, words) in [
        (vec![0x1F, 0x9D], "truncated"),
        (vec![0x1F, 0x8B, 8], "gzip"),
        (Grammar::new().to_bytes().unwrap(), "like a .slp file"),
        (lzw_file(0x88, &[]), "8 bits"),
        (lzw_file(0x91, &[]), "17 bits"),
        (lzw_file(0xB0, &[]), "0xB0"),
        (lzw_file(0x90, &[256]), "starts with code 256"),
        (lzw_file(0x90, &[97, 258]), "code 258"),
        (lzw_file(0x10, &[97, 257]), "code 257"),
    ] {
        assert_fails(Grammar::new().import_compress_bytes(&file), "Format", words);
    }
}
