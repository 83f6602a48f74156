//! Pairing primers by their names.

use super::patterns::{Text, Written, copy};
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::input::labels;
use crate::{NoteKind, Notes, Result};
use std::ops::Range;

/// A note names so many primers.
const MAX_NAMED: usize = 20;
const NAMING: &str =
    "name the two NAME_LEFT and NAME_RIGHT, or give a table of name, forward and reverse";

pub(crate) struct Pairs {
    /// The primers that have a partner: for each pair the left ones, and then the right ones.
    pub(crate) primers: Vec<Written>,
    /// Each pair's name, in order of first appearance.
    pub(crate) names: Vec<Written>,
    /// For each pair, the numbers of its left primers and of its right ones.
    pub(crate) sides: Vec<[Range<usize>; 2]>,
}

/// The name of a primer's pair, and 0 for left or 1 for right: `("7", 0)` for `7_LEFT_alt1`.
fn split_name(name: &[u8]) -> Option<(&[u8], usize)> {
    memchr::memrchr_iter(b'_', name).find_map(|at| {
        let word = name[at + 1..].split(|byte| !byte.is_ascii_alphabetic()).next()?;
        let side =
            ["LEFT", "RIGHT"].iter().position(|side| word.eq_ignore_ascii_case(side.as_bytes()))?;
        Some((&name[..at], side))
    })
}

impl Pairs {
    pub(crate) fn new(all: Vec<Written>, notes: &Notes) -> Result<Self> {
        let (mut numbers, mut groups) = (Map::default(), Vec::<(Vec<u8>, [Vec<usize>; 2])>::new());
        for (index, primer) in all.iter().enumerate() {
            let Some((name, side)) = split_name(&primer.name) else { continue };
            if !numbers.contains_key(name) {
                fallible::insert(&mut numbers, name, groups.len())?;
                groups.try_push((copy(name)?, Default::default()))?;
            }
            groups[numbers[name]].1[side].try_push(index)?;
        }
        let mut unpaired = fallible::collect(all.into_iter().map(Some))?;
        let mut pairs = Self { primers: Vec::new(), names: Vec::new(), sides: Vec::new() };
        for (name, sides) in
            groups.into_iter().filter(|group| group.1.iter().all(|side| !side.is_empty()))
        {
            let (first, middle) = (pairs.primers.len(), pairs.primers.len() + sides[0].len());
            let mut primers = sides.iter().flatten().filter_map(|&index| unpaired[index].take());
            primers.try_for_each(|primer| pairs.primers.try_push(primer))?;
            pairs.sides.try_push([first..middle, middle..pairs.primers.len()])?;
            let origin = format!("amplicon '{:.40}'", labels::escape(&name));
            pairs.names.try_push(Written {
                name,
                origin,
                text: Text { bytes: Vec::new(), is_split: false },
            })?;
        }
        let mut unpaired = unpaired
            .iter()
            .flatten()
            .map(|primer| format!("'{:.80}'", labels::escape(&primer.name)));
        let mut named = Vec::from_iter(unpaired.by_ref().take(MAX_NAMED)).join(", ");
        if let more @ 1.. = unpaired.count() {
            named += &format!(" and {more} more");
        }
        if !named.is_empty() && pairs.names.is_empty() {
            fail!(InvalidArgument, "no two primers are a pair, among {named}: {NAMING}");
        } else if !named.is_empty() {
            notes.give(
                NoteKind::UnpairedPrimers,
                format!("no partner was found for {named}: {NAMING}"),
            )?;
        }
        Ok(pairs)
    }
}
