//! The sticky-braid product of two permutations in O(n log n): Tiskin's steady ant, over a base case
//! that fills vector lanes.
//!
//! Seaweeds run from their *sources* through the first braid to a *middle* line, and on through the
//! second braid to their *targets*. Two that have crossed do not cross again.
//!
//! The benchmark includes this file, so it uses nothing of the crate but `simd`.

use crate::simd::{Isa, Simd, Vectorized};

/// Up to here the quadratic network is faster than a level of the ant.
const NETWORK_LEN: usize = 256;
const LANES: usize = 16;
/// Marks a seaweed that passes through the right half of the middle line.
const RIGHT: u32 = 1 << 31;

/// The entries of scratch space that a product of `len` seaweeds needs.
pub(crate) fn scratch_len(len: usize) -> usize {
    if len <= NETWORK_LEN { 0 } else { 4 * len + scratch_len(len.div_ceil(2)) }
}

/// `sources[s]` and `targets[t]` are places on the middle line. Afterwards `targets[t]` is the
/// source of the seaweed that ends at `t`, and `sources` is spoilt.
///
/// `tick` is told of each pass over some seaweeds, and can stop the work.
pub(crate) fn multiply<E>(
    isa: Isa,
    sources: &mut [u32],
    targets: &mut [u32],
    scratch: &mut [u32],
    tick: &mut impl FnMut(usize) -> Result<(), E>,
) -> Result<(), E> {
    let len = sources.len();
    if len <= NETWORK_LEN {
        isa.run(Network { sources, targets });
        return tick(len);
    }
    let (mine, scratch) = scratch.split_at_mut(4 * len);
    let (mut sources_split, mine) = SplitBraid::new(sources, mine);
    let (mut targets_split, _) = SplitBraid::new(targets, mine);
    for (sources, targets) in sources_split.halves().into_iter().zip(targets_split.halves()) {
        multiply(isa, sources, targets, scratch, tick)?;
    }
    for (half, side) in [(0..len / 2, 0), (len / 2..len, RIGHT)] {
        let source_ends = &sources_split.ends[half.clone()];
        let found = targets_split.places[half.clone()].iter().zip(&targets_split.ends[half]);
        for (&source, &target) in found {
            let source = source_ends[source as usize];
            sources[source as usize] = target | side;
            targets[target as usize] = source | side;
        }
    }
    walk_ant(sources, targets);
    tick(len)
}

/// One braid, as the seaweeds through the left half of the middle line and then the others.
struct SplitBraid<'a> {
    /// Each seaweed's place in its half.
    places: &'a mut [u32],
    /// Each seaweed's end in the whole braid.
    ends: &'a mut [u32],
}

impl<'a> SplitBraid<'a> {
    /// Also returns the rest of `room`.
    fn new(braid: &[u32], room: &'a mut [u32]) -> (Self, &'a mut [u32]) {
        let (places, room) = room.split_at_mut(braid.len());
        let (ends, room) = room.split_at_mut(braid.len());
        let half = braid.len() / 2;
        let mut rights = 0;
        for (end, &place) in braid.iter().enumerate() {
            let is_right = place >= half as u32;
            let at = std::hint::select_unpredictable(is_right, half + rights, end - rights);
            // `if is_right { place - half } else { place }`.
            places[at] = place.min(place.wrapping_sub(half as u32));
            ends[at] = end as u32;
            rights += usize::from(is_right);
        }
        (Self { places, ends }, room)
    }

    fn halves(&mut self) -> [&mut [u32]; 2] {
        self.places.split_at_mut(self.places.len() / 2).into()
    }
}

/// Merges the products of the two halves, given as both directions of one marked permutation.
///
/// The ant walks a staircase from the last source and the first target. It keeps the number of
/// right-half seaweeds with a smaller source and target equal to the number of left-half ones with
/// a larger source and target. A seaweed that would upset that balance is replaced by one from the
/// source that restores it.
fn walk_ant(sources: &[u32], targets: &mut [u32]) {
    let unbalances = |end: u32, ant: usize| ((end & !RIGHT) < ant as u32) == (end >= RIGHT);
    let mut ant = sources.len();
    for (target, source) in targets.iter_mut().enumerate() {
        if unbalances(*source, ant) {
            ant -= 1;
            while !unbalances(sources[ant], target + 1) {
                ant -= 1;
            }
            *source = ant as u32;
        }
        *source &= !RIGHT;
    }
}

/// The even or the odd places of the middle line, and the ends of the seaweeds there.
struct Places {
    sources: [i16; Self::LEN],
    targets: [i16; Self::LEN],
}

impl Places {
    const LEN: usize = NETWORK_LEN / 2 + LANES;
    /// Padding is in order already, and so never crosses.
    const PADDING: Self = Self { sources: [0; Self::LEN], targets: [i16::MAX; Self::LEN] };
}

/// Sorts the seaweeds by target with odd-even transpositions, which lists the crossings of the
/// second braid, and makes each crossing that the sources have not made yet.
#[inline(always)]
fn network(sources: &[u32], targets: &mut [u32]) {
    let mut line = [Places::PADDING; 2];
    for (end, (&source, &target)) in sources.iter().zip(&*targets).enumerate() {
        line[source as usize % 2].sources[source as usize / 2] = end as i16;
        line[target as usize % 2].targets[target as usize / 2] = end as i16;
    }
    let pairs = sources.len().div_ceil(2);
    let vectors = pairs.div_ceil(LANES).min(NETWORK_LEN / 2 / LANES);
    let [even, odd] = &mut line;
    for _ in 0..pairs {
        (0..vectors).for_each(|vector| cross(even, odd, vector * LANES, 0));
        (0..vectors).for_each(|vector| cross(odd, even, vector * LANES, 1));
    }
    for (place, source) in targets.iter_mut().enumerate() {
        *source = line[place % 2].sources[place / 2] as u32;
    }
}

/// One vector of neighbours: `left` from `at` on, and `right` from `at + shift` on.
#[inline(always)]
fn cross(left: &mut Places, right: &mut Places, at: usize, shift: usize) {
    let (here, there) = (at..at + LANES, at + shift..at + shift + LANES);
    let (a, b) = (&mut left.sources[here.clone()], &mut right.sources[there.clone()]);
    let (x, y) = (&mut left.targets[here], &mut right.targets[there]);
    for lane in 0..LANES {
        // In plain form: `if x > y { swap(x, y); if a < b { swap(a, b) } }`.
        let crosses = -i16::from(x[lane] > y[lane]);
        (x[lane], y[lane]) = (x[lane].min(y[lane]), x[lane].max(y[lane]));
        let first = a[lane].max(b[lane] & crosses);
        (a[lane], b[lane]) = (first, a[lane] ^ b[lane] ^ first);
    }
}

struct Network<'a> {
    sources: &'a [u32],
    targets: &'a mut [u32],
}

impl Vectorized for Network<'_> {
    type Output = ();

    /// The compiler turns the loop over lanes into vectors.
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        network(self.sources, self.targets);
    }
}
