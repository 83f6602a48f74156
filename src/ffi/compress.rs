//! Compressing text into a grammar.

use super::boundary::{exclusive, free_handle, input, new_handle, shared, utf8};
use super::grammar::{add_text, slp_grammar, slp_rule, slp_symbol};
use super::progress::{self, slp_progress_callback};
use super::status::{guard, slp_status};
use crate::{Compressor, Result};
use libc::{c_char, c_void};

/// Compresses a stream of named documents that share rules with each other.
///
/// A compressor's memory follows the distinct content, not the length of the stream. The rules depend only on
/// the documents, not on how they were cut into writes. It is for one thread at a time.
/// After a call fails or is cancelled it is as it was before that call.
pub struct slp_compressor(Compressor);

/// The body of every export that changes a compressor.
unsafe fn change(
    compressor: *mut slp_compressor,
    apply: impl FnOnce(&mut Compressor) -> Result<()>,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| apply(&mut unsafe { exclusive(compressor, "compressor")? }.0))
}

/// Compresses `len` bytes in linear time, and adds a rule of logarithmic height that spells them.
///
/// The new rules share only terminals with those that the grammar already has. To let several
/// texts share rules, use an slp_compressor. `bytes` may be NULL if `len` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_bytes(
    grammar: *mut slp_grammar,
    bytes: *const u8,
    len: usize,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { add_text(grammar, out, |grammar| grammar.add_bytes(input(bytes, len, "bytes")?)) }
}

/// Like slp_grammar_add_bytes, for symbols of any value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_symbols(
    grammar: *mut slp_grammar,
    symbols: *const slp_symbol,
    len: usize,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add_text(grammar, out, |grammar| grammar.add_symbols(input(symbols, len, "symbols")?))
    }
}

/// Like slp_grammar_add_bytes, but keeps the text as it is. That is several times faster, but takes a
/// byte or more for each symbol, and every search reads all of it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_plain_bytes(
    grammar: *mut slp_grammar,
    bytes: *const u8,
    len: usize,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add_text(grammar, out, |grammar| grammar.add_plain_bytes(input(bytes, len, "bytes")?))
    }
}

/// Like slp_grammar_add_plain_bytes, for symbols of any value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_plain_symbols(
    grammar: *mut slp_grammar,
    symbols: *const slp_symbol,
    len: usize,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add_text(grammar, out, |grammar| grammar.add_plain_symbols(input(symbols, len, "symbols")?))
    }
}

/// Creates a compressor that holds no text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_new(out: *mut *mut slp_compressor) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(slp_compressor(Compressor::new()))) })
}

/// Creates a compressor whose documents also share the rules that `grammar` has now. Until it has
/// finished once, it can be finished only into that grammar, which may grow in between.
///
/// The old rules are not expanded: this takes time and memory in proportion to the grammar's size.
/// The grammar's callback watches it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_new_sharing(
    grammar: *const slp_grammar,
    out: *mut *mut slp_compressor,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || Compressor::sharing(&shared(grammar, "grammar")?.0).map(slp_compressor))
    })
}

/// Frees a compressor, with whatever was written to it since it last finished. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_free(compressor: *mut slp_compressor) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(compressor) }
}

/// Sets the callback that watches this compressor's calls. NULL removes it.
/// `context` is only passed on, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_set_progress(
    compressor: *mut slp_compressor,
    callback: slp_progress_callback,
    context: *mut c_void,
) -> slp_status {
    let set = |compressor: &mut Compressor| {
        compressor.set_progress(progress::wrap(callback, context));
        Ok(())
    };
    // SAFETY: the pointer contract.
    unsafe { change(compressor, set) }
}

/// Lets slp_compressor_finish use this many threads, or all cores for 0. The default is 1. The rules
/// do not depend on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_set_threads(
    compressor: *mut slp_compressor,
    threads: u32,
) -> slp_status {
    let set = |compressor: &mut Compressor| {
        compressor.set_threads(threads as usize);
        Ok(())
    };
    // SAFETY: the pointer contract.
    unsafe { change(compressor, set) }
}

/// Appends `len` bytes to the current document, and keeps no pointer to them. `bytes` may be NULL
/// if `len` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_write_bytes(
    compressor: *mut slp_compressor,
    bytes: *const u8,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { change(compressor, |compressor| compressor.write_bytes(input(bytes, len, "bytes")?)) }
}

/// Like slp_compressor_write_bytes, for symbols of any value. The two may be mixed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_write_symbols(
    compressor: *mut slp_compressor,
    symbols: *const slp_symbol,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        change(compressor, |compressor| compressor.write_symbols(input(symbols, len, "symbols")?))
    }
}

/// Ends the current document, which may be empty, and names it. A name is UTF-8, at most 1 MiB,
/// and need not be unique. It is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_end_document(
    compressor: *mut slp_compressor,
    name: *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { change(compressor, |compressor| compressor.end_document(utf8(name, "name")?)) }
}

/// Adds the rules to `grammar`, and the documents after those it already has, in order. Equal
/// documents get the same rule. Text written after the last document's end becomes one more
/// document, named "".
///
/// Most of the work is done here. The compressor's callback watches it, or the grammar's if the
/// compressor has none. On success the compressor is empty and can be used again; it must still
/// be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_compressor_finish(
    compressor: *mut slp_compressor,
    grammar: *mut slp_grammar,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        change(compressor, |compressor| compressor.finish(&mut exclusive(grammar, "grammar")?.0))
    }
}
