//! From the phrases of a parse to the rules of a grammar.

use super::atoms::Atoms;
use super::binarize::Binary;
use super::level::{Item, Phrases};
use super::nary::NaryGrammar;
use super::parser::{Parser, Root, Text};
use super::sharing::Sharing;
use super::{emit, pairing};
use crate::runtime::{Job, Meter};
use crate::{Grammar, Result, Rule};

/// Re-Pair runs on single symbols only if the distinct phrases hold at most this many, or at most
/// this share of the text. Otherwise it would take most of the time, and save a search little.
const MAX_PAIRED_SYMBOLS: u64 = 1 << 16;
const TEXT_PER_PAIRED_SYMBOL: u64 = 32;
/// About how many units of work are ticked for each letter of the first n-ary grammar.
const WORK_PER_LETTER: u64 = 16;
/// The largest size to which an n-ary grammar is grown by inlining, and by inlining any rule at all.
const MAX_INLINED_SIZE: u64 = 1 << 22;
const MAX_FREELY_INLINED_SIZE: usize = 1 << 17;
/// Before each of the first passes, the rules that save at most so many pairs are inlined, so that
/// their letters can be paired in a better way.
const INLINED_SAVINGS: [usize; 3] = [200, 4, 4];
/// The most passes of Re-Pair. They stop sooner when one would gain next to nothing.
const MAX_PASSES: usize = 8;

/// Adds the rules of the phrases `roots`, and returns those. Run it in a transaction.
pub(super) fn add(
    grammar: &mut Grammar,
    parser: &mut Parser,
    roots: &[Root],
    sharing: Option<&mut Sharing>,
    job: &Job,
) -> Result<Vec<Rule>> {
    parser.drop_indexes();
    match &parser.text {
        Text::Bytes(text) => add_with(grammar, (parser, &text.phrases), roots, sharing, job),
        Text::Wide(text) => add_with(grammar, (parser, &text.phrases), roots, sharing, job),
    }
}

fn add_with<T: Item>(
    grammar: &mut Grammar,
    (parser, text): (&Parser, &Phrases<T>),
    roots: &[Root],
    sharing: Option<&mut Sharing>,
    job: &Job,
) -> Result<Vec<Rule>> {
    let meter = &mut job.meter();
    let max_paired = MAX_PAIRED_SYMBOLS.max(parser.written / TEXT_PER_PAIRED_SYMBOL);
    #[cfg(test)]
    let max_paired = if super::tests::FORCE_LEAVES.get() { 0 } else { max_paired };
    let wants_leaves = text.items.len() as u64 > max_paired;
    let atoms = wants_leaves.then(|| Atoms::new(text, meter)).transpose()?;
    let upper = parser.upper.iter().map(|level| &level.phrases);
    let mut nary = NaryGrammar::new(text, atoms, upper, roots, meter)?;
    job.expect(WORK_PER_LETTER * nary.letters.len() as u64);
    if wants_leaves {
        nary.inline_unshared(meter)?;
        nary.join_unshared_atoms(meter)?;
        pairing::replace_pairs(&mut nary, meter)?;
        nary.inline_unshared(meter)?;
    } else {
        pair_thoroughly(&mut nary, (parser.written / 4).min(MAX_INLINED_SIZE) as usize, meter)?;
    }
    emit::add(grammar, (&nary, &text.items), Binary::new(&nary, meter)?, sharing, meter)
}

/// Runs Re-Pair again and again. Inlining spends time and memory to save rules, up to `max_size`.
fn pair_thoroughly(nary: &mut NaryGrammar, max_size: usize, meter: &mut Meter) -> Result<()> {
    if !nary.inline_shared(usize::MAX, max_size.min(MAX_FREELY_INLINED_SIZE), meter)? {
        nary.inline_shared(INLINED_SAVINGS[0], max_size, meter)?;
    }
    nary.inline_unshared(meter)?;
    for pass in 1..=MAX_PASSES {
        pairing::replace_pairs(nary, meter)?;
        let inlined = nary.inline_unshared(meter)?;
        let retry = match INLINED_SAVINGS.get(pass) {
            Some(&saving) => nary.inline_shared(saving, max_size / 2, meter)?,
            None => false,
        };
        if !retry && inlined <= nary.size() / 64 {
            break;
        }
    }
    Ok(())
}
