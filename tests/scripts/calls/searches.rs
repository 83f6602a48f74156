//! A matcher with the settings that it should have, and the answers that it should give.

use super::c::{self, Handle, Status, expect, get, valid_if};
use super::texts::{MAX_PLAIN_LEN, Text, Texts};
use crate::common::{PlainPattern, naive};
use crate::tape::Tape;
use slp_subseq::{Costs, Match, Symbol};

#[derive(Clone)]
struct Settings {
    /// How many rules the grammar had when the matcher was made.
    rules: usize,
    pattern: Option<PlainPattern>,
    costs: Costs,
    is_limited: bool,
}

pub struct Searcher {
    matcher: Handle<c::Matcher>,
    settings: Settings,
}

impl Clone for Searcher {
    fn clone(&self) -> Self {
        let matcher = get(|out| c::slp_matcher_clone(&self.matcher, out)).unwrap();
        Self { matcher, settings: self.settings.clone() }
    }
}

impl Searcher {
    pub fn new(texts: &Texts) -> Self {
        let (rules, costs) = (texts.rule_count(), Costs::LEVENSHTEIN);
        let matcher = get(|out| c::slp_matcher_new(&texts.grammar, out)).unwrap();
        Self { matcher, settings: Settings { rules, pattern: None, costs, is_limited: false } }
    }

    pub fn set_pattern(&mut self, tape: &mut Tape<'_>, texts: &Texts) {
        let (source, max_len) = (texts.pick(tape), [4, 12, 40, 300][tape.below(4)]);
        let mut symbols = tape.symbols(max_len);
        if source.len > 0 && tape.byte() < 192 {
            let plain = texts.extract(source.rule, 0, source.len.min(MAX_PLAIN_LEN));
            let excerpt = plain[tape.below(plain.len())..].iter().step_by(1 + tape.below(2));
            symbols.iter_mut().zip(excerpt).for_each(|(symbol, &kept)| *symbol = kept);
        }
        let (mut pattern, n) = (PlainPattern::literal(&symbols), symbols.len());
        let changes = tape.below(8).saturating_sub(4).min(n);
        for _ in 0..changes {
            pattern.0[tape.below(n)] = (tape.symbols(3), tape.byte() < 64);
        }
        let (mut offsets, mut negated, mut members) = (vec![0], Vec::new(), Vec::new());
        for (class, is_negated) in &pattern.0 {
            members.extend(class);
            offsets.push(members.len());
            negated.push(u8::from(*is_negated));
        }
        // SAFETY: the arrays have the lengths that `n` and `offsets` state.
        let status = unsafe {
            match changes {
                0 => c::slp_matcher_set_pattern(&self.matcher, members.as_ptr(), n),
                _ => c::slp_matcher_set_pattern_classes_with_negation(
                    &self.matcher,
                    members.as_ptr(),
                    offsets.as_ptr(),
                    negated.as_ptr(),
                    n,
                ),
            }
        };
        expect(status, c::OK);
        self.settings.pattern = Some(pattern);
    }

    pub fn set_option(&mut self, tape: &mut Tape<'_>) {
        let Self { matcher, settings } = self;
        let value = tape.below(3) as u32;
        let (status, is_valid) = match tape.below(6) {
            0 => (c::slp_matcher_set_engine(matcher, value), value < 2),
            1 => (c::slp_matcher_set_threads(matcher, 1 + value), true),
            2 => {
                settings.is_limited = true;
                let bytes = u64::from(tape.byte()) << (5 * value);
                (c::slp_matcher_set_memory_limit(matcher, bytes), true)
            }
            3 => {
                settings.costs = Costs::SUBSTITUTIONS_ONLY;
                (c::slp_matcher_set_substitutions_only(matcher), true)
            }
            4 => {
                // A forced strategy may not suit the input, so only filters are switched.
                let lists = [c"", c"seeds,band", c"no-seeds,q-grams,no-periods", c"guess"];
                let list = lists[tape.below(lists.len())];
                // SAFETY: `list` is a C string.
                (unsafe { c::slp_matcher_set_strategies(matcher, list.as_ptr()) }, list != c"guess")
            }
            _ => {
                let [i, d, s] = [(); 3].map(|()| tape.number(5) as u32);
                let costs = Costs::new(i, d, s).inspect(|&costs| settings.costs = costs);
                (c::slp_matcher_set_costs(matcher, i, d, s), costs.is_ok())
            }
        };
        expect(status, valid_if(is_valid));
    }

    /// Checks the status of a compute call, and gives the pattern if it succeeded.
    fn outcome(&self, status: Status, texts: &[Text], is_valid: bool) -> Option<&PlainPattern> {
        let Settings { rules, pattern, is_limited, .. } = &self.settings;
        let are_known = texts.iter().all(|text| (text.rule as usize) < *rules);
        let wanted = match valid_if(is_valid && are_known && pattern.is_some()) {
            c::OK if *is_limited && status == c::LIMIT => c::LIMIT,
            wanted => wanted,
        };
        let pattern = pattern.as_ref().filter(|_| expect(status, wanted))?;
        let mut names = [0; 256];
        // SAFETY: `names` has the stated length.
        get(|peak| unsafe { c::slp_matcher_explain(&self.matcher, names.as_mut_ptr(), 256, peak) });
        assert!(names[0].is_ascii_lowercase());
        Some(pattern)
    }

    pub fn check_scores(&self, tape: &mut Tape<'_>, texts: &Texts) -> usize {
        let (picked, rules) = pick_some(tape, texts);
        let (is_lcs, mut scores) = (tape.byte() < 160, vec![0; rules.len()]);
        let compute = if is_lcs { c::slp_compute_lcs } else { c::slp_compute_prefixes };
        // SAFETY: both arrays have the stated length.
        let status =
            unsafe { compute(&self.matcher, rules.as_ptr(), rules.len(), scores.as_mut_ptr()) };
        let Some(pattern) = self.outcome(status, &picked, true) else { return 0 };
        let reference = |plain: &[Symbol]| match is_lcs {
            true => lcs(pattern, 0..pattern.len(), plain),
            false => naive::prefix(pattern, plain),
        };
        for (text, score) in picked.iter().zip(scores) {
            let least = reference(&texts.extract(text.rule, 0, text.len.min(MAX_PLAIN_LEN)));
            let most = if text.plain.is_some() { least } else { pattern.len() as u64 };
            assert!((least..=most).contains(&score), "{score} is not in {least}..={most}");
        }
        picked.len()
    }

    pub fn check_semilocal(&self, tape: &mut Tape<'_>, texts: &Texts) -> usize {
        let (text, mut scores) = (texts.pick(tape), None);
        let status = c::slp_compute_semilocal(&self.matcher, text.rule, &mut scores);
        let pattern = self.outcome(status, std::slice::from_ref(&text), true);
        assert_eq!(pattern.is_some(), scores.is_some());
        let Some((pattern, scores)) = pattern.zip(scores) else { return 0 };
        let (n, cut) = (pattern.len(), tape.below(text.len.min(MAX_PLAIN_LEN) as usize + 1) as u64);
        let (i, j, mut score) = (tape.below(n + 2), tape.below(n + 2), 0);
        let status = c::slp_semilocal_string_substring(&scores, i as u64, j as u64, &mut score);
        if let (true, Some(plain)) = (expect(status, valid_if(i <= j && j <= n)), &text.plain) {
            assert_eq!(score, lcs(pattern, i..j, plain));
        }
        let status = c::slp_semilocal_prefix_suffix(&scores, cut, i as u64, &mut score);
        if expect(status, valid_if(i <= n)) {
            assert_eq!(score, lcs(pattern, i..n, &texts.extract(text.rule, 0, cut)));
        }
        let status = c::slp_semilocal_suffix_prefix(&scores, text.len - cut, j as u64, &mut score);
        if expect(status, valid_if(j <= n)) {
            assert_eq!(score, lcs(pattern, 0..j, &texts.extract(text.rule, text.len - cut, cut)));
        }
        1
    }

    pub fn find(&self, tape: &mut Tape<'_>, texts: &Texts) -> Option<Found> {
        let ((picked, rules), costs) = (pick_some(tape, texts), self.settings.costs);
        let n = self.settings.pattern.as_ref().map_or(0, PlainPattern::len) as u64;
        let (kind, mut found) = (tape.below(4), None);
        let (is_fixed, is_approximate) = (kind == 1, kind >= 2);
        let is_thinned = kind == 3 && costs != Costs::SUBSTITUTIONS_ONLY;
        let bound = tape.number(if is_approximate { n / 2 } else { 4 * n });
        let compute = [
            c::slp_compute_minimal_windows,
            c::slp_compute_fixed_windows,
            c::slp_compute_approximate,
            c::slp_compute_approximate_sites,
        ][kind];
        // SAFETY: `rules` has the stated length.
        let status =
            unsafe { compute(&self.matcher, rules.as_ptr(), rules.len(), bound, &mut found) };
        let everywhere = n * u64::from(costs.insertion().unwrap_or(1));
        let pattern =
            self.outcome(status, &picked, n > 0 && (!is_approximate || bound < everywhere));
        assert_eq!(pattern.is_some(), found.is_some());
        let (pattern, found) = pattern.zip(found)?;
        let mut counts = vec![0; rules.len()];
        // SAFETY: both arrays have the stated length.
        let status = unsafe {
            let (texts, out) = (rules.as_ptr(), counts.as_mut_ptr());
            c::slp_compute_counts(&self.matcher, texts, rules.len(), kind as u32, bound, out)
        };
        if self.outcome(status, &picked, true).is_some() {
            for (text, &count) in counts.iter().enumerate() {
                assert_eq!(count, get(|out| c::slp_matches_count(&found, text, out)));
            }
        }
        // A match that ends in a prefix of a text does not depend on the rest.
        let first_matches = |text: &Text| {
            let plain = texts.extract(text.rule, 0, text.len.min(MAX_PLAIN_LEN));
            let matches = match is_approximate {
                true => naive::approximate(pattern, &plain, costs, bound),
                false => naive::windows(pattern, &plain, is_fixed, bound),
            };
            // Whether an end is a site depends on what follows, so only whole texts are compared.
            match is_thinned {
                true => (text.len, text.plain.is_some().then(|| naive::sites(&matches))),
                false => (text.len, Some(matches)),
            }
        };
        Some(Found { matches: found, expected: picked.iter().map(first_matches).collect() })
    }
}

fn pick_some(tape: &mut Tape<'_>, texts: &Texts) -> (Vec<Text>, Vec<u32>) {
    let count = [1, 1, 1, 1, 2, 2, 3, 0][tape.below(8)];
    let picked: Vec<_> = (0..count).map(|_| texts.pick(tape)).collect();
    let rules = picked.iter().map(|text| text.rule).collect();
    (picked, rules)
}

fn lcs(pattern: &PlainPattern, positions: std::ops::Range<usize>, text: &[Symbol]) -> u64 {
    let positions: Vec<_> = positions.collect();
    naive::lcs_row(pattern, &positions, text.iter())[positions.len()]
}

extern "C" fn cancel(_context: *mut std::ffi::c_void, _done: u64, _total: u64) -> i32 {
    1
}

pub struct Found {
    matches: Handle<c::Matches>,
    /// Each text's length, and the matches in its first [`MAX_PLAIN_LEN`] symbols if they are known.
    expected: Vec<(u64, Option<Vec<Match>>)>,
}

impl Found {
    pub fn check(self, tape: &mut Tape<'_>) -> usize {
        for (text, (len, expected)) in self.expected.iter().enumerate() {
            let count = get(|out| c::slp_matches_count(&self.matches, text, out));
            let Some(expected) = expected else { continue };
            let first = tape.below(expected.len() + 1);
            assert_eq!(self.read(text, first as u64, expected.len() - first), expected[first..]);
            if *len <= MAX_PLAIN_LEN {
                let best = (0..expected.len()).min_by_key(|&rank| expected[rank].edits);
                let rank = get(|out| c::slp_matches_best_rank(&self.matches, text, out));
                assert_eq!(rank, best.unwrap_or(0) as u64);
            }
            let beyond = count - expected.len() as u64;
            for rank in [0, beyond / 2, beyond.saturating_sub(2)] {
                let page = self.read(text, expected.len() as u64 + rank, 2);
                assert_eq!(page.len() as u64, (beyond - rank).min(2));
                assert!(page.is_sorted_by(|a, b| a.end < b.end));
                let is_far = |one: &Match| (MAX_PLAIN_LEN + 1..=*len).contains(&one.end);
                assert!(page.iter().all(|one| is_far(one) && one.start < one.end));
            }
        }
        let past = c::slp_matches_count(&self.matches, self.expected.len(), &mut 0);
        expect(past, c::INVALID_ARGUMENT);
        self.expected.len()
    }

    fn read(&self, text: usize, first: u64, capacity: usize) -> Vec<Match> {
        let mut page = vec![[0; 3]; capacity];
        let (found, context, out) = (&*self.matches, std::ptr::null_mut(), page.as_mut_ptr());
        // SAFETY: `page` has the stated length, and its items the layout of `slp_match`.
        let read = |callback, written: &mut usize| unsafe {
            c::slp_matches_read_with_progress(
                found, text, first, callback, context, out, capacity, written,
            )
        };
        // A cancelled read must not spoil the next.
        assert!(matches!(read(Some(cancel), &mut 0), c::OK | c::CANCELLED));
        let written = get(|written| read(None, written));
        page[..written].iter().map(|&[start, end, edits]| Match { start, end, edits }).collect()
    }
}
