//! Exclusions, gaps and motifs on some of a script's texts, and the matches that they should give.

use super::c::{self, expect, get, valid_if};
use super::texts::{MAX_PLAIN_LEN, Texts};
use crate::common::{PlainPattern, naive};
use crate::tape::Tape;
use slp_subseq::Match;

/// Returns how many answers were compared with a reference.
pub fn check(tape: &mut Tape<'_>, texts: &Texts) -> usize {
    let (text, mut symbols, mut found) = (texts.pick(tape), tape.symbols(5), None);
    let matcher = get(|out| c::slp_matcher_new(&texts.grammar, out)).unwrap();
    if text.rule as usize >= texts.rule_count() {
        return 0;
    }
    let plain = texts.extract(text.rule, 0, text.len.min(MAX_PLAIN_LEN));
    let excerpt = plain[tape.below(plain.len() + 1)..].iter().step_by(1 + tape.below(3));
    symbols.iter_mut().zip(excerpt).for_each(|(symbol, &kept)| *symbol = kept);
    // SAFETY: `symbols` has the stated length.
    expect(unsafe { c::slp_matcher_set_pattern(&matcher, symbols.as_ptr(), symbols.len()) }, c::OK);
    let expected = if tape.byte() < 128 {
        let (excluded, fixed, bound) = (tape.symbols(2), tape.byte() < 128, tape.number(40));
        // SAFETY: `excluded` has the stated length.
        let status = unsafe { c::slp_matcher_exclude(&matcher, excluded.as_ptr(), excluded.len()) };
        if !expect(status, valid_if(!excluded.iter().any(|symbol| symbols.contains(symbol)))) {
            return 0;
        }
        expect(c::slp_matcher_set_engine(&matcher, tape.below(2) as u32), c::OK);
        let compute =
            if fixed { c::slp_compute_fixed_windows } else { c::slp_compute_minimal_windows };
        // SAFETY: there is one text.
        let status = unsafe { compute(&matcher, &text.rule, 1, bound, &mut found) };
        if !expect(status, valid_if(!symbols.is_empty())) {
            return 0;
        }
        naive::without(
            naive::windows(&PlainPattern::literal(&symbols), &plain, fixed, bound),
            &plain,
            &excluded,
        )
    } else {
        let gaps = Vec::from_iter(
            symbols.iter().skip(1).map(|_| [tape.below(4).saturating_sub(1), tape.below(80)]),
        );
        let (wide, anchors) = (
            Vec::from_iter(gaps.iter().map(|gap| gap.map(|len| len as u64))),
            tape.below(8).saturating_sub(4),
        );
        // SAFETY: `wide` has the stated length, and its items the layout of `slp_gap`.
        let status =
            unsafe { c::slp_matcher_set_gaps(&matcher, wide.as_ptr(), wide.len(), anchors as u32) };
        if !expect(
            status,
            valid_if(!symbols.is_empty() && gaps.iter().all(|[least, most]| least <= most)),
        ) {
            return 0;
        }
        // SAFETY: there is one text.
        expect(unsafe { c::slp_compute_gapped(&matcher, &text.rule, 1, &mut found) }, c::OK);
        let (mut pattern, mut counts) = (PlainPattern::literal(&symbols[..1]), vec![[1, 1]]);
        for (&symbol, gap) in symbols[1..].iter().zip(gaps) {
            pattern.0.extend([(Vec::new(), true), (vec![symbol], false)]);
            counts.extend([gap, [1, 1]]);
        }
        if anchors >= 2 && text.plain.is_none() {
            return 0;
        }
        naive::gapped(&pattern, &counts, [anchors & 1 == 1, anchors >= 2], &plain)
    };
    // One more is read, which must lie past the part of the text that was compared.
    let (found, mut page) = (found.unwrap(), vec![[0; 3]; expected.len() + 1]);
    let (context, out, capacity) = (std::ptr::null_mut(), page.as_mut_ptr(), page.len());
    // SAFETY: `page` has the stated length, and its items the layout of `slp_match`.
    let len = get(|len| unsafe {
        c::slp_matches_read_with_progress(&found, 0, 0, None, context, out, capacity, len)
    });
    let read = page[..len].iter().map(|&[start, end, edits]| Match { start, end, edits });
    assert_eq!(Vec::from_iter(read.filter(|found| found.end <= MAX_PLAIN_LEN)), expected);
    1
}
