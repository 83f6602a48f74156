//! Matchers: their patterns and options.

use super::boundary::{
    exclusive, free_handle, input, new_handle, output, output_array, rules, shared, utf8,
};
use super::grammar::{slp_grammar, slp_rule, slp_symbol};
use super::matches::slp_matches;
use super::progress::{self, slp_progress_callback};
use super::status::{guard, slp_status};
use crate::error::fail;
use crate::{Class, Engine, Matcher, Matches, Pattern, PatternOptions, Result, Rule};
use libc::{c_char, c_void};

/// A grammar as it was at one moment, a pattern, and options.
///
/// A matcher keeps what it learns about the texts that does not depend on the pattern, so use one
/// matcher or its clones for many patterns. Many threads may compute on one matcher at once.
///
/// The slp_compute_ calls take `count` rules as `texts`, in any order, repeats allowed. They are
/// searched together: at worst the cost follows the number of distinct rules that they use, not
/// their lengths. No match spans two texts. P is the pattern, and n its length.
pub struct slp_matcher(pub(super) Matcher);

/// The fastest strategy for the grammar and the pattern at hand.
pub const SLP_ENGINE_AUTO: u32 = 0;
/// LCS scores and windows from seaweed kernels, as in Tiskin's paper. The answers are the same.
pub const SLP_ENGINE_SEAWEED: u32 = 1;

/// An ASCII letter also matches its other case.
pub const SLP_PATTERN_IGNORE_CASE: u32 = 1;
/// The pattern is made of IUPAC nucleotide codes, and any other symbol in it is an error. A code
/// matches itself and the bases it stands for, T and U being one base, in the case it is written
/// in. A code in the text is an ordinary symbol: N there is matched by N alone.
pub const SLP_PATTERN_IUPAC: u32 = 2;
/// Implies SLP_PATTERN_IUPAC, and reads the text's symbols as codes too: two codes match when they
/// share a base, so N in the text matches every code.
pub const SLP_PATTERN_AMBIGUOUS_TEXT: u32 = 4;

/// The body of every export that changes a matcher.
pub(super) unsafe fn configure(
    matcher: *mut slp_matcher,
    change: impl FnOnce(&mut Matcher) -> Result<()>,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| change(&mut unsafe { exclusive(matcher, "matcher")? }.0))
}

/// The body of every export that computes matches.
pub(super) unsafe fn compute_matches(
    matcher: *const slp_matcher,
    texts: *const slp_rule,
    count: usize,
    out: *mut *mut slp_matches,
    search: impl FnOnce(&Matcher, &[Rule]) -> Result<Matches>,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            search(&shared(matcher, "matcher")?.0, rules(texts, count, "texts")?).map(slp_matches)
        })
    })
}

pub(super) unsafe fn set_pattern(
    matcher: *mut slp_matcher,
    pattern: impl FnOnce() -> Result<Pattern>,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { configure(matcher, |matcher| pattern().map(|pattern| matcher.set_pattern(pattern))) }
}

pub(super) unsafe fn set_option(
    matcher: *mut slp_matcher,
    set: impl FnOnce(&mut Matcher),
) -> slp_status {
    let change = |matcher: &mut Matcher| {
        set(matcher);
        Ok(())
    };
    // SAFETY: the pointer contract.
    unsafe { configure(matcher, change) }
}

/// Creates a matcher with no pattern, in O(1). It sees the rules that the grammar has now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_new(
    grammar: *const slp_grammar,
    out: *mut *mut slp_matcher,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || Ok(slp_matcher(Matcher::new(&shared(grammar, "grammar")?.0))))
    })
}

/// Creates a matcher with the same rules, pattern, options and callback, in O(1). The two are set
/// independently, and share all the work that does not depend on the pattern.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_clone(
    matcher: *const slp_matcher,
    out: *mut *mut slp_matcher,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { new_handle(out, || Ok(slp_matcher(shared(matcher, "matcher")?.0.clone()))) })
}

/// Frees a matcher. Its clones and results stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_free(matcher: *mut slp_matcher) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(matcher) }
}

/// Sets the pattern to exactly these symbols, at most 2^28 of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern(
    matcher: *mut slp_matcher,
    symbols: *const slp_symbol,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { slp_matcher_set_pattern_with_flags(matcher, symbols, len, 0) }
}

/// Sets the pattern to exactly these bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern_bytes(
    matcher: *mut slp_matcher,
    bytes: *const u8,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { slp_matcher_set_pattern_bytes_with_flags(matcher, bytes, len, 0) }
}

/// Sets the pattern to these symbols, widened by `flags`: SLP_PATTERN_ constants joined with |.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern_with_flags(
    matcher: *mut slp_matcher,
    symbols: *const slp_symbol,
    len: usize,
    flags: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        set_pattern(matcher, || {
            Pattern::with_options(input(symbols, len, "symbols")?, pattern_options(flags)?)
        })
    }
}

/// Like slp_matcher_set_pattern_with_flags, for bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern_bytes_with_flags(
    matcher: *mut slp_matcher,
    bytes: *const u8,
    len: usize,
    flags: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        set_pattern(matcher, || {
            Pattern::with_options(input(bytes, len, "bytes")?, pattern_options(flags)?)
        })
    }
}

/// Sets a pattern of `len` positions, where position i accepts any of
/// symbols[offsets[i] .. offsets[i + 1]). `offsets` has len + 1 entries that never fall. An empty
/// class matches nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern_classes(
    matcher: *mut slp_matcher,
    symbols: *const slp_symbol,
    offsets: *const usize,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { set_pattern(matcher, || classes(symbols, offsets, &[], len)) }
}

/// Like slp_matcher_set_pattern_classes, but where negated[i] is not 0, position i accepts any
/// symbol except those of its class. So a negated empty class accepts every symbol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_pattern_classes_with_negation(
    matcher: *mut slp_matcher,
    symbols: *const slp_symbol,
    offsets: *const usize,
    negated: *const u8,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        set_pattern(matcher, || classes(symbols, offsets, input(negated, len, "negated")?, len))
    }
}

/// Chooses how LCS scores and windows are computed: an SLP_ENGINE_ constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_engine(
    matcher: *mut slp_matcher,
    engine: u32,
) -> slp_status {
    let change = |matcher: &mut Matcher| {
        matcher.set_engine(match engine {
            SLP_ENGINE_AUTO => Engine::Auto,
            SLP_ENGINE_SEAWEED => Engine::Seaweed,
            _ => fail!(InvalidArgument, "engine {engine} is unknown"),
        });
        Ok(())
    };
    // SAFETY: the pointer contract.
    unsafe { configure(matcher, change) }
}

/// Forces strategies and filters, or switches them off, for tests and benchmarks. The answers do not
/// depend on it. `list` holds names between commas, such as "contexts,no-seeds", and "" restores the
/// automatic choice. docs/design.md lists the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_strategies(
    matcher: *mut slp_matcher,
    list: *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { configure(matcher, |matcher| matcher.set_strategies(utf8(list, "list")?)) }
}

/// Tells how this matcher's latest successful compute call was answered. `names` receives its
/// strategy and then the filters that ran, as in "contexts,seeds"; 256 bytes are always enough.
/// `*peak_bytes` is the most memory that it had in use, counted as the memory limit counts it. It is
/// SLP_STATUS_INVALID_ARGUMENT if there has been no such call, or if `capacity` is too small.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_explain(
    matcher: *const slp_matcher,
    names: *mut c_char,
    capacity: usize,
    peak_bytes: *mut u64,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (matcher, names, peak_bytes) = unsafe {
            (
                shared(matcher, "matcher")?,
                output_array(names.cast(), capacity, "names")?,
                output(peak_bytes, "peak_bytes")?,
            )
        };
        let Some(latest) = matcher.0.explanation() else {
            fail!(InvalidArgument, "no compute call has succeeded on this matcher yet");
        };
        let list =
            latest.filters().fold(latest.strategy().to_owned(), |list, name| list + "," + name);
        names.write_all((list + "\0").as_bytes()).map(|()| peak_bytes.write(latest.peak_bytes()))
    })
}

/// Lets one compute call use this many threads, up to 256, or all cores for 0. With 1, the default,
/// the library starts no thread. Threads end before the call returns, and never change an answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_threads(
    matcher: *mut slp_matcher,
    threads: u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { set_option(matcher, |matcher| matcher.set_threads(threads as usize)) }
}

/// Limits the working memory and the result of each compute call. The default is 4 GiB, and
/// UINT64_MAX means no limit. A call that would pass it tries a leaner strategy, and then fails with
/// SLP_STATUS_LIMIT and a message that says how much it needs at least, and ends with a limit to try.
/// The indexes that a matcher and its clones keep between calls also stay within the limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_memory_limit(
    matcher: *mut slp_matcher,
    bytes: u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { set_option(matcher, |matcher| matcher.set_memory_limit(bytes)) }
}

/// Sets the callback that watches compute calls. NULL removes it. `context` is only passed on, and
/// may be NULL. Threads that share the matcher or its clones call it at the same time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_matcher_set_progress(
    matcher: *mut slp_matcher,
    callback: slp_progress_callback,
    context: *mut c_void,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        set_option(matcher, |matcher| matcher.set_progress(progress::wrap(callback, context)))
    }
}

pub(super) fn pattern_options(flags: u32) -> Result<PatternOptions> {
    let unknown =
        flags & !(SLP_PATTERN_IGNORE_CASE | SLP_PATTERN_IUPAC | SLP_PATTERN_AMBIGUOUS_TEXT);
    if unknown != 0 {
        fail!(InvalidArgument, "pattern flags {unknown:#x} are unknown");
    }
    Ok(PatternOptions::new()
        .ignore_case(flags & SLP_PATTERN_IGNORE_CASE != 0)
        .iupac(flags & SLP_PATTERN_IUPAC != 0)
        .ambiguous_text(flags & SLP_PATTERN_AMBIGUOUS_TEXT != 0))
}

/// `negated` is empty, or has an entry for each position.
pub(super) unsafe fn classes(
    symbols: *const slp_symbol,
    offsets: *const usize,
    negated: &[u8],
    len: usize,
) -> Result<Pattern> {
    if len == 0 {
        return Pattern::from_symbols(&[]);
    }
    Pattern::check_len(len)?;
    // SAFETY: the pointer contract.
    let offsets = unsafe { input(offsets, len + 1, "offsets")? };
    if let Some(i) = offsets.windows(2).position(|pair| pair[0] > pair[1]) {
        fail!(
            InvalidArgument,
            "offsets[{i}] = {} is above offsets[{}] = {}",
            offsets[i],
            i + 1,
            offsets[i + 1]
        );
    }
    // SAFETY: the pointer contract; the last offset is the largest.
    let symbols = unsafe { input(symbols, offsets[len], "symbols")? };
    Pattern::from_classes(offsets.windows(2).enumerate().map(|(i, pair)| {
        let class = &symbols[pair[0]..pair[1]];
        if negated.get(i).is_some_and(|&flag| flag != 0) {
            Class::NoneOf(class)
        } else {
            Class::AnyOf(class)
        }
    }))
}
