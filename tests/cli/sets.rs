//! Many patterns: summaries, variants, lists of documents, and the pretty format.

use crate::Folder;
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

#[test]
fn summaries_and_variants_add_up_inputs_and_strands() {
    let folder = Folder::new();
    let search = "find -b -k 1 -e GATTACA -e CCCCCC genomes.fa genomes.fa";
    let rows = ["pattern|documents|matches", "GATTACA|6|6", "CCCCCC|0|0"];
    folder.prints(&format!("{search} --summary"), &rows);
    let rows = [
        "pattern|edits|cigar|text|documents|matches",
        "GATTACA|0|7=|GATTACA|4|4",
        "GATTACA|1|3=1X3=|GATCACA|2|2",
    ];
    folder.prints(&format!("{search} --variants"), &rows);
    folder.prints(&format!("{search} --variants --best"), &rows);
    folder.prints(
        "windows --as words --summary --no-header 'open close' events.log",
        &["open close|1|3"],
    );
    folder.prints(
        "windows --as words --summary --no-header -m 2 'open close' events.log",
        &["open close|1|2"],
    );
    let rows = [
        "open write|1|1=1X|open close|1|1",
        "open write|1|1=1X|open read|1|1",
        "open write|0|2=|open write|1|1",
    ];
    folder.prints(
        "find --as words --per-line -k 1 --best --variants --no-header 'open write' events.log",
        &rows,
    );
    assert_eq!(folder.exits(1, "find --summary --no-header CCCC genomes.fa").0, b"CCCC\t0\t0\n");
    assert_eq!(folder.run("find -q --summary GATTACA genomes.fa"), "");
}

#[test]
fn lists_of_documents() {
    let folder = Folder::new();
    folder.prints("find -l -b GATTACA genomes.fa", &["document", "one", "three"]);
    let rows = ["document|pattern", "two|GATTACA", "three|GATTACA", "three|CAGG"];
    folder.prints("find -L -e GATTACA -e CAGG genomes.fa", &rows);
    folder.prints(
        "windows -L --as words --per-line 'write close' events.log",
        &["document", "events.log:2"],
    );
    folder.exits(1, "find -L A genomes.fa");
    for other in ["--count", "-L", "--summary", "--variants", "--cigar", "--line-numbers"] {
        folder.refuses(&format!("find -l {other} A genomes.fa"), "cannot be used with");
    }
    folder.refuses("find --summary --with-file A genomes.fa", "cannot be used with");
    folder.refuses("find --summary --format bed A genomes.fa", "BED holds only matches");
    folder.refuses("windows --variants A genomes.fa", "--variants");
}

/// Near copies of one genome, and primers from it on either strand.
fn panel(folder: &Folder, genomes: usize, len: usize) {
    let mut rng = Rng::with_seed(1);
    let mut bases: Vec<u8> = (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    let primer = |at: usize| String::from_utf8_lossy(&bases[at * 25..][..20 + at % 5]).into_owned();
    let primers: Vec<_> = (0..30).map(primer).collect();
    let genome = |index| {
        bases[rng.usize(..750)] = b"ACGT"[rng.usize(..4)];
        bases.remove(rng.usize(..len / 2));
        let text = String::from_utf8_lossy(&bases).into_owned();
        format!(">g{index}\n{}\n", if index % 3 == 0 { reverse_complement(&text) } else { text })
    };
    folder.write("panel.fa", (0..genomes).map(genome).collect::<String>());
    folder.write("primers.txt", primers.join("\n")).write("few.txt", primers[..3].join("\n"));
}

fn reverse_complement(bases: &str) -> String {
    bases.chars().rev().map(|base| b"TGCA"["ACGT".find(base).unwrap()] as char).collect()
}

#[test]
fn one_pass_gives_what_a_search_for_each_pattern_does() {
    let folder = Folder::new();
    panel(&folder, 40, 2000);
    let search = "find -b -k 2 -f primers.txt panel.fa --no-header";
    folder.says(0, &format!("{search} --summary --explain"), "set + seeds");
    for report in ["--cigar", "--best", "--best-of-runs --count", "--summary", "--variants", "-L"] {
        let alone = folder.run(&format!("{search} {report} --strategies no-set"));
        assert_eq!(folder.run(&format!("{search} {report}")), alone, "{report}");
    }
    let mut wanted = BTreeMap::<_, (BTreeSet<_>, usize)>::new();
    let rows = folder.run(&format!("{search} --prefer-substitutions"));
    for row in rows.lines().map(|row| row.split('|').collect::<Vec<_>>()) {
        let text = if row[2] == "-" { reverse_complement(row[6]) } else { row[6].into() };
        let (documents, matches) = wanted.entry([row[1], row[5], &text].join("|")).or_default();
        documents.insert(row[0]);
        *matches += 1;
    }
    let wanted = wanted
        .iter()
        .map(|(key, (documents, matches))| format!("{key}|{}|{matches}", documents.len()));
    let without_cigar = |row: &str| {
        let fields: Vec<_> = row.split('|').collect();
        [&fields[..2], &fields[3..]].concat().join("|")
    };
    let found: BTreeSet<_> =
        folder.run(&format!("{search} --variants")).lines().map(without_cigar).collect();
    assert_eq!(found, wanted.collect());
}

#[test]
fn only_the_parts_of_good_files_count() {
    let folder = Folder::new();
    panel(&folder, 30, 100_000);
    folder.write("bad.fa", std::fs::read_to_string(folder.path("panel.fa")).unwrap() + "AC>GT\n");
    folder.run("pack -o panel.slp panel.fa");
    for report in ["--summary", "--variants"] {
        let search = format!("find -b -k 2 -f few.txt {report}");
        let packed = folder.exits(0, &format!("{search} panel.slp")).0;
        assert_eq!(folder.exits(2, &format!("{search} bad.fa panel.fa")).0, packed);
    }
}

#[test]
fn pretty_draws_the_pattern_above_the_text() {
    let folder = Folder::new();
    let drawn = |line: &str| {
        String::from_utf8(folder.exits(0, &format!("{line} --format pretty")).0).unwrap()
    };
    let wanted =
        "two  +  2..9  1 edit\n  pattern  GATTACA\n           ||| |||\n  text     GATCACA\n\n";
    assert_eq!(drawn("find -b -k 1 -d two GATTACA genomes.fa"), wanted);
    let wanted =
        "three  -  2..9  1 edit\n  pattern  TGT-ATC\n           ||| |||\n  text     TGTAATC\n\n";
    assert_eq!(drawn("find -b -k 2 --costs 9,1,9 --best -d three GATACA genomes.fa"), wanted);
    let wanted = "events.log  0..4\n  pattern  open .    .     close\n           |               |\n  text     open read write close\n\n";
    assert_eq!(drawn("windows --as words --limit 1 'open close' events.log"), wanted);
    assert!(drawn("windows --max-text 2 -m 1 GC genomes.fa").contains("  text     GA…\n"));
    let variants = drawn("find -b -k 1 --variants GATTACA genomes.fa");
    assert!(
        variants.starts_with(
            "GATTACA  █████████████▍        66.7%  2 matches in 2 documents, 0 edits\n"
        ),
        "{variants}"
    );
    assert_eq!(
        drawn("find --summary -e GATTACA -e A genomes.fa"),
        "pattern  documents  matches\nGATTACA  1          1\nA        3          10\n"
    );

    let mut command = folder.command("find -k 1 -d two --format pretty GATTACA genomes.fa");
    let coloured =
        command.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR").output().unwrap().stdout;
    assert!(String::from_utf8(coloured).unwrap().contains("GAT\x1b[1;31mC\x1b[0mACA"));
}
