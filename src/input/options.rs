//! How inputs are read, and who watches.

use super::notes::Notes;
use super::reading::Reading;
use crate::runtime::Job;
use crate::{Progress, Result};

/// A part of the work of reading, for [`ReadOptions::stage_progress`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Reading files, counted in the stored bytes of all the inputs.
    Reading,
    /// Decoding a file that is a grammar already.
    Loading,
    /// Expanding such a grammar, to join it to others or give it another reading.
    Expanding,
    /// Turning what was read into rules.
    Compressing,
}

/// How inputs are read.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(super) reading: Option<Reading>,
    pub(super) notes: Notes,
    progress: [Option<Progress>; Stage::Compressing as usize + 1],
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// What one symbol is. By default it is what a `.slp` records, FASTA for names such as `.fa`
    /// and `.fq`, and otherwise bytes.
    pub fn reading(self, reading: impl Into<Option<Reading>>) -> Self {
        Self { reading: reading.into(), ..self }
    }

    /// Where notes go.
    pub fn notes(self, notes: Notes) -> Self {
        Self { notes, ..self }
    }

    /// The callback that watches every [`Stage`] and can cancel it, even while a pipe has stalled.
    /// Each stage has its own `done` and `total`.
    pub fn progress(mut self, progress: Option<Progress>) -> Self {
        self.progress.fill(progress);
        self
    }

    /// Like [`progress`](Self::progress), for one stage.
    pub fn stage_progress(mut self, stage: Stage, progress: Option<Progress>) -> Self {
        self.progress[stage as usize] = progress;
        self
    }

    pub(super) fn watcher(&self, stage: Stage) -> Option<Progress> {
        self.progress[stage as usize].clone()
    }

    /// Reports, and fails if the callback cancels. Each report is a job of its own: a job reports
    /// only on the thread that made it, and a walk may move between threads with a file open.
    pub(super) fn report(&self, stage: Stage, done: u64, total: u64) -> Result<()> {
        let Some(progress) = self.watcher(stage) else { return Ok(()) };
        let job = Job::new(Some(progress));
        job.expect(total);
        job.meter().tick(done)?;
        job.poll()
    }
}
