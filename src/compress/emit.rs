//! Adding finished rules to a grammar, in the order of a plan: terminals, leaves, and then pairs.

use super::binarize::Binary;
use super::level::Item;
use super::metered;
use super::nary::{NaryGrammar, Plain};
use crate::fallible;
use crate::grammar::{MAX_LEAF_LEN, Node};
use crate::runtime::{Job, Meter};
use crate::{Grammar, Result, Rule};

/// The number of a leaf that no pair has used yet.
const UNUSED: u32 = u32::MAX;
/// Leaves this long are held twice, in the phrases and in the grammar, which is the peak of memory.
const MANY_SYMBOLS: usize = if cfg!(test) { 1 << 17 } else { 1 << 23 };
/// A thread writes out leaves until it has about this many symbols.
const TASK_LEN: usize = if cfg!(test) { 64 } else { 16 * MAX_LEAF_LEN };

/// Returns the rules of the roots. `text` is what the atoms of `nary` are ranges of.
pub(super) fn add<T: Item>(
    grammar: &mut Grammar,
    (nary, text): (&NaryGrammar, &[T]),
    Binary { mut nodes, leaves, roots, was_lowered }: Binary<'_>,
    job: &Job,
) -> Result<Vec<Rule>> {
    let meter = &mut job.meter();
    let is_used = was_lowered.then(|| used(&nodes, &roots, meter)).transpose()?;
    let (mut numbers, mut leaf_symbols) = (fallible::with_capacity(nodes.len())?, 0);
    for node in &nodes {
        leaf_symbols += if node.is_leaf() { node.len as usize } else { 0 };
        numbers.push(match node.len {
            1 => grammar.add_terminal(node.symbol())?.number(),
            _ => UNUSED,
        });
        meter.tick(1)?;
    }
    if leaf_symbols >= MANY_SYMBOLS {
        fallible::release_freed_memory();
    }
    grammar.reserve(nodes.len(), if size_of::<T>() == 1 { leaf_symbols } else { 0 })?;

    // Leaves go in the order in which the pairs first use them, which a file stores most cheaply. Any
    // number past 32 bits is refused when its rule is added.
    let first_leaf = grammar.rule_count();
    let (mut ordered, mut next_pair) =
        (fallible::with_capacity(leaves.len())?, first_leaf + leaves.len());
    let mut number = |at: u32, nodes: &[Node], numbers: &mut [u32]| {
        let at = at as usize;
        if numbers[at] == UNUSED && nodes[at].is_leaf() {
            numbers[at] = (first_leaf + ordered.len()) as u32;
            ordered.push((leaves[nodes[at].left as usize], nodes[at].len as usize));
        }
        numbers[at]
    };
    for at in 0..nodes.len() {
        let Node { len, left, right } = nodes[at];
        if nodes[at].is_pair() && is_used.as_ref().is_none_or(|is_used| is_used[at]) {
            let [left, right] = [left, right].map(|child| number(child, &nodes, &mut numbers));
            (nodes[at], numbers[at]) = (Node { len, left, right }, next_pair as u32);
            next_pair += 1;
        } else if nodes[at].is_pair() {
            nodes[at] = Node::EMPTY;
        }
        meter.tick(1)?;
    }
    let roots =
        fallible::collect(roots.iter().map(|&root| Rule::new(number(root, &nodes, &mut numbers))))?;
    drop((numbers, leaves));

    add_leaves(grammar, (nary, text), &ordered, job)?;
    for &pair in nodes.iter().filter(|node| node.is_pair()) {
        grammar.add_pair(pair)?;
        meter.tick(1)?;
    }
    Ok(roots)
}

/// Adds each of `leaves`, which has the length beside it. Threads gather their scattered atoms.
fn add_leaves<T: Item>(
    grammar: &mut Grammar,
    (nary, text): (&NaryGrammar, &[T]),
    mut leaves: &[(Plain<'_>, usize)],
    job: &Job,
) -> Result<()> {
    let gather = |leaves: &[(Plain<'_>, usize)]| {
        let mut symbols = fallible::with_capacity(leaves.iter().map(|leaf| leaf.1).sum())?;
        leaves.iter().for_each(|&(plain, len)| nary.write_out(text, plain, len, &mut symbols));
        job.meter().tick(symbols.len() as u64).map(|()| symbols)
    };
    while !leaves.is_empty() {
        let tasks = Vec::from_iter((0..4 * job.threads).map_while(|_| {
            let mut total = 0;
            let fit = leaves.iter().take_while(|leaf| {
                total += leaf.1;
                total - leaf.1 < TASK_LEN
            });
            leaves.split_off(..fit.count().max(1))
        }));
        for (leaves, symbols) in tasks.iter().zip(job.parallel(tasks.iter().copied(), gather)?) {
            let mut from = 0;
            for &(_, len) in *leaves {
                grammar.add_string(T::as_symbols(&symbols[from..from + len]))?;
                from += len;
            }
        }
    }
    Ok(())
}

/// Which nodes the roots reach. Lowering leaves some pairs behind, and they stay out of the grammar.
fn used(nodes: &[Node], roots: &[u32], meter: &mut Meter) -> Result<Vec<bool>> {
    let mut is_used = metered::filled(nodes.len(), false, meter)?;
    roots.iter().for_each(|&root| is_used[root as usize] = true);
    for (at, node) in nodes.iter().enumerate().rev() {
        meter.tick(1)?;
        if is_used[at] && node.is_pair() {
            (is_used[node.left as usize], is_used[node.right as usize]) = (true, true);
        }
    }
    Ok(is_used)
}
