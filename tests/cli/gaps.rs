//! `--without`, `--max-gap` and `--prosite`.

use crate::{Folder, common};

#[test]
fn windows_without_symbols() {
    let folder = Folder::new();
    let windows = "windows --as words --no-header";
    folder.prints(
        &format!("{windows} --without 'read write' 'open close' events.log"),
        &["events.log|4|6|open close"],
    );
    folder.prints(
        &format!("{windows} --without read --width 3 --max-text 0 'open close' events.log"),
        &["events.log|3|6", "events.log|4|7"],
    );
    folder.says(
        0,
        &format!("{windows} --without eror 'open close' events.log"),
        "\"eror\" never occurs",
    );
    folder.refuses(
        &format!("{windows} --without read --without open 'open close' events.log"),
        "needs \"open\"",
    );
    folder.refuses(&format!("{windows} --without shut 'open shut' events.log"), "needs \"shut\"");
    folder.refuses("windows -i --without O oc events.log", "needs an excluded symbol");
    // On the reverse strand the complement is excluded.
    folder.write("two.fa", ">plus\nCTC\n>blocked\nCAC\n>minus\nGAG\n>blocked\nGTG\n");
    folder.prints(
        "windows -b --no-header --without a CC two.fa",
        &["plus|+|0|3|CTC", "minus|-|0|3|GAG"],
    );
}

#[test]
fn bounded_gaps() {
    let folder = Folder::new();
    let find = "find --as words --no-header --max-gap";
    folder.prints(&format!("{find} 1 'open close' events.log"), &["events.log|4|6|0|open close"]);
    folder.prints(&format!("{find} 2 --count 'open close' events.log"), &["events.log|3"]);
    folder.prints(
        &format!("{find} 1 --cigar --max-text 0 'read close' events.log"),
        &["events.log|1|4|0|3="],
    );
    folder.prints(
        "find -b --max-gap 2 --variants --no-header GAAC genomes.fa",
        &["GAAC|0|6=|GATTAC|2|2", "GAAC|0|6=|GTAATC|2|2", "GAAC|0|6=|GATCAC|1|1"],
    );
    assert!(
        folder
            .run("find --max-gap 2 --format pretty GAAC genomes.fa")
            .contains("  text     GATTAC\n")
    );
    folder.refuses("find --max-gap 1 -k 1 GAT genomes.fa", "cannot be used with");
    folder.refuses("find --max-gap 99999999 GAT genomes.fa", "passes the limit");
}

#[test]
fn motifs_and_their_files() {
    let folder = Folder::new();
    folder.write("proteins.faa", ">one\nMNGSANPTLF\n>two\nEEMQLFG\n");
    let find = "find --prosite --no-header";
    folder.prints(&format!("{find} N-{{P}}-[ST]-{{P}}. proteins.faa"), &["one|1|5|0|NGSA"]);
    folder.prints(&format!("{find} l-f-[g>] proteins.faa"), &["one|8|10|0|LF", "two|4|7|0|LFG"]);
    folder.prints(&format!("{find} <x(0,1)-M proteins.faa"), &["one|0|1|0|M"]);
    folder.prints(
        &format!("{find} -b --iupac <T-T-G-x(2)-Y genomes.fa"),
        &["one|+|0|6|0|TTGATT", "two|+|0|6|0|TTGATC", "three|-|5|11|0|AATCAA"],
    );
    for contents in [
        "# sugars\r\nsugar\tN-{P}-[ST]\r\nend L - F>\r\n",
        "name\tmotif\nsugar\tN-{P}-[ST]\tbinds sugar\nL-F>\tend\n",
        "sugar N {P} [ST]\nend LF>\n",
        "\u{FEFF}>sugar N-linked\nN-{P}-\n[ST]\n>end\nL-F>\n",
        "CC   A release\n//\nID   ASN; PATTERN.\nAC   sugar;\nPA   N-{P}-\nPA   [ST].\n//\nID   OTHER; MATRIX.\n//\nID   end; PATTERN.\nPA   L-F>.\n//\n",
    ] {
        folder.write("motifs", contents);
        folder
            .prints(&format!("{find} --summary -f motifs proteins.faa"), &["sugar|1|1", "end|1|1"]);
    }
    folder.write("motifs", "N {P} [ST]\nsugar site N-{P}-[ST]\nA N-G\n");
    folder.prints(
        &format!("{find} --summary -f motifs proteins.faa"),
        &["N {P} [ST]|1|1", "sugar site|1|1", "A|1|1"],
    );
    folder.write("motifs", "L-F\nC-x(2,\n");
    folder.refuses(&format!("{find} -f motifs proteins.faa"), "motifs: line 2: at character 7");
    folder.refuses(&format!("{find} --as words A-B events.log"), "--prosite needs letters");
}

#[test]
fn variants_at_the_end_of_a_text() {
    let folder = Folder::new();
    folder.write("repeats.faa", format!(">one\n{}\n", "EFLLLLLLLLLLLLLLLLLLGG".repeat(50)));
    folder.run("pack -o repeats.slp repeats.faa");
    folder.prints(
        "find --prosite --strategies contexts --variants --no-header G-[G>] repeats.slp",
        &["G-[G>]|0|2=|GG|1|49", "G-[G>]|0|1=|G|1|1"],
    );
}

/// The numbers of proteins, and of distinct ends, that EMBOSS's fuzzpro reports.
#[test]
fn motifs_in_real_proteins() {
    let Some(data) = common::data_dir() else { return };
    let folder = Folder::new();
    folder.write("hla.faa.xz", std::fs::read(data.join("assays/hla-b.faa.xz")).unwrap());
    for (motif, totals) in [
        ("N-{P}-[ST]-{P}", "10014|10056"),
        ("C-x(20,70)-C", "9935|35084"),
        ("<M-x(1,3)-M", "1540|1540"),
        ("L-x(0,4)-[AT]>", "8805|8805"),
        ("G-{EDRKHPFYW}-x(2)-[STAGCN]-{P}", "6619|31877"),
        ("W-x(2,4)-[DE](1,3)-A", "3512|3515"),
    ] {
        folder.prints(
            &format!("find --prosite --summary --no-header {motif} hla.faa.xz"),
            &[&format!("{motif}|{totals}")],
        );
    }
}
