//! `amplicons`.

use crate::{Folder, common};
use slp_subseq::Grammar;

const GENOMES: &str = "\
>plus\nTTGATTACAGGGGGGCCTTGAGTT\n>minus\nAACTCAAGGCCCCCCTGTGATCAA\n>dropout\nTTGATTACAGGGGGGNNNNNNNTT\n";

#[test]
fn products_and_their_reports() {
    let folder = Folder::new();
    folder.write("genomes.fa", GENOMES);
    for primers in [
        "name,forward,reverse\r\none,GATTACA,CTCAAGR\r\n",
        ">one_RIGHT_0\nCTCAAGG\n>one_LEFT_alt1\nGATTACT\n>one_LEFT\nGATTACA\n",
        "ref\t2\t9\tone_LEFT\t1\t+\tGATTACA\nref\t15\t22\tone_RIGHT\t1\t-\tCTCAAGG\n",
    ] {
        folder.write("primers", primers);
        folder.prints(
            "amplicons -k 1 -f primers genomes.fa",
            &[
                "document|pattern|strand|start|end|left_edits|right_edits",
                "plus|one|+|2|22|0|0",
                "minus|one|-|2|22|1|0",
            ],
        );
    }
    let prints = |options, rows| {
        folder.prints(&format!("amplicons --no-header -f primers genomes.fa {options}"), rows)
    };
    prints("-k 1 --summary", &["one|2|2"]);
    prints("--count", &["plus|one|1", "minus|one|0", "dropout|one|0"]);
    prints("-k 1 -L", &["dropout|one"]);
    prints("-l --iupac-text", &["plus|one", "dropout|one"]);
    prints("--max-length 20 --format bed", &["plus|2|22|one|0|+"]);
    prints("--max-text 9", &["plus|one|+|2|22|0|0|GATTACAGG…"]);
    folder.exits(1, "amplicons --max-length 19 -f primers genomes.fa");
}

#[test]
fn a_primer_with_no_partner_is_named() {
    let folder = Folder::new();
    folder.write("genomes.fa", GENOMES);
    folder.write(
        "primers",
        ">one_LEFT\nGATTACA\n>two_LEFT\nACGTAC\n>one_RIGHT\nCTCAAGG\n>probe\nGGGGG\n",
    );
    folder.says(
        0,
        "amplicons -f primers genomes.fa",
        "no partner was found for 'two_LEFT', 'probe'",
    );
    folder.write("primers", "GATTACA\nCTCAAGG\n");
    folder.refuses("amplicons -f primers genomes.fa", "no two primers are a pair");
    folder.refuses("amplicons genomes.fa", "--pattern-file");
}

/// Sites with no partner near them are passed over, however many they are.
#[test]
fn one_product_among_endless_sites() {
    let (folder, mut grammar) = (Folder::new(), Grammar::new());
    let [left, right] = [b"GATTACAT", b"CCTTGAGT"].map(|bases| {
        let unit = grammar.add_bytes(bases).unwrap();
        grammar.add_repeat(unit, 1 << 50).unwrap()
    });
    let text = grammar.add_concat(left, right).unwrap();
    grammar.add_document("long", text).unwrap();
    grammar.save(folder.path("long.slp")).unwrap();
    folder.write("primers", "one\tGATTACA\tCTCAAGG\n");
    let middle = 1_u64 << 53;
    let row = format!("long|one|+|{}|{}|0|0", middle - 8, middle + 7);
    folder.prints("amplicons --no-header --max-length 20 -f primers long.slp", &[&row]);
}

/// What `seqkit amplicon -m 2` gives for the first 100 genomes. It takes no alternative primers.
#[test]
fn a_published_scheme() {
    let Some(data) = common::data_dir() else { return };
    let (folder, genomes) = (Folder::new(), data.join("cov.R"));
    let scheme = std::fs::read_to_string(data.join("assays/artic-v4.1.primer.bed")).unwrap();
    let primers = scheme.split_inclusive('\n').filter(|line| !line.contains("_alt"));
    let fasta = folder.exits(0, &format!("extract '{}'", genomes.display())).0;
    let end = memchr::memchr_iter(b'>', &fasta).nth(100).unwrap();
    folder.write("scheme.bed", String::from_iter(primers)).write("cov.fa", &fasta[..end]);
    let rows = folder.run("amplicons -k 2 --substitutions-only --format bed -f scheme.bed cov.fa");
    let ends = rows.lines().flat_map(|row| row.rsplit('|').skip(3).take(2));
    let sum: u64 = ends.map(|end| end.parse::<u64>().unwrap()).sum();
    assert_eq!((rows.lines().count(), sum), (9290, 278_032_454));
}

#[test]
fn one_product_tells_that_a_document_has_any() {
    let (folder, mut grammar) = (Folder::new(), slp_subseq::Grammar::new());
    let unit = grammar.add_bytes(b"TTGATCACAGGGGGGCCTTGAGTT").unwrap();
    let text = grammar.add_repeat(unit, 1 << 40).unwrap();
    grammar.add_document("long", text).unwrap();
    grammar.save(folder.path("long.slp")).unwrap();
    folder.write("pair.tsv", "one_LEFT\tGATTACA\none_RIGHT\tCTCAAGG\n");
    folder.prints("amplicons -k 1 -l --no-header -f pair.tsv long.slp", &["long|one"]);
}
