//! Rewriting new text in terms of a grammar's old rules, before it is compressed.
//!
//! The text becomes a string of *tokens*: old rules, parts of old leaves, and the symbols between
//! them. The compressor takes those for symbols, so new documents still share with each other too.

use super::finder::{MAX_MATCH_LEN, OldStretch, RuleFinder};
use super::level::Item;
use super::parser::Parser;
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::grammar::Symbols;
use crate::runtime::{Job, Meter};
use crate::{Grammar, Result, Rule, Symbol};

/// Tokens below this are the symbols of the same value.
const BYTES: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RewriteToken {
    Symbol(Symbol),
    Old(OldStretch),
}

pub(super) struct Rewriter {
    pub(super) finder: RuleFinder,
    /// The end of the current document, which has not been rewritten. It is shorter than a block.
    waiting: Vec<Symbol>,
    numbers: Map<RewriteToken, u32>,
    /// The tokens from [`BYTES`] on.
    tokens: Vec<RewriteToken>,
}

impl Rewriter {
    pub(super) fn new(grammar: &Grammar, job: &Job) -> Result<Self> {
        let finder = RuleFinder::new(grammar.rules().clone(), job)?;
        Ok(Self { finder, waiting: Vec::new(), numbers: Map::default(), tokens: Vec::new() })
    }

    /// Appends to the current document, which is rewritten a block at a time. Run it in a transaction
    /// of `parser`.
    pub(super) fn write(
        &mut self,
        parser: &mut Parser,
        text: &[impl Item],
        job: &Job,
    ) -> Result<()> {
        let (mut symbols, meter) = (text.iter().map(|&symbol| symbol.into()), &mut job.meter());
        if self.waiting.len() + text.len() < MAX_MATCH_LEN {
            self.waiting.make_room(text.len())?;
            self.waiting.extend(symbols);
            return Ok(());
        }
        let mut block = fallible::with_capacity(MAX_MATCH_LEN)?;
        block.extend_from_slice(&self.waiting);
        loop {
            block.extend(symbols.by_ref().take(MAX_MATCH_LEN - block.len()));
            if block.len() < MAX_MATCH_LEN {
                self.waiting = block;
                return Ok(());
            }
            self.rewrite(parser, &block, job, meter)?;
            block.clear();
        }
    }

    /// Rewrites the rest of the document, and runs `end`. If that fails, the rest is still waiting.
    pub(super) fn flush<T>(
        &mut self,
        parser: &mut Parser,
        job: &Job,
        end: impl FnOnce(&mut Parser, Option<&mut Self>) -> Result<T>,
    ) -> Result<T> {
        let rest = fallible::collect(self.waiting.iter().copied())?;
        self.rewrite(parser, &rest, job, &mut job.meter())?;
        end(parser, Some(self)).inspect(|_| self.waiting.clear())
    }

    fn rewrite(
        &mut self,
        parser: &mut Parser,
        block: &[Symbol],
        job: &Job,
        meter: &mut Meter,
    ) -> Result<()> {
        let (mut numbers, mut at) = (Vec::new(), 0);
        for (range, found) in self.finder.find(block, job)? {
            self.number_symbols(&block[at..range.start], &mut numbers)?;
            numbers.try_push(self.number(RewriteToken::Old(found))?)?;
            at = range.end;
        }
        self.number_symbols(&block[at..], &mut numbers)?;
        // The compressor's effort follows the real length of the text.
        parser.written += (block.len() - numbers.len()) as u64;
        parser.write(&numbers, meter)
    }

    fn number_symbols(&mut self, symbols: &[Symbol], numbers: &mut Vec<u32>) -> Result<()> {
        symbols.iter().try_for_each(|&symbol| {
            numbers.try_push(if symbol < BYTES {
                symbol
            } else {
                self.number(RewriteToken::Symbol(symbol))?
            })
        })
    }

    fn number(&mut self, token: RewriteToken) -> Result<u32> {
        if let Some(&number) = self.numbers.get(&token) {
            return Ok(number);
        }
        let Ok(number) = u32::try_from(BYTES as usize + self.tokens.len()) else {
            fail!(Limit, "the text uses more than 2^32 different symbols and old rules");
        };
        self.tokens.try_push(token)?;
        fallible::insert(&mut self.numbers, token, number).map(|()| number)
    }

    /// Lets `add` make rules of tokens in a grammar of their own, and adds what they stand for to
    /// `grammar`. Returns what has become of the rules that `add` returns. Run it in a transaction.
    pub(super) fn translate(
        &self,
        add: impl FnOnce(&mut Grammar) -> Result<Vec<Rule>>,
        grammar: &mut Grammar,
        meter: &mut Meter,
    ) -> Result<Vec<Rule>> {
        let (mut of_tokens, mut slices) = (Grammar::new(), Map::default());
        let (mut roots, source) = (add(&mut of_tokens)?, of_tokens.rules());
        let mut rules = fallible::with_capacity::<Rule>(source.len())?;
        for (rule, node) in (0..).zip(source.iter()) {
            rules.push(match node.is_pair() {
                true => {
                    grammar.add_concat(rules[node.left as usize], rules[node.right as usize])?
                }
                false => self.add_tokens(grammar, source.string(rule), &mut slices)?,
            });
            meter.tick(if node.is_pair() { 1 } else { node.len })?;
        }
        roots.iter_mut().for_each(|root| *root = rules[root.index()]);
        Ok(roots)
    }

    /// A rule for what the `tokens` of one leaf stand for. `slices` has those of the old ones so far.
    fn add_tokens(
        &self,
        grammar: &mut Grammar,
        tokens: Symbols<'_>,
        slices: &mut Map<u32, Rule>,
    ) -> Result<Rule> {
        let (mut parts, mut symbols) = (Vec::new(), Vec::new());
        for number in tokens.iter() {
            let token = number.checked_sub(BYTES).map(|index| self.tokens[index as usize]);
            match token.unwrap_or(RewriteToken::Symbol(number)) {
                RewriteToken::Symbol(symbol) => symbols.push(symbol),
                RewriteToken::Old(OldStretch { rule, start, len }) => {
                    if !symbols.is_empty() {
                        parts.push(grammar.add_string(Symbols::Wide(&symbols))?);
                        symbols.clear();
                    }
                    if !slices.contains_key(&number) {
                        let range = start.into()..(start + len).into();
                        fallible::insert(
                            slices,
                            number,
                            grammar.add_slice(Rule::new(rule), range)?,
                        )?;
                    }
                    parts.push(slices[&number]);
                }
            }
        }
        if !symbols.is_empty() {
            parts.push(grammar.add_string(Symbols::Wide(&symbols))?);
        }
        grammar.add_sequence(&parts)
    }
}
