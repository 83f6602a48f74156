//! `--include` and `--exclude`, and the messages that name them.

use crate::Folder;
use crate::archives::{tar, zip};
use crate::inputs::gzip;

const RECORD: &[u8] = b">g\nGATTACA\n";

/// The files that are read of `input`, without its name.
fn files(folder: &Folder, options: &str, input: &str) -> String {
    let rows = folder.run(&format!("find -l --no-header --with-file {options} GATTACA {input}"));
    let file =
        |row: &'_ str| row.split('|').next().unwrap().split_once("in/").unwrap().1.to_owned();
    Vec::from_iter(rows.lines().map(file)).join(" ")
}

#[test]
fn globs_choose_alike_in_folders_and_archives() {
    let inner = zip(&[("e.fa", RECORD), ("old/f.fna", RECORD)]);
    let members = [
        ("a.fa", RECORD),
        ("b.fna", RECORD),
        ("new/old/c.fa", RECORD),
        ("old/d.fna", RECORD),
        ("z.zip", &inner),
    ];
    let as_folder = Folder::new();
    for (name, contents) in members {
        as_folder.write(&format!("in/{name}"), contents);
    }
    let as_archive = Folder::new();
    as_archive.write("in", gzip(&tar(&members)));
    for (options, chosen) in [
        ("--include *.fna", "b.fna old/d.fna z.zip/old/f.fna"),
        ("--include a.* --include [bc].f?", "a.fa new/old/c.fa"),
        ("--include {a,b}.{fa,fna}", "a.fa b.fna"),
        ("--include *.fa --exclude c.*", "a.fa z.zip/e.fa"),
        ("--include *.zip", "z.zip/e.fa z.zip/old/f.fna"),
        ("--exclude *.zip --exclude *.fa", "b.fna old/d.fna"),
        ("--include old/*", "old/d.fna z.zip/old/f.fna"),
        ("--include ./*.fa --exclude z.zip", "a.fa"),
        ("--include in/new/*", "new/old/c.fa"),
        ("--include **/old/*.fa", "new/old/c.fa"),
        ("--exclude old/", "a.fa b.fna z.zip/e.fa"),
    ] {
        assert_eq!(files(&as_folder, options, "in"), chosen, "{options}");
        assert_eq!(files(&as_folder, options, "./in/"), chosen, "{options}");
        assert_eq!(files(&as_archive, options, "in"), chosen, "{options}");
    }
    assert_eq!(files(&as_folder, "--include *.fna --exclude a.fa", "in/a.fa"), "a.fa");
    as_archive.says(1, "find --include *.fq GATTACA in", "in: --include chooses none of its files");
    as_folder.says(1, "find --exclude * GATTACA in", "in: --exclude leaves none of its files");
    as_folder.says(1, "find --include *.fq --exclude *.zip GATTACA in", "and --exclude leave none");
    as_folder.refuses("info --include [a in", "\"[a\" is not a glob");
    as_folder.refuses(&format!("info --include {} in", "{a,b}".repeat(11)), "more than 1024 globs");
}

#[test]
#[cfg(unix)]
fn a_file_that_is_left_out_is_not_opened() {
    let folder = Folder::new();
    folder.write("in/a.fa", RECORD).write("in/bad.gz", "plain");
    std::os::unix::fs::symlink("nowhere", folder.path("in/broken")).unwrap();
    folder.refuses("info --exclude *.gz in", "in/broken");
    assert_eq!(files(&folder, "--include *.fa", "in"), "a.fa");
}

#[test]
fn a_download_with_a_readme_and_proteins_has_a_cure() {
    let folder = Folder::new();
    let mut members: [(&str, &[u8]); 5] = [
        ("README.md", b"# NCBI Datasets\n"),
        ("data/report.jsonl", b"{}\n"),
        ("data/one/genomic.fna", b">has\nGATTACA\n>lacks\nCCCC\n"),
        ("data/one/protein.faa", b">p\nMFLK\n"),
        ("md5sum.txt", b"0 README.md\n"),
    ];
    let cure = "--include '*.fna'";
    for _ in 0..2 {
        folder.write("in.zip", zip(&members));
        folder.says(0, "find -L GATTACA in.zip", cure);
        folder.prints(&format!("find -L --no-header {cure} GATTACA in.zip"), &["lacks"]);
        folder.refuses("pack -o all.slp in.zip", cure);
        folder.refuses("pack --as fasta -o all.slp in.zip", "leave it out with --exclude");
        folder.run(&format!("pack -o all.slp {cure} in.zip"));
        folder.prints("info -l --no-header all.slp", &["has|7", "lacks|4"]);
        members.reverse();
    }
    folder.run("pack --as bytes -o bytes.slp in.zip");
    folder.run("pack --as fasta --exclude *.{md,jsonl,txt} -o both.slp in.zip");
    folder.write("in/README", "Genomes").write("in/a.fna.gz", gzip(RECORD));
    folder.says(0, "find -L GATTACA in", "--include '*.fna.gz'");
    assert_eq!(files(&folder, "--include '*.fna.gz'", "in"), "a.fna.gz");
}
