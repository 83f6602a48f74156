//! The lane scan against the definitions, on seeded random segments.

use super::*;
use crate::runtime::Job;
use crate::scan::windows::Goal;
use crate::testing::{PlainPattern, naive, random_text};
use fastrand::Rng;

#[test]
fn every_segment_agrees_with_the_definition() {
    let mut total = 0;
    for seed in 0..200 {
        let (rng, alphabet) =
            (&mut Rng::with_seed(seed), &[0, 127, 128, 255, 7][..2 + seed as usize % 4]);
        let text = random_text(rng, alphabet, 700);
        let n = rng.usize(1..if seed % 4 == 0 { 70 } else { 10 });
        let pattern = PlainPattern::random(rng, alphabet, &text, n);
        let bound =
            [rng.u64(1..40), 127, 128, 129, 240, 241, 300][rng.usize(..12).saturating_sub(5)];
        let goal = Goal { fixed: rng.bool(), bound };
        let segments = Vec::from_iter((0..rng.usize(1..50)).map(|_| {
            let start = rng.usize(..=text.len());
            let len =
                if seed % 3 == 0 { text.len() - start } else { rng.usize(..=text.len() - start) }
                    .min(400) as u16;
            Segment {
                start,
                len,
                skipped: len
                    .min([0, 9, 130][seed as usize % 3 * usize::from(seed % 5 > 0 || rng.bool())]),
            }
        }));
        let expected = Vec::from_iter(segments.iter().map(|&Segment { start, len, skipped }| {
            let windows = naive::windows(&pattern, &text[start..][..len.into()], goal.fixed, bound);
            let owned = windows.into_iter().filter(|window| window.end > skipped.into());
            Vec::from_iter(
                owned.map(|window| (window.end as usize, (window.end - window.start) as usize)),
            )
        }));
        total += expected.iter().map(Vec::len).sum::<usize>();
        for job in Job::all().iter().filter(|job| job.threads == 1) {
            check(
                job,
                &Vec::from_iter(text.iter().map(|&symbol| symbol as u8)),
                &segments,
                (&pattern, goal),
                &expected,
            );
        }
    }
    assert!(total > 20_000, "{total}");
}

fn check(
    job: &Job,
    bytes: &[u8],
    segments: &[Segment],
    (pattern, goal): (&PlainPattern, Goal),
    expected: &[Vec<(usize, usize)>],
) {
    let (pattern, mut text, mut lengths) =
        (pattern.build(), Transposed::new(job), WindowLengths::new(job));
    let letters = Vec::from_iter((0..256).map(|byte| pattern.letter(byte)));
    let scanner = LaneScanner::new(job, &pattern, goal, &letters).unwrap().unwrap();
    text.fill(job, bytes, segments).unwrap();
    let (work, groups) = (&mut LaneWorkspace::new(job), text.group_count());
    let [mut counted, mut listed] = [(); 2].map(|()| vec![[1; LANES]; groups]);
    lengths.prepare(&scanner, &text, 0..groups).unwrap();
    scanner.scan(work, &text, 0, &mut counted, None).unwrap();
    scanner.scan(work, &text, 0, &mut listed, Some(&mut lengths)).unwrap();
    assert_eq!(counted, listed);
    let mut by_place = vec![Vec::new(); groups * LANES];
    for group in 0..groups {
        lengths.for_each_of_group(&text, group, |lane, end, len| {
            by_place[group * LANES + lane].push((end, len))
        });
    }
    for (&place, expected) in text.places.iter().zip(expected) {
        let place = place as usize;
        assert_eq!(usize::from(counted.as_flattened()[place]), expected.len(), "{goal:?}");
        assert_eq!(by_place[place], *expected);
        assert!(
            lengths
                .of_segment(&text, place)
                .filter(|window| window.1 > 0)
                .eq(expected.iter().copied())
        );
    }
}
