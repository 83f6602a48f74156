//! Finding the symbols that a word or line of a pattern stands for.

use super::case::fold_token;
use crate::input::lines::Lines;
use crate::{Result, Symbol, fallible};
use std::sync::OnceLock;

/// Each part is built on first use.
#[derive(Default)]
pub(super) struct TokenIndex {
    /// A dictionary that heeds case, and one that ignores it.
    dictionaries: [OnceLock<Dictionary>; 2],
    has_stray_bytes: OnceLock<bool>,
    most_words: OnceLock<usize>,
}

struct Dictionary {
    /// The tokens with their case folded, if it is ignored.
    folded: Option<Lines>,
    /// The symbols in order of their keys, so that those of one key are a slice.
    sorted: Vec<Symbol>,
}

impl TokenIndex {
    /// Whether any of `tokens` is not UTF-8.
    pub(super) fn has_stray_bytes(&self, tokens: &Lines) -> bool {
        *self
            .has_stray_bytes
            .get_or_init(|| tokens.iter().any(|token| str::from_utf8(token).is_err()))
    }

    /// The greatest number of space-separated words in one of `tokens`.
    pub(super) fn most_words(&self, tokens: &Lines) -> usize {
        let spaces = |token: &[u8]| token.iter().filter(|&&byte| byte == b' ').count();
        *self.most_words.get_or_init(|| 1 + tokens.iter().map(spaces).max().unwrap_or(0))
    }

    /// The symbols of `token` among `tokens`, which must be the same list in every call.
    pub(super) fn symbols(
        &self,
        tokens: &Lines,
        token: &[u8],
        ignore_case: bool,
    ) -> Result<&[Symbol]> {
        let slot = &self.dictionaries[usize::from(ignore_case)];
        let Dictionary { folded, sorted } =
            fallible::get_or_build(slot, || Dictionary::new(tokens, ignore_case))?;
        let key = |symbol: Symbol| folded.as_ref().unwrap_or(tokens).get(symbol as usize);
        let wanted = if ignore_case { &fold_token(token) } else { token };
        let order = |symbol| key(symbol).unwrap_or_default().cmp(wanted);
        let found = &sorted[sorted.partition_point(|symbol| order(*symbol).is_lt())..];
        Ok(&found[..found.partition_point(|symbol| order(*symbol).is_eq())])
    }
}

impl Dictionary {
    fn new(tokens: &Lines, ignore_case: bool) -> Result<Self> {
        let folded = ignore_case.then(|| Lines::new(tokens.iter().map(fold_token))).transpose()?;
        let mut sorted = fallible::collect((0..tokens.iter().len()).map(|index| index as Symbol))?;
        sorted
            .sort_unstable_by_key(|&symbol| folded.as_ref().unwrap_or(tokens).get(symbol as usize));
        Ok(Self { folded, sorted })
    }
}
