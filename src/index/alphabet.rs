//! Small numbers for the symbols of some texts.

use super::plan::Plan;
use crate::grammar::Symbols;
use crate::runtime::{Buffer, Job, Table};
use crate::scan::BYTE_CODES;
use crate::{Result, Symbol};

/// Gives each symbol of a plan a *code*. If all the symbols are bytes, each is its own code, since
/// the filters tell the common ones apart by their low bits.
pub(crate) struct SymbolCodes {
    /// The symbol of each code.
    pub(crate) symbols: Buffer<Symbol>,
    /// Empty if the symbols are bytes.
    codes: Table<Symbol, u32>,
}

impl SymbolCodes {
    pub(crate) fn new(job: &Job, plan: &Plan) -> Result<Self> {
        let strings = || plan.strings().map(|id| plan.nodes.string(id as u32));
        let is_wide = |string: Symbols<'_>| match string {
            Symbols::Bytes(_) => false,
            Symbols::Wide(symbols) => symbols.iter().any(|&symbol| symbol >= BYTE_CODES as Symbol),
        };
        let (mut symbols, mut codes, mut meter) = (Buffer::new(job), Table::new(job), job.meter());
        if !plan.nodes.is_wide() || !strings().any(is_wide) {
            symbols.extend(0..BYTE_CODES as Symbol)?;
            return Ok(Self { symbols, codes });
        }
        for string in strings() {
            for symbol in string.iter() {
                if !codes.contains_key(&symbol) {
                    codes.insert(symbol, symbols.len() as u32)?;
                    symbols.push(symbol)?;
                }
            }
            meter.tick(string.len() as u64)?;
        }
        Ok(Self { symbols, codes })
    }

    pub(crate) fn is_bytes(&self) -> bool {
        self.codes.is_empty()
    }

    #[inline]
    pub(crate) fn code(&self, symbol: Symbol) -> u32 {
        if self.is_bytes() { symbol } else { self.codes[&symbol] }
    }
}
