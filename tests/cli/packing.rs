//! `pack`, `info` and `extract`.

use crate::{EVENTS, Folder};
use std::fs;

#[test]
fn a_packed_file_answers_as_its_source_does() {
    let folder = Folder::new();
    folder.write("codes", "1 2 70000 1 2");
    for (reading, source, pattern) in [
        ("fasta", "genomes.fa", "gatc"),
        ("bytes", "events.log", "owc"),
        ("text", "events.log", "owc"),
        ("words", "events.log", "'open close'"),
        ("lines", "events.log", "'open close'"),
        ("integers", "codes", "70000,2"),
    ] {
        folder.write("packed.slp", "");
        folder.prints(&format!("pack --as {reading} -o packed.slp {source}"), &[]);
        for command in ["extract", "info -l", &format!("windows {pattern}")] {
            let direct = folder.run(&format!("{command} --as {reading} {source}"));
            assert_eq!(folder.run(&format!("{command} packed.slp")), direct);
            assert_eq!(folder.run(&format!("{command} < packed.slp")), direct);
        }
        let summary = folder.run("info --no-header packed.slp");
        assert!(summary.starts_with(&format!("packed.slp|{reading}|")), "{summary}");
    }
    folder.refuses("find --as words a packed.slp", "it holds integers");
}

#[test]
fn packed_files_join_whatever_their_tokens_are_numbered() {
    let folder = Folder::new();
    folder.write("more.log", "close exit open");
    folder.run("pack --as words -o a.slp events.log");
    folder.run("pack -o bytes.slp more.log");
    folder.write("b.slp", folder.exits(0, "pack --as words -o - bytes.slp").0);
    folder.run("pack -o both.slp b.slp a.slp");
    for inputs in ["both.slp", "b.slp a.slp"] {
        folder
            .prints(&format!("find -c --no-header open {inputs}"), &["more.log|1", "events.log|3"]);
    }
    folder.run("pack -o g.slp genomes.fa");
    folder.run("pack -o twice.slp g.slp genomes.fa");
    folder.prints("extract -d one -r 2..9 twice.slp", &[">one:2-9 first", "GATTACA"].repeat(2));
    folder.prints("extract -d two -r 9..99 g.slp", &[">two:9-11", "GG"]);
    folder.refuses("pack -o mixed.slp a.slp genomes.fa", "a .slp has one reading");
}

#[test]
fn packing_destroys_nothing() {
    let folder = Folder::new();
    folder.run("pack -o old.slp genomes.fa");
    let old = fs::read(folder.path("old.slp")).unwrap();
    folder.refuses("pack -o old.slp genomes.fa missing.fa", "missing.fa");
    folder.refuses("pack -o old.slp old.slp", "the output is also an input");
    folder.refuses("pack -o events.log genomes.fa", "it exists and is not a .slp");
    folder.refuses("pack -o nowhere/new.slp genomes.fa", "its folder does not exist");
    assert_eq!(fs::read(folder.path("old.slp")).unwrap(), old);
    assert_eq!(fs::read_to_string(folder.path("events.log")).unwrap(), EVENTS);
    folder.write("cut.slp", &old[..old.len() - 1]).refuses("info cut.slp", "truncated");
}

#[test]
fn replacing_other_documents_gets_a_note() {
    let folder = Folder::new();
    folder.write("new.fa", ">one\nGATTACA\n");
    folder.run("pack -o all.slp genomes.fa");
    folder.run("pack -o all.slp ./genomes.fa new.fa");
    folder.write("new.fa", ">one\nGATTACAT\n").run("pack -o all.slp genomes.fa new.fa");
    folder.says(
        0,
        "pack -o all.slp new.fa",
        "drops the document 'one' and 2 more: to add to a file of the same reading, use --append",
    );
    folder.prints("info -l --no-header all.slp", &["one|8"]);
}

/// The genomes are long enough for every thread to get work, and to be paired in parts.
#[test]
fn threads_write_the_same_file() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(1));
    let mut genome = Vec::from_iter((0..2_200_000).map(|_| b"ACGT"[rng.usize(..4)]));
    let mut fasta = Vec::new();
    for _ in 0..2 {
        fasta.extend([b">strain\n", &genome[..], b"\n"].concat());
        (0..1000).for_each(|_| genome[rng.usize(..2_200_000)] = b'N');
    }
    folder.write("good.fa", &fasta).write("bad.fa", [&fasta[..], b"AC!GT\n"].concat());
    folder.write("more.fa", [b">new\n", &genome[..400_000]].concat());
    let [one, three] = [1, 3].map(|threads| {
        folder.run(&format!("pack -j {threads} -o {threads}.slp good.fa"));
        folder.run(&format!("pack -j {threads} -o {threads}.slp --append more.fa"));
        fs::read(folder.path(&format!("{threads}.slp"))).unwrap()
    });
    assert!(one == three);
    assert!(folder.exits(0, "extract 3.slp").0 == folder.exits(0, "extract good.fa more.fa").0);
    folder.refuses("pack -j 3 -o bad.slp bad.fa", "line 5");
    assert!(!folder.path("bad.slp").exists());
}
