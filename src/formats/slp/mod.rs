//! The `.slp` file: a header, the symbols of the leaves, the rules, the documents and metadata, and a checksum.

mod bases;
mod catalog;
pub(crate) mod fields;
mod huffman;
mod rules;
mod section;

use super::bits::little_endian;
use super::input::{blame, read_file};
use super::lock::Lock;
use super::magic::{SLP as MAGIC, check_magic};
use super::output::Staged;
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::runtime::Job;
use crate::{Error, Grammar, Progress, Result};
use fields::Fields;
use std::ops::Range;
use std::path::Path;

const VERSION: u32 = 2;

const VERSION_FIELD: Range<usize> = 8..12;
const SIZE_FIELD: Range<usize> = 12..20;
const RULE_COUNT_FIELD: Range<usize> = 20..24;
const HEADER_LEN: usize = 24;
const CHECKSUM_LEN: usize = 4;

impl Grammar {
    /// Writes the grammar as a `.slp` file, which keeps rule numbers, documents and metadata.
    ///
    /// The file is replaced atomically: after a failure, a full disk or a crash, the old one is
    /// whole. It keeps its permissions, and a symbolic link is followed. A path that leads to
    /// anything but a regular file is refused; to write to a pipe, use [`to_bytes`](Self::to_bytes).
    /// A save waits for any other save or append to the same file.
    ///
    /// ```
    /// use slp_subseq::Grammar;
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("runs.slp");
    /// let mut grammar = Grammar::new();
    /// let a = grammar.add_terminal(b'a'.into())?;
    /// let run = grammar.add_repeat(a, 1 << 40)?;
    /// grammar.add_document("a long run", run)?;
    /// grammar.save(&path)?;
    ///
    /// let loaded = Grammar::load(&path)?;
    /// assert_eq!(loaded.document(0)?.rule, run);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(self, &self.job(), path.as_ref())
    }

    /// Reads a `.slp` file. One that is truncated, altered, foreign or of a newer version is an
    /// [`Error::Format`] that names the cause. Time and memory are linear in the file's size,
    /// whatever it holds.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        load(&Job::new(None), path.as_ref())
    }

    /// Like [`load`](Self::load), with a callback that can cancel. The grammar does not keep it.
    pub fn load_with_progress(path: impl AsRef<Path>, progress: Progress) -> Result<Self> {
        load(&Job::new(Some(progress)), path.as_ref())
    }

    /// The contents of the file that [`save`](Self::save) writes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        encode(self, &self.job())
    }

    /// Like [`load`](Self::load), for the contents of a file.
    pub fn from_bytes(file: &[u8]) -> Result<Self> {
        decode(&Job::new(None), file)
    }
}

pub(crate) fn save(grammar: &Grammar, job: &Job, path: &Path) -> Result<()> {
    let file = encode(grammar, job)?;
    Staged::new(job, &Lock::take(job, path)?, &file)?.commit()
}

/// Like [`save`], for a caller who holds the file's lock already.
pub(crate) fn save_locked(grammar: &Grammar, job: &Job, lock: &Lock<'_>) -> Result<()> {
    Staged::new(job, lock, &encode(grammar, job)?)?.commit()
}

pub(crate) fn encode(grammar: &Grammar, job: &Job) -> Result<Vec<u8>> {
    job.expect((grammar.rule_count() + grammar.document_count()) as u64);
    job.poll()?;
    let mut file = vec![0; HEADER_LEN];
    let ((bytes, wide), mut catalog) = (grammar.rules().pools(), Vec::new());
    section::write(job, bytes, &mut file)?;
    section::write_wide(job, wide, &mut file)?;
    rules::write(grammar.rules(), job, &mut file)?;
    catalog::write(grammar, job, &mut catalog)?;
    section::write(job, &catalog, &mut file)?;
    let size = (file.len() + CHECKSUM_LEN) as u64;
    file[..MAGIC.len()].copy_from_slice(&MAGIC);
    file[VERSION_FIELD].copy_from_slice(&VERSION.to_le_bytes());
    file[SIZE_FIELD].copy_from_slice(&size.to_le_bytes());
    file[RULE_COUNT_FIELD].copy_from_slice(&(grammar.rule_count() as u32).to_le_bytes());
    file.try_extend(&checksum(job, &file)?.to_le_bytes())?;
    Ok(file)
}

pub(crate) fn load(job: &Job, path: &Path) -> Result<Grammar> {
    decode(job, &read_file(job, path, check_start)?).map_err(blame(path.display()))
}

pub(crate) fn decode(job: &Job, file: &[u8]) -> Result<Grammar> {
    let body = checked_body(job, file)?;
    let [version, rule_count] =
        [VERSION_FIELD, RULE_COUNT_FIELD].map(|field| little_endian(&file[field]) as u32);
    decode_body(job, body, version, rule_count).map_err(|error| match error {
        // What no grammar can hold was never saved from one.
        Error::Format(cause)
        | Error::InvalidArgument(cause)
        | Error::Overflow(cause)
        | Error::Limit(cause) => Error::Format(format!("corrupt: {cause}")),
        other => other,
    })
}

/// Version 1 has no leaves, and its catalog is not compressed.
fn decode_body(job: &Job, body: &[u8], version: u32, rule_count: u32) -> Result<Grammar> {
    let mut fields = Fields(body);
    let mut grammar = match version {
        1 => Grammar::new(),
        _ => Grammar::with_pools(
            section::read(job, &mut fields)?,
            section::read_wide(job, &mut fields)?,
        ),
    };
    fields.0 = rules::read(&mut grammar, job, fields.0, rule_count, version)?;
    if version == 1 {
        return catalog::read(&mut grammar, job, fields.0, version).map(|()| grammar);
    }
    catalog::read(&mut grammar, job, &section::read(job, &mut fields)?, version)?;
    if !fields.0.is_empty() {
        fail!(Format, "{} bytes follow the last section", fields.0.len());
    }
    Ok(grammar)
}

/// Checks the magic number and the version, which are all that versions have in common.
fn check_start(file: &[u8]) -> Result<()> {
    check_magic(file, &MAGIC, "a .slp file")?;
    match file.get(VERSION_FIELD).map(little_endian) {
        Some(0) => fail!(Format, "corrupt: there is no version 0"),
        Some(version) if version > VERSION.into() => {
            fail!(Format, "version {version} is newer than {VERSION}, the last this library reads")
        }
        _ => Ok(()),
    }
}

/// The size that the header in `head` states, or 0 if `head` is too short to be a `.slp`.
#[cfg(feature = "readers")]
pub(crate) fn stated_size(head: &[u8]) -> Result<u64> {
    check_start(head).map(|()| head.get(SIZE_FIELD).map_or(0, little_endian))
}

/// What lies between the header and the checksum, if the file is whole.
fn checked_body<'a>(job: &Job, file: &'a [u8]) -> Result<&'a [u8]> {
    check_start(file)?;
    let size = file.len() as u64;
    if file.len() < HEADER_LEN + CHECKSUM_LEN {
        fail!(Format, "truncated: {size} bytes cannot hold a header and a checksum");
    }
    let stated = little_endian(&file[SIZE_FIELD]);
    if size != stated {
        let fault = if size < stated { "truncated" } else { "too long" };
        fail!(Format, "{fault}: it has {size} bytes, and its header says {stated}");
    }
    let (covered, stored) = file.split_at(file.len() - CHECKSUM_LEN);
    let (computed, stored) = (checksum(job, covered)?, little_endian(stored));
    if stored != u64::from(computed) {
        fail!(Format, "corrupt: the checksum is {computed:08X}, and should be {stored:08X}");
    }
    Ok(&covered[HEADER_LEN..])
}

fn checksum(job: &Job, bytes: &[u8]) -> Result<u32> {
    let mut hasher = crc32fast::Hasher::new();
    for part in bytes.chunks(1 << 20) {
        hasher.update(part);
        job.poll()?;
    }
    Ok(hasher.finalize())
}
