//! DNA at two bits a base, which is smaller than a general compressor makes it, and much faster.
//!
//! Bits 1 and 2 of a letter are its code: A is 0, C is 1, T is 2 and G is 3. Runs of any other byte
//! are listed after the codes.

use super::fields::{Fields, write_number};
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, TryGrow};

const LETTERS: [u8; 4] = *b"ACTG";
/// The low bit of each of eight bytes.
const LOW_BITS: u64 = u64::from_le_bytes([1; 8]);
/// This many bytes are checked for other letters at a time.
const GROUP_LEN: usize = 64;
/// The list of runs may take one byte for this many of the block. Past that, it is not DNA.
const BYTES_PER_LISTED: usize = 32;

/// `None` if the block is not nearly all bases.
pub(super) fn pack(block: &[u8]) -> Result<Option<Vec<u8>>> {
    let mut packed = fallible::with_capacity(block.len() / 4 + GROUP_LEN)?;
    let (mut runs, mut listed_to, mut others) = (Vec::new(), 0, 0);
    let (groups, rest) = block.as_chunks::<GROUP_LEN>();
    let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(b'A'));
    for (first, group) in (0..).step_by(GROUP_LEN).zip(groups.iter().chain([&last])) {
        let (mut codes, mut wrong) = ([[0; 2]; GROUP_LEN / 8], 0);
        for (codes, &eight) in codes.iter_mut().zip(group.as_chunks().0) {
            let eight = u64::from_le_bytes(eight);
            let spread = eight >> 1 & (3 * LOW_BITS);
            // The letter of a code is `A` + 2 × code, and 15 more for T.
            let is_t = spread >> 1 & !spread & LOW_BITS;
            wrong |= eight ^ (u64::from(b'A') * LOW_BITS + 2 * spread + 15 * is_t);
            let pairs = spread | spread >> 6;
            let fours = pairs | pairs >> 12;
            *codes = [fours as u8, (fours >> 32) as u8];
        }
        packed.extend_from_slice(codes.as_flattened());
        if wrong == 0 {
            continue;
        }
        for at in first..block.len().min(first + GROUP_LEN) {
            if at >= listed_to && !LETTERS.contains(&block[at]) {
                let len = block[at..].iter().take_while(|&&byte| byte == block[at]).count();
                write_number(&mut runs, (at - listed_to) as u64)?;
                write_number(&mut runs, len as u64)?;
                runs.try_push(block[at])?;
                (listed_to, others) = (at + len, others + len);
            }
        }
        if runs.len() > block.len() / BYTES_PER_LISTED || others > block.len() / 8 {
            return Ok(None);
        }
    }
    packed.truncate(block.len().div_ceil(4));
    packed.try_extend(&runs).map(|()| Some(packed))
}

pub(super) fn unpack(packed: &[u8], block: &mut [u8]) -> Result<()> {
    const FOURS: [[u8; 4]; 256] = {
        let (mut fours, mut at) = ([[0; 4]; 256], 0);
        while at < 4 * 256 {
            fours[at / 4][at % 4] = LETTERS[(at / 4) >> (2 * (at % 4)) & 3];
            at += 1;
        }
        fours
    };
    let mut fields = Fields(packed);
    let codes = fields.take(block.len().div_ceil(4) as u64)?;
    let (fours, rest) = block.as_chunks_mut();
    fours.iter_mut().zip(codes).for_each(|(four, &codes)| *four = FOURS[usize::from(codes)]);
    if let Some(&codes) = codes.get(fours.len()) {
        rest.copy_from_slice(&FOURS[usize::from(codes)][..rest.len()]);
    }
    let mut rest = block;
    while !fields.0.is_empty() {
        let (gap, len, byte) = (fields.number()?, fields.number()?, fields.take(1)?[0]);
        if gap + len > rest.len() as u64 {
            fail!(Format, "a run of {len} bytes passes the end of its block");
        }
        let (run, after) = rest[gap as usize..].split_at_mut(len as usize);
        run.fill(byte);
        rest = after;
    }
    Ok(())
}
