//! Sequences as annotation tools, archives and sequencers write them.

use crate::Folder;
use crate::archives::{tar, zip};
use crate::inputs::{as_saved, gzip};
use flate2::Compression;
use std::io::Write;

const FASTA: &str = ">g\nTTGATTACAGGCTT\n";
const ANNOTATION: &str = "##gff-version 3\n##sequence-region g 1 14\n";
const FEATURE: &str = "g\ttool\tCDS\t1\t14\t.\t+\t0\tID=a;note=5'->3'\n";

#[test]
fn gff_is_its_sequences_if_it_has_any() {
    let folder = Folder::new();
    let long = format!("{ANNOTATION}{}##FASTA\n{FASTA}", FEATURE.repeat(5000));
    for text in [&long, &format!("{FEATURE}{FASTA}")] {
        assert_eq!(folder.write("unnamed", text).run("extract < unnamed"), FASTA);
    }
    for form in as_saved(&format!("{ANNOTATION}{FEATURE}##FASTA\n{FASTA}")) {
        assert_eq!(folder.write("a.gff", form).run("extract --as fasta a.gff"), FASTA);
    }
    folder
        .write("a.gff", &long)
        .prints("find -c --no-header --as bytes CDS a.gff", &["a.gff|5000"]);
    folder.write("a.gff", format!("{ANNOTATION}{FEATURE}"));
    folder.prints("find -c --no-header CDS a.gff", &["a.gff|1"]);
    folder.refuses("info --as fasta a.gff", "it is GFF without sequences");
}

#[test]
fn gff_whose_sequences_come_very_late_gets_a_note() {
    let folder = Folder::new();
    let megabyte = gzip(format!("#{}\n", " ".repeat(1 << 20)).as_bytes());
    let parts = [gzip(ANNOTATION.as_bytes()), megabyte.repeat(64), gzip(FASTA.as_bytes())];
    folder.write("a.gff.gz", parts.concat());
    folder.says(
        0,
        "find -q GATTACA a.gff.gz",
        "if sequences follow its annotation, try --as fasta",
    );
    assert_eq!(folder.run("extract --as fasta a.gff.gz"), FASTA);
}

#[test]
fn more_names_and_first_lines() {
    let folder = Folder::new();
    let genbank = |first_line| format!("{first_line}\nORIGIN\n  1 ttgattacag gctt\n//\n");
    let files: [(&str, Vec<u8>); 7] = [
        ("a.tfa", FASTA.into()),
        ("a.fasta.txt", FASTA.into()),
        ("a.fq.bgzf", gzip(b"@g\nTTGATTACAGGCTT\n+\nIIIIIIIIIIIIII\n")),
        ("a.fa.gzip", gzip(FASTA.as_bytes())),
        ("a.gb", genbank("LOCUS       g  14bp  DNA").into()),
        ("unnamed", genbank("LOCUS       g  14bp  DNA").into()),
        ("b.gb", genbank("LOCUS       g").into()),
    ];
    for (name, contents) in files {
        assert_eq!(folder.write(name, contents).run(&format!("extract {name}")), FASTA, "{name}");
    }
}

#[test]
fn records_without_an_accession_or_a_sequence() {
    let folder = Folder::new();
    let entry = |first_line: &str, name: &str| {
        format!(
            "ID   XXX; {first_line}; linear; XXX; 4 BP.\nAC   XXX;\nAC * _{name}\nSQ\n     acgt  4\n//\n"
        )
    };
    folder.write("a.embl", entry("XXX", "contig1") + &entry("SV 1", "contig_2"));
    folder.prints("info -l --no-header a.embl", &["contig1|4", "contig_2|4"]);
    for record in ["LOCUS  g  14 bp\nORIGIN\n//\n", "ID   g; 14 BP.\nSQ   Sequence\n\n//\n"] {
        folder.write("a.gb", record).refuses("info a.gb", "record g has no sequence");
    }
}

#[test]
fn the_first_circular_record_gets_a_note() {
    let folder = Folder::new();
    let record = |name| format!("LOCUS  {name}  4 bp  DNA  circular\nORIGIN\n  1 acgt\n//\n");
    folder.write("a.gb", record("p1") + &record("p2"));
    let (rows, notes) = folder.exits(0, "find -c --no-header ACG a.gb");
    assert_eq!(rows, b"p1\t1\np2\t1\n");
    assert!(
        notes.contains("a.gb: the record 'p1' is marked circular") && notes.lines().count() == 1
    );
    folder.write("a.embl", "ID   p; SV 1; circular; DNA; 4 BP.\nSQ\n  acgt\n//\n");
    folder.says(0, "find ACG a.embl", "marked circular");
}

#[test]
fn a_stray_character_can_be_read_as_an_unknown_one() {
    let folder = Folder::new();
    let files: [(&str, &[u8], &str); 6] = [
        ("a.fa", b">g\nAC_T\nac\n", "ACNTAC"),
        ("b.fa", b">g\nA\xC3\xA9C\xE9 T#1\n", "ANCNTNN"),
        ("a.fq", b"@g\nAC_T\n+\nIIII\n", "ACNT"),
        ("a.gb", b"LOCUS g 4 bp\nORIGIN\n 1 ac_t\n//\n", "ACNT"),
        ("a.faa", b">g\nMK_\nLF\n", "MKXLF"),
        ("b.faa --alphabet protein", b">g\nMK_\n", "MKX"),
    ];
    for (input, contents, sequence) in files {
        folder.write(input.split(' ').next().unwrap(), contents);
        folder.refuses(&format!("info {input}"), "use --stray-as-n");
        assert_eq!(
            folder.run(&format!("extract --stray-as-n {input}")),
            format!(">g\n{sequence}\n")
        );
    }
    // A pattern is never mended.
    let (_, error) = folder.exits(2, "find --stray-as-n -f a.fa genomes.fa");
    assert!(error.contains("'_' is not a base") && !error.contains("--stray-as-n"), "{error}");
}

#[test]
fn a_missing_end_marker_can_be_ignored() {
    let folder = Folder::new();
    let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut block = builder.write(Vec::new(), Compression::fast());
    block.write_all(FASTA.as_bytes()).unwrap();
    let archive = tar(&[("g.fa", FASTA.as_bytes())]);
    folder.write("g.fa.gz", block.finish().unwrap()).write("g.tar", &archive[..1024]);
    for name in ["g.fa.gz", "g.tar"] {
        folder.refuses(&format!("info {name}"), "use --ignore-end-marker");
        assert_eq!(folder.run(&format!("extract --ignore-end-marker {name}")), FASTA);
    }
    folder.write("g.tar", &archive[..520]).refuses("info --ignore-end-marker g.tar", "truncated");
}

/// A header of tar that has only a path and a type.
fn bare_header(path: &str, kind: u8) -> tar::Header {
    let mut header = tar::Header::from_byte_slice(&[0; 512]).clone();
    header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
    header.as_old_mut().linkflag = [kind];
    if kind != b'V' {
        header.set_size(0);
    }
    header.set_cksum();
    header
}

#[test]
fn tar_as_tapes_and_old_programs_write_it() {
    let folder = Folder::new();
    let archive = tar(&[("d/g.fa", FASTA.as_bytes())]);
    let after = |header: tar::Header| [header.as_bytes(), &archive[..]].concat();
    for header in [bare_header("Backup 1", b'V'), bare_header("d/", 0), bare_header("d/", b'0')] {
        assert_eq!(folder.write("a.tar", after(header)).run("extract a.tar"), FASTA);
    }
    folder.write("a.tar", after(bare_header("h.fa", b'M'))).refuses("info a.tar", "earlier volume");
    for tail in [&b"signed"[..], &[b'x'; 700]] {
        folder.write("a.tar", [&archive, tail].concat());
        let (text, notes) = folder.exits(0, "extract a.tar");
        assert_eq!(text, FASTA.as_bytes());
        assert!(notes.contains(&format!("a.tar: skipped {} bytes after", tail.len())), "{notes}");
    }
    // One block of zeros may be a header that was wiped out.
    folder
        .write("a.tar", [&archive[..1536], &[b'x'; 700]].concat())
        .refuses("info a.tar", "corrupt");
}

#[test]
fn a_path_that_is_stored_twice_gets_a_note() {
    let folder = Folder::new();
    let members = [("g.fa", FASTA.as_bytes()), ("./g.fa", b">new\nAAAA\n")];
    for archive in [tar(&members), zip(&members)] {
        folder.write("a", archive).says(
            0,
            "find GATTACA a",
            "a/g.fa: the archive holds this path more",
        );
    }
    tar::Archive::new(&tar(&members)[..]).unpack(folder.path("unpacked")).unwrap();
    folder.prints("info -l --no-header unpacked", &["new|4"]);
}

#[test]
fn a_project_is_searched_without_its_git_objects() {
    let folder = Folder::new();
    let object = format!("project/.git/objects/0a/{}", "5e".repeat(19));
    let encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::new(1));
    folder.write(&object, encoder.finish().unwrap()).write("project/notes", "open");
    folder.prints("info --list --no-header project", &["project/notes|4"]);
}

#[test]
fn zlib_and_split_zips_are_refused_under_any_name() {
    let folder = Folder::new();
    for level in 0..=9 {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::new(level));
        encoder.write_all(FASTA.repeat(20).as_bytes()).unwrap();
        folder.write("data", encoder.finish().unwrap()).refuses("info data", "it is zlib");
    }
    for text in [&b"x^2 + y^2\n"[..], b"x^2 \xE9t\xE9 \xFF\xFF\xFF"] {
        assert_eq!(folder.write("sums", text).exits(0, "extract sums").0, text);
    }
    let whole = zip(&[("g.fa", FASTA.as_bytes())]);
    let mut last = whole.clone();
    last[whole.len() - 18] = 1;
    let first = [b"PK\x07\x08", &whole[..60]].concat();
    for (name, contents) in [("data", &first[..]), ("a.z02", b"\0\xFF"), ("a.zip", &last)] {
        folder
            .write(name, contents)
            .refuses(&format!("info {name}"), "part of a split zip archive");
    }
}
