//! Adding finished rules to a grammar, in the order of a plan: terminals, leaves, and then pairs.

use super::binarize::Binary;
use super::level::Item;
use super::metered;
use super::nary::NaryGrammar;
use super::sharing::Sharing;
use crate::fallible;
use crate::grammar::{MAX_LEAF_LEN, Symbols};
use crate::runtime::Meter;
use crate::{Grammar, Result, Rule};

/// Marks a node that a root reaches, and that has no rule yet.
const REACHED: Rule = Rule::new(u32::MAX);

/// Returns the rules of the roots. `text` is what the atoms of `nary` are ranges of.
pub(super) fn add<T: Item>(
    grammar: &mut Grammar,
    (nary, text): (&NaryGrammar, &[T]),
    Binary { nodes, leaves, roots }: Binary<'_>,
    mut sharing: Option<&mut Sharing>,
    meter: &mut Meter,
) -> Result<Vec<Rule>> {
    // Lowering leaves nodes behind, and they stay out of the grammar.
    let mut rules = metered::filled(nodes.len(), Rule::EMPTY, meter)?;
    roots.iter().for_each(|&root| rules[root as usize] = REACHED);
    for (at, node) in nodes.iter().enumerate().rev() {
        meter.tick(1)?;
        if rules[at] == REACHED && node.is_pair() {
            (rules[node.left as usize], rules[node.right as usize]) = (REACHED, REACHED);
        }
    }
    let leaf_symbols: u64 = nodes.iter().filter(|node| node.is_leaf()).map(|leaf| leaf.len).sum();
    grammar.reserve(nodes.len(), if size_of::<T>() == 1 { leaf_symbols as usize } else { 0 })?;

    let mut add_string = |grammar: &mut Grammar, symbols: Symbols<'_>| match &mut sharing {
        Some(sharing) => sharing.add_tokens(grammar, symbols),
        None => grammar.add_string(symbols),
    };
    for (node, rule) in nodes.iter().zip(&mut rules).filter(|(node, _)| node.len == 1) {
        *rule = add_string(grammar, Symbols::Wide(&[node.symbol()]))?;
        meter.tick(1)?;
    }
    // Leaves go in the order in which the pairs first use them, which a file stores most cheaply.
    let mut symbols = fallible::with_capacity(MAX_LEAF_LEN)?;
    let children =
        nodes.iter().filter(|node| node.is_pair()).flat_map(|pair| [pair.left, pair.right]);
    for at in children.chain(roots.iter().copied()).take_while(|_| !leaves.is_empty()) {
        let (node, rule) = (nodes[at as usize], &mut rules[at as usize]);
        if *rule == REACHED && node.is_leaf() {
            nary.write_out(text, leaves[node.left as usize], node.len as usize, &mut symbols);
            *rule = add_string(grammar, T::as_symbols(&symbols))?;
            meter.tick(node.len)?;
        }
        meter.tick(1)?;
    }
    for (at, node) in nodes.iter().enumerate() {
        if rules[at] == REACHED {
            rules[at] =
                grammar.add_concat(rules[node.left as usize], rules[node.right as usize])?;
        }
        meter.tick(1)?;
    }
    fallible::collect(roots.iter().map(|&root| rules[root as usize]))
}
