//! A subset answers as a collection of only its documents does.

use super::assert_fails;
use fastrand::Rng;
use slp_subseq::{
    Collection, CollectionBuilder, Found, Hit, Patterns, ReadOptions, Reading, Report, Result,
    Results, SearchOptions, Summary,
};

pub fn random_bases(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

/// Each genome is an earlier one with two more mutations.
pub fn genomes(rng: &mut Rng, count: usize, len: usize) -> Vec<Vec<u8>> {
    let mut genomes = vec![random_bases(rng, len)];
    while genomes.len() < count {
        let mut next = genomes[rng.usize(..genomes.len())].clone();
        for _ in 0..2 {
            next[rng.usize(..len)] = b"ACGT"[rng.usize(..4)];
        }
        genomes.push(next);
    }
    genomes
}

pub fn collection_of(documents: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Collection {
    let mut builder = CollectionBuilder::new(Reading::Fasta, &ReadOptions::new());
    for (number, document) in documents.into_iter().enumerate() {
        builder.add_text(number.to_string(), document).unwrap();
    }
    builder.finish().unwrap()
}

pub fn excerpts(rng: &mut Rng, documents: &[Vec<u8>], count: usize, len: usize) -> Patterns {
    let excerpt = |_| {
        let document = &documents[rng.usize(..documents.len())];
        &document[rng.usize(..document.len() - len)..][..len]
    };
    Patterns::of((0..count).map(excerpt)).unwrap()
}

/// Every report of one search.
#[derive(Debug, PartialEq)]
pub struct Reports {
    pub rows: Vec<Hit>,
    pub counts: Vec<Vec<u64>>,
    pub least_edits: Vec<Vec<Option<u64>>>,
    pub summary: Summary,
    pub variants: Option<Summary>,
}

impl Reports {
    /// Also checks that the totals are those of the rows.
    pub fn of(results: Result<Results<Found>>) -> Self {
        let results = results.unwrap();
        let matching: Vec<_> = results.matching_documents().map(Result::unwrap).collect();
        let reports = Self {
            counts: results.counts().map(Result::unwrap).collect(),
            least_edits: results.least_edits().map(Result::unwrap).collect(),
            summary: results.summary().unwrap(),
            variants: results.variants().ok(),
            rows: results.rows().map(Result::unwrap).collect(),
        };
        for (pattern, counts) in reports.counts.iter().enumerate() {
            let mut listed = vec![0; counts.len()];
            let rows = reports.rows.iter().filter(|hit| hit.pattern == pattern);
            rows.for_each(|hit| listed[hit.document] += 1);
            assert_eq!(*counts, listed);
            let documents = Vec::from_iter((0..counts.len()).filter(|&at| counts[at] > 0));
            assert!(matching[pattern].iter().map(|found| &found.0).eq(&documents));
            for summary in [&reports.summary].into_iter().chain(&reports.variants) {
                let row = &summary.patterns()[pattern];
                assert_eq!(row.matches, counts.iter().sum());
                assert_eq!(row.documents, documents.len() as u64);
            }
        }
        reports
    }
}

#[test]
fn every_report_of_a_subset_is_that_of_its_documents() {
    let rng = &mut Rng::with_seed(1);
    let mut documents = genomes(rng, 150, 400);
    documents.extend((0..50).map(|_| random_bases(rng, 100)));
    let whole = collection_of(&documents);
    whole.prepare(20, &SearchOptions::new().max_edits(2)).unwrap();
    let mut primers = Patterns::new();
    primers.push("a_LEFT", &documents[70][20..40]).unwrap();
    primers.push("a_RIGHT", "ACGT").unwrap();
    for size in [0, 1, 3, 60, 300] {
        let indices = Vec::from_iter((0..size).map(|_| rng.usize(..documents.len())));
        let subset = whole.subset(&indices).unwrap();
        let alone = collection_of(indices.iter().map(|&index| &documents[index]));
        let agree = |search: &dyn Fn(&Collection) -> Result<Results<Found>>| {
            assert_eq!(Reports::of(search(&subset)), Reports::of(search(&alone)), "{size}");
        };
        let both = SearchOptions::new().both_strands(true);
        let within_two = both.clone().max_edits(2);
        for count in [1, 20] {
            let probes = excerpts(rng, &documents, count, 14);
            agree(&|part| part.find(&probes, &both));
            agree(&|part| part.find(&probes, &within_two));
            agree(&|part| part.find(&probes, &within_two.clone().max_count(1)));
            agree(&|part| {
                part.find(&probes, &within_two.clone().max_edits(3).report(Report::Best))
            });
            agree(&|part| part.find(&probes, &both.clone().max_gap(1)));
            agree(&|part| part.minimal_windows(&probes, 20, &both));
        }
        agree(&|part| part.amplicons(&primers, 300, &SearchOptions::new()));
        let lcs = |part: &Collection| {
            Vec::from_iter(part.lcs(&primers, &both).unwrap().rows().map(Result::unwrap))
        };
        assert_eq!(lcs(&subset), lcs(&alone));
    }
}

#[test]
fn a_subset_counts_in_its_own_order() {
    let whole = collection_of(["A", "CC", "GGG"]);
    let subset = whole.subset(&[2, 0, 2]).unwrap();
    assert_eq!(subset.documents_named("2").unwrap(), [0, 2]);
    assert_eq!(subset.documents_named("1").unwrap(), []);
    let nested = subset.subset(&[1, 2]).unwrap();
    assert_eq!([0, 1].map(|document| nested.length(document).unwrap()), [1, 3]);
    assert_fails(nested.subset(&[2]), "InvalidArgument", "document 2 is unknown: there are 2");
    assert_fails(whole.subset(&[2, 1, 0]).unwrap().to_bytes(), "InvalidArgument", "reorders");
    assert_eq!(whole.subset(&[0, 1, 2]).unwrap().to_bytes().unwrap(), whole.to_bytes().unwrap());
}

#[test]
fn every_name_finds_its_documents() {
    let rng = &mut Rng::with_seed(1);
    let names = Vec::from_iter((0..2000).map(|_| rng.u32(..1500).to_string()));
    let mut builder = CollectionBuilder::new(Reading::Bytes, &ReadOptions::new());
    names.iter().for_each(|name| builder.add_text(name, "").unwrap());
    let collection = builder.finish().unwrap();
    for name in (0..1600).map(|number| number.to_string()) {
        let wanted = Vec::from_iter((0..names.len()).filter(|&at| names[at] == name));
        assert_eq!(collection.documents_named(name).unwrap(), wanted);
    }
}

/// Nearly all the matches are in a document that the subset leaves out.
#[test]
fn a_subset_is_searched_by_itself_if_the_whole_does_not_fit() {
    let rng = &mut Rng::with_seed(1);
    let mut documents = Vec::from_iter((0..300).map(|_| random_bases(rng, 30)));
    documents.push(random_bases(rng, 400_000));
    let whole = collection_of(&documents);
    let patterns = Patterns::of(["A"]).unwrap();
    let rows = |collection: &Collection, limit| {
        let results = collection.find(&patterns, &SearchOptions::new().memory_limit(limit))?;
        results.rows().try_fold(0, |count, hit| hit.and(Ok(count + 1)))
    };
    assert_fails(rows(&whole, 1 << 20), "Limit", "memory limit");
    rows(&whole, u64::MAX).unwrap();
    // So many texts are too many for a plan of their own.
    let subset = whole.subset(&Vec::from_iter((0..300).cycle().take(900))).unwrap();
    let wanted = documents[..300].iter().flatten().filter(|&&base| base == b'A').count();
    assert_eq!(rows(&subset, 1 << 20).unwrap(), 3 * wanted);
}

#[test]
fn preparing_refuses_what_a_search_would() {
    let collection = collection_of(genomes(&mut Rng::with_seed(1), 20, 5000));
    let options = SearchOptions::new();
    assert_fails(collection.prepare(0, &options), "InvalidArgument", "not 0");
    assert_fails(collection.prepare(usize::MAX, &options), "InvalidArgument", "from 1 to");
    assert_fails(
        collection.prepare(3, &options.clone().max_edits(3)),
        "InvalidArgument",
        "below 3",
    );
    assert_fails(collection.prepare(24, &options.clone().memory_limit(1000)), "Limit", "limit");
    assert_fails(
        collection.prepare(24, &options.clone().progress(super::cancel())),
        "Cancelled",
        "",
    );
    collection_of([""; 0]).prepare(24, &options).unwrap();
}
