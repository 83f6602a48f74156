//! `--quiet` and `--limit` end plain input early, with the rows that all of the input would give.

use crate::Folder;
use crate::streaming::{SITE, genomes};
use fastrand::Rng;
use std::io::Write;
use std::process::Stdio;

/// Where a long document is first previewed.
const PREVIEW_LEN: usize = 1 << 20;

/// What a command prints when its standard input repeats `unit`, far beyond what the command may read.
fn on_endless_input(line: &str, unit: &str) -> String {
    let folder = Folder::new();
    let mut command = folder.command(line);
    let mut tool = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = tool.stdin.take().unwrap();
    let block = unit.repeat(PREVIEW_LEN / unit.len());
    let was_closed = (0..100).any(|_| input.write_all(block.as_bytes()).is_err());
    drop(input);
    let output = tool.wait_with_output().unwrap();
    assert!(was_closed && output.status.success(), "{line}");
    String::from_utf8(output.stdout).unwrap().replace('\t', "|")
}

#[test]
fn endless_input_ends_once_the_answer_is_known() {
    for line in [
        "find -q y",
        "find -q open events.log -",
        "find -q GATTACA genomes.fa -",
        "find -q -e no -e y",
        "find -q --count y",
        "find -q --summary y",
        "find -q --per-line y",
        "find -q --as text -k 1 yx",
        "windows -q --as words 'y y'",
        "contains -q yyy",
        "lcs -q xy",
    ] {
        assert_eq!(on_endless_input(line, "y\n"), "", "{line}");
    }
    for (line, unit, rows) in [
        ("find --limit 2 y", "y\n", "-|0|1|0|y\n-|2|3|0|y\n"),
        ("find --limit 2 -k 1 yex", "yes\n", "-|0|2|1|ye\n-|4|6|1|ye\n"),
        ("find --limit 1 -l y", "y\n", "-\n"),
        ("find --limit 1 --as fasta -c GAT", ">one\nGATTACA\n", "one|1\n"),
        ("info --list --limit 1 --per-line", "y\n", "\\x2D:1|1\n"),
    ] {
        assert_eq!(on_endless_input(&format!("{line} --no-header"), unit), rows, "{line}");
    }
}

#[test]
fn a_match_that_a_preview_cuts_off_is_not_reported_short() {
    let folder = Folder::new();
    let mut rng = Rng::with_seed(1);
    for cut in 0..=8 {
        let mut text = "C".repeat(PREVIEW_LEN - cut) + "GATTACAG" + &"C".repeat(PREVIEW_LEN);
        // A site on the other strand, before or after the first.
        let at = rng.usize(..2) * (PREVIEW_LEN + 100);
        text.replace_range(at..at + 7, "CTGTAAT");
        folder.write("long", text);
        for command in ["find -k 2", "find -k 2 -b", "find -k 2 --best-of-runs", "find -k 2 --best"]
        {
            let all = folder.run(&format!("{command} --no-header GATTACAG long"));
            for limit in 1..=2 {
                let first = Vec::from_iter(all.lines().take(limit));
                folder.prints(
                    &format!("{command} --no-header --limit {limit} GATTACAG long"),
                    &first,
                );
            }
        }
    }
}

#[test]
fn a_fault_is_unseen_only_if_it_lies_past_the_rows() {
    let folder = Folder::new();
    folder.write("bad.fa", genomes("b", 25) + "AC>GT\n").write("good.fa", genomes("g", 40));
    let members = [genomes("m", 12), genomes("n", 12)];
    let archive =
        crate::archives::tar(&[("m.fa", members[0].as_bytes()), ("n.fa", members[1].as_bytes())]);
    folder.write("cut.tar", &archive[..archive.len() - 5000]);
    folder.refuses(&format!("find --limit 1 {SITE} good.fa missing.fa"), "missing.fa");
    let all_good = folder.run(&format!("find -l --no-header {SITE} good.fa"));
    for (bad, first) in [("bad.fa", "b0"), ("cut.tar", "m0")] {
        folder.prints(&format!("find -q {SITE} {bad}"), &[]);
        folder.prints(&format!("find -l --no-header --limit 1 {SITE} {bad}"), &[first]);
        // The rows of the bad file are taken back, so they must not count towards the limit.
        let (rows, _) =
            folder.exits(2, &format!("find -l --no-header --limit 27 {SITE} {bad} good.fa"));
        assert!(String::from_utf8(rows).unwrap().lines().eq(all_good.lines().take(27)), "{bad}");
    }
}

#[test]
fn an_early_end_keeps_the_order_of_inputs_and_patterns() {
    let folder = Folder::new();
    folder.write("a.txt", SITE).write("b.fa", genomes("b", 35));
    let command = format!("find --no-header -e {SITE} -e TTACAGGCTT a.txt b.fa genomes.fa");
    let all = folder.run(&command);
    for limit in [1, 3, 20, 40] {
        folder.prints(
            &format!("{command} --limit {limit}"),
            &Vec::from_iter(all.lines().take(limit)),
        );
    }
}
