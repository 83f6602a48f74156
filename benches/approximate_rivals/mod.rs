//! The sassy crate, which runs as the program in `benches/sassy`.

use crate::common::Text;
use slp_subseq::{Matcher, Matches};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

/// The rival, holding one text.
pub struct Sassy(Child);

impl Sassy {
    pub fn new(text: &Text) -> Self {
        let flags = if cfg!(target_arch = "x86_64") { "-Ctarget-cpu=x86-64-v3" } else { "" };
        let child = Command::new(env!("CARGO"))
            .args(["run", "--quiet", "--release", "--locked", "--target-dir"])
            .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("sassy"))
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/sassy"))
            .env("CARGO_ENCODED_RUSTFLAGS", flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        let mut sassy = Self(child.unwrap());
        let bases = text.plain.iter().filter(|byte| b"ACGTN".contains(byte)).count();
        sassy.send(&text.plain, (bases > text.plain.len() / 10 * 9).into());
        sassy
    }

    fn send(&mut self, bytes: &[u8], number: u64) {
        let input = self.0.stdin.as_mut().unwrap();
        writeln!(input, "{} {number}", bytes.len()).unwrap();
        input.write_all(bytes).unwrap();
    }

    /// The seconds that it takes for each of `patterns`, after checking that its answers are ours.
    pub fn time(&mut self, text: &Text, patterns: &[&[u8]], bound: u64) -> f64 {
        let mut matcher = Matcher::new(&text.grammar);
        let mut total = 0.0;
        for pattern in patterns {
            self.send(pattern, bound);
            let mut line = String::new();
            BufReader::new(self.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
            let (seconds, answer) = line.trim_end().split_once(' ').expect("sassy answers");
            assert_eq!(digest(&search(&mut matcher, text, pattern, bound)), answer);
            total += seconds.parse::<f64>().unwrap();
        }
        total / patterns.len() as f64
    }
}

impl Drop for Sassy {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        self.0.wait().unwrap();
    }
}

fn digest(found: &Matches) -> String {
    let matches = found.iter(0).map(Result::unwrap);
    let (ends, edits) = matches.fold((0, 0), |sums, one| (sums.0 + one.end, sums.1 + one.edits));
    format!("{} {ends} {edits}", found.count(0).unwrap())
}

pub fn search(matcher: &mut Matcher, text: &Text, pattern: &[u8], bound: u64) -> Matches {
    matcher.set_pattern_bytes(pattern).unwrap();
    matcher.approximate(&[text.root], bound).unwrap()
}
