//! Files: saving, loading, importing and exporting.

use super::boundary::path;
use super::grammar::{add_text, slp_grammar, slp_rule};
use super::status::slp_status;
use crate::error::fail;
use crate::{RepairDialect, Result};
use libc::c_char;

/// The files of Navarro's `repair`: bytes, numbered through a map in the rules file.
pub const SLP_REPAIR_CHAR: u32 = 0;
/// The files of `irepair` and `bigrepair -i`: 32-bit symbols.
pub const SLP_REPAIR_INT: u32 = 1;
/// The files of `bigrepair`: bytes, with an alphabet of 256 and no map.
pub const SLP_REPAIR_BIG: u32 = 2;

fn repair_dialect(dialect: u32) -> Result<RepairDialect> {
    match dialect {
        SLP_REPAIR_CHAR => Ok(RepairDialect::Char),
        SLP_REPAIR_INT => Ok(RepairDialect::Int),
        SLP_REPAIR_BIG => Ok(RepairDialect::Big),
        _ => fail!(InvalidArgument, "dialect {dialect} is not one of the SLP_REPAIR_ constants"),
    }
}

/// Adds the grammar in Re-Pair's files NAME.R and NAME.C, in time linear in their size. `dialect` is
/// one of the SLP_REPAIR_ constants; files of another dialect are SLP_STATUS_FORMAT, and the message
/// names it. The final sequence becomes a balanced tree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_import_repair(
    grammar: *mut slp_grammar,
    rules_path: *const c_char,
    sequence_path: *const c_char,
    dialect: u32,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add_text(grammar, out, |grammar| {
            let rules = path(rules_path, "rules_path")?;
            let sequence = path(sequence_path, "sequence_path")?;
            grammar.import_repair(rules, sequence, repair_dialect(dialect)?)
        })
    }
}
