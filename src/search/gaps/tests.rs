//! Every strategy against the definition, on seeded random motifs.

use super::*;
use crate::matches::Wanted;
use crate::pattern::{Prosite, STOP};
use crate::testing::{self, PlainPattern, naive};
use crate::{Grammar, Match, Pattern, PatternOptions, Symbol};
use fastrand::Rng;

const LETTERS: &str = "ABCD";

/// A motif as it is written, and as the reference reads it.
struct Random {
    written: String,
    pattern: PlainPattern,
    counts: Vec<[usize; 2]>,
    anchors: [Anchor; 2],
}

impl Random {
    fn new(rng: &mut Rng, letters: &str) -> Self {
        let anchors =
            [(); 2].map(|()| [Anchor::AtEdge, Anchor::OrEdge, Anchor::Free][rng.usize(..7).min(2)]);
        let (len, most) = (rng.usize(3..8), [2, 5, 150][rng.usize(..3)]);
        let (mut elements, mut pattern, mut counts) =
            (Vec::new(), PlainPattern(Vec::new()), Vec::new());
        for index in 0..len {
            let class = String::from_iter(
                (0..rng.usize(1..4))
                    .filter_map(|_| rng.choice(letters.as_bytes()))
                    .map(|&byte| char::from(byte)),
            );
            let edge = [(0, '<'), (len - 1, '>')]
                .into_iter()
                .zip(anchors)
                .find(|&((at, _), anchor)| at == index && anchor == Anchor::OrEdge);
            let (element, class, is_negated, count) = match (edge, rng.u8(..6)) {
                (Some(((_, mark), _)), _) => (format!("[{class}{mark}]"), &class[..], false, None),
                (_, 0 | 1) => ("x".into(), "", true, Some(rng.usize(..most))),
                (_, 2) => (format!("{{{class}}}"), &class[..], true, rng.bool().then_some(1)),
                (_, 3) => {
                    (format!("[{class}]"), &class[..], false, rng.bool().then(|| rng.usize(..3)))
                }
                _ => (class[..1].into(), &class[..1], false, None),
            };
            // The second element is never optional, so no match is empty.
            let count = count
                .map(|least| least.max(usize::from(index == 1)))
                .map(|least| [least, least + rng.usize(..most)]);
            elements.push(
                count.map_or(element.clone(), |[least, most]| format!("{element}({least},{most})")),
            );
            pattern.0.push((testing::symbols(class), is_negated));
            counts.push(count.unwrap_or([1, 1]));
        }
        let [start, end] =
            [0, 1].map(|side| if anchors[side] == Anchor::AtEdge { ["<", ">"][side] } else { "" });
        Self { written: format!("{start}{}{end}.", elements.join("-")), pattern, counts, anchors }
    }

    /// An element that may be the edge is either there, or left out of a match that touches that edge.
    fn matches(&self, text: &[Symbol]) -> Vec<Match> {
        let mut all = Vec::new();
        for skips in [[false, false], [false, true], [true, false], [true, true]] {
            if (0..2).all(|side| !skips[side] || self.anchors[side] == Anchor::OrEdge) {
                let mut counts = self.counts.clone();
                for (at, _) in [0, counts.len() - 1].into_iter().zip(skips).filter(|skip| skip.1) {
                    counts[at] = [0, 0];
                }
                let anchors =
                    [0, 1].map(|side| skips[side] || self.anchors[side] == Anchor::AtEdge);
                all.extend(naive::gapped(&self.pattern, &counts, anchors, text));
            }
        }
        all.sort_by_key(|found| (found.end, !found.start));
        all.dedup_by_key(|found| found.end);
        all
    }
}

#[test]
fn random_motifs() {
    let mut with_matches = 0;
    for seed in 0..300 {
        let (rng, letters) = (&mut Rng::with_seed(seed), &LETTERS[..2 + seed as usize % 3]);
        let mut alphabet = testing::symbols(letters);
        alphabet.extend((seed % 4 == 0).then_some(1 << 20));
        let has_stops = seed % 5 == 1;
        alphabet.extend(has_stops.then_some(Symbol::from(STOP)));
        let (mut grammar, mut texts) = testing::random_grammar(rng, &alphabet, 50, 900);
        if seed % 25 == 0 {
            // More symbols than a byte can tell apart.
            let wide = grammar.add_plain_symbols(&Vec::from_iter(1000..1300)).unwrap();
            texts.push(grammar.add_sequence(&[texts[0], wide, texts[1]]).unwrap());
        }
        let mut motif = Random::new(rng, letters);
        for (class, _) in motif.pattern.0.iter_mut().filter(|class| class.1 && has_stops) {
            class.push(STOP.into());
        }
        let expected = Vec::from_iter(texts.iter().map(|&text| {
            let symbols = testing::expand(&grammar, text);
            motif.matches(symbols.strip_suffix(&[STOP.into()]).unwrap_or(&symbols))
        }));
        with_matches += usize::from(expected.iter().any(|found| !found.is_empty()));
        let mut prosite = Prosite::parse(motif.written.as_bytes()).unwrap();
        prosite.heeds_stops = has_stops;
        let pattern = prosite.build(Pattern::from_bytes).unwrap();
        Query::each(&grammar, &texts, pattern, &["contexts", "seams", "expand"], |query| {
            let context = (&motif.written, seed, query.job.switches);
            let only_counts = query.job.threads > 1 && seed % 2 == 0;
            let wanted = if only_counts { Wanted::Counts } else { Wanted::Matches };
            let found = search(&query.wanting(wanted)).unwrap();
            for (index, expected) in expected.iter().enumerate() {
                assert_eq!(found.count(index).unwrap(), expected.len() as u64, "{context:?}");
                if query.job.threads > 1 && !only_counts {
                    assert_eq!(&testing::read_all(rng, &found, index), expected, "{context:?}");
                }
            }
        });
    }
    assert!(with_matches > 150, "{with_matches}");
}

/// In (a b^gap)^times, each a but the first ends a match of two.
#[test]
fn closed_forms_for_long_gaps_in_a_text_too_long_to_expand() {
    let (gap, times, mut grammar) = (150_000, 1 << 43, Grammar::new());
    let (a, b) = (grammar.add_terminal(0).unwrap(), grammar.add_terminal(1).unwrap());
    let filler = grammar.add_repeat(b, gap).unwrap();
    let unit = grammar.add_concat(a, filler).unwrap();
    let texts = [grammar.add_repeat(unit, times).unwrap()];
    for (gaps, count) in
        [(0..=gap, times - 1), (7..=gap - 1, 0), (gap + 1..=2 * gap + 1, times - 2)]
    {
        let pattern = Pattern::from_symbols(&[0, 0]).unwrap().with_gaps([gaps]).unwrap();
        let mut matcher = crate::Matcher::new(&grammar);
        matcher.set_pattern(pattern);
        let found = matcher.gapped(&texts).unwrap();
        let (start, len) = ((gap + 1) << 40, (times - count) * (gap + 1) + 1);
        assert_eq!(found.count(0).unwrap(), count);
        assert_eq!(
            found.get(0, 1 << 40).unwrap(),
            (count > 0).then(|| Match { start, end: start + len, edits: 0 })
        );
    }
}

#[test]
fn a_mistake_in_a_motif_is_pointed_at() {
    for (motif, words) in [
        ("", "at character 1: expected a letter, '[' or '{', but the motif ends"),
        ("C-x(2,", "at character 7, after 'C-x(2,': expected a number, but the motif ends"),
        ("C-x(4,2)", "at character 7, after 'C-x(4,': the most, 2, is below the least, 4"),
        ("C-x(2-A", "at character 6, after 'C-x(2': expected ')', but found '-'"),
        ("C--A", "at character 3"),
        ("C-", "at character 3"),
        ("[ST-A", "at character 4, after '[ST': expected a letter or ']'"),
        ("A-{}", "at character 4"),
        ("A-[G>]-C", "at character 8, after 'A-[G>]-': expected the end of the motif"),
        ("A-[<G]", "at character 4"),
        ("A-[G>](2)", "at character 7"),
        ("A>C", "at character 3"),
        ("A.C", "at character 3"),
        ("A-é", "at character 3, after 'A-': expected a letter, '[' or '{', but found 'é'"),
        ("x(0,3)", "can match no symbols"),
        ("[G>]", "can match no symbols"),
        ("A-x(99999999999999999999999)", "passes the limit of 16777216"),
    ] {
        let error = Pattern::from_prosite(motif, PatternOptions::new()).unwrap_err().to_string();
        assert!(error.contains(words), "{motif}: {error}");
    }
}

#[test]
fn a_class_may_be_repeated_a_hundred_thousand_times() {
    let mut grammar = Grammar::new();
    let [a, c] = b"AC".map(|byte| grammar.add_terminal(byte.into()).unwrap());
    let run = grammar.add_repeat(a, 1 << 20).unwrap();
    let text = grammar.add_concat(c, run).unwrap();
    let mut matcher = crate::Matcher::new(&grammar);
    matcher.set_pattern(Pattern::from_prosite("C-A(777,100000)", PatternOptions::new()).unwrap());
    assert_eq!(matcher.gapped(&[text]).unwrap().count(0).unwrap(), 100_000 - 776);
}

#[test]
fn a_motif_takes_anchors_but_no_other_gaps() {
    let motif = || Pattern::from_prosite("A(3)-[C>]", PatternOptions::new()).unwrap();
    assert!(motif().with_max_gap(1).is_err() && motif().anchored_at_end().is_err());
    let anchored = motif().anchored_at_start().unwrap().motif().unwrap();
    assert_eq!((anchored.anchors, anchored.longest), ([Anchor::AtEdge, Anchor::OrEdge], 4));
}
