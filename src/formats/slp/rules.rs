//! The rules of a `.slp` file.
//!
//! Rules keep their numbers, so they cannot be sorted into a cheaper order. Instead each child is
//! given in whichever of four ways is shortest, as a Huffman-coded token for the way and the bit
//! length of a value, and then the value's lower bits. Each block of rules has codes of its own.

use super::huffman::{Lengths, MAX_LEN, TOKENS};
use crate::error::fail;
use crate::fallible;
use crate::formats::bits::{BitReader, BitWriter};
use crate::grammar::Node;
use crate::runtime::Job;
use crate::{Grammar, Result, Rule, Symbol};

const BLOCK_RULES: usize = 4096;
/// A value has 0 to 32 bits.
const WIDTHS: u8 = 33;
/// Ways 0 to 3 give a child. This one gives a terminal's symbol, in place of both children.
const TERMINAL: u8 = 4;
/// The way of a bit pattern that is no code word.
const INVALID: u8 = 5;
const _: () = assert!(TOKENS == (INVALID * WIDTHS) as usize);

/// What values are relative to. The writer and the reader keep it in step.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The number of the latest rule that is complete.
    rule: u32,
    /// The latest left child and the latest right child.
    children: [u32; 2],
    symbol: Symbol,
}

impl Context {
    /// The value that gives `child` in each way.
    fn values(&self, child: u32) -> [u32; 4] {
        let [left, right] = self.children;
        [child, self.rule - child, difference(left, child), difference(right, child)]
    }

    /// The child that `value` gives in each way. Picking from all four saves a branch that cannot
    /// be predicted.
    #[inline]
    fn children(&self, value: u32) -> [u32; 4] {
        let [left, right] = self.children;
        [value, self.rule.wrapping_sub(value), offset(left, value), offset(right, value)]
    }
}

/// The step from one number to another, modulo 2^32, with 0, −1, 1, −2… counted as 0, 1, 2, 3…
fn difference(from: u32, to: u32) -> u32 {
    let step = to.wrapping_sub(from) as i32;
    (step << 1 ^ step >> 31) as u32
}

/// The inverse of [`difference`].
#[inline]
fn offset(from: u32, difference: u32) -> u32 {
    from.wrapping_add(difference >> 1 ^ (difference & 1).wrapping_neg())
}

/// A child or a symbol, ready to be written.
#[derive(Clone, Copy)]
struct Field {
    /// Which code it uses: 0 for a left child or a symbol, 1 for a right child.
    side: u8,
    token: u8,
    value: u32,
}

impl Field {
    fn new(side: usize, way: u8, value: u32) -> Self {
        let width = (u32::BITS - value.leading_zeros()) as u8;
        Self { side: side as u8, token: way * WIDTHS + width, value }
    }

    /// The bits of the value that are written. The token implies the highest one.
    fn low_bits(self) -> u32 {
        (self.value | 1).ilog2()
    }

    fn size(self, code: &Lengths) -> u32 {
        let len = code.0[usize::from(self.token)];
        self.low_bits() + u32::from(if len == 0 { MAX_LEN } else { len })
    }
}

/// Appends all rules but the empty one.
pub(super) fn write(nodes: &[Node], job: &Job, file: &mut Vec<u8>) -> Result<()> {
    let (mut bits, mut meter) = (BitWriter::new(file), job.meter());
    let mut context = Context::default();
    let mut fields = fallible::with_capacity(2 * BLOCK_RULES.min(nodes.len()))?;
    for block in nodes[1..].chunks(BLOCK_RULES) {
        // The best ways depend on the codes, and the codes on the ways: start from the values alone.
        choose_fields(block, context, &[Lengths([1; TOKENS]); 2], &mut fields);
        context = choose_fields(block, context, &fit_codes(&fields), &mut fields);
        write_block(&fields, &mut bits)?;
        meter.tick(block.len() as u64)?;
    }
    bits.finish()
}

/// Sets `fields` to the shortest spelling of `block` under `codes`, and returns the next context.
fn choose_fields(
    block: &[Node],
    mut context: Context,
    codes: &[Lengths; 2],
    fields: &mut Vec<Field>,
) -> Context {
    fields.clear();
    for node in block {
        if node.is_pair() {
            for (side, child) in [node.left, node.right].into_iter().enumerate() {
                let ways = (0..).zip(context.values(child));
                let options = ways.map(|(way, value)| Field::new(side, way, value));
                fields.extend(options.min_by_key(|field| field.size(&codes[side])));
                context.children[side] = child;
            }
        } else {
            fields.push(Field::new(0, TERMINAL, difference(context.symbol, node.symbol())));
            context.symbol = node.symbol();
        }
        context.rule += 1;
    }
    context
}

fn fit_codes(fields: &[Field]) -> [Lengths; 2] {
    let mut counts = [[0; TOKENS]; 2];
    for field in fields {
        counts[usize::from(field.side)][usize::from(field.token)] += 1;
    }
    counts.map(Lengths::fit)
}

fn write_block(fields: &[Field], bits: &mut BitWriter) -> Result<()> {
    let codes = fit_codes(fields);
    codes.iter().try_for_each(|code| code.write(bits))?;
    let words = codes.each_ref().map(Lengths::words);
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
) -> Result<&'a [u8]> {
    let mut reader = Reader::new(bytes)?;
    // A pair takes two bits or more, and a terminal one.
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
struct Token {
    way: u8,
    width: u8,
    word_len: u8,
    /// The bits of the word and the value together.
    field_len: u8,
}

impl Token {
    const INVALID: Self = Self { way: INVALID, width: 0, word_len: 0, field_len: 0 };

    fn new(token: u8, word_len: u8) -> Self {
        let (way, width) = (token / WIDTHS, token % WIDTHS);
        Self { way, width, word_len, field_len: word_len + width.saturating_sub(1) }
    }
}

const TABLE_LEN: usize = 1 << MAX_LEN;

struct Reader<'a> {
    bits: BitReader<'a>,
    context: Context,
    /// The decoding table of the left code, then of the right one.
    tables: Vec<Token>,
}

impl<'a> Reader<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self> {
        let tables = fallible::filled(2 * TABLE_LEN, Token::INVALID)?;
        Ok(Self { bits: BitReader::new(bytes), context: Context::default(), tables })
    }

    fn read_block(&mut self, grammar: &mut Grammar, rules: u32) -> Result<()> {
        for table in self.tables.chunks_mut(TABLE_LEN) {
            table.fill(Token::INVALID);
            Lengths::read(&mut self.bits)?.fill_table(table, Token::new);
        }
        let outcome = (0..rules).try_for_each(|_| self.read_rule(grammar));
        if !self.bits.has(0) {
            fail!(Format, "the rules run past the end of the file");
        }
        outcome
    }

    #[inline]
    fn read_rule(&mut self, grammar: &mut Grammar) -> Result<()> {
        let (way, value) = self.read_field(0);
        if way == TERMINAL {
            let symbol = offset(self.context.symbol, value);
            if grammar.add_terminal(symbol)?.number() <= self.context.rule {
                fail!(Format, "symbol {symbol} has two terminals");
            }
            self.context.symbol = symbol;
        } else {
            let left = self.child(0, way, value)?;
            let (way, value) = self.read_field(1);
            grammar.add_concat(left, self.child(1, way, value)?)?;
        }
        self.context.rule += 1;
        Ok(())
    }

    /// The next way and value.
    #[inline]
    fn read_field(&mut self, side: usize) -> (u8, u32) {
        let bits = self.bits.peek();
        let token = self.tables[side * TABLE_LEN + bits as usize % TABLE_LEN];
        self.bits.skip(token.field_len.into());
        let highest = 1 << token.width >> 1;
        let lower = bits >> token.word_len & u64::saturating_sub(highest, 1);
        (token.way, (highest | lower) as u32)
    }

    #[inline]
    fn child(&mut self, side: usize, way: u8, value: u32) -> Result<Rule> {
        let latest = self.context.rule;
        let Some(&child) = self.context.children(value).get(usize::from(way)) else {
            fail!(Format, "rule {} has bits that stand for no child", latest + 1);
        };
        if !(1..=latest).contains(&child) {
            fail!(Format, "rule {} uses rule {child}, which is empty or not before it", latest + 1);
        }
        self.context.children[side] = child;
        Ok(Rule::new(child))
    }
}
