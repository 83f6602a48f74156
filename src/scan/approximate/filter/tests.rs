//! The filters really reject. That they lose no match is tested with the searches.

use super::*;
use crate::runtime::{Job, Switches};
use crate::testing::{random_text, symbols};
use crate::{Costs, Pattern};

#[test]
fn each_filter_alone_rules_out_nearly_all_of_a_random_text() {
    let mut rng = fastrand::Rng::with_seed(1);
    let text = random_text(&mut rng, &symbols("ACGT"), 8000);
    for (switches, expected, len, costs) in [
        ("no-myers-lanes,no-q-grams", &["seeds"][..], 24, Costs::LEVENSHTEIN),
        ("no-myers-lanes,q-grams", &["q-grams", "seeds"], 90, Costs::LEVENSHTEIN),
        ("no-seeds", &["myers-lanes"], 24, Costs::LEVENSHTEIN),
        ("no-seeds", &["mismatches"], 24, Costs::SUBSTITUTIONS_ONLY),
    ] {
        let pattern = Pattern::from_symbols(&text[5000..][..len]).unwrap();
        let model = Model::new(len, costs, 2).unwrap();
        for mut job in Job::all() {
            job.switches = Switches::parse(switches).unwrap();
            let letters = Buffer::collect(&job, (0..256).map(|byte| pattern.letter(byte))).unwrap();
            let matching = CodedPattern::new(&job, &pattern, &model, letters).unwrap();
            let (filter, mut scratch) = (Filter::new(&matching).unwrap(), Scratch::new(&job));
            filter.run(&matching, &mut job.meter(), &mut scratch, &text, 0..text.len()).unwrap();
            assert_eq!(job.explain().filters().collect::<Vec<_>>(), expected);
            assert!(scratch.candidates.iter().any(|ends| ends.contains(&(5000 + len - 1))));
            let passed: usize = scratch.candidates.iter().map(Range::len).sum();
            assert!(passed <= text.len() / 100, "{switches}: {passed} ends pass");
        }
    }
}
