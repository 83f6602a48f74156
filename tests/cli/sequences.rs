//! Sequences as databases and aligners write them: flat files, RNA, protein, gaps and names.

use crate::inputs::as_saved;
use crate::{Folder, GENOMES, common};

const SITE: &str = "find --no-header --max-text 0 GATTACAGGCTTAACC";

const GENBANK: &str = "\
LOCUS       LOC1                      24 bp    DNA     linear   VRL 01-JAN-2020
DEFINITION  A made-up virus,
            complete genome.
ACCESSION   AB000001 AB000002
VERSION     AB000001.3
FEATURES             Location/Qualifiers
     CDS             1..24
                     /note=\"ORIGIN
                     ID //\"
ORIGIN
        1 ttgaccgatt acaggcttaa
       21 ccgg
//

LOCUS       plasmid 4 bp ds-DNA
DEFINITION  .
ACCESSION   .
ORIGIN
        1 acgt
//
";

const EMBL: &str = "\
ID   AB000001; SV 3; linear; genomic RNA; STD; VRL; 24 BP.
XX
AC   AB000001; AB000002;
DE   A made-up virus,
DE   complete genome
FT   CDS             1..24
SQ   Sequence 24 BP; 6 A; 6 C; 6 G; 6 T; 0 other;
     ttgaccgatt acaggcttaa        20
     ccgg                         24
//
ID   plasmid_ECOLI   Reviewed;   4 AA.
AC   plasmid; other;
SQ   SEQUENCE   4 AA;
     ACGT
//
";

#[test]
fn a_flat_file_is_its_sequences() {
    let folder = Folder::new();
    let fasta =
        ">AB000001.3 A made-up virus, complete genome\nTTGACCGATTACAGGCTTAACCGG\n>plasmid\nACGT\n";
    let release = format!("GBVRL1.SEQ    Genetic Sequence Data Bank\n\n  2 loci\n\n{GENBANK}");
    for text in [GENBANK, EMBL, &release] {
        assert_eq!(folder.write("unnamed", text).run("extract < unnamed"), fasta);
        for form in as_saved(text) {
            assert_eq!(folder.write("saved.gbk", form).run("extract saved.gbk"), fasta);
        }
    }
    folder.run("pack --as bytes -o bytes.slp unnamed");
    folder.says(0, "find LOCUS < bytes.slp", "looks like GenBank or EMBL but is read as bytes");
    folder.write("a.gb", &GENBANK[..GENBANK.len() - 3]).refuses("info a.gb", "truncated");
    folder
        .write("a.gb", GENBANK.replacen("//\n", "", 1))
        .refuses("info a.gb", "line 14: the record before");
    folder
        .write("a.gb", format!("{GENBANK}more"))
        .refuses("info a.gb", "line 21: a record must start");
    folder
        .write("a.gb", GENBANK.replace("ORIGIN\n", "CONTIG\n"))
        .refuses("info a.gb", "AB000001.3 has no sequence");
    folder
        .write("a.txt", "ID   NAME\n1   GATTACA\n")
        .prints("info -l --no-header a.txt", &["a.txt|22"]);
}

#[test]
fn fasta_and_fastq_under_other_names_and_in_other_shapes() {
    let folder = Folder::new();
    let fasta = "# made by hand\n\n>g\nTTGACCGATTACAGGC\n# more\nTTAACCGG\n";
    let fastq = "@g\nTTGACCGATTACAGGC\nTTAACCGG\n+\n@IIIIIIIIIIIIIII\n+IIIIIII\n";
    for (name, text) in
        [("a.mfa", fasta), ("a.AFA", fasta), ("a.fsa", fasta), ("a.seq", fasta), ("a.fq", fastq)]
    {
        folder.write(name, text).prints(&format!("{SITE} {name}"), &["g|6|22|0"]);
    }
    folder.write("b.seq", "1 2 3").prints("extract b.seq", &["1 2 3"]);
    folder.write("b.aln", "CLUSTAL W\n").says(0, "info b.aln", "convert it to FASTA");
    folder.write("b.txt", fasta).says(1, &format!("{SITE} b.txt"), "try --as fasta");
    folder
        .write("b.fq", "@a\nGAT\n+\nII\n@b\nA\n+\nI\n")
        .refuses("info b.fq", "3 bases but 2 quality");
    folder.write("b.fq", "@a\nGAT\n@b\nA\n+\nI\n").refuses("info b.fq", "no '+' line");
    folder
        .write("b.fq", "@a\nGAT\n+\nIII\nIII\n")
        .refuses("info b.fq", "record 2: it starts with 'I'");
    // Files from Windows that were joined, with the second mark at each place near a buffer's edge.
    for len in 65_525..65_532 {
        folder.write("joined.fa", format!("\u{FEFF}>a\n{}\n\u{FEFF}>b\nC\n", "A".repeat(len)));
        folder.prints("info -l --no-header joined.fa", &[&format!("a|{len}"), "b|1"]);
    }
}

#[test]
fn t_and_u_are_one_base_but_two_amino_acids() {
    let folder = Folder::new();
    folder.write("r.fa", ">r\nUUGAUUACAGGCUUAACCAA\n").write("p.fa", ">p\nMEGAUUACAGGCUUAACC\n");
    folder.prints(
        "find --no-header --cigar GATTACAGGCTTAACC r.fa",
        &["r|2|18|0|16=|GAUUACAGGCUUAACC"],
    );
    folder.prints("find --no-header -b TGTAATC r.fa", &["r|-|2|9|0|GAUUACA"]);
    folder.run("pack -o all.slp r.fa p.fa genomes.fa");
    for (inputs, pattern) in [("r.fa p.fa genomes.fa", "GATTACA"), ("all.slp", "GAUTACA")] {
        folder.prints(
            &format!("find --no-header {pattern} {inputs}"),
            &["r|2|9|0|GAUUACA", "one|2|9|0|GATTACA"],
        );
    }
    folder.exits(1, &format!("{SITE} --alphabet protein r.fa"));
    folder.prints(&format!("{SITE} --alphabet dna p.fa"), &["p|2|18|0"]);
    folder.refuses("find -b GATTACA p.fa", "p.fa: it holds protein");
    folder.prints("find -b -c --no-header --alphabet dna -d p GATTACA all.slp", &["p|1"]);
    folder.run("pack --alphabet dna -o p.slp p.fa");
    folder.run("pack -o twice.slp p.slp p.slp");
    folder.prints(&format!("{SITE} twice.slp"), &["p|2|18|0"; 2]);
    folder.write("late.fa", format!(">gaps\n{}\n>p\nMEG\n", "-".repeat(5000)));
    folder.refuses("find -b GATTACA late.fa", "it holds protein");
}

#[test]
fn inosine_matches_any_base() {
    let folder = Folder::new();
    folder.prints(
        "find -b -c --iupac --no-header GATiACA genomes.fa",
        &["one|1", "two|1", "three|1"],
    );
    folder.says(1, "find GATIACA genomes.fa", "use --iupac");
}

#[test]
fn gaps_get_a_note_and_can_be_removed() {
    let folder = Folder::new();
    folder.write("a.fa", ">a\nTTGATT--ACAGGCTT.AACC\n").run("pack -o a.slp a.fa");
    for input in ["a.fa", "a.slp"] {
        folder.says(1, &format!("{SITE} -k 2 {input}"), "use --ungap");
        folder.prints(&format!("{SITE} --ungap {input}"), &["a|2|18|0"]);
        folder.prints(&format!("find -c --no-header TT--AC {input}"), &["a|1"]);
    }
}

#[test]
fn rows_that_cannot_be_told_apart_get_a_note() {
    let folder = Folder::new();
    folder.write("a.fa", ">contig_1\nGAT\n").write("b.fa", ">contig_1\nGATGAT\n");
    folder.write("c.fa", ">hCoV-19/South Africa\nGAT\n>hCoV-19/South Korea\nGATGAT\n");
    for name in ["a", "b", "c"] {
        folder.run(&format!("pack -o {name}.slp {name}.fa"));
    }
    for extension in ["fa", "slp"] {
        let two = format!("find -c --no-header GAT a.{extension} b.{extension}");
        folder.says(0, &two, "named 'contig_1': to tell their rows apart, use --with-file\n");
        folder.prints(&format!("{two} --with-file"), &["a.fa|contig_1|1", "b.fa|contig_1|2"]);
        let one = format!("find -c --no-header GAT c.{extension}");
        folder.says(0, &format!("{one} --with-file"), "use --full-names");
        folder.prints(
            &format!("{one} --full-names"),
            &["hCoV-19/South Africa|1", "hCoV-19/South Korea|2"],
        );
    }
    assert_eq!(folder.run("extract --full-names genomes.fa"), GENOMES.replace("C\nAGG", "CAGG"));
}

#[test]
fn a_stray_byte_in_a_header_is_kept() {
    let (folder, record) = (Folder::new(), b">C\xF4te\\x41 d'Ivoire \xE9\nGAT\n");
    folder.write("a.fa", record).run("pack -o a.slp a.fa");
    folder.run("pack --full-names -o full.slp a.slp genomes.fa");
    for input in ["a.fa", "a.slp"] {
        folder.prints(&format!("find -c --no-header GAT {input}"), &[r"C\xF4te\\x41|1"]);
        assert_eq!(folder.exits(0, &format!("extract {input}")).0, record);
    }
    assert!(folder.exits(0, "extract full.slp").0.starts_with(record));
}

#[test]
fn the_ebola_scheme_matches_1210_pairs_of_primer_and_genome() {
    let Some(data) = common::data_dir() else { return };
    let assays = data.join("assays").display().to_string();
    let command = format!(
        "find -b -c --no-header --ungap -f '{assays}/ebola-v1.tsv' '{assays}/ebola35.fasta.xz'"
    );
    let counts = Folder::new().run(&command);
    assert_eq!(counts.lines().count(), 46 * 35);
    assert_eq!(counts.lines().filter(|row| !row.ends_with("|0")).count(), 1210);
}
