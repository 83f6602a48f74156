//! That the filter rejects. The tests of `search::sets` show that it loses no match.

use super::SetFilter;
use crate::runtime::Job;
use crate::scan::approximate::Model;
use crate::{Costs, Pattern, PatternOptions, PatternSet};
use fastrand::Rng;

#[test]
fn random_dna_leaves_little_but_the_true_matches() {
    let (rng, job) = (&mut Rng::with_seed(1), Job::new(None));
    let text: Vec<u8> = (0..200_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let mut set = PatternSet::new();
    for index in 0..500 {
        let mut primer = text[300 * index..][..rng.usize(22..34)].to_vec();
        primer[rng.usize(..22)] = b'N';
        let options = PatternOptions::new().iupac(true).ignore_case(true);
        set.push(&Pattern::with_options(&primer, options).unwrap()).unwrap();
    }
    for edits in 0..=3 {
        let model = Model::new(22, Costs::LEVENSHTEIN, edits).unwrap();
        let symbols: Vec<_> = (0..256).collect();
        let filter = SetFilter::new(&job, (&set, 0..500), 100, &model, &symbols).unwrap();
        assert!(filter.is_seeded.iter().all(|&is_seeded| is_seeded));
        let count = filter.run(&job, &text, 0..text.len()).unwrap().len();
        assert!((500..600).contains(&count), "{count} candidates with {edits} edits");
    }
}
