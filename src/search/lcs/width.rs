//! Refusing a semi-local search at once when its result cannot fit the memory limit.
//!
//! A scan needs little memory until its end, and is at its slowest when the limit leaves no room
//! for masks. Without this check it would run for many seconds, only to be refused.

use crate::Result;
use crate::grammar::{Direction, Reader};
use crate::pattern::OTHER;
use crate::runtime::Buffer;
use crate::search::query::Query;
use crate::search::seaweed::Semilocal;

/// The text is sampled at this many evenly spread places, with this many symbols at each.
const SAMPLE_COUNT: u64 = 64;
const SAMPLE_LEN: u64 = 1024;

/// Fails if the kernel of the only text has too many columns for the memory limit.
pub(super) fn require_room(query: &Query<'_>) -> Result<()> {
    if Semilocal::min_bytes(query.pattern.len()) <= query.job.memory_left() {
        return Ok(());
    }
    match min_width(query) {
        Ok(width) => query.job.require(Semilocal::min_bytes(width)),
        // A strategy may need less memory than the samples do.
        Err(error) if error.is_refusal() => Ok(()),
        Err(error) => Err(error),
    }
}

/// A lower bound on the kernel's columns: the positions whose class lists a sampled symbol.
pub(super) fn min_width(query: &Query<'_>) -> Result<usize> {
    let is_sampled = sample_letters(query)?;
    let mut columns = Buffer::filled(query.job, query.pattern.len().div_ceil(64), 0_u64)?;
    let mut meter = query.job.meter();
    for (letter, _) in (0..).zip(&*is_sampled).filter(|(_, is_sampled)| **is_sampled) {
        for (position, accepts) in query.pattern.exceptions(letter) {
            columns[position / 64] |= u64::from(accepts) << (position % 64);
            meter.tick(1)?;
        }
    }
    Ok(columns.iter().map(|word| word.count_ones() as usize).sum())
}

/// For each letter of the pattern, whether a sample of the only text holds it.
fn sample_letters(query: &Query<'_>) -> Result<Buffer<bool>> {
    let text = query.texts[0];
    let text_len = query.rules[text.index()].len;
    let mut is_sampled = Buffer::filled(query.job, query.pattern.letter_count(), false)?;
    let mut letters = Buffer::filled(query.job, SAMPLE_LEN as usize, OTHER)?;
    let mut reader = Reader::new(query.job, query.rules, Direction::Forward);
    let spacing = text_len.div_ceil(SAMPLE_COUNT).max(SAMPLE_LEN);
    for start in (0..text_len.div_ceil(spacing)).map(|sample| sample * spacing) {
        let sample = &mut letters[..SAMPLE_LEN.min(text_len - start) as usize];
        reader.cursor.seek(text.number(), start)?;
        reader.read(sample, |symbol| query.pattern.letter(symbol))?;
        sample.iter().for_each(|&letter| is_sampled[letter as usize] = true);
    }
    Ok(is_sampled)
}
