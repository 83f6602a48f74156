//! The part of the C interface that scripts call, declared as a foreign program would.
//!
//! Handles travel as references and `Option`s of them, so a call is safe unless it takes an array.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::NonNull;

pub type Status = i32;
pub const OK: Status = 0;
pub const INVALID_ARGUMENT: Status = 1;
pub const OVERFLOW: Status = 2;
pub const LIMIT: Status = 3;
pub const CANCELLED: Status = 7;

/// An owned handle of the type `T`. It has the layout of a pointer, and so has an `Option` of it.
#[repr(transparent)]
pub struct Handle<T: Opaque>(NonNull<T>);

pub trait Opaque {
    const FREE: unsafe extern "C" fn(*mut Self);
}

impl<T: Opaque> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: only the library makes handles, and this one is not used again.
        unsafe { T::FREE(self.0.as_ptr()) }
    }
}

impl<T: Opaque> std::ops::Deref for Handle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: `T` has no size, so the reference claims nothing about the memory behind it.
        unsafe { self.0.as_ref() }
    }
}

macro_rules! opaque {
    ($($name:ident, $free:ident;)*) => {$(
        #[repr(C)]
        pub struct $name([u8; 0]);
        unsafe extern "C" {
            fn $free(handle: *mut $name);
        }
        impl Opaque for $name {
            const FREE: unsafe extern "C" fn(*mut Self) = $free;
        }
    )*};
}

opaque! {
    Grammar, slp_grammar_free;
    Buffer, slp_buffer_free;
    Matcher, slp_matcher_free;
    Matches, slp_matches_free;
    Semilocal, slp_semilocal_free;
    Options, slp_options_free;
    Builder, slp_builder_free;
    Collection, slp_collection_free;
    Patterns, slp_patterns_free;
    Rows, slp_rows_free;
    PatternSet, slp_pattern_set_free;
    SetMatches, slp_set_matches_free;
}

pub type Out<T> = Option<Handle<T>>;

unsafe extern "C" {
    safe fn slp_last_error() -> *const c_char;
    safe fn slp_last_errno() -> i32;

    pub safe fn slp_grammar_new(out: &mut Out<Grammar>) -> Status;
    pub safe fn slp_grammar_rule_count(g: &Grammar, out: &mut usize) -> Status;
    pub safe fn slp_grammar_length(g: &Grammar, rule: u32, out: &mut u64) -> Status;
    pub safe fn slp_grammar_add_concat(g: &Grammar, a: u32, b: u32, out: &mut u32) -> Status;
    pub safe fn slp_grammar_add_repeat(g: &Grammar, a: u32, times: u64, out: &mut u32) -> Status;
    pub safe fn slp_grammar_add_slice(g: &Grammar, a: u32, i: u64, j: u64, out: &mut u32)
    -> Status;
    pub fn slp_grammar_add_symbols(g: &Grammar, s: *const u32, n: usize, out: &mut u32) -> Status;
    pub fn slp_grammar_add_plain_symbols(
        g: &Grammar,
        s: *const u32,
        n: usize,
        out: &mut u32,
    ) -> Status;
    pub fn slp_grammar_extract(g: &Grammar, rule: u32, at: u64, n: usize, out: *mut u32) -> Status;
    pub safe fn slp_grammar_to_bytes(g: &Grammar, out: &mut Out<Buffer>) -> Status;
    pub fn slp_grammar_from_bytes(bytes: *const u8, n: usize, out: &mut Out<Grammar>) -> Status;
    pub safe fn slp_buffer_data(b: &Buffer, bytes: &mut *const u8, n: &mut usize) -> Status;

    pub safe fn slp_matcher_new(g: &Grammar, out: &mut Out<Matcher>) -> Status;
    pub safe fn slp_matcher_clone(m: &Matcher, out: &mut Out<Matcher>) -> Status;
    pub safe fn slp_matcher_set_engine(m: &Matcher, engine: u32) -> Status;
    pub fn slp_matcher_set_strategies(m: &Matcher, list: *const c_char) -> Status;
    pub fn slp_matcher_explain(m: &Matcher, names: *mut u8, n: usize, peak: &mut u64) -> Status;
    pub safe fn slp_matcher_set_threads(m: &Matcher, threads: u32) -> Status;
    pub safe fn slp_matcher_set_memory_limit(m: &Matcher, bytes: u64) -> Status;
    pub safe fn slp_matcher_set_costs(m: &Matcher, i: u32, d: u32, s: u32) -> Status;
    pub safe fn slp_matcher_set_substitutions_only(m: &Matcher) -> Status;
    pub fn slp_matcher_set_pattern(m: &Matcher, symbols: *const u32, n: usize) -> Status;
    pub fn slp_matcher_set_pattern_classes_with_negation(
        m: &Matcher,
        symbols: *const u32,
        offsets: *const usize,
        negated: *const u8,
        n: usize,
    ) -> Status;

    pub fn slp_compute_prefixes(m: &Matcher, t: *const u32, n: usize, out: *mut u64) -> Status;
    pub fn slp_compute_lcs(m: &Matcher, t: *const u32, n: usize, out: *mut u64) -> Status;
    pub safe fn slp_compute_semilocal(m: &Matcher, text: u32, out: &mut Out<Semilocal>) -> Status;
    pub safe fn slp_semilocal_string_substring(
        s: &Semilocal,
        i: u64,
        j: u64,
        o: &mut u64,
    ) -> Status;
    pub safe fn slp_semilocal_prefix_suffix(s: &Semilocal, i: u64, j: u64, o: &mut u64) -> Status;
    pub safe fn slp_semilocal_suffix_prefix(s: &Semilocal, i: u64, j: u64, o: &mut u64) -> Status;

    pub fn slp_compute_minimal_windows(
        m: &Matcher,
        t: *const u32,
        n: usize,
        k: u64,
        o: &mut Out<Matches>,
    ) -> Status;
    pub fn slp_compute_counts(
        m: &Matcher,
        t: *const u32,
        n: usize,
        kind: u32,
        k: u64,
        o: *mut u64,
    ) -> Status;
    pub fn slp_compute_fixed_windows(
        m: &Matcher,
        t: *const u32,
        n: usize,
        k: u64,
        o: &mut Out<Matches>,
    ) -> Status;
    pub fn slp_compute_approximate(
        m: &Matcher,
        t: *const u32,
        n: usize,
        k: u64,
        o: &mut Out<Matches>,
    ) -> Status;
    pub fn slp_compute_approximate_sites(
        m: &Matcher,
        t: *const u32,
        n: usize,
        k: u64,
        o: &mut Out<Matches>,
    ) -> Status;
    pub safe fn slp_matches_count(found: &Matches, text: usize, out: &mut u64) -> Status;
    pub safe fn slp_matches_best_rank(found: &Matches, text: usize, out: &mut u64) -> Status;
    pub fn slp_matches_read_with_progress(
        found: &Matches,
        text: usize,
        first: u64,
        callback: Option<extern "C" fn(*mut c_void, u64, u64) -> i32>,
        context: *mut c_void,
        buffer: *mut [u64; 3],
        capacity: usize,
        written: &mut usize,
    ) -> Status;

    pub safe fn slp_pattern_set_new(out: &mut Out<PatternSet>) -> Status;
    pub fn slp_pattern_set_add(s: &PatternSet, symbols: *const u32, n: usize, flags: u32)
    -> Status;
    pub fn slp_compute_set(
        m: &Matcher,
        s: &PatternSet,
        t: *const u32,
        n: usize,
        kind: u32,
        bound: u64,
        out: &mut Out<SetMatches>,
    ) -> Status;
    pub safe fn slp_set_matches_count(f: &SetMatches, at: usize, out: &mut u64) -> Status;
    pub safe fn slp_set_matches_matching_texts(f: &SetMatches, at: usize, o: &mut u64) -> Status;
    pub fn slp_set_matches_least_edits(f: &SetMatches, at: usize, o: *mut u64, n: usize) -> Status;
    pub safe fn slp_set_matches_get(f: &SetMatches, at: usize, out: &mut Out<Matches>) -> Status;

    pub safe fn slp_options_new(out: &mut Out<Options>) -> Status;
    pub fn slp_options_set(o: &Options, name: *const c_char, value: *const c_char) -> Status;
    pub safe fn slp_builder_new(o: &Options, out: &mut Out<Builder>) -> Status;
    pub fn slp_matcher_exclude(m: &Matcher, symbols: *const u32, n: usize) -> Status;
    pub fn slp_matcher_set_gaps(
        m: &Matcher,
        gaps: *const [u64; 2],
        n: usize,
        anchors: u32,
    ) -> Status;
    pub fn slp_compute_gapped(
        m: &Matcher,
        texts: *const u32,
        n: usize,
        out: &mut Out<Matches>,
    ) -> Status;
    pub fn slp_builder_add_text(
        b: &Builder,
        name: *const c_char,
        text: *const u8,
        n: usize,
    ) -> Status;
    pub fn slp_builder_add_integers(
        b: &Builder,
        name: *const c_char,
        integers: *const u32,
        n: usize,
    ) -> Status;
    pub safe fn slp_builder_finish(b: &Builder, out: &mut Out<Collection>) -> Status;
    pub safe fn slp_patterns_new(out: &mut Out<Patterns>) -> Status;
    pub fn slp_patterns_add(p: &Patterns, name: *const c_char, text: *const u8, n: usize)
    -> Status;
    pub fn slp_collection_search(
        c: &Collection,
        command: *const c_char,
        p: &Patterns,
        o: &Options,
        out: &mut Out<Rows>,
    ) -> Status;
    pub safe fn slp_rows_next_page(r: &Rows, capacity: usize, len: &mut usize) -> Status;
    pub fn slp_rows_integers(r: &Rows, name: *const c_char, values: &mut *const u64) -> Status;
}

/// Fails unless `status` is `wanted`, and says whether that is success.
#[track_caller]
pub fn expect(status: Status, wanted: Status) -> bool {
    // SAFETY: the library returns a string that lives until this thread's next failure.
    let message = unsafe { CStr::from_ptr(slp_last_error()) };
    assert_eq!(status, wanted, "the last error is {message:?}");
    assert!(status == OK || !message.is_empty() && slp_last_errno() == 0);
    status == OK
}

/// The output of a call that must succeed.
#[track_caller]
pub fn get<T: Default>(call: impl FnOnce(&mut T) -> Status) -> T {
    let mut out = T::default();
    expect(call(&mut out), OK);
    out
}

pub fn valid_if(is_valid: bool) -> Status {
    if is_valid { OK } else { INVALID_ARGUMENT }
}
