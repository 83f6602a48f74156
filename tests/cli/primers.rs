//! Files of primers and peptides, as they are published and as spreadsheets save them.

use crate::inputs::as_saved;
use crate::{Folder, common};

const ONE: &str = "GATTACAGGCTTAACC";
const TWO: &str = "TTGACCGATTAC";

/// In a table, `{1}` and `{2}` stand for the two primers, and `|` for a tab.
fn fill(table: &str) -> String {
    table.replace("{1}", ONE).replace("{2}", TWO).replace('|', "\t")
}

/// The name and the matched text of each pattern of a table, and what is said on standard error.
#[track_caller]
fn read(table: &[u8], text: &str) -> (String, String) {
    let folder = Folder::new();
    folder.write("table", table).write("text.fa", format!(">g\n{text}\n"));
    let (rows, notes) = folder.exits(0, "find --best --no-header -f table text.fa");
    let row = |row: &str| {
        let cells: Vec<_> = row.split('\t').collect();
        assert_eq!(cells[4], "0", "{row} from {}", table.escape_ascii());
        format!("{}={}", cells[1], cells[5])
    };
    (Vec::from_iter(String::from_utf8(rows).unwrap().lines().map(row)).join(" "), notes)
}

#[track_caller]
fn check(table: &str, patterns: &str) {
    let found = read(fill(table).as_bytes(), "TTGACCGATTACAGGCTTAACCGG");
    assert_eq!(found, (fill(patterns), String::new()), "{table}");
}

#[test]
fn a_table_gives_its_names_and_sequences() {
    for table in [
        "a|{1}\nb|{2}",
        "a,{1}\nb,{2}",
        "p1 {1}\np2   {2}",
        "# comment, with a \" quote\n\nname,sequence\na,{1}\n#c,ACGT\nb,{2}\n,\n",
        "#name|seq\na|{1}\nb|{2}",
        "NAME,SEQUENCE\na,{1}\nNAME,SEQUENCE\nb,{2}",
        "name sequence\np1 {1}\np2 {2}",
        "name|pool|seq|length|%gc|tm (use 65)\na|A|{1}|16|41.6|60.6\nb|B|{2}|12|44.0|60.4",
        "Sequence name;Sequence (5'-3');Tm\na;5'-{1}-3';60,5\nb;5\u{2032} {2} 3\u{2032};59,1",
        "sep=;\nMy primers, 2024;;\n;;\nNr;Bezeichnung;Sequenz\n1;a;{1}\n2;b;{2}\n;;",
        ",,\n,Primer,Oligo\n,a,{1}\n,b,{2}",
        "\"\",\"id\",\"seq\",\"note\"\n\"1\",\"a\",\"{1}\",\"two\nlines, here\"\n\"2\",\"b\",\"{2}\",\"\"",
        "gene,primer name,sequence,amplicon\nN,a,{1},{1}{2}\nE,b,{2},{1}{2}",
        "name, sequence\n\"a\", \"{1}\"\n\"b\", \"{2}\"",
        "{1},p1\n{2},p2",
        "track name=scheme\nchr|25|41|a|1|+|{1}\nchr|0|12|b|2|-|{2}|pw=1",
        "chr 25 41 a 1 + {1}\nchr 0 12 b 2 - {2}",
        "a|{1}|60\nb|{2}|59",
    ] {
        check(table, if table.contains("p1") { "p1={1} p2={2}" } else { "a={1} b={2}" });
    }
    for form in as_saved(&fill("name;sequence\na;{1}\nb;{2}\n")) {
        assert_eq!(read(&form, &fill("{1}{2}")).0, fill("a={1} b={2}"));
    }
}

#[test]
fn spaces_part_a_name_from_its_bases_but_not_bases_from_bases() {
    check("GAT TAC AGG\nttgacc GATTAC", "GAT TAC AGG=GATTACAGG ttgacc GATTAC={2}");
    check("fwd GAT TAC A\nrev {2}", "fwd=GATTACA rev={2}");
    check("wild type {1}\nN2 {2}", "wild type={1} N2={2}");
    check("seq_a|{1}\nprobe|{2}", "seq_a={1} probe={2}");
    check("\"a|b\",{1}\nc,{2}", "a\\tb={1} c={2}");
    check("sequence,tm\n{1},60.1", "{1}={1}");
    check("p1|{1}\n{2}", "p1={1} {2}={2}");
    for header in ["sequence", "SEQ", "Primers", "DNA", "Amorce", "\"Sequence (5' to 3')\""] {
        check(&format!("{header}\n{{1}}\n\"{{2}}\""), "{1}={1} {2}={2}");
    }
}

#[test]
fn a_row_may_hold_a_pair() {
    for header in ["", "name,forward,reverse\n", "Assay,F,R\n", "id,Fwd seq,Rev seq,Tm\n"] {
        check(&format!("{header}N1,{{1}},{{2}}"), "N1_LEFT={1} N1_RIGHT={2}");
    }
    check("N1 {1} {2}", "N1_LEFT={1} N1_RIGHT={2}");
    check(
        "name,reverse,probe,forward\nN1,{2},ACAGG,{1}\nN2,{2},,{1}",
        "N1_RIGHT={2} N1_PROBE=ACAGG N1_LEFT={1} N2_RIGHT={2} N2_LEFT={1}",
    );
    check("N1,{1},{2},{1}", "N1_1={1} N1_2={2} N1_3={1}");
    check("fwd name,fwd,rev name,rev\nf1,{1},r1,{2}", "f1={1} r1={2}");
    check("forward,reverse\n{1},{2}", "{1}={1} {2}={2}");
}

#[test]
fn peptides_are_not_taken_for_headers() {
    for (table, patterns) in [
        ("MLVMAP\nGASTVK\n", "MLVMAP=MLVMAP GASTVK=GASTVK"),
        ("mlvmap\nGAS TVK\n", "mlvmap=MLVMAP GAS TVK=GASTVK"),
        ("MLVMAP\nGATTACA\n", "MLVMAP=MLVMAP GATTACA=GATTACA"),
        ("Peptide\nMLV MAP\n", "MLV MAP=MLVMAP"),
        ("gag\tMLVMAP\ntat\tGASTVK\n", "gag=MLVMAP tat=GASTVK"),
        ("signal MLVMAP\np2 GASTVK\n", "signal=MLVMAP p2=GASTVK"),
        ("name,allele,sequence\nsignal,HLA-B,MLV\n", "signal=MLV"),
        ("peptide_1,MLV\nprobe,GASTVK\n", "peptide_1=MLV probe=GASTVK"),
        ("signal,9,MLVMAP\n", "signal=MLVMAP"),
    ] {
        assert_eq!(read(table.as_bytes(), "MLVMAPGASTVKGATTACA"), (patterns.into(), String::new()));
    }
}

#[test]
fn what_is_left_out_or_wrong_is_named() {
    let folder = Folder::new();
    for (status, table, words) in [
        (0, "name,seq\na,GATTACA\nPool 2\nb,\n", "line 4: skipped a row with no sequence"),
        (0, "PEPTIDE\nGAT\nMLV\nKLM", "line 1 is taken for a header"),
        (1, "{1}|{2}", "its first column is taken for names"),
        (2, "a,GATTACAGG!TTAACC\nb,{2}", "line 1: '!' is not a base"),
        (2, "GATTACA/iBiodT/{1}\n{2}", "line 1: '/' is not a base"),
        (2, "name,seq\n\na,\"{1}\nb,{2}", "line 3: a quote is opened and never closed"),
        (2, "chr|25|41|a|1|+", "line 1: this BED file has no seventh column"),
        (2, "name,sequence\n", "it holds no patterns"),
    ] {
        folder.write("table", fill(table)).says(status, "find -f table genomes.fa", words);
    }
    folder
        .write("table.xlsx", "PK\x03\x04")
        .refuses("find -f table.xlsx genomes.fa", "save its sheet as CSV");
}

#[test]
fn a_forgotten_option_is_named() {
    let folder = Folder::new();
    for (status, name) in [(1, "primers.fa"), (2, "v3/primers.tsv")] {
        let (_, said) = folder.write(name, "").exits(status, &format!("find {name} genomes.fa"));
        assert!(said.contains("use -f") && !said.contains("--iupac"), "{said}");
    }
}

#[test]
fn published_schemes() {
    let Some(data) = common::data_dir() else { return };
    // The columns of the name and the sequence, and the lines of the header.
    for (file, name, sequence, header) in [
        ("artic-v3.tsv", 0, 2, 1),
        ("ebola-v1.tsv", 0, 1, 1),
        ("artic-v4.1.primer.bed", 3, 6, 0),
        ("artic-v5.3.2.primer.bed", 3, 6, 0),
    ] {
        let table = std::fs::read_to_string(data.join("assays").join(file)).unwrap();
        let rows = || table.lines().skip(header).map(|line| Vec::from_iter(line.split('\t')));
        let patterns = Vec::from_iter(rows().map(|row| format!("{}={}", row[name], row[sequence])));
        let text = String::from_iter(rows().map(|row| row[sequence]));
        let (found, notes) = read(table.as_bytes(), &text);
        assert_eq!(found, patterns.join(" "));
        assert!(notes.lines().all(|note| note.ends_with("use --iupac")), "{notes}");
    }
}
