//! The file formats and the LZ family, through the public interface.

#[path = "../common/mod.rs"]
mod common;
mod lz;
mod naive;
mod progress;
mod properties;
mod repair;
#[cfg(unix)]
mod saving;
mod slp;
#[cfg(unix)]
mod stall;

use fastrand::Rng;
use slp_subseq::{Grammar, Result, Rule, Symbol};
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};

/// Asserts that the error is of this variant, and that its message holds `words`.
#[track_caller]
fn assert_fails<T: Debug>(outcome: Result<T>, variant: &str, words: &str) {
    let error = outcome.unwrap_err();
    assert!(
        format!("{error:?}").starts_with(variant) && error.to_string().contains(words),
        "{error:?}"
    );
}

/// The samples in `folder` whose names end in `suffix`, each with its text.
fn samples(folder: &str, suffix: &str) -> Vec<(PathBuf, Vec<Symbol>)> {
    let Some(data) = common::data_dir() else { return Vec::new() };
    let (folder, width) =
        (data.join("samples").join(folder), if folder == "repair-int" { 4 } else { 1 });
    let with_text = |name: String| {
        let plain = fs::read(folder.join(name.split('.').next().unwrap())).unwrap();
        let symbol =
            |bytes: &[u8]| bytes.iter().rfold(0, |high, &low| high << 8 | Symbol::from(low));
        (folder.join(name), plain.chunks(width).map(symbol).collect())
    };
    let found: Vec<_> = names_in(&folder)
        .into_iter()
        .filter(|name| name.ends_with(suffix))
        .map(with_text)
        .collect();
    assert!(!found.is_empty());
    found
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The text that `import` adds to a new grammar.
fn imported(import: impl FnOnce(&mut Grammar) -> Result<Rule>) -> Vec<Symbol> {
    let mut grammar = Grammar::new();
    let rule = import(&mut grammar).unwrap();
    common::expand(&grammar, rule)
}

/// Every truncation of `file`, and every flip of one bit.
fn damaged(file: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let flipped = |bit: usize| {
        let mut copy = file.to_vec();
        copy[bit / 8] ^= 1 << (bit % 8);
        copy
    };
    (0..file.len()).map(|len| file[..len].to_vec()).chain((0..8 * file.len()).map(flipped))
}

/// A grammar that spells `len` random bytes with a rule for each, and its root.
fn incompressible(len: usize) -> (Grammar, Rule) {
    let (mut grammar, bytes) = (Grammar::new(), (0..256).collect::<Vec<_>>());
    let root =
        common::add_plain(&mut grammar, &common::random_text(&mut Rng::with_seed(1), &bytes, len));
    (grammar, root)
}

/// The height of `rule`, and how many pairs it uses, as its export shows them.
fn shape(grammar: &Grammar, rule: Rule) -> (u32, usize) {
    let folder = tempfile::tempdir().unwrap();
    let [rules, sequence] = ["R", "C"].map(|name| folder.path().join(name));
    grammar.export_repair(rule, &rules, sequence, slp_subseq::RepairDialect::Int).unwrap();
    let file = fs::read(rules).unwrap();
    let numbers: Vec<_> =
        file.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect();
    let mut heights = Vec::new();
    for pair in numbers[1..].chunks(2) {
        let height =
            |child: u32| child.checked_sub(numbers[0]).map_or(0, |pair| heights[pair as usize]);
        heights.push(1 + u32::max(height(pair[0]), height(pair[1])));
    }
    (heights.last().copied().unwrap_or(0), heights.len())
}
