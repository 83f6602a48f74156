//! Grammars and parses in files. `docs/formats.md` describes each format.

mod access;
mod bits;
mod input;
mod lock;
mod lz77;
mod lz78;
mod lzw;
mod magic;
mod output;
mod repair;
mod slp;
mod unfinished;

pub(crate) use lock::Lock;
pub use lz77::{Lz77Phrase, Lz77Width};
pub use lz78::Lz78Phrase;
pub use repair::RepairDialect;
pub(crate) use slp::{encode, fields, save, save_locked};
#[cfg(unix)]
pub use unfinished::remove_unfinished_files;
#[cfg(feature = "readers")]
pub(crate) use {
    input::{FileReader, READ_LEN, io_error},
    magic::Kind,
    slp::{decode, load, stated_size},
};

use crate::fallible;
use crate::runtime::{Job, Meter};
use crate::{Grammar, Result, Rule};

impl Grammar {
    /// Runs an import as one job, which the progress callback can cancel and which leaves no rule
    /// behind if it fails.
    fn import<T>(&mut self, read: impl FnOnce(&mut Self, &Job) -> Result<T>) -> Result<T> {
        let job = self.job();
        job.poll()?;
        self.transaction(|grammar| read(grammar, &job))
    }

    /// [`add_sequence`](Self::add_sequence) in steps short enough to be cancelled.
    fn add_long_sequence(&mut self, rules: &[Rule], meter: &mut Meter) -> Result<Rule> {
        // A power of two, so that the tree is no higher for being built in parts.
        let parts = rules.chunks(1 << 16);
        let mut roots = fallible::with_capacity(parts.len())?;
        for part in parts {
            roots.push(self.add_sequence(part)?);
            meter.tick(part.len() as u64)?;
        }
        self.add_sequence(&roots)
    }
}
