//! The memory limit and cancellation, in the reports of a collection.

use super::assert_fails;
use super::subsets::{collection_of, excerpts, genomes, random_bases};
use fastrand::Rng;
use slp_subseq::{Collection, Error, Grammar, Patterns, Progress, SearchOptions};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[test]
fn a_larger_limit_works_wherever_a_smaller_one_does() {
    let rng = &mut Rng::with_seed(1);
    let documents = genomes(rng, 400, 1000);
    let packed = collection_of(&documents).to_bytes().unwrap();
    let probes = excerpts(rng, &documents, 9, 16);
    for has_variants in [false, true] {
        let mut answer = None;
        for limit in (0..50).map(|step| (20e3 * 1.08_f64.powi(step)) as u64) {
            let collection = Collection::new(Grammar::from_bytes(&packed).unwrap()).unwrap();
            let options = SearchOptions::new().max_edits(2).both_strands(true).memory_limit(limit);
            let results = collection.find(&probes, &options).unwrap();
            match if has_variants { results.variants() } else { results.summary() } {
                Ok(summary) => assert_eq!(*answer.get_or_insert(summary.clone()), summary),
                Err(error) => {
                    assert!(answer.is_none() && matches!(error, Error::Limit(_)), "{error}")
                }
            }
        }
        assert!(answer.is_some());
    }
}

#[test]
fn exact_matches_are_counted_without_being_stored() {
    let bases = random_bases(&mut Rng::with_seed(1), 2_000_000);
    let wanted = bases.iter().filter(|&&base| base == b'A').count() as u64;
    let options = SearchOptions::new().memory_limit(1 << 20);
    let results = collection_of([bases]).find(&Patterns::of(["A"]).unwrap(), &options).unwrap();
    assert_eq!(results.counts().next().unwrap().unwrap(), [wanted]);
    assert_eq!(results.summary().unwrap().patterns()[0].matches, wanted);
    assert_eq!(results.least_edits().next().unwrap().unwrap(), [Some(0)]);
    assert_fails(results.rows().next().unwrap(), "Limit", "memory limit");
}

#[test]
fn the_variants_of_the_first_matches_are_charged() {
    let collection = collection_of([random_bases(&mut Rng::with_seed(1), 20_000)]);
    let patterns = Patterns::of(["NNNNNNNNNNNN"]).unwrap();
    let variants = |max_count| {
        let options = SearchOptions::new().iupac(true).max_count(max_count).memory_limit(1 << 20);
        collection.find(&patterns, &options)?.variants()
    };
    assert_eq!(variants(10).unwrap().patterns()[0].variants.len(), 10);
    assert_fails(variants(20_000), "Limit", "memory limit");
}

/// Without a look at the callback while matches are read, this would run for years.
#[test]
fn the_variants_of_the_first_matches_can_be_cancelled() {
    let mut grammar = Grammar::new();
    let unit = grammar.add_bytes(b"AC").unwrap();
    let text = grammar.add_repeat(unit, 1 << 60).unwrap();
    grammar.add_document("long", text).unwrap();
    let progress = Progress::new(|done, _| match done {
        ..1_000_000 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    });
    let options = SearchOptions::new().max_count(1 << 59).progress(Some(progress));
    let results = Collection::new(grammar).unwrap().find(&Patterns::of(["CA"]).unwrap(), &options);
    assert_fails(results.unwrap().variants(), "Cancelled", "");
}

/// No one document has many sites, but all of them together have many products.
#[test]
fn joining_amplicons_can_be_cancelled() {
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let flag = is_cancelled.clone();
    let progress = Progress::new(move |_, _| match flag.load(Relaxed) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    });
    let mut primers = Patterns::new();
    primers.push("a_LEFT", "GATTACA").unwrap();
    primers.push("a_RIGHT", "CCTGAGT").unwrap();
    let options = SearchOptions::new().iupac_text(true).progress(Some(progress));
    let collection = collection_of(vec!["N".repeat(200); 100]);
    let products = collection.amplicons(&primers, 3000, &options).unwrap().next().unwrap().unwrap();
    is_cancelled.store(true, Relaxed);
    let cancelled = (0..20).find_map(|document| products.count(document).err());
    assert!(matches!(cancelled, Some(Error::Cancelled)));
}
