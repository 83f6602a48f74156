//! Made-up collections. Each generator turns a document into the next, starting from an empty one.

use fastrand::Rng;

/// Words of a made-up language, the k-th about k times rarer than the first.
struct Words(Rng, Vec<Vec<u8>>);

impl Words {
    fn new() -> Self {
        let mut rng = Rng::with_seed(2);
        let mut word =
            || (0..rng.usize(2..10)).map(|_| rng.u8(b'a'..=b'z')).chain([b' ']).collect();
        let words = (0..50_000).map(|_| word()).collect();
        Self(rng, words)
    }

    fn text(&mut self, len: usize) -> Vec<u8> {
        let Self(rng, words) = self;
        let ranks = std::iter::repeat_with(|| (words.len() as f64).powf(rng.f64()) as usize - 1);
        ranks.flat_map(|rank| &words[rank]).copied().take(len).collect()
    }
}

pub fn prose(len: usize) -> impl FnMut(&mut Vec<u8>) {
    move |next| *next = Words::new().text(len)
}

pub fn log_lines() -> impl FnMut(&mut Vec<u8>) {
    let mut rng = Rng::with_seed(3);
    move |next| {
        let (user, item) = (rng.u32(..1000), rng.u32(..10_000));
        *next = format!("GET /users/{user:03}/items/{item:04} HTTP/1.1 200 OK").into_bytes();
    }
}

/// Each session runs a few of 60 routines, often in loops. An event is a byte, and a few are common.
pub fn sessions() -> impl FnMut(&mut Vec<u8>) {
    let mut rng = Rng::with_seed(6);
    let skewed = |rng: &mut Rng| 61_f64.powf(rng.f64()) as usize - 1;
    let mut routine = || (0..rng.usize(3..25)).map(|_| b'A' + skewed(&mut rng) as u8).collect();
    let routines: Vec<Vec<u8>> = (0..60).map(|_| routine()).collect();
    move |session| {
        session.clear();
        for _ in 0..rng.usize(1..12) {
            session.extend(routines[skewed(&mut rng)].repeat([1, 1, 1, 2, 3, 8][rng.usize(..6)]));
            if rng.u8(..10) == 0 {
                session.insert(rng.usize(..session.len()), b'A' + rng.u8(..60));
            }
        }
    }
}

/// Each version rewrites five passages of the one before.
pub fn versions() -> impl FnMut(&mut Vec<u8>) {
    let (mut rng, mut words) = (Rng::with_seed(4), Words::new());
    move |text| {
        if text.is_empty() {
            *text = words.text(200_000);
        }
        for _ in 0..5 {
            let at = rng.usize(..text.len() - 100);
            text.splice(at..at + rng.usize(..100), words.text(rng.usize(..100)));
        }
    }
}

/// Each genome is the one before with `mutations` substitutions, insertions and deletions.
pub fn genomes(len: usize, mutations: usize) -> impl FnMut(&mut Vec<u8>) {
    let mut rng = Rng::with_seed(5);
    let base = |rng: &mut Rng| b"ACGT"[rng.usize(..4)];
    move |genome| {
        genome.resize_with(len, || base(&mut rng));
        for _ in 0..mutations {
            let at = rng.usize(..genome.len());
            match rng.u8(..20) {
                0 => genome.insert(at, base(&mut rng)),
                1 => drop(genome.remove(at)),
                _ => genome[at] = base(&mut rng),
            }
        }
    }
}
