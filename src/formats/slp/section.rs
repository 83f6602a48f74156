//! Compressed sections of a `.slp` file: blocks that each hold bases at two bits, or a zstd frame.

use super::bases;
use super::fields::{Fields, write_number, write_string};
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::runtime::Job;
use crate::{Error, Result, Symbol};
use zstd::zstd_safe::{self, CCtx, DCtx};

const BLOCK_LEN: usize = 1 << 20;
/// A section is at most this many times smaller than its contents, so that a small file cannot ask
/// for much memory.
const MAX_RATIO: usize = 64;
const ZSTD_LEVEL: i32 = 3;
const ZSTD: u64 = 0;
const BASES: u64 = 1;

pub(super) fn write(job: &Job, contents: &[u8], file: &mut Vec<u8>) -> Result<()> {
    write_number(file, contents.len() as u64)?;
    let start = file.len();
    // A few blocks at a time, so that the packed ones are not all held twice.
    for blocks in contents.chunks(4 * job.threads * BLOCK_LEN) {
        for (kind, packed) in job.parallel(blocks.chunks(BLOCK_LEN), |block| pack(job, block))? {
            write_number(file, kind)?;
            write_string(file, &packed)?;
        }
    }
    let padding = (contents.len() / MAX_RATIO).saturating_sub(file.len() - start);
    write_string(file, &fallible::filled(padding, 0)?)
}

fn pack(job: &Job, block: &[u8]) -> Result<(u64, Vec<u8>)> {
    job.poll()?;
    if let Some(packed) = bases::pack(block)? {
        return Ok((BASES, packed));
    }
    let mut packed = fallible::with_capacity(zstd_safe::compress_bound(block.len()))?;
    // With room for any outcome, only an allocation can fail.
    match CCtx::try_create().map(|mut zstd| zstd.compress(&mut packed, block, ZSTD_LEVEL)) {
        Some(Ok(_)) => Ok((ZSTD, packed)),
        _ => Err(Error::OutOfMemory { bytes: BLOCK_LEN as u64 }),
    }
}

pub(super) fn read(job: &Job, fields: &mut Fields<'_>) -> Result<Vec<u8>> {
    let (len, stored) = (fields.number()?, fields.0.len());
    if len / MAX_RATIO as u64 > stored as u64 {
        fail!(Format, "{stored} bytes cannot hold a section of {len}");
    }
    let mut contents = fallible::with_capacity(len as usize)?;
    while let len @ 1.. = BLOCK_LEN.min(len as usize - contents.len()) {
        job.poll()?;
        let (start, kind, packed) = (contents.len(), fields.number()?, fields.string()?);
        contents.resize(start + len, 0);
        match kind {
            BASES => bases::unpack(packed, &mut contents[start..])?,
            ZSTD => unpack_zstd(packed, &mut contents[start..])?,
            _ => fail!(Format, "a block is of kind {kind}, which is unknown"),
        }
    }
    let (_padding, used) = (fields.string()?, stored - fields.0.len());
    if contents.len() / MAX_RATIO > used {
        fail!(Format, "{used} bytes cannot hold a section of {len}");
    }
    Ok(contents)
}

fn unpack_zstd(frame: &[u8], block: &mut [u8]) -> Result<()> {
    let mut zstd = DCtx::try_create().ok_or(Error::OutOfMemory { bytes: BLOCK_LEN as u64 })?;
    match zstd.decompress(block, frame) {
        Ok(len) if len == block.len() => Ok(()),
        Ok(len) => fail!(Format, "a block holds {len} bytes, and should hold {}", block.len()),
        Err(code) => fail!(Format, "a block is no zstd frame: {}", zstd_safe::get_error_name(code)),
    }
}

/// Writes the lowest byte of every symbol, then the second of every one, and so on. The high bytes
/// are mostly alike, and so cost little.
pub(super) fn write_wide(job: &Job, symbols: &[Symbol], file: &mut Vec<u8>) -> Result<()> {
    let mut planes = Vec::new();
    planes.make_room(size_of_val(symbols))?;
    for shift in [0, 8, 16, 24] {
        job.poll()?;
        planes.extend(symbols.iter().map(|symbol| (symbol >> shift) as u8));
    }
    write(job, &planes, file)
}

pub(super) fn read_wide(job: &Job, fields: &mut Fields<'_>) -> Result<Vec<Symbol>> {
    let planes = read(job, fields)?;
    let len = planes.len() / 4;
    if planes.len() != 4 * len {
        fail!(Format, "{} bytes are no whole number of wide symbols", planes.len());
    }
    let symbol = |at| Symbol::from_le_bytes(std::array::from_fn(|plane| planes[plane * len + at]));
    fallible::collect((0..len).map(symbol))
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;

    #[test]
    fn a_section_cannot_borrow_its_size_from_the_rest_of_the_file() {
        let (job, zeros, mut file) = (Job::new(None), vec![0; 64_000], Vec::new());
        write_number(&mut file, zeros.len() as u64).unwrap();
        write_number(&mut file, ZSTD).unwrap();
        write_string(&mut file, &pack(&job, &zeros).unwrap().1).unwrap();
        // No padding, and then other sections.
        file.resize(2000, 0);
        assert!(matches!(read(&job, &mut Fields(&file)), Err(Error::Format(_))));
    }

    #[test]
    fn sections_come_back() {
        let mut rng = Rng::with_seed(1);
        for round in 0..300 {
            let mut contents = Vec::new();
            for _ in 0..rng.usize(..6) {
                let alphabet = [&b"ACGT"[..], b"ACGT", b"N", b"\0", b"ACGTN\xC1a"][rng.usize(..5)];
                let len = rng.usize(..if round < 4 { BLOCK_LEN } else { [3, 40, 3000][round % 3] });
                contents.extend((0..len).map(|_| alphabet[rng.usize(..alphabet.len())]));
            }
            let (job, mut file) = (Job::new(None).with_threads(1 + round % 2), Vec::new());
            write(&job, &contents, &mut file).unwrap();
            let mut fields = Fields(&file);
            assert_eq!(read(&job, &mut fields).unwrap(), contents);
            assert!(fields.0.is_empty() && contents.len() <= MAX_RATIO * file.len());
        }
    }
}
