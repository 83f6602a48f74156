//! Building and reading grammars.

use super::boundary::{
    ask, exclusive, free_handle, input, new_handle, output, output_array, rules, shared, utf8,
};
use super::progress::{self, slp_progress_callback};
use super::status::{guard, slp_status};
use crate::error::fail;
use crate::grammar::Rules;
use crate::{Definition, Grammar, Result, Rule};
use libc::{c_char, c_void};
use std::mem::MaybeUninit;

/// One symbol of a text. Every value is legal, and a byte is the symbol of the same value.
pub type slp_symbol = u32;

/// The number of a rule. Numbers are dense and only grow. Any rule can be searched as a text.
pub type slp_rule = u32;

/// The empty string, which every grammar has.
pub const SLP_RULE_EMPTY: slp_rule = 0;
const _: () = assert!(SLP_RULE_EMPTY == Rule::EMPTY.number());

/// The kind of SLP_RULE_EMPTY.
pub const SLP_RULE_KIND_EMPTY: u32 = 0;
/// The kind of a rule that is one symbol.
pub const SLP_RULE_KIND_TERMINAL: u32 = 1;
/// The kind of a rule that is a plain string of 2 to 4,096 symbols.
pub const SLP_RULE_KIND_LEAF: u32 = 2;
/// The kind of a rule that joins two earlier rules.
pub const SLP_RULE_KIND_PAIR: u32 = 3;

/// A growing set of rules, each a symbol, a plain string or two earlier rules joined, and names for
/// some of them.
///
/// A call that adds a text may hand back an existing rule that spells it. A grammar may grow, or be
/// freed, while its matchers compute on other threads.
pub struct slp_grammar(pub(super) Grammar);

/// The body of every export that adds a text to a grammar.
pub(super) unsafe fn add_text(
    grammar: *mut slp_grammar,
    out: *mut slp_rule,
    add: impl FnOnce(&mut Grammar) -> Result<Rule>,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (grammar, out) = unsafe { (exclusive(grammar, "grammar")?, output(out, "out")?) };
        out.write(add(&mut grammar.0)?.number());
        Ok(())
    })
}

/// Creates a grammar that holds only SLP_RULE_EMPTY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_new(out: *mut *mut slp_grammar) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(slp_grammar(Grammar::new()))) })
}

/// Frees a grammar. Its matchers and their results stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_free(grammar: *mut slp_grammar) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(grammar) }
}

/// Sets the callback that watches this grammar's compressions, imports and saves. NULL removes it.
/// `context` is only passed on, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_set_progress(
    grammar: *mut slp_grammar,
    callback: slp_progress_callback,
    context: *mut c_void,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        unsafe { exclusive(grammar, "grammar")? }.0.set_progress(progress::wrap(callback, context));
        Ok(())
    })
}

/// Adds the rule that spells one symbol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_terminal(
    grammar: *mut slp_grammar,
    symbol: slp_symbol,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { add_text(grammar, out, |grammar| grammar.add_terminal(symbol)) }
}

/// Adds a rule that spells `left` followed by `right`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_concat(
    grammar: *mut slp_grammar,
    left: slp_rule,
    right: slp_rule,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add_text(grammar, out, |grammar| grammar.add_concat(Rule::new(left), Rule::new(right)))
    }
}

/// Adds a rule that spells `count` rules one after another, as a balanced tree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_sequence(
    grammar: *mut slp_grammar,
    parts: *const slp_rule,
    count: usize,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { add_text(grammar, out, |grammar| grammar.add_sequence(rules(parts, count, "parts")?)) }
}

/// Adds a rule that spells `rule` `times` over, with O(log times) rules.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_repeat(
    grammar: *mut slp_grammar,
    rule: slp_rule,
    times: u64,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { add_text(grammar, out, |grammar| grammar.add_repeat(Rule::new(rule), times)) }
}

/// Adds a rule that spells positions [start, end) of `rule`, with O(height) rules.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_slice(
    grammar: *mut slp_grammar,
    rule: slp_rule,
    start: u64,
    end: u64,
    out: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { add_text(grammar, out, |grammar| grammar.add_slice(Rule::new(rule), start..end)) }
}

/// The number of rules, SLP_RULE_EMPTY included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_rule_count(
    grammar: *const slp_grammar,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(grammar, "grammar", out, |grammar| Ok(grammar.0.rule_count())) }
}

/// How `rule` is defined. `*kind` is an SLP_RULE_KIND_ constant. `*left` and `*right` are a pair's
/// children, and otherwise 0. slp_grammar_extract gives the symbols of a terminal or a leaf.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_rule(
    grammar: *const slp_grammar,
    rule: slp_rule,
    kind: *mut u32,
    left: *mut slp_rule,
    right: *mut slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let grammar = &shared(grammar, "grammar")?.0;
        let kind = output(kind, "kind")?;
        let left = output(left, "left")?;
        let right = output(right, "right")?;
        let definition = grammar.definition(Rule::new(rule))?;
        kind.write(match definition {
            Definition::Empty => SLP_RULE_KIND_EMPTY,
            Definition::Terminal(_) => SLP_RULE_KIND_TERMINAL,
            Definition::Leaf => SLP_RULE_KIND_LEAF,
            Definition::Pair(..) => SLP_RULE_KIND_PAIR,
        });
        let children = match definition {
            Definition::Pair(left, right) => [left, right],
            _ => [Rule::EMPTY; 2],
        };
        left.write(children[0].number());
        right.write(children[1].number());
        Ok(())
    })
}

/// The number of symbols that `rule` spells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_length(
    grammar: *const slp_grammar,
    rule: slp_rule,
    out: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(grammar, "grammar", out, |grammar| grammar.0.length(Rule::new(rule))) }
}

/// The body of both exports that extract. A wrong range leaves `out` untouched.
unsafe fn extract<T: Copy>(
    grammar: *const slp_grammar,
    rule: slp_rule,
    len: usize,
    out: *mut T,
    read: impl FnOnce(&Rules, Rule, &mut [MaybeUninit<T>]) -> Result<()>,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (grammar, out) =
            unsafe { (&shared(grammar, "grammar")?.0, output_array(out, len, "out")?) };
        out.lend(|out| read(grammar.rules(), Rule::new(rule), out))
    })
}

/// Writes the `len` symbols of `rule` from `start` on, in O(height + len).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_extract(
    grammar: *const slp_grammar,
    rule: slp_rule,
    start: u64,
    len: usize,
    out: *mut slp_symbol,
) -> slp_status {
    let read = |rules: &Rules, rule, out: &mut _| rules.extract(rule, start, out, MaybeUninit::new);
    // SAFETY: the pointer contract.
    unsafe { extract(grammar, rule, len, out, read) }
}

/// Like slp_grammar_extract, for bytes. A symbol over 255 in the range is
/// SLP_STATUS_INVALID_ARGUMENT, and leaves the contents of `out` unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_extract_bytes(
    grammar: *const slp_grammar,
    rule: slp_rule,
    start: u64,
    len: usize,
    out: *mut u8,
) -> slp_status {
    let read =
        |rules: &Rules, rule, out: &mut _| rules.extract_bytes(rule, start, out, MaybeUninit::new);
    // SAFETY: the pointer contract.
    unsafe { extract(grammar, rule, len, out, read) }
}

/// Names `rule` as the next document. A name is UTF-8, at most 1 MiB, and need not be unique.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_add_document(
    grammar: *mut slp_grammar,
    name: *const c_char,
    rule: slp_rule,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        exclusive(grammar, "grammar")?.0.add_document(utf8(name, "name")?, Rule::new(rule))
    })
}

/// The number of documents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_document_count(
    grammar: *const slp_grammar,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(grammar, "grammar", out, |grammar| Ok(grammar.0.document_count())) }
}

/// The document at `index`, counting in the order in which they were added. The name stays valid
/// until the grammar is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_document(
    grammar: *const slp_grammar,
    index: usize,
    name: *mut *const c_char,
    rule: *mut slp_rule,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (grammar, name, rule) =
            unsafe { (shared(grammar, "grammar")?, output(name, "name")?, output(rule, "rule")?) };
        let document = grammar.0.document(index)?;
        // The grammar stores a NUL after each name.
        name.write(document.name.as_ptr().cast());
        rule.write(document.rule.number());
        Ok(())
    })
}

/// Stores `len` bytes under `key`, in place of any earlier value. A key is UTF-8 and at most 1 MiB.
/// Metadata is saved with the grammar. Keys that start with "slp-subseq." say how a collection was read, and the
/// library ignores all others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_set_metadata(
    grammar: *mut slp_grammar,
    key: *const c_char,
    value: *const u8,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        exclusive(grammar, "grammar")?
            .0
            .set_metadata(utf8(key, "key")?, input(value, len, "value")?)
    })
}

/// The value stored under `key`, valid until that key is set again or the grammar is freed.
/// If there is none, `*value` is NULL and `*len` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_metadata(
    grammar: *const slp_grammar,
    key: *const c_char,
    value: *mut *const u8,
    len: *mut usize,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (grammar, key, value, len) = unsafe {
            (
                shared(grammar, "grammar")?,
                utf8(key, "key")?,
                output(value, "value")?,
                output(len, "len")?,
            )
        };
        let found = grammar.0.metadata(key);
        value.write(found.map_or(std::ptr::null(), <[u8]>::as_ptr));
        len.write(found.map_or(0, <[u8]>::len));
        Ok(())
    })
}

/// The number of metadata keys.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_metadata_count(
    grammar: *const slp_grammar,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(grammar, "grammar", out, |grammar| Ok(grammar.0.metadata_entries().len())) }
}

/// The metadata key at `index`, counting in the order in which they were first set. It stays valid
/// until the grammar is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_grammar_metadata_key(
    grammar: *const slp_grammar,
    index: usize,
    out: *mut *const c_char,
) -> slp_status {
    let key = |grammar: &slp_grammar| match grammar.0.metadata_entries().nth(index) {
        // The grammar stores a NUL after each key.
        Some((key, _)) => Ok(key.as_ptr().cast()),
        None => fail!(
            InvalidArgument,
            "metadata key {index} is unknown: the grammar has {}",
            grammar.0.metadata_entries().len()
        ),
    };
    // SAFETY: the pointer contract.
    unsafe { ask(grammar, "grammar", out, key) }
}
