//! A kernel made ready for queries.

use super::Kernel;
use super::wavelet::Wavelet;
use crate::Result;
use crate::error::fail;
use crate::fallible::bytes_of;
use crate::runtime::Buffer;
use std::fmt;
use std::sync::Arc;

/// The LCS scores of a text T against every substring of a pattern P, and of every prefix of one
/// against every suffix of the other.
///
/// Each query takes O(log n), for a pattern of n positions. The size is O(n) however long the text
/// is, and the value borrows nothing from its matcher or grammar.
///
/// ```
/// use slp_subseq::{Grammar, Matcher};
///
/// let mut grammar = Grammar::new();
/// let symbols = b"baabcbca".map(|byte| grammar.add_terminal(byte.into()).unwrap());
/// let text = grammar.add_sequence(&symbols)?;
/// let mut matcher = Matcher::new(&grammar);
/// matcher.set_pattern_bytes(b"baabcabcabaca")?;
///
/// let scores = matcher.semilocal(text)?;
/// assert_eq!(scores.string_substring(4, 11)?, 5); // baabcbca and cabcaba
/// assert_eq!(scores.prefix_suffix(3, 10)?, 2); // baa and aca
/// assert_eq!(scores.suffix_prefix(5, 2)?, 2); // bca and ba
/// # Ok::<(), slp_subseq::Error>(())
/// ```
#[derive(Clone)]
pub struct Semilocal {
    text_len: u64,
    pattern_len: u64,
    seaweeds: Arc<Seaweeds>,
}

/// The fields of a [`Kernel`], two of them in a form that counts quickly.
struct Seaweeds {
    columns: Buffer<u32>,
    bottom: Wavelet,
    entries: Buffer<u64>,
    exits: Buffer<u64>,
    exit_columns: Wavelet,
}

impl fmt::Debug for Semilocal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Semilocal")
            .field("text_len", &self.text_len)
            .field("pattern_len", &self.pattern_len)
            .finish_non_exhaustive()
    }
}

impl Semilocal {
    /// A lower bound on the memory that [`new`](Self::new) takes: a kernel of `width` columns, and
    /// a label for each column while a wavelet matrix is built.
    pub(crate) fn min_bytes(width: usize) -> u64 {
        width as u64 * Kernel::BYTES_PER_COLUMN + bytes_of::<u32>(width)
    }

    pub(crate) fn new(mut kernel: Kernel<'_>, text_len: u64, pattern_len: usize) -> Result<Self> {
        let job = kernel.job;
        let seaweeds = Arc::new(Seaweeds {
            bottom: Wavelet::new(job, &mut kernel.bottom)?,
            exit_columns: Wavelet::new(job, &mut kernel.exit_columns)?,
            columns: kernel.columns,
            entries: kernel.entries,
            exits: kernel.exits,
        });
        Ok(Self { text_len, pattern_len: pattern_len as u64, seaweeds })
    }

    /// The length of a longest common subsequence of T and P\[`i`, `j`).
    pub fn string_substring(&self, i: u64, j: u64) -> Result<u64> {
        if i > j {
            fail!(InvalidArgument, "the range [{i}, {j}) is reversed");
        }
        let (end, start) = (self.column(j)?, self.column(i)?);
        // The seaweeds that end under the substring and start before it.
        Ok((self.seaweeds.bottom.count_below(end, self.seaweeds.entries.len() + start) - start)
            as u64)
    }

    /// The length of a longest common subsequence of T\[0, `text_end`) and P from `pattern_start` on.
    pub fn prefix_suffix(&self, text_end: u64, pattern_start: u64) -> Result<u64> {
        check(text_end, self.text_len, "text")?;
        let exits = self.seaweeds.exits.partition_point(|&row| row < text_end);
        Ok((exits - self.seaweeds.exit_columns.count_below(exits, self.column(pattern_start)?))
            as u64)
    }

    /// The length of a longest common subsequence of T from `text_start` on and P\[0, `pattern_end`).
    pub fn suffix_prefix(&self, text_start: u64, pattern_end: u64) -> Result<u64> {
        check(text_start, self.text_len, "text")?;
        let entries = self.seaweeds.entries.partition_point(|&row| row >= text_start);
        Ok(self.seaweeds.bottom.count_below(self.column(pattern_end)?, entries) as u64)
    }

    /// The number of the kernel's columns before a position of the pattern.
    fn column(&self, position: u64) -> Result<usize> {
        check(position, self.pattern_len, "pattern")?;
        if self.seaweeds.columns.len() as u64 == self.pattern_len {
            return Ok(position as usize);
        }
        Ok(self.seaweeds.columns.partition_point(|&column| u64::from(column) < position))
    }
}

fn check(position: u64, len: u64, string: &str) -> Result<()> {
    if position > len {
        fail!(
            InvalidArgument,
            "position {position} is outside the {string}, which has {len} symbols"
        );
    }
    Ok(())
}
