//! Collections that hold DNA, RNA and protein together.

use super::subsets::{Reports, collection_of};
use super::{assert_fails, patterns, write};
use slp_subseq::{Collection, ReadOptions, Report, Result, SearchOptions, Summary};
use tempfile::tempdir;

#[test]
fn nucleotides_and_protein_are_each_searched_by_their_own_rules() {
    let folder = tempdir().unwrap();
    let files = [
        write(&folder, "p.fa", ">p\nMEGAUGATE\n"),
        write(&folder, "r.fa", ">r\nGAUGAU\n>s\nA\n"),
        write(&folder, "q.fa", ">q\nMEGAUE\n"),
        write(&folder, "d.fa", ">d\nCGAT\n"),
    ];
    let mixed = Collection::pack(files, &ReadOptions::new()).unwrap();
    let list = patterns(&["GAT"]);
    let options = SearchOptions::new();
    let reports = Reports::of(mixed.find(&list, &options));
    let starts = Vec::from_iter(reports.rows.iter().map(|hit| (hit.document, hit.start)));
    assert_eq!(starts, [(0, 5), (1, 0), (1, 3), (4, 1)]);
    assert_eq!(spellings(&reports.variants.unwrap()), ["GAT 3= 2 2", "GAU 3= 1 2"]);

    let best = Reports::of(mixed.find(&list, &options.clone().report(Report::Best)));
    assert_eq!(best.least_edits, [[0, 0, 2, 1, 0].map(Some)]);
    let found = mixed.find(&list, &options.clone().max_edits(1)).unwrap().next().unwrap().unwrap();
    let cigar = |document| {
        let hit = found.hits(document).next().unwrap().unwrap();
        found.alignment(&hit).unwrap().cigar().to_owned()
    };
    assert_eq!([cigar(1), cigar(3)], ["3=", "2=1I"]);

    let lcs = mixed.lcs(&list, &options).unwrap().rows();
    assert_eq!(Vec::from_iter(lcs.map(|score| score.unwrap().length)), [3, 3, 1, 2, 3]);
    let parts = mixed.semilocal(&list, &[(0..5, 0..3)], &options).unwrap().rows();
    assert_eq!(Vec::from_iter(parts.map(|score| score.unwrap().length)), [2, 3, 1, 2, 3]);
    assert_fails(
        mixed.find(&list, &options.both_strands(true)),
        "InvalidArgument",
        "p.fa: it holds protein",
    );
}

/// The text, the alignment, the documents and the matches of each variant of the first pattern.
fn spellings(summary: &Summary) -> Vec<String> {
    let spell = |variant: &slp_subseq::Variant| {
        let text = String::from_utf8_lossy(&variant.text);
        format!("{text} {} {} {}", variant.alignment.cigar(), variant.documents, variant.matches)
    };
    summary.patterns()[0].variants.iter().map(spell).collect()
}

#[test]
fn variants_do_not_depend_on_how_documents_are_packed() {
    // Each has the pattern on its reverse strand. The third has it on both, and the last has no T or U.
    let documents = ["TAAAGGG", "UAAAGGG", "CCCUUUAAAGGG", "AAAGGG"];
    let options = SearchOptions::new().both_strands(true);
    let variants = |documents: &[&str]| {
        collection_of(documents).find(&patterns(&["CCCTTT"]), &options)?.variants()
    };
    for cut in 0..documents.len() {
        let (first, second) = documents.split_at(cut);
        let merged: Result<_> = variants(first).and_then(|first| first.merge(variants(second)?));
        assert_eq!(spellings(&merged.unwrap()), ["CCCUUU 6= 2 3", "CCCTTT 6= 2 2"], "{cut}");
    }
}
