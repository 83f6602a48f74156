//! The rules of a `.slp` file.
//!
//! Rules keep their numbers, so they cannot be sorted into a cheaper order. Instead each child is
//! given in whichever of five *modes* is shortest, as a Huffman-coded token for the mode and the bit
//! length of a value, and then the value's lower bits. Each block of rules has codes of its own.

use super::fields::{difference, offset};
use super::huffman::{CodeLengths, MAX_LEN, TOKENS};
use crate::error::fail;
use crate::fallible;
use crate::formats::bits::{BitReader, BitWriter};
use crate::grammar::{LeafStart, MAX_LEAF_LEN, Node, Rules};
use crate::runtime::Job;
use crate::simd::prefetch;
use crate::{Grammar, Result, Rule, Symbol};
use std::array::from_fn;

const BLOCK_RULES: usize = 4096;
/// A thread writes this many rules at a time.
const TASK_RULES: usize = 2 * BLOCK_RULES;
/// A value has 0 to 32 bits.
const WIDTHS: u16 = 33;
/// The modes that give a child; see [`Context::values`].
const CHILD_MODES: [u8; 5] = [0, 1, 2, 3, 5];
/// This mode gives a terminal's symbol, in place of both children. It is the last of version 1.
const TERMINAL: u8 = 4;
/// This mode and the next give the length of a leaf that starts where the pool's unused symbols do:
/// in the pool of bytes, and in that of wide symbols.
const NEXT_LEAF: u8 = 6;
/// The same for a leaf that starts elsewhere. Two more fields give the halves of that index.
const PLACED_LEAF: u8 = 8;
/// The mode of a bit pattern that is no code word.
const INVALID: u8 = 10;
const _: () = assert!(TOKENS == (INVALID as u16 * WIDTHS) as usize);

/// What values are relative to. The writer and the reader keep it in step.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The number of the latest rule that is complete.
    rule: u32,
    /// The latest left child and the latest right child.
    children: [u32; 2],
    /// The latest terminal or leaf.
    last_string: u32,
    /// The highest child so far that was no later than `last_string`. Where the strings come first, in
    /// the order of their first use, the next new one is the rule after this.
    used_string: u32,
    symbol: Symbol,
    /// For each pool, the end of the latest leaf of the mode [`NEXT_LEAF`].
    unused: [usize; 2],
}

impl Context {
    /// The value that gives `child` in each of the [`CHILD_MODES`].
    #[inline]
    fn values(&self, child: u32) -> [u32; 5] {
        let ([left, right], next_string) = (self.children, self.used_string.wrapping_add(1));
        let steps = [left, right, next_string].map(|from| difference(from, child));
        [child, self.rule - child, steps[0], steps[1], steps[2]]
    }

    /// The child that `value` gives in each mode, or 0. Picking from them all saves a branch that
    /// cannot be predicted.
    #[inline]
    fn children(&self, value: u32) -> [u32; 6] {
        let ([left, right], next_string) = (self.children, self.used_string.wrapping_add(1));
        let children = [left, right, next_string].map(|from| offset(from, value));
        [value, self.rule.wrapping_sub(value), children[0], children[1], 0, children[2]]
    }

    #[inline]
    fn end_rule(&mut self, is_pair: bool) {
        self.rule += 1;
        self.last_string = if is_pair { self.last_string } else { self.rule };
    }

    #[inline]
    fn note_child(&mut self, side: usize, child: u32) {
        self.children[side] = child;
        self.used_string = self.used_string.max(if child > self.last_string { 0 } else { child });
    }

    /// Tells whether the leaf starts where its pool's unused symbols do.
    #[inline]
    fn note_leaf(&mut self, start: LeafStart, len: usize) -> bool {
        let unused = &mut self.unused[usize::from(start.is_wide())];
        let is_next = start.index() == *unused;
        *unused += if is_next { len } else { 0 };
        is_next
    }

    /// Moves on past `nodes`, much faster than writing them does.
    fn pass(&mut self, rules: &Rules, nodes: &[Node]) {
        for &node in nodes {
            if node.is_pair() {
                self.note_child(0, node.left);
                self.note_child(1, node.right);
            } else if node.is_leaf() {
                self.note_leaf(rules.leaf_start(node), node.len as usize);
            } else {
                self.symbol = node.symbol();
            }
            self.end_rule(node.is_pair());
        }
    }
}

/// A value, ready to be written.
#[derive(Clone, Copy)]
struct CodedField {
    /// Which code it uses: 0 for the first field of a rule, and 1 for the others.
    side: u8,
    token: u16,
    value: u32,
}

impl CodedField {
    #[inline]
    fn new(side: usize, mode: u8, value: u32) -> Self {
        Self { side: side as u8, token: u16::from(mode) * WIDTHS + width(value), value }
    }

    /// The bits of the value that are written. The token implies the highest one.
    #[inline]
    fn low_bits(self) -> u32 {
        (self.value | 1).ilog2()
    }
}

/// Appends all rules but the empty one.
pub(super) fn write(rules: &Rules, job: &Job, file: &mut Vec<u8>) -> Result<()> {
    let (mut bits, mut context) = (BitWriter::new(file), Context::default());
    // A few tasks at a time, so that the file is not all held twice.
    for nodes in rules[1..].chunks(16 * job.threads * TASK_RULES) {
        let tasks = nodes.chunks(TASK_RULES).map(|nodes| {
            let first = context;
            context.pass(rules, nodes);
            (first, nodes)
        });
        for (bytes, len) in job.parallel(tasks, |task| write_blocks(rules, task, job))? {
            bits.append(&bytes, len)?;
        }
    }
    bits.finish()
}

/// The bytes of some whole blocks, and how many bits they take.
fn write_blocks(
    rules: &Rules,
    (mut context, nodes): (Context, &[Node]),
    job: &Job,
) -> Result<(Vec<u8>, u64)> {
    let (mut bytes, mut meter) = (Vec::new(), job.meter());
    let mut bits = BitWriter::new(&mut bytes);
    let mut fields = fallible::with_capacity(3 * BLOCK_RULES.min(nodes.len()))?;
    for block in nodes.chunks(BLOCK_RULES) {
        // The best modes depend on the codes, and the codes on the modes. So a sample is chosen by its
        // values alone, and the codes that fit the sample guide the real choice.
        let sample = &block[..block.len().min(BLOCK_RULES / 4)];
        choose_fields(rules, sample, context, &[CodeLengths([1; TOKENS]); 2], &mut fields);
        context = choose_fields(rules, block, context, &fit_codes(&fields), &mut fields);
        write_block(&fields, &mut bits)?;
        meter.tick(block.len() as u64)?;
    }
    let len = bits.len();
    bits.finish().map(|()| (bytes, len))
}

/// Sets `fields` to the shortest form of `block` under `codes`, and returns the next context.
fn choose_fields(
    rules: &Rules,
    block: &[Node],
    mut context: Context,
    codes: &[CodeLengths; 2],
    fields: &mut Vec<CodedField>,
) -> Context {
    // The bits of a child's field, by its side, its mode and the width of its value. The low bits
    // carry the index of the mode, so that finding the least takes no branch.
    let keys: [[[u16; WIDTHS as usize]; 5]; 2] = codes.each_ref().map(|code| {
        from_fn(|index| from_fn(|width| 8 * size(code, CHILD_MODES[index], width) + index as u16))
    });
    fields.clear();
    for &node in block {
        if node.is_pair() {
            for (side, child) in [node.left, node.right].into_iter().enumerate() {
                let values = context.values(child);
                let key = |index: usize| keys[side][index][usize::from(width(values[index]))];
                let best = usize::from((0..values.len()).map(key).fold(u16::MAX, u16::min) % 8);
                fields.push(CodedField::new(side, CHILD_MODES[best], values[best]));
                context.note_child(side, child);
            }
        } else if node.is_leaf() {
            let start = rules.leaf_start(node);
            let (pool, index) = (u8::from(start.is_wide()), start.index());
            if context.note_leaf(start, node.len as usize) {
                fields.push(CodedField::new(0, NEXT_LEAF + pool, node.len as u32));
            } else {
                fields.push(CodedField::new(0, PLACED_LEAF + pool, node.len as u32));
                fields.extend(
                    [32, 0].map(|shift| CodedField::new(1, 0, (index as u64 >> shift) as u32)),
                );
            }
        } else {
            fields.push(CodedField::new(0, TERMINAL, difference(context.symbol, node.symbol())));
            context.symbol = node.symbol();
        }
        context.end_rule(node.is_pair());
    }
    context
}

/// The bits that `code` takes for a value of `width` bits in `mode`. A token that has no word counts
/// as the rarest.
fn size(code: &CodeLengths, mode: u8, width: usize) -> u16 {
    let len = code.0[usize::from(mode) * usize::from(WIDTHS) + width];
    width.saturating_sub(1) as u16 + u16::from(if len == 0 { MAX_LEN } else { len })
}

#[inline]
fn width(value: u32) -> u16 {
    // Never 0, which x86-64 would need a branch for.
    (2 * u64::from(value) + 1).ilog2() as u16
}

fn fit_codes(fields: &[CodedField]) -> [CodeLengths; 2] {
    let mut counts = [[0; TOKENS]; 2];
    for field in fields {
        counts[usize::from(field.side)][usize::from(field.token)] += 1;
    }
    counts.map(CodeLengths::fit)
}

fn write_block(fields: &[CodedField], bits: &mut BitWriter) -> Result<()> {
    let codes = fit_codes(fields);
    codes.iter().try_for_each(|code| code.write(bits))?;
    let words = codes.each_ref().map(CodeLengths::words);
    for field in fields {
        let (side, token) = (usize::from(field.side), usize::from(field.token));
        bits.write(words[side][token].into(), codes[side].0[token].into())?;
        bits.write(field.value, field.low_bits())?;
    }
    Ok(())
}

/// Adds rules to a new grammar until it has `count`, and returns the bytes after them.
pub(super) fn read<'a>(
    grammar: &mut Grammar,
    job: &Job,
    bytes: &'a [u8],
    count: u32,
    version: u32,
) -> Result<&'a [u8]> {
    let modes = if version == 1 { TERMINAL + 1 } else { INVALID };
    let mut reader = RuleDecoder::new(bytes, usize::from(modes) * usize::from(WIDTHS))?;
    // Every rule takes a bit or more.
    let Some(mut left) = count.checked_sub(1).filter(|&left| reader.bits.has(left.into())) else {
        fail!(Format, "{} bytes cannot hold {count} rules", bytes.len());
    };
    job.expect(left.into());
    let mut meter = job.meter();
    while left > 0 {
        let block = left.min(BLOCK_RULES as u32);
        reader.read_block(grammar, block)?;
        left -= block;
        meter.tick(block.into())?;
    }
    Ok(reader.bits.rest())
}

/// What the next `MAX_LEN` bits start with.
#[derive(Clone, Copy)]
struct DecodedToken {
    mode: u8,
    width: u8,
    word_len: u8,
    /// The bits of the word and the value together.
    field_len: u8,
}

impl DecodedToken {
    const INVALID: Self = Self { mode: INVALID, width: 0, word_len: 0, field_len: 0 };

    fn new(token: u16, word_len: u8) -> Self {
        let (mode, width) = ((token / WIDTHS) as u8, (token % WIDTHS) as u8);
        Self { mode, width, word_len, field_len: word_len + width.saturating_sub(1) }
    }
}

const PAIRS_AT_A_TIME: usize = 64;
const TABLE_LEN: usize = 1 << MAX_LEN;

struct RuleDecoder<'a> {
    bits: BitReader<'a>,
    context: Context,
    /// The decoding table of the left code, then of the right one.
    tables: Vec<DecodedToken>,
    /// How many tokens a code has in this version.
    tokens: usize,
    /// The children of the pairs that are decoded and not yet added. Their lengths are looked up
    /// together, so that the cache misses overlap.
    pairs: Vec<[Rule; 2]>,
}

impl<'a> RuleDecoder<'a> {
    fn new(bytes: &'a [u8], tokens: usize) -> Result<Self> {
        let tables = fallible::filled(2 * TABLE_LEN, DecodedToken::INVALID)?;
        Ok(Self {
            bits: BitReader::new(bytes),
            context: Context::default(),
            tables,
            tokens,
            pairs: fallible::with_capacity(PAIRS_AT_A_TIME)?,
        })
    }

    fn read_block(&mut self, grammar: &mut Grammar, rules: u32) -> Result<()> {
        for table in self.tables.chunks_mut(TABLE_LEN) {
            table.fill(DecodedToken::INVALID);
            CodeLengths::read(&mut self.bits, self.tokens)?.fill_table(table, DecodedToken::new);
        }
        let outcome = (0..rules).try_for_each(|_| self.read_rule(grammar));
        let outcome = outcome.and_then(|()| self.add_pairs(grammar));
        if !self.bits.has(0) {
            fail!(Format, "the rules run past the end of the file");
        }
        outcome
    }

    #[inline(always)]
    fn read_rule(&mut self, grammar: &mut Grammar) -> Result<()> {
        let (mode, value) = self.read_field(0);
        let is_pair = mode != TERMINAL && !(NEXT_LEAF..INVALID).contains(&mode);
        if !is_pair || self.pairs.len() == PAIRS_AT_A_TIME {
            self.add_pairs(grammar)?;
        }
        if mode == TERMINAL {
            let symbol = offset(self.context.symbol, value);
            if grammar.add_terminal(symbol)?.number() <= self.context.rule {
                fail!(Format, "symbol {symbol} has two terminals");
            }
            self.context.symbol = symbol;
        } else if !is_pair {
            self.read_leaf(grammar, mode, value as usize)?;
        } else {
            let left = self.child(grammar, 0, mode, value)?;
            let (mode, value) = self.read_field(1);
            let right = self.child(grammar, 1, mode, value)?;
            self.pairs.push([left, right]);
        }
        self.context.end_rule(is_pair);
        Ok(())
    }

    #[inline]
    fn add_pairs(&mut self, grammar: &mut Grammar) -> Result<()> {
        self.pairs.drain(..).try_for_each(|[left, right]| grammar.add_concat(left, right).map(drop))
    }

    fn read_leaf(&mut self, grammar: &mut Grammar, mode: u8, len: usize) -> Result<()> {
        let (rule, pool) = (self.context.rule + 1, usize::from(mode % 2));
        if !(2..=MAX_LEAF_LEN).contains(&len) {
            fail!(Format, "rule {rule} is a leaf of {len} symbols, not 2 to {MAX_LEAF_LEN}");
        }
        let index = if mode < PLACED_LEAF {
            self.context.unused[pool] += len;
            (self.context.unused[pool] - len) as u64
        } else if let ((0, high), (0, low)) = (self.read_field(1), self.read_field(1)) {
            u64::from(high) << 32 | u64::from(low)
        } else {
            fail!(Format, "rule {rule} has bits that stand for no place in a pool");
        };
        let stored = grammar.rules().pool(pool == 1).len();
        if index.saturating_add(len as u64) > stored as u64 {
            fail!(Format, "rule {rule} has {len} symbols from {index} on, in a pool of {stored}");
        }
        grammar.add_leaf(LeafStart::new(pool == 1, index as usize), len).map(drop)
    }

    /// The next mode and value.
    #[inline]
    fn read_field(&mut self, side: usize) -> (u8, u32) {
        let bits = self.bits.peek();
        let token = self.tables[side * TABLE_LEN + bits as usize % TABLE_LEN];
        self.bits.skip(token.field_len.into());
        let highest = 1 << token.width >> 1;
        let lower = bits >> token.word_len & u64::saturating_sub(highest, 1);
        (token.mode, (highest | lower) as u32)
    }

    #[inline(always)]
    fn child(&mut self, grammar: &Grammar, side: usize, mode: u8, value: u32) -> Result<Rule> {
        let latest = self.context.rule;
        let children = self.context.children(value);
        let Some(&child) = children.get(usize::from(mode)).filter(|_| mode != TERMINAL) else {
            fail!(Format, "rule {} has bits that stand for no child", latest + 1);
        };
        if !(1..=latest).contains(&child) {
            fail!(Format, "rule {} uses rule {child}, which is empty or not before it", latest + 1);
        }
        prefetch(grammar.rules(), child as usize);
        self.context.note_child(side, child);
        Ok(Rule::new(child))
    }
}
