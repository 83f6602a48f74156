//! Which columns of a table are primers, and which primers are a pair.

use crate::inputs::as_saved;
use crate::{Folder, common};
use slp_subseq::{ListedPattern, Notes, Patterns, ReadOptions, Reading, SearchOptions};
use std::path::Path;
use std::sync::{Arc, Mutex};

/// In the tables below, `{F}` and the like stand for these oligos, and `|` for a tab.
const OLIGOS: [(&str, &str); 5] = [
    ("{F}", "ACGTTGCAAGGCTTAACCGA"),
    ("{P}", "CATGCATTGACCGGTATAGCCA"),
    ("{R}", "TGGATCCGTAGCATTCAGGT"),
    ("{X}", "GGCCTTAAGGCCTTAAGACA"),
    ("{Y}", "TTCCAAGGTTCCAAGGTCTC"),
];
/// F and R make the product 4..74, which holds P. X and Y do not occur.
const GENOME: &str = ">g\nTTTT{F}GGAA{P}AAGGACCTGAATGCTACGGATCCATTTT\n";
const PRODUCTS: &str = "amplicons --no-header -f table g.fa";

fn fill(text: &str) -> String {
    OLIGOS.iter().fold(text.replace('|', "\t"), |text, (mark, bases)| text.replace(mark, bases))
}

fn folder_with(table: &str) -> Folder {
    let folder = Folder::new();
    folder.write("table", fill(table)).write("g.fa", fill(GENOME));
    folder
}

/// The patterns of a file, and the notes on it.
fn list(path: &Path, columns: Option<&str>) -> slp_subseq::Result<(Vec<ListedPattern>, String)> {
    let options =
        columns.map_or(Ok(ReadOptions::new()), |spec| ReadOptions::new().pattern_columns(spec))?;
    let mut patterns = Patterns::new();
    patterns.push_file(path, &options)?;
    let said = Arc::new(Mutex::new(String::new()));
    let sink = said.clone();
    let notes = Notes::new(move |note| sink.lock().unwrap().push_str(&note.message));
    let listed = patterns.list(Reading::Fasta, &SearchOptions::new().notes(notes))?;
    Ok((listed, said.lock().unwrap().clone()))
}

/// Each pattern as `NAME=TEXT`, followed by `:PAIR:ROLE` if it has a role.
fn describe(listed: &[ListedPattern]) -> String {
    let one = |ListedPattern { name, text, pair, role, .. }: &ListedPattern| match role.as_str() {
        "" => format!("{name}={text}"),
        _ => format!("{name}={text}:{pair}:{role}"),
    };
    let all = Vec::from_iter(listed.iter().map(one)).join(" ");
    OLIGOS.iter().fold(all, |text, (mark, bases)| text.replace(bases, mark))
}

#[track_caller]
fn reads_with(columns: Option<&str>, table: &str, patterns: &str) {
    let (listed, notes) = list(&folder_with(table).path("table"), columns).expect(table);
    assert_eq!((describe(&listed).as_str(), notes.as_str()), (patterns, ""), "{table}");
}

#[track_caller]
fn reads(table: &str, patterns: &str) {
    reads_with(None, table, patterns);
}

/// The list of columns that a note on `table` proposes, after the `words` that it must have.
#[track_caller]
fn proposed_columns(table: &str, words: &str) -> String {
    let (_, notes) = list(&folder_with(table).path("table"), None).unwrap();
    assert!(notes.contains(words), "{table}: {notes}");
    notes.split_once("--pattern-columns ").expect(&notes).1.into()
}

const PAIR: &str = "x_LEFT={F}:x:left x_RIGHT={R}:x:right";

#[test]
fn every_column_of_primers_is_searched() {
    for header in [
        "Gene,Fw,Rv",
        "GENE,FW,RV",
        "TARGET,F,R",
        "Gene,Sense,Anti-sense",
        "Assay,ForwardPrimer,ReversePrimer",
        "Gene,Forward (5'-3'),Rückwärts",
        "Gene,Primer für Anfang,Primer für Ende",
        "Gene,Forward,Downstream",
        "Gene,Primer 1,Primer 2",
    ] {
        reads(&format!("{header}\nx,{{F}},{{R}}"), PAIR);
    }
    for header in
        ["Target,F primer,R primer,Probe", "Gene,Primer 1,Primer 2,Probe", "Gene,F1,R1,P1"]
    {
        reads(&format!("{header}\nx,{{F}},{{R}},{{P}}"), &format!("{PAIR} x_PROBE={{P}}:x:probe"));
    }
    reads("Gene Fw Rv\nx {F} {R}", PAIR);
    reads("My assays\nGen,Eins,Zwei\nx,{F},{R}", PAIR);
    reads("Gene,R,F\nx,{R},{F}", "x_RIGHT={R}:x:right x_LEFT={F}:x:left");
    reads("Sense,Anti-sense\n{F},{R}", "{F}={F}:line2:left {R}={R}:line2:right");
    for primer in ["GATTACA", "NNRYSWKMNNRYSWBD", "gartayttyggnathcc"] {
        reads(&format!("x,{{F}},{primer}"), &PAIR.replace("{R}", primer));
        reads(&format!("x,{primer},{{R}}"), &PAIR.replace("{F}", primer));
    }
    reads("name,forward,reverse\nx,{F},RYSWKM", &PAIR.replace("{R}", "RYSWKM"));
    // Other columns are spelt in nucleotide codes too.
    reads("x,{F},{R},Human,A,TAMRA,mutant,standard", PAIR);
    reads("name,forward,reverse,probe dye,amplicon\nx,{F},{R},TAMRA,{F}{P}", PAIR);
    reads(
        "name,F,R,probe\nx,{F},{R},none\ny,{X},{Y},SYBR\nz,{X},{Y},{P}",
        &format!(
            "{PAIR} y_LEFT={{X}}:y:left y_RIGHT={{Y}}:y:right z_LEFT={{X}}:z:left z_RIGHT={{Y}}:z:right \
         z_PROBE={{P}}:z:probe"
        ),
    );
}

#[test]
fn a_column_that_is_left_out_is_named_with_the_columns_that_would_read_it() {
    for (table, words, patterns) in [
        (
            "name,forward,reverse,Sonde\nx,{F},{R},{P}",
            "column 4 ('Sonde') is not searched",
            &format!("{PAIR} x_3={{P}}")[..],
        ),
        ("name,sequence,other\nx,{F},{R}", "column 3 ('other')", PAIR),
        ("x,{F},ACGT", "column 3 is not searched", &PAIR.replace("{R}", "ACGT")),
        ("x,{F},RYSWKM", "column 3 is not searched", &PAIR.replace("{R}", "RYSWKM")),
        ("{F}|{R}", "first column is taken for names", "{F}={F}:line1:left {R}={R}:line1:right"),
        ("GATTACA,{R}", "taken for names", "GATTACA=GATTACA:line1:left {R}={R}:line1:right"),
    ] {
        reads_with(Some(&proposed_columns(table, words)), table, patterns);
    }
    proposed_columns("a,{F},x\nb,{F},y\nc,{F},{R}", "column 3 is not searched");
    proposed_columns("NNNNRYKM,{R}", "taken for names");
    folder_with("name,seq\na,see text\nb,{F}").says(
        0,
        "find -f table g.fa",
        "line 2: skipped a row",
    );
    let folder = folder_with("x,9,mlv\n");
    folder.refuses("find -f table g.fa", "as in --pattern-columns sequence=3");
    reads_with(Some("sequence=3"), "x,9,mlv", "x=mlv");
}

#[test]
fn half_a_named_pair_a_cell_of_two_primers_and_a_bad_pattern_get_notes() {
    let table = "Gene,Fw,Rv\nx,{F},{R}";
    let (_, notes) = list(&folder_with(table).path("table"), Some("left=Fw")).unwrap();
    reads_with(Some(notes.split_once("--pattern-columns ").expect(&notes).1), table, PAIR);
    for table in ["Gene,Primers\nx,\"{F}\n{R}\"", "Gene,Primers\nx,{F} {R}"] {
        folder_with(table).says(0, "patterns table", "give each a cell of its own");
    }
    reads("Gene,Primer 1,Primer 2\nx,{F},{R}", PAIR);
    let folder = folder_with("Gene,Sequence\nx,F: {F}");
    folder.says(0, "patterns table", "line 2: a search refuses this pattern: ':'");
}

#[test]
fn columns_can_be_named() {
    let table = "My assays\nNr;Code;Eins;Zwei;Drei\n1;x;{R};{P};{F}";
    let patterns = format!("{PAIR} x_PROBE={{P}}:x:probe");
    reads_with(Some("name=Code, left=drei, right=3, probe=Zwei"), table, &patterns);
    reads_with(Some("forward=5,reverse=3"), table, PAIR);
    reads_with(Some("name=Nr,sequence=Zwei"), table, "1={P}");
    reads_with(Some("name=2"), "a,b,{F}", "b={F}");
    let table = "k,oAB1,F,{F}\nk,oAB2,R,{R}";
    reads_with(Some("pair=1,name=2,role=3"), table, "oAB1={F}:k:left oAB2={R}:k:right");
    reads_with(Some("pair=1"), "k,27F,{F}\nk,1492R,{R}", "27F={F}:k:left 1492R={R}:k:right");

    let folder = folder_with("x,{F},{R},{P}");
    folder.refuses(PRODUCTS, "as in --pattern-columns name=1,left=2,right=3");
    folder.prints(
        &format!("{PRODUCTS} --pattern-columns name=1,left=2,right=3"),
        &["g|x|+|4|74|0|0"],
    );
    folder.prints(
        "find -c --no-header --as bytes --pattern-columns sequence=4 -f table g.fa",
        &["g.fa|x|1"],
    );
    for (spec, words) in [
        ("left", "\"left\" is not ROLE=COLUMN"),
        ("tail=2", "\"tail\" is not name, sequence"),
        ("left=0", "a number from 1"),
        ("name=1,name=2", "only one column"),
        ("left=5", "no column 5: its last is column 4"),
        (
            "left=Fw",
            "no column is headed \"Fw\": give its number, or a heading from line 1, which has x, ",
        ),
        ("name=1 --as words", "is for tables of sequences"),
    ] {
        folder.refuses(&format!("find -f table g.fa --pattern-columns {spec}"), words);
    }
}

#[test]
fn a_row_is_a_pair() {
    for table in [
        "GAPDH,{F},{X}\nGAPDH,{Y},{R}",
        "name,outer F,outer R,inner F,inner R\nx,{F},{X},{Y},{R}",
        "GAPDH,F,{F}\nGAPDH,R,{X}\nGAPDH,F,{Y}\nGAPDH,R,{R}",
        "x_F,{F}\nx_R,{X}\nx_F,{Y}\nx_R,{R}",
        "x_F1,{F}\nx_F2,{Y}\nx_R1,{X}\nx_R2,{R}",
        "gene,oligo,sequence\nx,F1,{F}\nx,F2,{Y}\nx,R1,{X}\nx,R2,{R}\ny,F1,{X}\ny,R1,{Y}",
    ] {
        assert_eq!(folder_with(table).exits(1, PRODUCTS), (Vec::new(), String::new()), "{table}");
    }
    folder_with("GAPDH,{X},{Y}\nGAPDH,{F},{R}")
        .prints(&format!("{PRODUCTS} --summary"), &["GAPDH|0|0", "GAPDH#2|1|1"]);
    // A row that is half a pair is an alternative.
    folder_with("name,F,R\nx,{X},{R}\nx,{F},").prints(PRODUCTS, &["g|x|+|4|74|0|0"]);
    reads("fwd name,fwd,rev name,rev\nx-F,{F},o17,{R}", "x-F={F}:x:left o17={R}:x:right");
}

#[test]
fn names_say_which_primers_are_a_pair() {
    for (left, right, probe) in [
        ("x-F", "x-R", "x-P"),
        ("x_fwd", "x_Rev", "x_probe"),
        ("x.forward", "x.reverse", "x.Pr"),
        ("x Forward Primer", "x Reverse Primer", "x Probe"),
        ("x sense", "x anti-sense", "x (TaqMan)"),
        ("x_F1", "x_R2", "x_P1"),
        ("x-F_alt", "x-R_v2", "x-P"),
        ("xFwd", "xRev", "xP"),
        ("F_x", "R_x", "P_x"),
        ("x_LEFT_0", "x_RIGHT_1", "x_PROBE_1"),
    ] {
        let patterns = format!("{left}={{F}}:x:left {right}={{R}}:x:right {probe}={{P}}:x:probe");
        reads(&format!("name,seq\n{left},{{F}}\n{right},{{R}}\n{probe},{{P}}"), &patterns);
        if !left.contains(' ') {
            reads(&format!(">{left}\n{{F}}\n>{right}\n{{R}}\n>{probe}\n{{P}}"), &patterns);
        }
    }
    reads("name,seq,name,seq\nx-R,{R},x-F,{F}", "x-R={R}:x:right x-F={F}:x:left");
    reads("N1F,{F}\nN1R,{R}\nEGFR,{X}", "N1F={F}:N1:left N1R={R}:N1:right EGFR={X}");
    reads("forward,{F}\nreverse,{R}", "forward={F}:pair:left reverse={R}:pair:right");
    reads("a_F,{F}\nb_R,{R}", "a_F={F}::left b_R={R}::right");
}

#[test]
fn a_column_may_say_each_role() {
    for table in [
        "assay,type,sequence\nx,left,{F}\nx,right,{R}",
        "x,F,{F}\nx,R,{R}",
        "Gene,Sequence,Direction\nx,{F},Forward primer\n,{R},Reverse primer",
    ] {
        reads(table, PAIR);
    }
    reads("x,probe,{P}\nx,left,{F}\nx,right,{R}", &format!("x_PROBE={{P}}:x:probe {PAIR}"));
    reads("gene,dir,seq\nompF,F,{F}\nompF,R,{R}", &PAIR.replace('x', "ompF"));
    reads(
        "gene,name,dir,seq\n16S,27F,F,{F}\n16S,1492R,R,{R}",
        "27F={F}:16S:left 1492R={R}:16S:right",
    );
    reads("gene,name,dir,seq\nN,N1-F,F,{F}\nN,N1-R,R,{R}", "N1-F={F}:N1:left N1-R={R}:N1:right");
    reads("pool,name,seq\n1,F1,{F}\n1,R1,{R}", "F1={F}:pair:left R1={R}:pair:right");
}

#[test]
fn labels_are_dropped() {
    let probe = fill("{P}");
    let (start, end) = probe.split_at(9);
    for written in [
        "/56-FAM/{P}/3BHQ_1/",
        "FAM-{P}-BHQ1",
        "5'-6-FAM-{P}-BHQ-1-3'",
        "5’–VIC–{P}–MGB-NFQ–3’",
        "FAM-{P}-TAMRA",
        "[HEX]{P}[BHQ2]",
        "Texas Red-{P}-(BBQ)",
        "5-{P}-3",
        &format!("/56-FAM/{start}/ZEN/{end}/3IABkFQ/"),
        &format!("Cy5-{start}-TAO-{end}"),
        &format!("+{start}*{end}"),
    ] {
        for table in ["a,{}", "name|sequence\na|{}", ">a\n{}"] {
            reads(&table.replace("{}", written), "a={P}");
        }
    }
    reads("a FAM-{P}-BHQ1\nVIC {F}\nTET-R {R}", "a={P} VIC={F} TET-R={R}::right");
    reads("FAM-GAT TAC AGG-BHQ1", "GAT TAC AGG=GAT TAC AGG");
    reads("a,GAT TAC AGG MGB\nb,GAT-TAC-AGG", "a=GAT TAC AGG MGB b=GAT-TAC-AGG");
    folder_with("a,ZIPPO-{P}").says(1, "find -f table g.fa", "line 1: 'Z' is no base");
}

#[test]
fn a_name_may_be_spelt_in_bases() {
    for name in ["ACTB", "CAT", "GATA3"] {
        reads(&format!("{name} {{F}} {{R}}"), &PAIR.replace('x', name));
    }
    reads("ACTB {F}", "ACTB={F}");
    reads("my TNF {F}\nmy ACTB {R}\nN2 {P}", "my TNF={F} my ACTB={R} N2={P}");
    reads("TNF {F}\nCAT {R}", "TNF={F} CAT={R}");
    reads("forward reverse\n{F} {R}", "{F}={F}:line2:left {R}={R}:line2:right");
    reads("ACTB GAT TAC AGG", "ACTB=GATTACAGG");
    folder_with("{F} {R}").says(1, "find -f table g.fa", "joined into one sequence");
    folder_with("x,{F},{R}").prints(PRODUCTS, &["g|x|+|4|74|0|0"]);
}

#[test]
fn a_peptide_may_be_spelt_in_nucleotide_codes() {
    reads("a,SIINFEKL,Cat\nb,KAARKSATGGVK,Rat", "a=SIINFEKL b=KAARKSATGGVK");
    let (listed, _) = list(&folder_with("MFLKPEQLFM KAARKSVDWY LLF").path("table"), None).unwrap();
    assert_eq!(Vec::from_iter(listed.iter().map(|one| &one.text)), ["MFLKPEQLFM KAARKSVDWY LLF"]);
}

#[test]
fn a_scheme_is_paired_by_chromosome_and_amplicon_number() {
    let products = |table: &str, rows: &[&str]| folder_with(table).prints(PRODUCTS, rows);
    products("c|4|24|aaa_1_LEFT_1|1|+|{F}\nc|54|74|bbb_1_RIGHT_2|1|-|{R}", &["g|aaa_1|+|4|74|0|0"]);
    products("c|4.0|24.0|a_1_LEFT|1|+|{F}\nc|?|?|b_1_RIGHT|1|-|{R}", &["g|a_1|+|4|74|0|0"]);
    let spiked = "c|4|24|a_1_LEFT_1|1|+|{F}\nc|54|74|a_1_RIGHT_1|1|-|{X}\n\
                  c|6|26|b_1_LEFT_2|1|+|{Y}\nc|54|74|b_1_RIGHT_2|1|-|{R}";
    products(spiked, &["g|a_1|+|4|74|0|0"]);
    let segments = "s1|4|24|flu_1_LEFT_1|1|+|{F}\ns1|54|74|flu_1_RIGHT_1|1|-|{X}\n\
                    s2|4|24|flu_1_LEFT_1|1|+|{Y}\ns2|54|74|flu_1_RIGHT_1|1|-|{R}";
    let summary = format!("{PRODUCTS} --summary");
    assert_eq!(folder_with(segments).exits(1, &summary).0, b"flu_1\t0\t0\nflu_1@s2\t0\t0\n");
    folder_with("s1|4|24|flu_1_LEFT|1|+|{F}\ns2|54|74|flu_1_RIGHT|1|-|{R}")
        .refuses(PRODUCTS, "no two primers are a pair");
    // Two whole amplicons that lie apart are not one, whatever their numbers.
    let genes = spiked.replace("|6|26|", "|906|926|").replace("|54|74|b", "|954|974|b");
    assert_eq!(folder_with(&genes).exits(1, &summary).0, b"a_1\t0\t0\nb_1\t0\t0\n");
}

#[test]
fn the_seventh_column_of_a_scheme_is_its_sequences() {
    let scheme = "# gc=fraction\nAC_000008.1|4|24|GATA3_1_LEFT|1|+|{F}|pw=1;gc=0.3333333\n\
                  AC_000008.1|28|50|GATA3_1_PROBE_1|1|+|/56-FAM/{P}/3BHQ_1/|pw=2;gc=0.3333333\n\
                  AC_000008.1|54|74|GATA3_1_RIGHT|1|-|{R}|pw=1;gc=0.3333333\n";
    let patterns = "GATA3_1_LEFT={F}:GATA3_1:left GATA3_1_PROBE_1={P}:GATA3_1:probe \
                    GATA3_1_RIGHT={R}:GATA3_1:right";
    reads(scheme, patterns);
    reads(&scheme.replace('|', "  "), patterns);
    reads(&scheme.replace("|+|", " + "), patterns);
    reads(&scheme.replace('|', ",").replace(';', ":"), patterns);
    reads(&format!("chrom|start|end|name|pool|strand|sequence\n{scheme}"), patterns);
    for form in as_saved(&fill(scheme)) {
        let folder = Folder::new();
        let (listed, _) = list(&folder.write("table", form).path("table"), None).unwrap();
        assert_eq!(describe(&listed), patterns);
    }
    folder_with("c|4|24|x_1_LEFT|pool_1").refuses(PRODUCTS, "has no seventh column");
}

#[test]
fn a_probe_is_said_not_to_be_checked() {
    let (rows, notes) =
        folder_with("name,forward,probe,reverse\nN1,{F},{X},{R}").exits(0, PRODUCTS);
    assert_eq!(rows, b"g\tN1\t+\t4\t74\t0\t0\n");
    assert!(notes.contains("probes are not checked") && notes.contains("'N1_PROBE'"), "{notes}");
    assert!(!notes.contains("partner"), "{notes}");
}

#[test]
fn patterns_of_any_reading_are_listed() {
    let folder = Folder::new();
    let path = folder.write("steps", "\nlogin pay-F\n").path("steps");
    let mut patterns = Patterns::of(["a b"]).unwrap();
    patterns.push_tokens("x_LEFT", ["log in", "pay"]).unwrap();
    patterns.push_file(&path, &ReadOptions::new()).unwrap();
    let listed = patterns.list(Reading::Table, &SearchOptions::new().separator(Some(","))).unwrap();
    assert_eq!(describe(&listed), "a b=a b x_LEFT=log in,pay login pay-F=login pay-F");
    let origins = Vec::from_iter(listed.iter().map(|pattern| pattern.origin.as_str()));
    assert_eq!(origins, ["", "", &format!("{}: line 2", path.display())]);
}

#[test]
fn published_schemes_have_all_their_pairs() {
    let Some(data) = common::data_dir() else { return };
    for (file, oligos, pairs) in [
        ("artic-v3.tsv", 218, 98),
        ("artic-v4.1.primer.bed", 209, 99),
        ("artic-v5.3.2.primer.bed", 192, 96),
        ("ebola-v1.tsv", 46, 23),
        ("sars2-qpcr.csv", 24, 8),
    ] {
        let (listed, notes) = list(&data.join("assays").join(file), None).unwrap();
        assert!(listed.iter().all(|oligo| oligo.name.starts_with(&format!("{}_", oligo.pair))));
        let names = std::collections::BTreeSet::from_iter(listed.iter().map(|oligo| &oligo.pair));
        assert_eq!((listed.len(), names.len(), notes.as_str()), (oligos, pairs, ""), "{file}");
    }
}
