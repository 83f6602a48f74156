//! Documents made of fresh text, copies and runs go through the compressor and a `.slp` file, all at once
//! and in batches.

use crate::common::expand;
use crate::tape::Tape;
use slp_subseq::{Compressor, Grammar, Symbol};

const MAX_LEN: usize = 20_000;

/// Returns how many symbols the script's documents hold.
pub fn run(script: &[u8]) -> usize {
    let tape = &mut Tape(script);
    let chunk_len = 1 + tape.below(200);
    let (text, ends) = documents(tape);
    let documents = Vec::from_iter(ends.windows(2).map(|ends| &text[ends[0]..ends[1]]));
    // Once as one batch, and once in several that each share the rules of those before.
    for batch_len in [documents.len(), documents.len().div_ceil(2 + chunk_len % 3)] {
        let [whole, chunked] = [(usize::MAX, 1), (chunk_len, 2)].map(|(chunk_len, threads)| {
            let mut grammar = Grammar::new();
            for batch in documents.chunks(batch_len) {
                append(&mut grammar, batch, chunk_len, threads);
            }
            grammar.to_bytes().unwrap()
        });
        assert!(whole == chunked, "the rules depend on how the text was written");
        let grammar = Grammar::from_bytes(&whole).unwrap();
        let texts = grammar.documents().map(|document| expand(&grammar, document.rule));
        assert!(texts.eq(documents.iter().copied()));
        assert!(grammar.rule_count() <= 2 * text.len() + 1);
    }
    text.len()
}

fn append(grammar: &mut Grammar, documents: &[&[Symbol]], chunk_len: usize, threads: usize) {
    let mut compressor = Compressor::sharing(grammar).unwrap();
    compressor.set_threads(threads);
    for document in documents {
        for chunk in document.chunks(chunk_len) {
            match chunk.iter().map(|&symbol| symbol.try_into()).collect::<Result<Vec<_>, _>>() {
                Ok(bytes) => compressor.write_bytes(&bytes).unwrap(),
                Err(_) => compressor.write_symbols(chunk).unwrap(),
            }
        }
        compressor.end_document("").unwrap();
    }
    compressor.finish(grammar).unwrap();
}

/// All the documents end to end, and where each starts or ends.
fn documents(tape: &mut Tape<'_>) -> (Vec<Symbol>, Vec<usize>) {
    let (mut text, mut ends) = (Vec::new(), vec![0]);
    while !tape.0.is_empty() && text.len() < MAX_LEN {
        match tape.byte() % 8 {
            0 => ends.push(text.len()),
            1 => text.extend(tape.symbols(255)),
            2 => text.extend((0..8).map(|_| Symbol::from(tape.byte()))),
            _ if text.is_empty() => text.push(tape.number(255) as Symbol),
            // A copy may overlap itself, which makes runs and short periods.
            kind => {
                let back = 1 + tape.below(text.len().min(1 << (4 * (kind - 3))));
                for _ in 0..tape.below(1 << (4 + kind)) {
                    text.push(text[text.len() - back]);
                }
            }
        }
    }
    ends.push(text.len());
    (text, ends)
}
