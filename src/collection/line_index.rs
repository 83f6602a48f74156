//! The number of line feeds in each rule.

use crate::grammar::{Rules, Symbols};
use crate::{Result, fallible};
use std::sync::OnceLock;

/// How many line feeds each rule holds, counted on first use.
#[derive(Default)]
pub(super) struct LineIndex(OnceLock<Vec<u64>>);

impl LineIndex {
    pub(super) fn get(&self, rules: &Rules) -> Result<&[u64]> {
        fallible::get_or_build(&self.0, || {
            let mut feeds = fallible::with_capacity(rules.len())?;
            for (rule, node) in rules.iter().enumerate() {
                feeds.push(match node.is_pair() {
                    true => feeds[node.left as usize] + feeds[node.right as usize],
                    false => count_feeds(rules.string(rule as u32)),
                });
            }
            Ok(feeds)
        })
        .map(Vec::as_slice)
    }
}

pub(super) fn count_feeds(symbols: Symbols<'_>) -> u64 {
    symbols.iter().filter(|&symbol| symbol == u32::from(b'\n')).count() as u64
}
