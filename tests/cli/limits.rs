//! Input that has no end, and processes that have little memory.

use crate::Folder;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Output, Stdio};

const MIB: usize = 1 << 20;

/// Runs `line` on a pipe that gives `start`, then `unit` until the tool stops reading. Asserts that the
/// tool refuses with `words`, within a little of `limit` bytes.
#[track_caller]
fn refuses_endless(line: &str, start: &[u8], unit: &[u8], limit: usize, words: &str) {
    let folder = Folder::new();
    let mut tool =
        folder.command(line).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = tool.stdin.take().unwrap();
    let block = unit.repeat(MIB / unit.len());
    let mut written = 0;
    pipe.write_all(start).unwrap();
    while written < limit + 8 * MIB && pipe.write_all(&block).is_ok() {
        written += block.len();
    }
    drop(pipe);
    let Output { status, stderr, .. } = tool.wait_with_output().unwrap();
    let error = String::from_utf8(stderr).unwrap();
    assert!(status.code() == Some(2) && error.contains(words), "{line}: {error:.500}");
    assert!(written < limit + 8 * MIB, "{line}: it read on past the limit");
}

#[test]
fn an_endless_token_or_row_is_refused_with_its_line() {
    for (reading, start, unit, words) in [
        ("--as words", "a\nb ", "x", "-: line 2: the word is longer than 64 MiB"),
        ("--as integers", "1\n2,", "0", "-: line 2: the integer is longer than 64 MiB"),
        ("--as lines", "a\n", "x ", "-: line 2: the line is longer than 64 MiB"),
        ("--event e", "", "x", "-: line 1: the row is longer than 64 MiB"),
        ("--event e", "e,u\na,b\n", "x", "-: line 3: the row is longer than 64 MiB"),
        ("--event e", "e,u\n", ",", "-: line 2: the row is longer than 64 MiB"),
        (
            "--event e",
            "e,u\n\"",
            "a,b\n",
            "-: line 2: the row is longer than 64 MiB, since a quote",
        ),
        ("--event e", "{\"e\":1}\n{\"e\":\"", "x", "-: line 2: the row is longer than 64 MiB"),
    ] {
        let line = format!("info {reading}");
        refuses_endless(&line, start.as_bytes(), unit.as_bytes(), 64 * MIB, words);
    }
}

#[test]
fn an_endless_header_is_refused_with_its_line() {
    for (start, unit, words) in [
        (">a\nAC\n>", "x", "line 3: the header is longer than 1 MiB"),
        ("@a\nAC\n+\n!!\n@", "x", "line 5: the header is longer than 1 MiB"),
        ("LOCUS a 2 bp\nDEFINITION x\n", "  more and more\n", "the header is longer than 1 MiB"),
    ] {
        refuses_endless("info --as fasta", start.as_bytes(), unit.as_bytes(), MIB, words);
    }
    let mut long_name = tar::Header::new_gnu();
    long_name.set_entry_type(tar::EntryType::GNULongName);
    long_name.set_size(1 << 40);
    long_name.set_cksum();
    let words = "-: the header of a member is longer than 16 MiB";
    refuses_endless("info", long_name.as_bytes(), b"x", 16 * MIB, words);
}

#[test]
fn a_slp_is_read_only_as_far_as_its_header_says() {
    let packed = Folder::new().exits(0, "pack -o - events.log").0;
    refuses_endless("info", &packed, b"x", 0, "-: too long");
}

/// The cases take turns, since each needs much memory.
#[test]
fn an_endless_document_or_file_that_must_be_held_is_refused() {
    let bases = "ACGT".repeat(1023) + "ACGT\n";
    for (line, start, unit, words) in [
        ("info --per-line", "a\n", "x", "-: line 2: the line is longer than 256 MiB"),
        ("info --as fasta", "@a\n", "A", "line 2: the line is longer than 256 MiB"),
        ("info --as fasta", "@a\n", &bases, "line 65538: the sequence is longer than 256 MiB"),
        (
            "info --as fasta",
            "LOCUS a 2 bp\nORIGIN\n",
            "a",
            "line 3: the line is longer than 256 MiB",
        ),
        (
            "find -f - events.log",
            "a\n",
            "x",
            "-: line 2: the file of patterns is longer than 256 MiB",
        ),
    ] {
        refuses_endless(line, start.as_bytes(), unit.as_bytes(), 256 * MIB, words);
    }
    refuses_endless("info", b"PK\x03\x04", b"x", 512 * MIB, "-: the zip is longer than 512 MiB");
}

#[test]
fn a_limit_itself_is_allowed() {
    let folder = Folder::new();
    let long = "x".repeat(64 * MIB);
    for (reading, before) in [("--as words", "a "), ("--event e", "e\na\n")] {
        folder.write("log", format!("{before}{long}\nb"));
        folder.prints(&format!("find -c --no-header {reading} b log"), &["log|1"]);
        folder.write("log", format!("{before}{long}x\nb"));
        folder.refuses(&format!("find {reading} b log"), "longer than 64 MiB");
    }
    folder.write("log", format!("e,u\na{}\n", ",".repeat(MIB)));
    folder.refuses("info --event e log", "line 2: the row has more than 1048576 cells");
    folder.write("log", format!("e,u\na,{}\n", &long[..=MIB]));
    folder.refuses(
        "info --event e --session u log",
        "line 2: the session's name is longer than 1 MiB",
    );
}

#[test]
fn a_tar_may_have_any_padding_and_members_of_any_size() {
    let folder = Folder::new();
    let member = vec![b'x'; 17 * MIB];
    let archive = crate::archives::tar(&[("a", &member)]);
    folder.write("a.tar", [archive, vec![0; 17 * MIB]].concat());
    assert_eq!(folder.exits(1, "find y a.tar").1, "");
}

/// Runs `line` in an address space of `bytes`.
fn capped(folder: &Folder, line: &str, bytes: usize) -> std::io::Result<Output> {
    let cap = libc::rlimit { rlim_cur: bytes as _, rlim_max: bytes as _ };
    let mut command = folder.command(line);
    // SAFETY: `setrlimit` is async-signal-safe, and `cap` outlives the call.
    unsafe { command.pre_exec(move || Ok(_ = libc::setrlimit(libc::RLIMIT_AS, &cap))) };
    command.output()
}

/// Small allocations fail here too, and those of the C libraries, as they cannot in `tests/allocation.rs`.
#[test]
#[cfg(target_os = "linux")]
fn under_any_cap_the_tool_answers_or_says_that_memory_ended() {
    let folder = Folder::new();
    let lines = |line: fn(usize) -> String| String::from_iter((0..30_000).map(line));
    folder.write("log.csv", "e,u\n".to_owned() + &lines(|at| format!("e{},user{at}\n", at % 9)));
    folder.write("reads.fa", lines(|at| format!(">read{at}\nGATTACA\n")));
    folder.write("primers.csv", lines(|at| format!("p{at},GATTACAGATTACA\n")).split_at(100_000).0);
    for at in 0..5000 {
        folder.write(&format!("many/{at}"), "open close");
    }
    let mut encoder = liblzma::write::XzEncoder::new(Vec::new(), 6);
    encoder.write_all(b"open close").unwrap();
    folder.write("log.xz", encoder.finish().unwrap());

    let starts = |&bytes: &usize| {
        capped(&folder, "info events.log", bytes)
            .is_ok_and(|run| run.status.code().is_some_and(|code| code <= 2))
    };
    let least = (4..200).map(|count| count * MIB).find(starts).unwrap() + MIB;
    for line in [
        "pack -j 1 -o - --event e --session u log.csv",
        "pack -j 2 -o - reads.fa",
        "pack -j 2 -o - many",
        "find -q -f primers.csv reads.fa",
        "find A reads.fa",
        "info log.xz",
    ] {
        let expected = folder.command(line).output().unwrap();
        let mut bytes = least;
        loop {
            let run = capped(&folder, line, bytes).unwrap();
            if run == expected {
                break;
            }
            let error = String::from_utf8_lossy(&run.stderr);
            let is_refused = run.status.code() == Some(2) && error.contains("out of memory");
            assert!(is_refused, "{line}, in {bytes} bytes: {}: {error:.500}", run.status);
            bytes += (bytes - least) / 8 + MIB / 3;
        }
        assert!(bytes > least, "{line}");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn no_thread_starts_where_a_cap_leaves_no_room_for_its_arena() {
    let folder = Folder::new();
    for (bytes, threads) in [(120 * MIB, 1), (1024 * MIB, 2)] {
        let cap = libc::rlimit { rlim_cur: bytes as _, rlim_max: bytes as _ };
        let mut command = folder.command("pack -j 2 -o all.slp");
        // SAFETY: `setrlimit` is async-signal-safe, and `cap` outlives the call.
        unsafe { command.pre_exec(move || Ok(_ = libc::setrlimit(libc::RLIMIT_AS, &cap))) };
        let mut tool = command.stdin(Stdio::piped()).spawn().unwrap();
        tool.stdin.as_mut().unwrap().write_all(&vec![b'x'; 8 * MIB]).unwrap();
        let tasks = std::fs::read_dir(format!("/proc/{}/task", tool.id())).unwrap();
        assert_eq!(tasks.count(), threads);
        assert!(tool.wait().unwrap().success());
    }
}
