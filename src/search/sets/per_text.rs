//! What one pattern's matches on all its strands come to in each text.
//!
//! The strands are taken one at a time, so a caller need not hold the matches of both.

use crate::fallible::{self, TryGrow};
use crate::{Matches, Result};
use std::borrow::Borrow;

/// The number of matches in each of `text_count` texts.
pub(crate) fn counts(
    text_count: usize,
    strands: impl Iterator<Item = Result<impl Borrow<Matches>>>,
) -> Result<Vec<u64>> {
    let mut counts = fallible::filled(text_count, 0)?;
    for matches in strands {
        matches?.borrow().add_counts(&mut counts);
    }
    Ok(counts)
}

/// Each text that has a match, in order, with the fewest edits of its matches.
pub(crate) fn least_edits(
    strands: impl Iterator<Item = Result<impl Borrow<Matches>>>,
) -> Result<Vec<(usize, u64)>> {
    let mut least: Vec<(usize, u64)> = Vec::new();
    for matches in strands {
        let matches = matches?;
        let matches = matches.borrow();
        let mut earlier = std::mem::take(&mut least).into_iter().peekable();
        let mut texts = 0..matches.text_count();
        while let Some(text) = matches.next_matching(texts.clone()) {
            while let Some(other) = earlier.next_if(|other| other.0 < text) {
                least.try_push(other)?;
            }
            let before = earlier.next_if(|other| other.0 == text).map_or(u64::MAX, |same| same.1);
            least.try_push((text, matches.least_edits(text)?.unwrap_or(0).min(before)))?;
            texts.start = text + 1;
        }
        earlier.try_for_each(|other| least.try_push(other))?;
    }
    Ok(least)
}

/// The [`least_edits`] with an entry for each of `text_count` texts.
pub(crate) fn spread(text_count: usize, least: &[(usize, u64)]) -> Result<Vec<Option<u64>>> {
    let mut all = fallible::filled(text_count, None)?;
    least.iter().for_each(|&(text, edits)| all[text] = Some(edits));
    Ok(all)
}

/// How many of a text's first `max_count` matches are on each strand. Matches are in order of their
/// end, and then of their strand.
pub(super) fn first_on_strands(
    strands: &[Matches],
    text: usize,
    max_count: u64,
) -> Result<[u64; 2]> {
    let [forward, reverse] = strands else {
        return Ok([strands[0].count(text)?.min(max_count), 0]);
    };
    let reverse_count = reverse.count(text)?;
    let total = (forward.count(text)? + reverse_count).min(max_count);
    let end =
        |matches: &Matches, rank| matches.get(text, rank).map(|found| found.map(|found| found.end));
    // The number on the forward strand lies in `least..=most`.
    let mut least = total.saturating_sub(reverse_count);
    let mut most = total.min(forward.count(text)?);
    while least < most {
        let middle = least.midpoint(most);
        if end(forward, middle)? <= end(reverse, total - middle - 1)? {
            least = middle + 1;
        } else {
            most = middle;
        }
    }
    Ok([least, total - least])
}
