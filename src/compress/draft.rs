//! Rounds of pairing, in which equal pairs share a rule.

use crate::fallible::{self, Map, TryGrow};
use crate::{Grammar, Result, Rule, Symbol};

pub(super) fn add<T: Copy + Into<Symbol>>(
    grammar: &mut Grammar,
    pairs: &mut Map<(Rule, Rule), Rule>,
    text: &[T],
) -> Result<Rule> {
    let job = grammar.job();
    job.poll()?;
    let (mut meter, mut row) = (job.meter(), fallible::with_capacity(text.len())?);
    for &symbol in text {
        meter.tick(1)?;
        row.push(grammar.add_terminal(symbol.into())?);
    }
    let mut round = 0u32;
    while row.len() > 1 {
        round += 1;
        let opens = |rule: Rule| (rule.number() ^ round << 20).wrapping_mul(0x9e37_79b9) >> 31 == 1;
        let (mut next, mut rest) = (Vec::new(), &row[..]);
        while let [left, right, after @ ..] = rest {
            meter.tick(1)?;
            if left == right || opens(*left) && !opens(*right) || round > 40 {
                if !pairs.contains_key(&(*left, *right)) {
                    fallible::insert(pairs, (*left, *right), grammar.add_concat(*left, *right)?)?;
                }
                next.try_push(pairs[&(*left, *right)])?;
                rest = after;
            } else {
                next.try_push(*left)?;
                rest = &rest[1..];
            }
        }
        next.try_extend(rest)?;
        row = next;
    }
    Ok(row.first().copied().unwrap_or(Rule::EMPTY))
}
