//! The stops and codes of protein, and the notes on matches that a search would miss.

use crate::Folder;

#[test]
fn a_final_stop_is_the_edge_and_no_element_matches_a_stop() {
    let folder = Folder::new();
    folder.write("p.faa", ">a\nMFFKDEL*\n>b\nMFFNAS*\n>c\nMKDEL*NASA\n>d\nMKDEL\n>e\n*\n");
    folder.run("pack -o p.slp p.faa");
    for input in ["p.faa", "p.slp"] {
        let find = |motif| format!("find --prosite --no-header {motif} {input}");
        folder.prints(&find("K-D-E-L>"), &["a|3|7|0|KDEL", "d|1|5|0|KDEL"]);
        folder.prints(&find("D-E-L-[G>]"), &["a|4|7|0|DEL", "d|2|5|0|DEL"]);
        folder.prints(&find("<M-x(5,9)>"), &["a|0|7|0|MFFKDEL", "b|0|6|0|MFFNAS"]);
        folder.prints(&find("N-{P}-[ST]-{P}"), &["c|6|10|0|NASA"]);
        folder.exits(1, &find("L-x(1,3)-A"));
        folder.prints(&format!("find --no-header L* {input}"), &["a|6|8|0|L*", "c|4|6|0|L*"]);
    }
}

#[test]
fn protein_has_codes_of_its_own() {
    let folder = Folder::new();
    folder.write("p.faa", ">nq\nFNQL\n>de\nFDEI\n>bz\nFBZJ\n>x\nFXXX\n>stop\nFA*A\n>r\nFRGA\n");
    let documents = |options: &str, rows: &[&str]| {
        folder.prints(&format!("find -l --no-header {options} p.faa"), rows);
    };
    documents("--prosite F-B-Z-J", &["nq", "de", "bz"]);
    documents("--prosite F-{b}", &["x", "stop", "r"]);
    documents("FBZ", &["bz"]);
    documents("--iupac FBZJ", &["nq", "de", "bz"]);
    documents("--iupac FR", &["r"]);
    documents("--iupac FXX", &["nq", "de", "bz", "x", "r"]);
    documents("--iupac-text FNQL", &["nq", "bz", "x"]);
    documents("--iupac-text --max-n 0 FNQL", &["nq"]);
    folder.prints("find -l --no-header --prosite --iupac G-A-T-B-A genomes.fa", &["one", "two"]);
}

#[test]
fn a_product_that_is_too_long_or_crosses_the_origin_gets_a_note() {
    let folder = Folder::new();
    folder.write("pair.csv", "x,GATTACA,CTCAAGG\n");
    folder.write("long.fa", ">plus\nTTGATTACAGGGGGGCCTTGAGTT\n>minus\nAACTCAAGGCCCCCCTGTAATCAA\n");
    for report in ["", "-c", "--summary", "-l"] {
        let (_, notes) =
            folder.exits(1, &format!("amplicons --max-length 19 {report} -f pair.csv long.fa"));
        assert!(notes.contains("'plus'") && notes.ends_with("raise --max-length\n"), "{notes}");
        assert_eq!(notes.lines().count(), 1);
    }
    folder.says(1, "amplicons --max-length 19 -d minus -f pair.csv long.fa", "raise --max-length");
    folder.prints(
        "amplicons --max-length 20 -l --no-header -f pair.csv long.fa",
        &["plus|x", "minus|x"],
    );
    folder.write("circle.fa", ">c\nGGGCCTTGAGTTTTGATTACAGGG\n");
    folder.says(1, "amplicons -f pair.csv circle.fa", "across the origin of a circle");
    // One site is no sign of a product, and one product is enough.
    folder.write("other.fa", ">one\nGATTACA\n>both\nCCTTGAGGATTACACCTTGAGTTTTTTTCCTTGAG\n");
    folder.prints(
        "amplicons --max-length 14 --no-header -f pair.csv other.fa",
        &["both|x|+|7|21|0|0"],
    );
}

#[test]
fn characters_that_are_compared_as_bytes_get_a_note() {
    let folder = Folder::new();
    folder.write("names.txt", "Стефан MÜLLER\n");
    for search in ["-k 1 Степан", "-i müller", "--max-gap 1 Стеан"] {
        folder.says(1, &format!("find {search} names.txt"), "use --as text");
        folder
            .prints(&format!("find -c --no-header --as text {search} names.txt"), &["names.txt|1"]);
    }
    folder.prints("find -c --no-header Стефан names.txt", &["names.txt|1"]);
    folder.prints("find -c --no-header -i -k 1 ller names.txt", &["names.txt|1"]);
}

#[test]
fn a_best_match_in_a_run_of_n_gets_a_note() {
    let folder = Folder::new();
    folder.write("g.fa", ">g\nCCNNNNNNNNNNNNCCGATTTCAGGCTTCC\n");
    let best = "find --no-header --iupac-text --best GATTACAGGCTT g.fa";
    folder.says(0, best, "use --max-n 2");
    folder.prints(&format!("{best} --max-n 2"), &["g|16|28|1|GATTTCAGGCTT"]);
    folder.write("g.fa", ">g\nGATTNCAGGCTT\n").prints(best, &["g|0|12|0|GATTNCAGGCTT"]);
}

#[test]
fn a_regular_expression_that_finds_nothing_gets_a_note() {
    let folder = Folder::new();
    folder.write("a.py", "def f(a): return a[0-1]\n");
    for pattern in [r"def \w+", "^def", "def.*a", "def|class", "[a-z]"] {
        folder.says(1, &format!("find '{pattern}' a.py"), "looks like a regular expression");
    }
    assert_eq!(folder.exits(1, "find g(a) a.py").1, "");
    folder.prints("find -c --no-header a[0-1] a.py", &["a.py|1"]);
}
