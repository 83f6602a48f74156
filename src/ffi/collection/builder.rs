//! Making a collection from documents in memory.

use super::documents::slp_collection;
use super::notes::NoteList;
use super::options::slp_options;
use crate::error::fail;
use crate::ffi::boundary::{exclusive, free_handle, input, new_handle, strings, utf8};
use crate::ffi::grammar::slp_symbol;
use crate::ffi::status::{guard, slp_status};
use crate::{Call, CollectionBuilder, Reading, Result};
use libc::c_char;

/// Compresses documents in memory into a collection. It is for one thread at a time, and a document
/// that it refuses leaves no trace. A name is UTF-8, at most 1 MiB, and need not be unique.
pub struct slp_builder {
    /// `None` once it has finished.
    builder: Option<CollectionBuilder>,
    notes: NoteList,
}

const FINISHED: &str = "the builder has finished, and can only be freed";

/// The body of every export that adds a document.
unsafe fn add(
    builder: *mut slp_builder,
    name: *const c_char,
    add: impl FnOnce(&mut CollectionBuilder, &str) -> Result<()>,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (handle, name) = unsafe { (exclusive(builder, "builder")?, utf8(name, "name")?) };
        let Some(builder) = &mut handle.builder else { fail!(InvalidArgument, "{FINISHED}") };
        add(builder, name)
    })
}

/// Creates a builder that holds no documents. It takes the options "as", by default "bytes",
/// "alphabet", "ungap", "compress" and "threads". The callback must stay valid until it is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_builder_new(
    options: *const slp_options,
    out: *mut *mut slp_builder,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let options = slp_options::checked(options, Call::Build)?;
            let notes = NoteList::default();
            let reading = options.values.reading()?.unwrap_or(Reading::Bytes);
            let builder = CollectionBuilder::new(reading, &options.for_reading(&notes)?);
            Ok(slp_builder { builder: Some(builder), notes })
        })
    })
}

/// Frees a builder, finished or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_builder_free(builder: *mut slp_builder) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(builder) }
}

/// Adds a document that is cut into symbols as a pattern is. Bytes and characters stay exactly as
/// they are, and a sequence is given as its letters, with no header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_builder_add_text(
    builder: *mut slp_builder,
    name: *const c_char,
    text: *const u8,
    len: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { add(builder, name, |builder, name| builder.add_text(name, input(text, len, "text")?)) }
}

/// Adds a document with one symbol for each of `count` strings, for words, lines, integers or a
/// table. A token is taken as it is, so it may hold spaces, but no line feed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_builder_add_tokens(
    builder: *mut slp_builder,
    name: *const c_char,
    tokens: *const *const c_char,
    count: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add(builder, name, |builder, name| {
            builder.add_tokens(name, strings(tokens, count, "tokens")?)
        })
    }
}

/// Adds a document of numbers: as they are for integers, and as decimal tokens for words, lines or
/// a table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_builder_add_integers(
    builder: *mut slp_builder,
    name: *const c_char,
    integers: *const slp_symbol,
    count: usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        add(builder, name, |builder, name| {
            builder.add_integers(name, input(integers, count, "integers")?)
        })
    }
}

/// Creates the collection of the documents, of which there may be none. Most of the work is done
/// here. Even if it fails or is cancelled, the documents are used up and the builder can only be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_builder_finish(
    builder: *mut slp_builder,
    out: *mut *mut slp_collection,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let slp_builder { builder, notes } = exclusive(builder, "builder")?;
            let Some(builder) = builder.take() else { fail!(InvalidArgument, "{FINISHED}") };
            Ok(slp_collection::new(builder.finish()?, notes.clone()))
        })
    })
}
