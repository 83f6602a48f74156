//! A set of a script's patterns, and the answers that a search for it should give.

use super::c::{self, expect, get, valid_if};
use super::texts::Texts;
use crate::common::{PlainPattern, naive};
use crate::tape::Tape;
use slp_subseq::{Costs, Match, Symbol};

/// Returns how many answers were compared with a reference.
pub fn check(tape: &mut Tape<'_>, texts: &Texts) -> usize {
    let picked = (0..tape.below(4)).map(|_| texts.pick(tape));
    let (rules, plain): (Vec<_>, Vec<_>) =
        picked.filter_map(|text| Some((text.rule, text.plain?))).unzip();
    let mut pattern = |_| {
        let mut symbols = tape.symbols(12);
        let excerpt = plain.first().map_or(&[][..], |text| &text[tape.below(text.len() + 1)..]);
        symbols.iter_mut().zip(excerpt).skip(1).for_each(|(symbol, &kept)| *symbol = kept);
        symbols
    };
    let patterns: Vec<Vec<Symbol>> = (0..4).map(&mut pattern).collect();
    let patterns = &patterns[..tape.below(5)];
    let (set, matcher) = (
        get(|out| c::slp_pattern_set_new(out)).unwrap(),
        get(|out| c::slp_matcher_new(&texts.grammar, out)).unwrap(),
    );
    let (kind, limit) = (tape.below(4), tape.number(255).saturating_mul(1 << 10));
    let (bound, mut found) = (tape.number(if kind < 2 { 30 } else { 2 }), None);
    let strategies = [c"set,seeds", c"set", c""][tape.below(3)];
    expect(c::slp_matcher_set_memory_limit(&matcher, limit), c::OK);
    // SAFETY: the arrays have the stated lengths, and `strategies` is a C string.
    let status = unsafe {
        for symbols in patterns {
            expect(c::slp_pattern_set_add(&set, symbols.as_ptr(), symbols.len(), 0), c::OK);
        }
        expect(c::slp_matcher_set_strategies(&matcher, strategies.as_ptr()), c::OK);
        c::slp_compute_set(
            &matcher,
            &set,
            rules.as_ptr(),
            rules.len(),
            kind as u32,
            bound,
            &mut found,
        )
    };
    drop((set, matcher));
    let is_valid = patterns.iter().all(|one| one.len() as u64 > if kind < 2 { 0 } else { bound });
    if is_valid && status == c::LIMIT || !expect(status, valid_if(is_valid)) {
        return 0;
    }
    let found = found.unwrap();
    for (index, symbols) in patterns.iter().enumerate().rev() {
        let pattern = PlainPattern::literal(symbols);
        let ends = |text| naive::approximate(&pattern, text, Costs::LEVENSHTEIN, bound);
        let rows = plain.iter().map(|text| match kind {
            0 | 1 => naive::windows(&pattern, text, kind == 1, bound),
            2 => ends(text),
            _ => naive::sites(&ends(text)),
        });
        let rows: Vec<Vec<Match>> = rows.collect();
        let count = get(|out| c::slp_set_matches_count(&found, index, out));
        assert_eq!(count, rows.concat().len() as u64);
        let matching = get(|out| c::slp_set_matches_matching_texts(&found, index, out));
        assert_eq!(matching, rows.iter().filter(|rows| !rows.is_empty()).count() as u64);
        let (mut least, mut matches) = (vec![0; rows.len()], None);
        // SAFETY: `least` has the stated length.
        let status = unsafe {
            c::slp_set_matches_least_edits(&found, index, least.as_mut_ptr(), least.len())
        };
        let statuses = [status, c::slp_set_matches_get(&found, index, &mut matches)];
        if statuses.iter().all(|&status| status != c::LIMIT && expect(status, c::OK)) {
            for (text, rows) in rows.iter().enumerate() {
                assert_eq!(least[text], rows.iter().map(|row| row.edits).min().unwrap_or(u64::MAX));
                let count = get(|out| c::slp_matches_count(matches.as_ref().unwrap(), text, out));
                assert_eq!(count, rows.len() as u64);
            }
        }
    }
    patterns.len() * plain.len()
}
