//! The documents and metadata of a `.slp` file.

use super::fields::{Fields, difference, offset, write_number, write_string};
use crate::error::fail;
use crate::runtime::Job;
use crate::{Grammar, Result, Rule};

pub(super) fn write(grammar: &Grammar, job: &Job, file: &mut Vec<u8>) -> Result<()> {
    let (mut meter, mut previous) = (job.meter(), 0);
    write_number(file, grammar.document_count() as u64)?;
    for document in grammar.documents() {
        write_string(file, document.name.as_bytes())?;
        write_number(file, difference(previous, document.rule.number()).into())?;
        previous = document.rule.number();
        meter.tick(work(document.name.len()))?;
    }
    write_number(file, grammar.metadata_entries().len() as u64)?;
    for (key, value) in grammar.metadata_entries() {
        write_string(file, key.as_bytes())?;
        write_string(file, value)?;
        meter.tick(work(key.len() + value.len()))?;
    }
    Ok(())
}

/// A false count cannot cause a long loop or a large allocation, since each entry uses up bytes of
/// the file.
pub(super) fn read(grammar: &mut Grammar, job: &Job, bytes: &[u8], version: u32) -> Result<()> {
    let (mut fields, mut meter, mut previous) = (Fields(bytes), job.meter(), 0);
    for _ in 0..fields.number()? {
        let (name, rule) = (fields.name()?, fields.number()?);
        let Ok(rule) = u32::try_from(rule) else {
            fail!(Format, "a document names rule {rule}, which passes 32 bits");
        };
        previous = if version == 1 { rule } else { offset(previous, rule) };
        grammar.add_document(name, Rule::new(previous))?;
        meter.tick(work(name.len()))?;
    }
    for index in 0..fields.number()? {
        let (key, value) = (fields.name()?, fields.string()?);
        grammar.set_metadata(key, value)?;
        if grammar.metadata_entries().len() as u64 == index {
            fail!(Format, "metadata entry {index} repeats an earlier key");
        }
        meter.tick(work(key.len() + value.len()))?;
    }
    if !fields.0.is_empty() {
        fail!(Format, "{} bytes follow the metadata", fields.0.len());
    }
    Ok(())
}

/// The units of progress in an entry that holds `len` bytes.
fn work(len: usize) -> u64 {
    1 + len as u64 / 32
}
