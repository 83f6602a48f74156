//! The documents and metadata of a `.slp` file.

use crate::error::fail;
use crate::fallible::TryGrow;
use crate::runtime::Job;
use crate::{Grammar, Result, Rule};

pub(super) fn write(grammar: &Grammar, job: &Job, file: &mut Vec<u8>) -> Result<()> {
    let mut meter = job.meter();
    write_number(file, grammar.document_count() as u64)?;
    for document in grammar.documents() {
        write_string(file, document.name.as_bytes())?;
        write_number(file, document.rule.number().into())?;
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

/// The counts only bound loops, each turn of which uses up bytes.
pub(super) fn read(grammar: &mut Grammar, job: &Job, bytes: &[u8]) -> Result<()> {
    let (mut fields, mut meter) = (Fields(bytes), job.meter());
    for _ in 0..fields.number()? {
        let (name, rule) = (fields.name()?, fields.number()?);
        let Ok(rule) = u32::try_from(rule) else {
            fail!(Format, "a document names rule {rule}, which passes 32 bits");
        };
        grammar.add_document(name, Rule::new(rule))?;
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

/// LEB128: seven bits a byte, the lowest first, with the top bit set on all bytes but the last.
fn write_number(file: &mut Vec<u8>, mut number: u64) -> Result<()> {
    while number >= 0x80 {
        file.try_push(number as u8 | 0x80)?;
        number >>= 7;
    }
    file.try_push(number as u8)
}

fn write_string(file: &mut Vec<u8>, string: &[u8]) -> Result<()> {
    write_number(file, string.len() as u64)?;
    file.try_extend(string)
}

/// The bytes that are still to be read.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take(&mut self, len: u64) -> Result<&'a [u8]> {
        match usize::try_from(len).ok().and_then(|len| self.0.split_off(..len)) {
            Some(taken) => Ok(taken),
            None => fail!(Format, "a field of {len} bytes starts {} from the end", self.0.len()),
        }
    }

    fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.take(1)?[0];
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        fail!(Format, "a number is longer than 9 bytes")
    }

    fn string(&mut self) -> Result<&'a [u8]> {
        let len = self.number()?;
        self.take(len)
    }

    fn name(&mut self) -> Result<&'a str> {
        match str::from_utf8(self.string()?) {
            Ok(name) => Ok(name),
            Err(error) => fail!(Format, "a name is not UTF-8 at byte {}", error.valid_up_to()),
        }
    }
}
