//! Patterns as they are written, and searching a collection for them.

use super::documents::slp_collection;
use super::notes::NoteList;
use super::options::slp_options;
use super::rows::slp_rows;
use crate::error::fail;
use crate::ffi::boundary::{
    exclusive, free_handle, input, new_handle, output, shared, strings, utf8,
};
use crate::ffi::matcher::{
    SLP_PATTERN_AMBIGUOUS_TEXT, SLP_PATTERN_IGNORE_CASE, SLP_PATTERN_IUPAC, configure,
    pattern_options, slp_matcher,
};
use crate::ffi::status::{guard, slp_status};
use crate::{Call, Matcher, Notes, Patterns, Result, Rows, SearchOptions, fallible};
use libc::c_char;

/// A list of named patterns, written as for the tool. A search reads them as its collection was
/// read, so words are sought as words and bases in either case, and one list serves any collection.
pub struct slp_patterns(pub(super) Patterns);

/// Creates an empty list of patterns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_patterns_new(out: *mut *mut slp_patterns) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(slp_patterns(Patterns::new()))) })
}

/// Frees a list of patterns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_patterns_free(patterns: *mut slp_patterns) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(patterns) }
}

/// Adds the pattern that `len` bytes spell. If `name` is NULL, the pattern is its own name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_patterns_add(
    patterns: *mut slp_patterns,
    name: *const c_char,
    text: *const u8,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let text = input(text, len, "text")?;
        let name = if name.is_null() { text } else { utf8(name, "name")?.as_bytes() };
        exclusive(patterns, "patterns")?.0.push(name, text)
    })
}

/// Adds a pattern of words, lines, integers or events that is split already, into `count` strings.
/// A token is taken as it is, so it may hold spaces, but no line feed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_patterns_add_tokens(
    patterns: *mut slp_patterns,
    name: *const c_char,
    tokens: *const *const c_char,
    count: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let name = utf8(name, "name")?;
        let tokens = strings(tokens, count, "tokens")?;
        exclusive(patterns, "patterns")?.0.push_tokens(name, tokens)
    })
}

/// Like slp_patterns_add_tokens, for a pattern of `step_count` steps that each accept any of several
/// tokens. Step i has the next step_sizes[i] of the `tokens`, and must have at least one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_patterns_add_steps(
    patterns: *mut slp_patterns,
    name: *const c_char,
    tokens: *const *const c_char,
    step_sizes: *const usize,
    step_count: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let name = utf8(name, "name")?;
        let sizes = input(step_sizes, step_count, "step_sizes")?;
        let Some(count) = sizes.iter().try_fold(0_usize, |sum, &size| sum.checked_add(size)) else {
            fail!(InvalidArgument, "the sum of `step_sizes` is too large");
        };
        let tokens = fallible::gather(strings(tokens, count, "tokens")?.map(Ok))?;
        let mut rest = &tokens[..];
        let steps = sizes.iter().filter_map(|&size| rest.split_off(..size));
        exclusive(patterns, "patterns")?.0.push_steps(name, steps)
    })
}

/// Creates a row for each pattern as a search reads it, with the columns name, text, pair, role and
/// origin. So the rows show how primers are paired, and from which line of which file each one comes.
/// The call takes the options "prosite" and "as", which is the text's reading and "fasta" by default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_patterns_list(
    patterns: *const slp_patterns,
    options: *const slp_options,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let patterns = &shared(patterns, "patterns")?.0;
            let options = &slp_options::checked(options, Call::Patterns)?.values;
            let notes = NoteList::default();
            Ok(slp_rows::new(Rows::of_patterns(patterns, options, notes.receiver())?, notes))
        })
    })
}

/// Creates the rows that the tool's `command` prints: "find", "windows", "amplicons", "contains",
/// "lcs" or "semilocal". Rows come by pattern, and then by document. Where files of nucleotides and of
/// protein were opened together, each run of one kind comes apart. Every pattern is checked here.
///
/// The columns have the tool's names. The column pattern is always there, and so is strand unless
/// matches are counted. With the option "with-indices", document_index and pattern_index come first.
///
/// The first three commands seek all the patterns in one pass. With the option "summary" or "variants"
/// the rows are each pattern's totals over all the documents. The options "document", "document-lines"
/// and "document-index" narrow the search to a subset of the documents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_search(
    collection: *const slp_collection,
    command: *const c_char,
    patterns: *const slp_patterns,
    options: *const slp_options,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let collection = &shared(collection, "collection")?.collection;
            let call = Call::search(utf8(command, "command")?)?;
            let patterns = &shared(patterns, "patterns")?.0;
            slp_rows::of_request(call, slp_options::or_defaults(options)?, collection, patterns)
        })
    })
}

/// Builds the indexes for patterns of up to `max_pattern_len` symbols now, so that the first search is
/// about as fast as later ones. The indexes also serve searches of any subset of the documents. The call
/// takes the options that bound edits, and "threads", "memory-limit" and "strategies".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_prepare(
    collection: *const slp_collection,
    max_pattern_len: usize,
    options: *const slp_options,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let collection = &shared(collection, "collection")?.collection;
        let options = slp_options::checked(options, Call::Prepare)?;
        let search = options.values.search_options(Notes::default())?;
        collection.prepare(max_pattern_len, &search.progress(options.progress.clone()))
    })
}

/// The text is a PROSITE motif, for slp_compute_gapped. Only slp_matcher_set_pattern_as_written takes it.
pub const SLP_PATTERN_PROSITE: u32 = 256;

/// Sets a matcher's pattern to the symbols that `len` bytes stand for in `collection`, and sets
/// `*pattern_len` to their number. Use it on a grammar that was loaded from the same .slp file, whose
/// symbols may be the numbers of words. `flags` are SLP_PATTERN_ constants joined with |.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern_as_written(
    matcher: *mut slp_matcher,
    collection: *const slp_collection,
    text: *const u8,
    len: usize,
    flags: u32,
    pattern_len: *mut usize,
) -> slp_status {
    let set = |matcher: &mut Matcher| {
        // SAFETY: the pointer contract.
        let collection = unsafe { &shared(collection, "collection")?.collection };
        // SAFETY: the pointer contract.
        let text = unsafe { input(text, len, "text")? };
        // SAFETY: the pointer contract.
        let pattern_len = unsafe { output(pattern_len, "pattern_len")? };
        let pattern = collection.pattern(text, &search_options(flags)?)?;
        pattern_len.write(pattern.len());
        matcher.set_pattern(pattern);
        Ok(())
    };
    // SAFETY: the pointer contract.
    unsafe { configure(matcher, set) }
}

fn search_options(flags: u32) -> Result<SearchOptions> {
    pattern_options(flags & !SLP_PATTERN_PROSITE)?;
    Ok(SearchOptions::new()
        .prosite(flags & SLP_PATTERN_PROSITE != 0)
        .ignore_case(flags & SLP_PATTERN_IGNORE_CASE != 0)
        .iupac(flags & SLP_PATTERN_IUPAC != 0)
        .iupac_text(flags & SLP_PATTERN_AMBIGUOUS_TEXT != 0))
}
