//! Files: saving, loading, importing and exporting.

use super::boundary::{self, free_handle, input, new_handle, output, shared};
use super::grammar::{add_text, slp_grammar, slp_rule, slp_symbol};
use super::progress::{self, slp_progress_callback};
use super::status::{guard, slp_status};
use crate::error::fail;
use crate::{Grammar, Lz77Phrase, Lz77Width, Lz78Phrase, RepairDialect, Result, Rule};
use libc::{c_char, c_void};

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
            let rules = boundary::path(rules_path, "rules_path")?;
            let sequence = boundary::path(sequence_path, "sequence_path")?;
            grammar.import_repair(rules, sequence, repair_dialect(dialect)?)
        })
    }
}

/// Writes the text of `rule` as Re-Pair's files NAME.R and NAME.C: both, or on failure neither. Each
/// is replaced as by slp_grammar_save. Only the rules that the text uses are written, renumbered.
///
/// In the char and big dialects a symbol over 255 is SLP_STATUS_INVALID_ARGUMENT. The int dialect
/// numbers the rules after the largest symbol, and it is SLP_STATUS_LIMIT if that passes 32 bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_export_repair(
    grammar: *const slp_grammar,
    rule: slp_rule,
    rules_path: *const c_char,
    sequence_path: *const c_char,
    dialect: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        shared(grammar, "grammar")?.0.export_repair(
            Rule::new(rule),
            boundary::path(rules_path, "rules_path")?,
            boundary::path(sequence_path, "sequence_path")?,
            repair_dialect(dialect)?,
        )
    })
}

/// Adds the text of a Unix `compress` (.Z) file without expanding it, with at most two rules for
/// each code. The format has no length or checksum, so a file cut short reads as a shorter text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_import_compress(
    grammar: *mut slp_grammar,
    path: *const c_char,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add_text(grammar, out, |grammar| grammar.import_compress(boundary::path(path, "path")?))
    }
}

/// A copy of earlier text, or one literal symbol.
#[repr(C)]
pub struct slp_lz77_phrase {
    /// The position to copy from, or the symbol if `len` is 0.
    pub source: u64,
    /// How many symbols to copy. The copy may run into the phrase itself.
    pub len: u64,
}

/// Adds the text of an LZ77 parse without expanding it. For m symbols it adds O(count log m) rules,
/// in a tree at most 1.45 log2 m high. A phrase that copies from its own start or later, or a
/// literal over 2^32 - 1, is SLP_STATUS_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_lz77(
    grammar: *mut slp_grammar,
    phrases: *const slp_lz77_phrase,
    count: usize,
    out: *mut slp_rule,
) -> slp_status {
    let phrases = phrases.cast::<Lz77Phrase>();
    // SAFETY: the pointer contract, and both phrase types are `repr(C)` with the same fields.
    unsafe { add_text(grammar, out, |grammar| grammar.add_lz77(input(phrases, count, "phrases")?)) }
}

/// Like slp_grammar_add_lz77, for a file of Kempa's tools: pairs of little-endian integers `source`
/// and `len`, whose literals are bytes. `integer_bytes` is the size of each integer: 5 or 8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_import_lz77(
    grammar: *mut slp_grammar,
    path: *const c_char,
    integer_bytes: u32,
    out: *mut slp_rule,
) -> slp_status {
    let width = || match integer_bytes {
        5 => Ok(Lz77Width::U40),
        8 => Ok(Lz77Width::U64),
        _ => fail!(InvalidArgument, "`integer_bytes` is {integer_bytes}, not 5 or 8"),
    };
    // SAFETY: the pointer contract.
    unsafe {
        add_text(grammar, out, |grammar| {
            grammar.import_lz77(boundary::path(path, "path")?, width()?)
        })
    }
}

/// An earlier phrase and one more symbol. Phrases count from 1, and phrase 0 is empty.
#[repr(C)]
pub struct slp_lz78_phrase {
    /// The number of the phrase that this one extends.
    pub prefix: u32,
    /// The symbol that follows it.
    pub symbol: slp_symbol,
}

/// Adds the text of an LZ78 parse, in which phrases[i] is phrase i + 1, with at most two rules a
/// phrase and a terminal for each new symbol. A `prefix` over i is SLP_STATUS_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_lz78(
    grammar: *mut slp_grammar,
    phrases: *const slp_lz78_phrase,
    count: usize,
    out: *mut slp_rule,
) -> slp_status {
    let phrases = phrases.cast::<Lz78Phrase>();
    // SAFETY: the pointer contract, and both phrase types are `repr(C)` with the same fields.
    unsafe { add_text(grammar, out, |grammar| grammar.add_lz78(input(phrases, count, "phrases")?)) }
}

/// Writes a .slp file, which keeps rule numbers, documents and metadata.
///
/// The file is replaced atomically, through a temporary file in the same folder: after a failure, a
/// full disk or a crash, the old one is whole. It keeps its permissions, and a symbolic link is
/// followed. A path that leads to a device, a pipe or a folder is SLP_STATUS_IO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_save(
    grammar: *const slp_grammar,
    path: *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { shared(grammar, "grammar")?.0.save(boundary::path(path, "path")?) })
}

/// Creates a grammar from a .slp file. One that is truncated, altered, foreign or of a newer version
/// is SLP_STATUS_FORMAT. Time and memory are linear in the file's size, whatever it holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_load(
    path: *const c_char,
    out: *mut *mut slp_grammar,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { slp_grammar_load_with_progress(path, None, std::ptr::null_mut(), out) }
}

/// Like slp_grammar_load, with a callback that watches this call only. `callback` and `context` may
/// be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_load_with_progress(
    path: *const c_char,
    callback: slp_progress_callback,
    context: *mut c_void,
    out: *mut *mut slp_grammar,
) -> slp_status {
    let load = |path| match progress::wrap(callback, context) {
        Some(progress) => Grammar::load_with_progress(path, progress),
        None => Grammar::load(path),
    };
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || load(boundary::path(path, "path")?).map(slp_grammar)) })
}

/// Bytes that the library made for the caller. They never change, and do not depend on any other
/// handle.
pub struct slp_buffer(pub(super) Vec<u8>);

/// Creates a buffer that holds what slp_grammar_save would write. Free it with slp_buffer_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_to_bytes(
    grammar: *const slp_grammar,
    out: *mut *mut slp_buffer,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || shared(grammar, "grammar")?.0.to_bytes().map(slp_buffer))
    })
}

/// Like slp_grammar_load, for the contents of a file. The grammar does not keep `bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_from_bytes(
    bytes: *const u8,
    len: usize,
    out: *mut *mut slp_grammar,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || Grammar::from_bytes(input(bytes, len, "bytes")?).map(slp_grammar))
    })
}

/// The contents of a buffer, valid until it is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_buffer_data(
    buffer: *const slp_buffer,
    bytes: *mut *const u8,
    len: *mut usize,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (buffer, bytes, len) =
            unsafe { (shared(buffer, "buffer")?, output(bytes, "bytes")?, output(len, "len")?) };
        bytes.write(buffer.0.as_ptr());
        len.write(buffer.0.len());
        Ok(())
    })
}

/// Frees a buffer and its contents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_buffer_free(buffer: *mut slp_buffer) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(buffer) }
}
