//! A genome and primers from a script, and the products that they should give.

use super::c::{self, expect, get};
use super::collections::{options, read};
use crate::common::{PlainPattern, naive};
use crate::tape::Tape;
use slp_subseq::{Costs, Symbol};

fn bases(tape: &mut Tape<'_>, len: usize) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[tape.below(4)]).collect()
}

fn reverse_complement(bases: &[u8]) -> Vec<u8> {
    let other = |base| b"TGCA"[b"ACGT".iter().position(|known| known == base).unwrap()];
    bases.iter().rev().map(other).collect()
}

/// Returns how many answers were compared with a reference.
pub fn check(tape: &mut Tape<'_>) -> usize {
    let [len, times, left_len, right_len, bound] = [20, 9, 4, 4, 2].map(|most| tape.below(most));
    let (genome, max_len) = (bases(tape, len).repeat(times), tape.number(30));
    let primers = [bases(tape, 2 + left_len), bases(tape, 2 + right_len)];
    let builder = get(|out| c::slp_builder_new(&options(&[(c"as", "fasta")]), out)).unwrap();
    let list = get(|out| c::slp_patterns_new(out)).unwrap();
    let options = options(&[
        (c"with-indices", "true"),
        (c"substitutions-only", "true"),
        (c"max-edits", &bound.to_string()),
        (c"max-length", &max_len.to_string()),
    ]);
    // SAFETY: the names and the command are C strings, and the arrays have the stated lengths.
    let rows = unsafe {
        expect(
            c::slp_builder_add_text(&builder, c"".as_ptr(), genome.as_ptr(), genome.len()),
            c::OK,
        );
        for (name, primer) in [c"a_LEFT", c"a_RIGHT"].into_iter().zip(&primers) {
            expect(c::slp_patterns_add(&list, name.as_ptr(), primer.as_ptr(), primer.len()), c::OK);
        }
        let collection = get(|out| c::slp_builder_finish(&builder, out)).unwrap();
        get(|out| {
            c::slp_collection_search(&collection, c"amplicons".as_ptr(), &list, &options, out)
        })
    };
    let symbols = |bases: &[u8]| Vec::from_iter(bases.iter().map(|&base| Symbol::from(base)));
    let sites = |bases: &[u8]| {
        let pattern = PlainPattern::literal(&symbols(bases));
        naive::approximate(&pattern, &symbols(&genome), Costs::SUBSTITUTIONS_ONLY, bound as u64)
    };
    let mut expected = Vec::new();
    for strand in 0..2 {
        let (opening, closing) =
            (sites(&primers[strand]), sites(&reverse_complement(&primers[1 - strand])));
        for (first, last) in
            opening.iter().flat_map(|first| closing.iter().map(move |last| (first, last)))
        {
            if first.end <= last.start && last.end - first.start <= max_len {
                expected.push((last.end, strand, first.start));
            }
        }
    }
    expected.sort_unstable();
    assert!(
        read(&rows.unwrap(), tape)
            .into_iter()
            .eq(expected.iter().map(|&(end, _, start)| [0, 0, start, end]))
    );
    1
}
