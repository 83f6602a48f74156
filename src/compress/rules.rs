//! From the phrases of a parse to the rules of a grammar.

use super::atoms::Atoms;
use super::binarize::Binary;
use super::level::{Item, Phrases};
use super::nary::NaryGrammar;
use super::parser::{LowestLevel, Parser, Root};
use super::{emit, loci, pairing, parts};
use crate::runtime::Job;
use crate::{Grammar, Result, Rule};

/// Re-Pair runs on single symbols only if the distinct phrases hold at most this many, or at most
/// this share of the text. Otherwise it would take most of the time, and save a search little.
const MAX_PAIRED_SYMBOLS: u64 = 1 << 16;
const TEXT_PER_PAIRED_SYMBOL: u64 = 32;
/// Where Re-Pair runs on atoms, it takes the distinct phrases in parts of at most about this many symbols.
/// On single symbols, each part would have to learn the same short words.
const SYMBOLS_PER_PART: usize = 1 << 21;
const MAX_PARTS: usize = 64;
/// About how many units of work are ticked for each letter of the first n-ary grammar.
const WORK_PER_LETTER: u64 = 16;
/// The largest size to which an n-ary grammar is grown by inlining, and by inlining any rule at all.
const MAX_INLINED_SIZE: u64 = 1 << 22;
const MAX_FREELY_INLINED_SIZE: usize = 1 << 17;
/// Before each of the first passes, the rules that save at most so many pairs are inlined, so that
/// their letters can be paired in a better way.
const INLINED_SAVINGS: [usize; 3] = [100, 4, 4];
/// The most passes of Re-Pair. They stop sooner when one would gain next to nothing.
const MAX_PASSES: usize = 8;

/// Adds the rules of the phrases `roots`, and returns those. Run it in a transaction.
pub(super) fn add(
    grammar: &mut Grammar,
    parser: &mut Parser,
    roots: &[Root],
    job: &Job,
) -> Result<Vec<Rule>> {
    parser.drop_indexes();
    match &parser.text {
        LowestLevel::Bytes(text) => add_with(grammar, (parser, &text.phrases), roots, job),
        LowestLevel::Wide(text) => add_with(grammar, (parser, &text.phrases), roots, job),
    }
}

fn add_with<T: Item>(
    grammar: &mut Grammar,
    (parser, text): (&Parser, &Phrases<T>),
    roots: &[Root],
    job: &Job,
) -> Result<Vec<Rule>> {
    let max_paired = MAX_PAIRED_SYMBOLS.max(parser.written / TEXT_PER_PAIRED_SYMBOL);
    // A power of two suits most numbers of threads, on which it must not depend.
    let parts = text.items.len().div_ceil(SYMBOLS_PER_PART).next_power_of_two().min(MAX_PARTS);
    let parts = (text.items.len() as u64 > max_paired).then_some(parts);
    #[cfg(test)]
    let parts = super::tests::FORCED_PARTS.get().or(parts);
    let upper = parser.upper.iter().map(|level| &level.phrases);
    let build = || {
        let meter = &mut job.meter();
        let atoms = parts.map(|_| Atoms::new(text, meter)).transpose()?;
        let nary = NaryGrammar::new(text, atoms, upper.clone(), roots, meter)?;
        job.expect(WORK_PER_LETTER * nary.letters.len() as u64);
        Ok(nary)
    };
    let nary = match parts {
        None => pair_symbols(build()?, (parser.written / 4).min(MAX_INLINED_SIZE) as usize, job)?,
        Some(1) => pair_atoms(build()?, job)?,
        Some(count) => {
            let share_out = || loci::parts(&text.ends, upper.clone(), count, &mut job.meter());
            let (whole, owners) = job.both(build, share_out)?;
            parts::improve_each(whole, (owners, count), job, pair_atoms)?
        }
    };
    let binary = Binary::new(&nary, job)?;
    emit::add(grammar, (&nary, &text.items), binary, job)
}

fn pair_atoms(mut nary: NaryGrammar, job: &Job) -> Result<NaryGrammar> {
    nary.inline_unshared(job)?;
    nary.join_unshared_atoms(&mut job.meter())?;
    pairing::replace_pairs(&mut nary, job)?;
    nary.inline_unshared(job).map(|_| nary)
}

/// Runs Re-Pair again and again. Inlining spends time and memory to save rules, up to `max_size`.
fn pair_symbols(mut nary: NaryGrammar, max_size: usize, job: &Job) -> Result<NaryGrammar> {
    if !nary.inline_shared(usize::MAX, max_size.min(MAX_FREELY_INLINED_SIZE), job)? {
        nary.inline_shared(INLINED_SAVINGS[0], max_size, job)?;
    }
    nary.inline_unshared(job)?;
    for pass in 1..=MAX_PASSES {
        pairing::replace_pairs(&mut nary, job)?;
        let inlined = nary.inline_unshared(job)?;
        let retry = match INLINED_SAVINGS.get(pass) {
            Some(&saving) => nary.inline_shared(saving, max_size / 2, job)?,
            None => false,
        };
        if !retry && inlined <= nary.size() / 16 {
            break;
        }
    }
    Ok(nary)
}
