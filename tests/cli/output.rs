//! Formats, escapes, limits and exit codes.

use crate::Folder;
use serde_json::{Value, json};
use std::io::Read;
use std::process::Stdio;

#[test]
fn bed_and_json_lines() {
    let folder = Folder::new();
    folder.prints(
        "find -k 1 -b --format bed GATTACA genomes.fa",
        &["one|2|9|GATTACA|0|+", "two|2|9|GATTACA|1|+", "three|2|9|GATTACA|0|-"],
    );
    folder.refuses("lcs --format bed A genomes.fa", "BED holds only matches");
    folder.refuses("find --cigar --format bed A genomes.fa", "BED has no column");
    let row = |line| serde_json::from_str::<Value>(&folder.run(line)).unwrap();
    assert_eq!(
        row("windows --format jsonl --positions -d one GC genomes.fa"),
        json!({"document": "one", "start": 2, "end": 8, "positions": [2, 7], "text": "GATTAC"})
    );
    assert_eq!(
        row("contains --format jsonl -d one GC genomes.fa"),
        json!({"document": "one", "contains": true, "prefix": 2, "pattern_length": 2})
    );
}

#[test]
fn any_name_and_text_stay_one_field() {
    let (folder, name) = (Folder::new(), "\"a\tb #\n");
    folder.write(name, b"<\t\r\n\\\"\x1B\xFF\xE2\x80\xA8\xC3\xA9>");
    let command = |format| format!("windows --no-header --format {format} <> '{name}'");
    folder.prints(&command("tsv"), &[r#"\x22a\tb #\n|0|14|<\t\r\n\\"\x1B\xFF\xE2\x80\xA8é>"#]);
    folder.prints(&command("bed"), &[r"\x22a\tb\x20#\n|0|14|<>|0|+"]);
    let row: Value = serde_json::from_str(&folder.run(&command("jsonl"))).unwrap();
    assert_eq!(row["document"], name);
    assert_eq!(row["text"], "<\t\r\n\\\"\x1B\u{FFFD}\u{2028}é>");
}

#[test]
fn bed_keeps_names_unless_they_would_hide_the_line() {
    let folder = Folder::new();
    let names = ["HG002#1#chr1", "#1", "track7", "browser", "a_track", "=1"];
    folder.write("n.fa", names.map(|name| format!(">{name}\nACGT\n")).concat());
    folder.write("p.fa", ">#track\nCG\n");
    let shown = ["HG002#1#chr1", r"\x231", r"\x74rack7", r"\x62rowser", "a_track", "=1"];
    let rows = shown.map(|name| format!("{name}|1|3|#track|0|+\n"));
    assert_eq!(folder.run("find --format bed -f p.fa n.fa"), rows.concat());
}

#[test]
fn bed_cuts_long_names_between_characters() {
    let folder = Folder::new();
    for (unit, shown, count) in
        [("a", "a", 255), ("é", "é", 127), (" ", r"\x20", 63), ("\t", r"\t", 127)]
    {
        let pattern = unit.repeat(600);
        folder.write("t", &pattern);
        let row = format!("t|0|{}|{}|0|+", pattern.len(), shown.repeat(count));
        folder.prints(&format!("find --format bed '{pattern}' t"), &[&row]);
    }
    folder.write("long.fa", format!(">{}\nACCA\n", "n".repeat(256)));
    let (rows, note) = folder.exits(0, "find --format bed C long.fa");
    assert!(rows.starts_with(format!("{}\t1\t2\t", "n".repeat(255)).as_bytes()));
    assert!(note.contains("cut to the 255 characters") && note.lines().count() == 1, "{note}");
}

#[test]
fn a_spreadsheet_sees_no_formula() {
    let folder = Folder::new();
    folder.write("@t", "=1+2 -5");
    folder.prints(
        "find --no-header -e =1+2 -e +2 -e -5 -e - -e 1+ @t",
        &[
            r"\x40t|\x3D1+2|0|4|0|\x3D1+2",
            r"\x40t|\x2B2|2|4|0|\x2B2",
            r"\x40t|\x2D5|5|7|0|\x2D5",
            r"\x40t|-|5|6|0|-",
            r"\x40t|1+|1|3|0|1+",
        ],
    );
    assert!(folder.run("find --format jsonl =1+2 @t").contains(r#""text":"=1+2""#));
}

#[test]
fn line_numbers_follow_the_end() {
    let folder = Folder::new();
    folder.prints(
        "find --line-numbers --max-text 0 close events.log",
        &[
            "document|start|end|line|edits",
            "events.log|16|21|1|0",
            "events.log|27|32|2|0",
            "events.log|50|55|3|0",
        ],
    );
    folder.write("dos", "é\r\n\r\nab\r\nc");
    folder.prints("windows --line-numbers --no-header --as text ac dos", &[r"dos|3|7|3|ab\nc"]);
    folder.prints("find --line-numbers --no-header --per-line b dos", &["dos:3|1|2|3|0|b"]);
    folder.refuses("find --line-numbers TTTTT genomes.fa", "needs --as bytes or text");
    folder.refuses("find --line-numbers --format bed open events.log", "BED has no column");
    folder.refuses("find --line-numbers -c open events.log", "cannot be used with");
}

#[test]
fn the_file_column_tells_documents_of_one_name_apart() {
    let folder = Folder::new();
    folder.write("a.fa", ">contig_1\nACGT\n").write("b.fa", ">contig_1\nGGACGT\n");
    folder.exits(0, "pack -o both.slp a.fa b.fa");
    for inputs in ["a.fa b.fa", "both.slp"] {
        let prints = |command: &str, rows: [&str; 3]| {
            folder.prints(&format!("{command} --with-file {inputs}"), &rows);
        };
        prints(
            "find --max-text 0 CG",
            ["file|document|start|end|edits", "a.fa|contig_1|1|3|0", "b.fa|contig_1|3|5|0"],
        );
        prints(
            "windows -c -e GT",
            ["file|document|pattern|count", "a.fa|contig_1|GT|1", "b.fa|contig_1|GT|1"],
        );
        prints(
            "lcs GA",
            ["file|document|lcs|pattern_length", "a.fa|contig_1|1|2", "b.fa|contig_1|2|2"],
        );
        prints("info --list", ["file|document|length", "a.fa|contig_1|4", "b.fa|contig_1|6"]);
    }
    folder.refuses("find --with-file --format bed CG a.fa", "BED has no column");
}

#[test]
fn a_byte_of_a_name_that_is_not_utf8_is_escaped_once() {
    let folder = Folder::new();
    folder.write("c.fa", b">C\xF4te\nACGT\n>C\\xF4te\nACGT\n");
    folder.run("pack -o c.slp c.fa");
    for input in ["c.fa", "c.slp"] {
        for command in ["find CG", "find --format bed CG", "lcs CG", "info --list"] {
            let rows = folder.run(&format!("{command} --no-header {input}"));
            let names: Vec<_> = rows.lines().map(|row| row.split('|').next().unwrap()).collect();
            assert_eq!(names, [r"C\xF4te", r"C\\xF4te"], "{command}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn packing_to_standard_output_reaches_a_deleted_file() {
    use std::io::Seek;
    let folder = Folder::new();
    for name in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"] {
        let (mut file, mut written) = (tempfile::tempfile_in(&folder.0).unwrap(), Vec::new());
        let mut command = folder.command(&format!("pack -o {name} genomes.fa"));
        assert!(command.stdout(file.try_clone().unwrap()).status().unwrap().success());
        file.rewind().unwrap();
        file.read_to_end(&mut written).unwrap();
        assert_eq!(written, folder.exits(0, "pack -o - genomes.fa").0);
    }
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 2);
}

#[test]
fn limits_and_exit_codes() {
    let folder = Folder::new();
    folder.prints(
        "find --no-header -m 1 --max-text 1 CA genomes.fa",
        &["one|7|9|0|C…", "two|5|7|0|C…", "three|8|10|0|C…"],
    );
    folder.prints("find --no-header --limit 1 CA genomes.fa", &["one|7|9|0|CA"]);
    folder.prints("find -q CA genomes.fa", &[]);
    assert_eq!(folder.exits(1, "find -q CCC genomes.fa").0, b"");
    assert_eq!(folder.exits(1, "find CCC genomes.fa").0, b"document\tstart\tend\tedits\ttext\n");
    folder.exits(1, "find -c CCC genomes.fa");
    folder.refuses("find", "PATTERN");
    folder.refuses("find --memory-limit 1X A genomes.fa", "K, M, G or T");
}

#[test]
fn a_closed_pipe_ends_the_tool_quietly() {
    let folder = Folder::new();
    folder.write("long", "ab".repeat(1_000_000));
    for line in ["windows ab long", "extract long"] {
        let mut command = folder.command(line);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    for line in ["find A genomes.fa", "extract genomes.fa", "pack -o - genomes.fa"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let output = folder.command(line).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(String::from_utf8(output.stderr).unwrap().contains("No space left"), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_shows_progress_once_the_tool_has_been_silent() {
    use std::io::Write;
    use std::os::fd::FromRawFd;
    let (mut screen, mut terminal, none) = (0, 0, std::ptr::null_mut::<u8>());
    // SAFETY: the last three arguments may be null, and nothing else owns the new descriptors.
    let [mut screen, terminal] = unsafe {
        let status =
            libc::openpty(&mut screen, &mut terminal, none.cast(), none.cast(), none.cast());
        assert_eq!(status, 0);
        [screen, terminal].map(|descriptor| std::fs::File::from_raw_fd(descriptor))
    };
    let folder = Folder::new();
    let mut command = folder.command("find -q ab");
    command.env("TERM", "xterm").stdin(Stdio::piped()).stderr(terminal);
    let mut child = command.spawn().unwrap();
    drop(command);
    let watcher = std::thread::spawn(move || {
        let mut shown = Vec::new();
        while !shown.ends_with(b"reading") {
            let mut byte = [0];
            screen.read_exact(&mut byte).expect("a bar is shown");
            shown.extend(byte);
        }
        screen
    });
    // The input goes on until a bar has been seen, or for a minute.
    let mut input = child.stdin.take().unwrap();
    for _ in (0..3000).take_while(|_| !watcher.is_finished()) {
        input.write_all(&b"ab".repeat(1000)).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
    watcher.join().unwrap();
}
