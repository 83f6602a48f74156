//! The `slp-subseq` tool, run as a user runs it.

mod amplicons;
mod archives;
#[path = "../common/mod.rs"]
mod common;
mod early_end;
mod event_tables;
mod file_choice;
mod gaps;
mod guides;
mod hidden_matches;
mod inputs;
mod limits;
mod output;
mod packing;
mod primer_tables;
mod primers;
mod searches;
mod sequence_files;
mod sequences;
mod sessions;
mod sets;
mod streaming;
mod writers;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

const GENOMES: &str = ">one first\nTTGATTAC\nAGG\n>two\nTTGATCACAGG\n>three\nCCTGTAATCAA\n";
const EVENTS: &str = "open read write close\nopen close\nopen write write close\n";

/// An empty folder to run the tool in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("genomes.fa", GENOMES).write("events.log", EVENTS);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Words in single quotes are one argument, and `< FILE` at the end is standard input.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_slp-subseq"));
        command.current_dir(&self.0).stdin(Stdio::null());
        let (line, input) = line.split_once(" < ").map_or((line, None), |(a, b)| (a, Some(b)));
        if let Some(name) = input {
            command.stdin(fs::File::open(self.path(name)).unwrap());
        }
        for (index, part) in line.split('\'').enumerate() {
            if index % 2 == 0 {
                command.args(part.split_whitespace())
            } else {
                command.arg(part)
            };
        }
        command
    }

    /// What a command prints on standard output and on standard error.
    #[track_caller]
    fn exits(&self, status: i32, line: &str) -> (Vec<u8>, String) {
        let Output { status: got, stdout, stderr } = self.command(line).output().unwrap();
        let stderr = String::from_utf8(stderr).unwrap();
        assert_eq!(got.code(), Some(status), "{line}: {stderr}");
        (stdout, stderr)
    }

    /// What a command prints when all goes well, with `|` for each tab.
    #[track_caller]
    fn run(&self, line: &str) -> String {
        let (stdout, stderr) = self.exits(0, line);
        assert_eq!(stderr, "", "{line}");
        String::from_utf8(stdout).unwrap().replace('\t', "|")
    }

    #[track_caller]
    fn prints(&self, line: &str, rows: &[&str]) {
        assert_eq!(self.run(line).lines().collect::<Vec<_>>(), rows, "{line}");
    }

    #[track_caller]
    fn says(&self, status: i32, line: &str, words: &str) {
        let (_, stderr) = self.exits(status, line);
        assert!(stderr.contains(words), "{line}: {stderr}");
    }

    #[track_caller]
    fn refuses(&self, line: &str, words: &str) {
        self.says(2, line, words);
    }
}
