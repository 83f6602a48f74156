//! Finding the end of a quoted cell, and taking the escapes out of it.

use crate::Result;
use crate::fallible::TryGrow;

/// How a quote is written inside a quoted cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escape {
    /// `""`, as RFC 4180 says.
    Doubled,
    /// `\"`, as R's `write.table`, Spark and MySQL write it.
    Backslash,
}

/// The quote that ends a quoted cell.
#[derive(Clone, Copy)]
pub(super) struct ClosingQuote {
    pub(super) at: usize,
    /// The kind of the escapes before the quote, if the cell has any.
    pub(super) escape: Option<Escape>,
}

impl Escape {
    fn mark(self) -> u8 {
        match self {
            Self::Doubled => b'"',
            Self::Backslash => b'\\',
        }
    }

    /// Whether `text` starts with an escape.
    #[inline]
    fn starts(self, text: &[u8]) -> bool {
        matches!(
            (self, text),
            (Self::Doubled, [b'"', b'"', ..]) | (Self::Backslash, [b'\\', b'"' | b'\\', ..])
        )
    }

    /// The first quote after the opening one at `open` that is not part of an escape.
    #[inline]
    pub(super) fn closing_quote(self, text: &[u8], open: usize) -> Option<ClosingQuote> {
        let mark = self.mark();
        let mut at = open + 1;
        let mut escape = None;
        loop {
            // Most cells are too short to repay a call of `memchr`.
            at += text[at..].iter().position(|&byte| byte == b'"' || byte == mark)?;
            if self.starts(&text[at..]) {
                escape = Some(self);
                at += 2;
            } else if text[at] == b'"' {
                return Some(ClosingQuote { at, escape });
            } else {
                at += 1;
            }
        }
    }

    /// Appends the text that the inside of a quoted cell stands for.
    pub(super) fn undo(self, mut inside: &[u8], out: &mut Vec<u8>) -> Result<()> {
        out.make_room(inside.len())?;
        while let Some(at) = memchr::memchr(self.mark(), inside) {
            let meant = at + usize::from(self.starts(&inside[at..]));
            out.extend_from_slice(&inside[..at]);
            out.push(inside[meant]);
            inside = &inside[meant + 1..];
        }
        out.extend_from_slice(inside);
        Ok(())
    }
}
