//! Standard output and standard error, kept clear of the progress bar.

use super::{escape, progress};
use slp_subseq::Notes;
use std::io::{self, BufWriter, Write};
use std::sync::LazyLock;

/// Standard output, whose errors say that they are its own.
pub struct Stdout(io::Stdout);

pub fn stdout() -> BufWriter<Stdout> {
    BufWriter::with_capacity(1 << 16, Stdout(io::stdout()))
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        progress::clear();
        self.0.write_all(bytes).map(|()| bytes.len()).map_err(name_stdout)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(name_stdout)
    }
}

fn name_stdout(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write to standard output: {error}"))
}

pub fn error(error: &anyhow::Error) {
    print_line(&format!("{error:#}"));
}

/// Points out each likely mistake once.
pub fn notes() -> Notes {
    static NOTES: LazyLock<Notes> =
        LazyLock::new(|| Notes::new(|note| print_line(&format!("note: {}", note.message))));
    NOTES.clone()
}

/// Prints one line on standard error.
pub fn print_line(message: &str) {
    progress::clear();
    let mut line = b"slp-subseq: ".to_vec();
    escape::message(message, &mut line);
    line.push(b'\n');
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(&line);
}
