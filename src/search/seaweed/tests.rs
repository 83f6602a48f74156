use super::*;
use crate::grammar::{Direction, Reader};
use crate::search::Query;
use crate::simd::Isa;
use crate::testing::{PlainPattern, SYMBOLS, expand, random_grammar};
use fastrand::Rng;

/// Bubbles each target into place, crossing the sources that have not crossed yet.
fn naive_product(sources: &[u32], targets: &[u32]) -> Vec<u32> {
    let mut line = vec![(0, 0); sources.len()];
    for end in 0..sources.len() {
        line[sources[end] as usize].0 = end as u32;
        line[targets[end] as usize].1 = end as u32;
    }
    for mut at in 1..line.len() {
        while at > 0 && line[at - 1].1 > line[at].1 {
            let (a, b) = (line[at - 1], line[at]);
            (line[at - 1], line[at]) = ((a.0.max(b.0), b.1), (a.0.min(b.0), a.1));
            at -= 1;
        }
    }
    line.into_iter().map(|seaweed| seaweed.0).collect()
}

#[test]
fn products_agree_with_crossing_one_pair_at_a_time() {
    let mut rng = Rng::with_seed(1);
    for len in (0..70).chain([127, 128, 129, 255, 256, 257, 258, 511, 513, 700, 1025, 2100]) {
        for reach in [3, 40, len + 1] {
            let [sources, targets] = [(); 2].map(|()| {
                let mut braid: Vec<_> = (0..len as u32).collect();
                braid.sort_by_cached_key(|&place| place as usize + rng.usize(..4 * reach));
                braid
            });
            let expected = naive_product(&sources, &targets);
            for isa in Isa::all() {
                let (mut sources, mut found) = (sources.clone(), targets.clone());
                let scratch = &mut vec![0; product::scratch_len(len)];
                product::multiply(isa, &mut sources, &mut found, scratch, &mut |_| Ok::<_, ()>(()))
                    .unwrap();
                assert_eq!(found, expected, "{len} seaweeds, {isa:?}");
            }
        }
    }
}

/// For j = 0, 1, …: the fewest of the first symbols of `text` that contain the first j of
/// `positions` in reverse order.
fn shortest(pattern: &PlainPattern, positions: &[usize], text: &[u32]) -> Vec<u64> {
    let needed = |j| {
        let mut ends = text.iter().zip(1..);
        positions[..j].iter().rev().try_fold(0, |_, &at| {
            ends.find(|&(&symbol, _)| pattern.accepts(at, symbol)).map(|(_, end)| end)
        })
    };
    (0..=positions.len()).map_while(needed).collect()
}

#[test]
fn heads_and_tails_agree_with_greedy_scans() {
    let mut rng = Rng::with_seed(2);
    for round in 0..60 {
        let alphabet = &SYMBOLS[..rng.usize(1..=8)];
        let (grammar, texts) = random_grammar(&mut rng, alphabet, 40, 1500);
        let n = rng.usize(1..if round % 10 == 0 { 300 } else { 20 });
        let pattern = PlainPattern::random(&mut rng, alphabet, &expand(&grammar, texts[0]), n);
        Query::each(&grammar, &texts, pattern.build(), &[""], |query| {
            let plan = &*query.plan().unwrap();
            let expand_id = |id: u32| {
                let mut text = vec![0; plan.nodes[id as usize].len as usize];
                let mut reader = Reader::new(query.job, &plan.nodes, Direction::Forward);
                reader
                    .cursor
                    .seek(id, 0)
                    .and_then(|()| reader.read(&mut text, |symbol| symbol))
                    .unwrap();
                text
            };
            let mut long = plan.pairs().filter(|&id| plan.nodes[id].len >= n as u64);
            for_each_pair(query.job, plan, query.pattern, |id, heads, tails| {
                assert_eq!(Some(id), long.next());
                let node = plan.nodes[id];
                let (mut positions, mut left): (Vec<_>, _) =
                    ((0..n).collect(), expand_id(node.left));
                left.reverse();
                assert_eq!(heads, shortest(&pattern, &positions, &left));
                positions.reverse();
                assert_eq!(tails, shortest(&pattern, &positions, &expand_id(node.right)));
                Ok(())
            })
            .unwrap();
            assert_eq!(long.next(), None);
        });
    }
}
