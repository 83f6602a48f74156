//! Plain files that are searched in parts, and `pack --append`.

use crate::Folder;
use fastrand::Rng;
use std::fs;

pub const SITE: &str = "GATTACAGGCTTAACC";

/// Records of 100,000 bases that each hold the site once: together, several parts.
pub fn genomes(prefix: &str, count: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let bases: String = (0..100_000).map(|_| rng.choice(['A', 'C', 'G', 'T']).unwrap()).collect();
    let record = |index| {
        let (before, after) = bases.split_at(1000 * index);
        format!(">{prefix}{index}\n{before}{SITE}{after}\n")
    };
    (0..count).map(record).collect()
}

#[test]
fn parts_give_the_rows_of_one_collection() {
    let folder = Folder::new();
    folder.write("a.fa", genomes("a", 25)).write("b.fa", genomes("b", 3));
    folder.run("pack -o all.slp genomes.fa a.fa b.fa");
    let patterns = format!("-e {SITE} -e TTACAGGCTT");
    for command in [
        format!("find -b -k 1 --with-file {patterns}"),
        format!("find --limit 30 {patterns}"),
        format!("find -d a20 -d b1 --count {patterns}"),
        format!("contains {patterns}"),
    ] {
        let packed = folder.run(&format!("{command} all.slp"));
        assert_eq!(folder.run(&format!("{command} genomes.fa a.fa b.fa")), packed, "{command}");
    }
    assert_eq!(folder.run(&format!("find -q {SITE} a.fa")), "");
}

#[test]
fn more_rows_than_memory_holds_keep_their_order() {
    let folder = Folder::new();
    folder.write("a.log", "open read close\n".repeat(150_000));
    let rows = folder.run("find --per-line --with-file --format jsonl -e open -e close a.log");
    let rows: Vec<_> = rows.lines().collect();
    assert!(rows.iter().map(|row| row.len()).sum::<usize>() > 16 << 20);
    for (index, row) in rows.iter().enumerate() {
        let (line, pattern) = (1 + index % 150_000, ["open", "close"][index / 150_000]);
        assert!(row.contains(&format!(r#""a.log:{line}","pattern":"{pattern}""#)), "{row}");
    }
    assert_eq!(rows.len(), 300_000);
}

#[test]
fn a_file_or_archive_that_ends_badly_gives_no_rows() {
    let folder = Folder::new();
    folder.write("good.fa", genomes("g", 2)).write("bad.fa", genomes("b", 25) + "AC>GT\n");
    let members = [genomes("m", 12), genomes("n", 12)];
    let archive =
        crate::archives::tar(&[("m.fa", members[0].as_bytes()), ("n.fa", members[1].as_bytes())]);
    folder.write("cut.tar", &archive[..archive.len() - 5000]);
    let twice = folder.exits(0, &format!("find {SITE} good.fa good.fa")).0;
    for bad in ["bad.fa", "cut.tar"] {
        let (rows, error) = folder.exits(2, &format!("find {SITE} good.fa {bad} good.fa"));
        assert!(rows == twice && error.contains(bad), "{error}");
        assert_eq!(folder.exits(2, &format!("find -q {SITE}{SITE} {bad}")).0, b"");
    }
}

#[test]
fn a_file_keeps_its_alphabet_and_its_words_from_part_to_part() {
    let folder = Folder::new();
    folder.write("p.fa", format!(">first\nMEFLPQ\n{}>last\nAAUAAUAAUAAU\n", genomes("a", 25)));
    assert_eq!(folder.exits(1, "find AATAATAATAAT -d last p.fa").1, "");
    folder.write("w.log", "a b\n".repeat(40_000) + "c a\n");
    let rows = ["w.log:40001|0|2|0|c a"];
    folder.prints("find --no-header --as words --per-line 'c a' w.log", &rows);
}

#[test]
fn appending_gives_what_one_pack_does() {
    let folder = Folder::new();
    folder.write("more.fa", ">four new\nTTGATTACAGGA\n").write("more.log", "close exit open\n");
    folder.write("gaps.fa", ">five aligned\nGAT--TACA\n");
    folder.write("1.csv", "who,did\nann,open\n").write("2.csv", "who,did\nbob,open\ncy,open\n");
    for (reading, old, new, pattern) in [
        ("--as fasta", "genomes.fa", "more.fa", "GATTACA"),
        ("--ungap --full-names", "genomes.fa", "gaps.fa", "GATTACA"),
        ("--as table --event did --session who", "1.csv", "2.csv", "open"),
        ("--as bytes", "events.log", "more.log", "open"),
        ("--as words --per-line", "events.log", "more.log", "open"),
    ] {
        let _ = fs::remove_file(folder.path("grown.slp"));
        folder.run(&format!("pack --append {reading} -o grown.slp {old}"));
        folder.run(&format!("pack --append -o grown.slp {new}"));
        for command in ["extract".into(), format!("find --with-file {pattern}")] {
            let direct = folder.run(&format!("{command} {reading} {old} {new}"));
            assert_eq!(folder.run(&format!("{command} grown.slp")), direct);
        }
    }
}

#[test]
fn a_failed_append_leaves_the_file_as_it_was() {
    let folder = Folder::new();
    folder.run("pack -o all.slp events.log");
    let before = fs::read(folder.path("all.slp")).unwrap();
    folder.refuses("pack --append -o all.slp genomes.fa", "one reading");
    folder.refuses("pack --append -o all.slp events.log missing.log", "missing.log");
    folder.refuses("pack --append --per-line -o all.slp events.log", "not lines");
    folder.refuses("pack --append -o all.slp all.slp", "also an input");
    folder.refuses("pack --append -o events.log genomes.fa", "not a .slp");
    folder.refuses("pack --append -o - events.log", "needs a file");
    assert_eq!(fs::read(folder.path("all.slp")).unwrap(), before);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn a_version_1_file_with_a_text_too_long_to_expand_can_be_appended_to() {
    let folder = Folder::new();
    folder.write("old.slp", include_bytes!("../fixtures/version1.slp")).write("new", "7 8 9");
    let before = folder.run("info -l old.slp");
    folder.run("pack --append -o old.slp new");
    assert!(folder.run("info -l old.slp").starts_with(&before));
    folder.prints("extract -d new old.slp", &["7 8 9"]);
}

#[test]
fn appends_at_once_lose_nothing_and_a_killed_one_blocks_nobody() {
    let folder = Folder::new();
    let mut stalled = folder.command("pack --append -o all.slp -");
    let mut stalled = stalled.stdin(std::process::Stdio::piped()).spawn().unwrap();
    let names = ["a", "b", "c", "d", "e", "f"];
    let running = names.map(|name| {
        folder.write(name, name.repeat(1000));
        folder.command(&format!("pack --append -o all.slp {name}")).spawn().unwrap()
    });
    stalled.kill().and_then(|()| stalled.wait()).unwrap();
    running.into_iter().for_each(|mut append| assert!(append.wait().unwrap().success()));
    for name in names {
        assert_eq!(folder.run(&format!("extract -d {name} all.slp")), name.repeat(1000));
    }
}

#[test]
fn threads_change_no_byte_of_a_file() {
    let folder = Folder::new();
    folder.write("a.fa", genomes("a", 25));
    let [one, three] =
        [1, 3].map(|threads| folder.exits(0, &format!("pack -j {threads} -o - a.fa")).0);
    assert!(one == three);
}

#[test]
fn each_appended_file_keeps_its_own_alphabet() {
    let folder = Folder::new();
    folder.write("new.fa", ">d\nGATTACA\n").run("pack --append -o all.slp new.fa");
    folder.write("new.fa", ">p\nMEKKUL\n");
    folder.refuses("pack --append --alphabet protein -o all.slp new.fa", "it holds dna");
    folder.run("pack --append -o all.slp new.fa");
    folder.run("pack --append -o all.slp genomes.fa");
    folder.prints("find -l --no-header -d d GAUU all.slp", &["d"]);
    folder.exits(1, "find KKT all.slp");
    folder.says(0, "pack --append -o all.slp genomes.fa", "'one' seems to have been added before");
}

#[test]
fn inputs_in_which_the_patterns_mean_different_things_get_a_note() {
    let folder = Folder::new();
    folder.write("primers.csv", "name,sequence\nwild,GATTACA\n");
    folder.run("pack --as words -o words.slp events.log");
    folder.says(0, "find open words.slp events.log", "as words and events.log as bytes");
    folder.says(0, "find -f primers.csv events.log genomes.fa", "and genomes.fa as fasta");
    folder.refuses("find -b -f primers.csv events.log genomes.fa", "for events.log, read as bytes");
}
