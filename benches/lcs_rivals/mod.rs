//! What the LCS benchmark compares against.

use rapidfuzz::distance::lcs_seq::BatchComparator;

/// The LCS score of each text, from rapidfuzz with the pattern's masks built once.
pub fn rapidfuzz<'a>(pattern: &[u8], texts: impl IntoIterator<Item = &'a [u8]>) -> Vec<u64> {
    let comparator = BatchComparator::new(pattern.iter().copied());
    texts.into_iter().map(|text| comparator.similarity(text.iter().copied()) as u64).collect()
}

/// The length of the longest prefix of `pattern` that is a subsequence of `text`, with memchr.
pub fn greedy_prefix(pattern: &[u8], mut text: &[u8]) -> u64 {
    let find = |&byte: &u8| memchr::memchr(byte, text).map(|at| text = &text[at + 1..]);
    pattern.iter().map_while(find).count() as u64
}

/// The plain steady ant: halves down to single seaweeds, in one arena of `10 * n` entries.
///
/// `sources[s]` and `targets[t]` are places on the line between the braids, and `product[t]` becomes
/// the source of the seaweed that ends at `t`.
pub fn steady_ant(sources: &[u32], targets: &[u32], product: &mut [u32], arena: &mut [u32]) {
    let (len, half) = (sources.len(), sources.len() as u32 / 2);
    if len == 1 {
        product[0] = 0;
        return;
    }
    let (source_ends, arena) = arena.split_at_mut(len);
    let (target_ends, arena) = arena.split_at_mut(len);
    let (source_places, arena) = arena.split_at_mut(len);
    let (target_places, arena) = arena.split_at_mut(len);
    let (parts, arena) = arena.split_at_mut(len);
    split(sources, source_places, source_ends);
    split(targets, target_places, target_ends);
    let halves = [0..half as usize, half as usize..len];
    for part in halves.clone() {
        let (sources, targets) = (&source_places[part.clone()], &target_places[part.clone()]);
        steady_ant(sources, targets, &mut parts[part], arena);
    }
    let target_of = source_places;
    for part in halves {
        for at in part.clone() {
            let source = source_ends[part.start + parts[at] as usize];
            product[target_ends[at] as usize] = source;
            target_of[source as usize] = target_ends[at];
        }
    }
    let mut ant = len;
    for target in 0..len {
        if ((product[target] as usize) < ant) == (targets[target] >= half) {
            ant -= 1;
            while (target_of[ant] as usize <= target) != (sources[ant] >= half) {
                ant -= 1;
            }
            product[target] = ant as u32;
        }
    }
}

fn split(braid: &[u32], places: &mut [u32], ends: &mut [u32]) {
    let half = braid.len() as u32 / 2;
    let (mut low, mut high) = (0, half as usize);
    for (end, &place) in (0..).zip(braid) {
        if place < half {
            (places[low], ends[low]) = (place, end);
            low += 1;
        } else {
            (places[high], ends[high]) = (place - half, end);
            high += 1;
        }
    }
}
