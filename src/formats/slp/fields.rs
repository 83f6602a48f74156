//! Numbers and strings in a stream of bytes.

use crate::Result;
use crate::error::fail;
use crate::fallible::TryGrow;

/// LEB128: seven bits a byte, the lowest first, with the top bit set on all bytes but the last.
pub(crate) fn write_number(file: &mut Vec<u8>, mut number: u64) -> Result<()> {
    while number >= 0x80 {
        file.try_push(number as u8 | 0x80)?;
        number >>= 7;
    }
    file.try_push(number as u8)
}

/// Writes `value` as eight bytes, the lowest first. This form is for a value that may need all 64 bits,
/// since [`Fields::number`] reads only 63.
pub(crate) fn write_fixed(file: &mut Vec<u8>, value: u64) -> Result<()> {
    file.try_extend(&value.to_le_bytes())
}

pub(crate) fn write_string(file: &mut Vec<u8>, string: &[u8]) -> Result<()> {
    write_number(file, string.len() as u64)?;
    file.try_extend(string)
}

/// The step from one number to another, modulo 2^32, with 0, −1, 1, −2… counted as 0, 1, 2, 3…
pub(super) fn difference(from: u32, to: u32) -> u32 {
    let step = to.wrapping_sub(from) as i32;
    (step << 1 ^ step >> 31) as u32
}

/// The inverse of [`difference`].
#[inline]
pub(super) fn offset(from: u32, difference: u32) -> u32 {
    from.wrapping_add(difference >> 1 ^ (difference & 1).wrapping_neg())
}

/// The bytes that are still to be read.
pub(crate) struct Fields<'a>(pub(crate) &'a [u8]);

impl<'a> Fields<'a> {
    pub(crate) fn take(&mut self, len: u64) -> Result<&'a [u8]> {
        match usize::try_from(len).ok().and_then(|len| self.0.split_off(..len)) {
            Some(taken) => Ok(taken),
            None => fail!(Format, "a field of {len} bytes starts {} from the end", self.0.len()),
        }
    }

    pub(crate) fn number(&mut self) -> Result<u64> {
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

    /// What [`write_fixed`] wrote.
    pub(crate) fn fixed(&mut self) -> Result<u64> {
        Ok(u64::from_le_bytes(self.take(8)?.try_into().expect("eight bytes were taken")))
    }

    pub(crate) fn string(&mut self) -> Result<&'a [u8]> {
        let len = self.number()?;
        self.take(len)
    }

    pub(crate) fn name(&mut self) -> Result<&'a str> {
        match str::from_utf8(self.string()?) {
            Ok(name) => Ok(name),
            Err(error) => fail!(Format, "a name is not UTF-8 at byte {}", error.valid_up_to()),
        }
    }
}
