//! The contexts, or the whole texts, transposed for the lane scan.

use super::alphabet::SymbolCodes;
use super::contexts::{Codes, Contexts};
use super::plan::Plan;
use crate::grammar::{Direction, Reader};
use crate::runtime::{Buffer, Job, Table};
use crate::scan::BYTE_CODES;
use crate::scan::lanes::{Segment, Transposed};
use crate::{Result, Symbol};

/// Each context is a segment, and so is the start of each text, up to the margin.
pub(crate) struct Lanes {
    pub(crate) text: Transposed,
    /// The symbol of each code.
    pub(crate) symbols: Buffer<Symbol>,
    /// The place of the segment that each rule owns. It is empty if the texts are whole.
    pub(crate) of_rule: Buffer<u32>,
    pub(crate) of_text: Buffer<u32>,
    pub(crate) margin: usize,
}

impl Lanes {
    /// The margin at which each text is one segment, and the rules own nothing. That suits short texts
    /// whose rules are many, such as the sessions of a log. No text may be longer.
    pub(crate) const WHOLE: usize = 1 << 13;

    /// `None` if there are more symbols than a byte can tell apart, or more segments than 2^32.
    pub(super) fn new(job: &Job, plan: &Plan, margin: usize) -> Result<Option<Self>> {
        let alphabet = SymbolCodes::new(job, plan)?;
        if alphabet.symbols.len() > BYTE_CODES
            || plan.nodes.len() + plan.roots.len() > u32::MAX as usize
        {
            return Ok(None);
        }
        let (mut text, mut segments) = (Transposed::new(job), Buffer::new(job));
        let (mut of_rule, mut of_text) =
            (Buffer::new(job), Buffer::with_capacity(job, plan.roots.len())?);
        // Texts that start alike share a segment.
        let mut heads = Table::new(job);
        let mut add_head = |key: (usize, usize),
                            segments: &mut Buffer<Segment>,
                            write: &mut dyn FnMut() -> Result<usize>| {
            if !heads.contains_key(&key) {
                heads.insert(key, segments.len() as u32)?;
                segments.push(Segment { start: write()?, len: key.1 as u16, skipped: 0 })?;
            }
            of_text.push(heads[&key])
        };
        let string = if margin == Self::WHOLE {
            let (mut string, mut reader) =
                (Buffer::new(job), Reader::new(job, &plan.nodes, Direction::Forward));
            for &root in &*plan.roots {
                let (start, len) = (string.len(), plan.nodes[root as usize].len as usize);
                add_head((root as usize, len), &mut segments, &mut || {
                    string.resize(start + len, 0)?;
                    reader.cursor.seek(root, 0)?;
                    reader
                        .read(&mut string[start..], |symbol| alphabet.code(symbol) as u8)
                        .map(|_| start)
                })?;
            }
            string
        } else {
            let contexts = Contexts::new(job, plan, margin)?;
            segments.push(Segment::default())?;
            segments.extend(contexts.owned[1..].iter().map(|ends| Segment {
                start: ends.start - margin,
                len: (margin + ends.len()) as u16,
                skipped: margin as u16,
            }))?;
            for ends in (0..plan.roots.len()).map(|text| contexts.of_text(plan, text).ends) {
                add_head((ends.start, ends.len()), &mut segments, &mut || Ok(ends.start))?;
            }
            let Codes::Bytes(string) = contexts.codes else { return Ok(None) };
            of_rule = contexts.of_rule;
            string
        };
        text.fill(job, &string, &segments)?;
        of_rule
            .iter_mut()
            .chain(&mut *of_text)
            .for_each(|segment| *segment = text.places[*segment as usize]);
        Ok(Some(Self { text, symbols: alphabet.symbols, of_rule, of_text, margin }))
    }
}
