//! How inputs are read, and who watches.

use super::alphabet::Alphabet;
use super::notes::Notes;
use super::pattern_columns::PatternColumns;
use super::quoting::Quoting;
use super::reading::Reading;
use crate::Grammar;
use crate::error::fail;
use crate::options::{Key, Spelling};
use crate::runtime::Job;
use crate::{Progress, Result};

const RECORDED_KEYS: [&str; 4] =
    ["slp-subseq.ungap", "slp-subseq.full-names", "slp-subseq.event", "slp-subseq.session"];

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
    /// Writing the file of an [append](crate::Collection::append), or waiting for another to end.
    Saving,
}

/// How inputs are read.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    /// The reading that the caller named, or else the one that a column of events implies.
    pub(crate) reading: Option<Reading>,
    named_reading: Option<Reading>,
    pub(super) alphabet: Option<Alphabet>,
    pub(super) raw: bool,
    pub(super) ungap: bool,
    pub(super) full_names: bool,
    pub(super) stray_as_n: bool,
    pub(super) ignore_end_marker: bool,
    pub(super) included: Vec<String>,
    pub(super) excluded: Vec<String>,
    pub(super) pattern_columns: PatternColumns,
    pub(super) per_line: bool,
    pub(super) event_column: Option<String>,
    pub(super) session_column: Option<String>,
    pub(super) quoting: Option<Quoting>,
    pub(super) is_plain: bool,
    threads: Option<usize>,
    pub(crate) notes: Notes,
    progress: [Option<Progress>; Stage::Saving as usize + 1],
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// What one symbol is. By default it is what a `.slp` records, FASTA for names such as `.fa`
    /// and `.fq` and for GenBank and EMBL files, and otherwise bytes.
    pub fn reading(self, reading: impl Into<Option<Reading>>) -> Self {
        Self { named_reading: reading.into(), ..self }.with_implied_reading()
    }

    /// Whether sequences are nucleotides or protein. By default a file is protein if E, F, L, P or
    /// Q is among its first 1,000 letters.
    pub fn alphabet(self, alphabet: impl Into<Option<Alphabet>>) -> Self {
        Self { alphabet: alphabet.into(), ..self }
    }

    /// Every file is taken as it is stored: nothing is unpacked, skipped or known by its name.
    pub fn raw(self, raw: bool) -> Self {
        Self { raw, ..self }
    }

    /// The gaps `-` and `.` are removed from sequences, and positions count what is left.
    pub fn ungap(self, ungap: bool) -> Self {
        Self { ungap, ..self }
    }

    /// A record is named by its whole header, and not by the first word.
    pub fn full_names(self, full_names: bool) -> Self {
        Self { full_names, ..self }
    }

    /// A character in a sequence that is no letter, stop or gap is read as N, or as X in protein.
    /// By default it is an error.
    pub fn stray_as_n(self, stray_as_n: bool) -> Self {
        Self { stray_as_n, ..self }
    }

    /// A BGZF file or a tar archive may lack its end marker. By default that is an error, since a
    /// file that was cut short can look the same.
    pub fn ignore_end_marker(self, ignore_end_marker: bool) -> Self {
        Self { ignore_end_marker, ..self }
    }

    /// Of the files in folders and archives, only those that match one of these globs are read. Each
    /// call adds a glob.
    ///
    /// A glob with no `/` is matched against a file's name, and any other against its path in the
    /// folder or archive. A glob that is malformed is an error when reading starts.
    pub fn include(mut self, glob: impl Into<String>) -> Self {
        self.included.push(glob.into());
        self
    }

    /// Like [`include`](Self::include), for the files that are left out, even if they are included.
    pub fn exclude(mut self, glob: impl Into<String>) -> Self {
        self.excluded.push(glob.into());
        self
    }

    /// Names the columns of a table of primers, for [`Patterns::push_file`](crate::Patterns::push_file).
    ///
    /// `spec` is a list such as `name=Gene,left=2,right=3`. A column is a heading, or a number from 1.
    /// The columns that are not named are guessed.
    ///
    /// | role | the column holds |
    /// |---|---|
    /// | `name` | the name of the row's sequence, or of its pair |
    /// | `left` or `forward`, `right` or `reverse`, `probe` | sequences with that role |
    /// | `sequence` | sequences whose role, if they have one, is in their name or in the `role` column |
    /// | `role` | a word such as `left`, `R` or `probe` |
    /// | `pair` | the name of the pair that the row's sequence belongs to |
    pub fn pattern_columns(self, spec: &str) -> Result<Self> {
        Ok(Self { pattern_columns: spec.parse()?, ..self })
    }

    /// Each line that is not blank is a document, named `FILE:LINE`. It is for bytes, text, words
    /// and integers.
    pub fn per_line(self, per_line: bool) -> Self {
        Self { per_line, ..self }
    }

    /// The column or JSON key of each row's event. It implies [`Reading::Table`], which needs it.
    pub fn event_column(self, column: Option<&str>) -> Self {
        Self { event_column: column.map(String::from), ..self }.with_implied_reading()
    }

    fn with_implied_reading(self) -> Self {
        let implied = self.event_column.is_some().then_some(Reading::Table);
        Self { reading: self.named_reading.or(implied), ..self }
    }

    /// For [`Reading::Table`]: the column or JSON key that names each row's document. Without it,
    /// a file is one document.
    pub fn session_column(self, column: Option<&str>) -> Self {
        Self { session_column: column.map(String::from), ..self }
    }

    /// For [`Reading::Table`]: what a quote at the start of a cell means. By default it is as RFC 4180
    /// says, but a quote that seems to be stray is read as text with a note, or is refused.
    pub fn quoting(self, quoting: impl Into<Option<Quoting>>) -> Self {
        Self { quoting: quoting.into(), ..self }
    }

    /// Whether text is compressed, as it is by default. Plain text is read several times faster, but
    /// takes a byte or more for each symbol, and every search reads all of it.
    pub fn compress(self, compress: bool) -> Self {
        Self { is_plain: !compress, ..self }
    }

    /// Lets packing and saving use this many threads, or all cores for 0. The default is 1. The
    /// result does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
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

    /// Keeps with `grammar` the options that an append needs to read more files in the same way.
    pub(super) fn record(&self, reading: Reading, grammar: &mut Grammar) -> Result<()> {
        let flag = |is_set: bool| (is_set && reading == Reading::Fasta).then_some("");
        let (event, session) = (self.event_column.as_deref(), self.session_column.as_deref());
        let values = [flag(self.ungap), flag(self.full_names), event, session];
        let mut given =
            RECORDED_KEYS.iter().zip(values).filter_map(|(key, value)| Some((key, value?)));
        given.try_for_each(|(key, value)| grammar.set_metadata(key, value.as_bytes()))
    }

    /// Takes what [`record`](Self::record) kept, where these options are silent.
    pub(super) fn recall(&mut self, grammar: &Grammar) {
        let [ungap, full_names, event, session] = RECORDED_KEYS
            .map(|key| grammar.metadata(key).map(|value| String::from_utf8_lossy(value).into()));
        self.ungap |= ungap.is_some();
        self.full_names |= full_names.is_some();
        self.event_column = self.event_column.take().or(event);
        self.session_column = self.session_column.take().or(session);
    }

    /// Refuses options that contradict each other.
    pub(super) fn check(&self) -> Result<()> {
        if self.session_column.is_some() && self.reading.is_none() {
            let [event, session] = [Key::Event, Key::Session].map(|key| self.spelling().of(key));
            fail!(InvalidArgument, "{session} needs {event}, to name the column of events");
        }
        let has_columns = self.event_column.is_some() || self.session_column.is_some();
        if has_columns && self.reading != Some(Reading::Table) {
            let [event, session] = [Key::Event, Key::Session].map(|key| self.spelling().of(key));
            let as_table = self.spelling().with(Key::As, Reading::Table);
            fail!(InvalidArgument, "{event} and {session} need {as_table}");
        }
        self.reading.map_or(Ok(()), |reading| self.check_per_line(reading))
    }

    pub(super) fn check_per_line(&self, reading: Reading) -> Result<()> {
        if self.per_line && matches!(reading, Reading::Fasta | Reading::Lines | Reading::Table) {
            fail!(
                InvalidArgument,
                "{} needs {}, text, words or integers, not {reading}",
                self.spelling().of(Key::PerLine),
                self.spelling().with(Key::As, Reading::Bytes)
            );
        }
        Ok(())
    }

    /// How messages name options.
    pub(crate) fn spelling(&self) -> Spelling {
        self.notes.spelling
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.map_or(1, crate::runtime::thread_count)
    }

    pub(crate) fn watcher(&self, stage: Stage) -> Option<Progress> {
        self.progress[stage as usize].clone()
    }

    /// Reports, and fails if the callback cancels. Each report is a job of its own: a job reports
    /// only on the thread that made it, and a walk may move between threads.
    pub(super) fn report(&self, stage: Stage, done: u64, total: u64) -> Result<()> {
        let Some(progress) = self.watcher(stage) else { return Ok(()) };
        let job = Job::new(Some(progress));
        job.expect(total);
        job.meter().tick(done)?;
        job.poll()
    }
}
