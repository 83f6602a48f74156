//! Turning the lines of a record's sequence into residues.

use crate::Result;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::input::alphabet::Alphabet;
use crate::input::reading::{self, Reading, append_bases};
use crate::options::{Key, Spelling};

/// What becomes of a character of a sequence that is no residue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::input) enum Strays {
    /// An error that proposes no option, since none applies, as in a file of patterns.
    Forbidden,
    /// An error that names the option which reads strays.
    Refused,
    /// An unknown residue of this alphabet, or of the one that the file's first letters show.
    Unknown(Option<Alphabet>),
}

/// The reader of one file's lines of sequence.
pub(super) struct Residues {
    strays: Strays,
    spelling: Spelling,
    /// The first letters of the file, where they decide what a stray becomes.
    head: Vec<u8>,
}

impl Residues {
    pub(super) fn new(strays: Strays, spelling: Spelling) -> Self {
        Self { strays, spelling, head: Vec::new() }
    }

    /// Appends the residues of `line` in upper case, without white space. The line has been
    /// [observed](Self::observe).
    pub(super) fn append(&mut self, line: &[u8], bases: &mut Vec<u8>) -> Result<()> {
        let before = bases.len();
        let error = match append_bases(line, bases) {
            Err(error @ crate::Error::Format(_)) => error,
            outcome => return outcome,
        };
        let alphabet = match self.strays {
            Strays::Forbidden => return Err(error),
            Strays::Refused => {
                let option = self.spelling.of(Key::StrayAsN);
                fail!(Format, "{error}: to read each such character as N, use {option}")
            }
            Strays::Unknown(stated) => stated.unwrap_or_else(|| Alphabet::of(&self.head)),
        };
        // N is an amino acid, so protein has another letter for an unknown one.
        let unknown = if alphabet == Alphabet::Protein { b'X' } else { b'N' };
        let residue = |character: char| match u8::try_from(character) {
            Ok(byte) if reading::is_residue(byte) => byte.to_ascii_uppercase(),
            _ => unknown,
        };
        bases.truncate(before);
        bases.make_room(line.len())?;
        for chunk in Reading::Words.tokens(line).flat_map(<[u8]>::utf8_chunks) {
            bases.extend(chunk.valid().chars().map(residue));
            bases.extend(chunk.invalid().iter().map(|_| unknown));
        }
        Ok(())
    }

    /// Takes notice of the letters of `text`, which is the next part of a sequence.
    pub(super) fn observe(&mut self, text: &[u8]) {
        if self.strays == Strays::Unknown(None) {
            let letters = text.iter().filter(|byte| byte.is_ascii_alphabetic());
            let wanted = Alphabet::HEAD_LEN - self.head.len();
            self.head.extend(letters.take(wanted).map(u8::to_ascii_uppercase));
        }
    }
}
