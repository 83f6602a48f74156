//! Opening and saving collections, and reading their documents.

use super::notes::NoteList;
use super::options::slp_options;
use super::rows::slp_rows;
use crate::fallible::{self, TryGrow};
use crate::ffi::boundary::{self, ask, free_handle, input, new_handle, output, shared, utf8};
use crate::ffi::formats::slp_buffer;
use crate::ffi::grammar::slp_grammar;
use crate::ffi::status::{guard, slp_status};
use crate::report::Overall;
use crate::{Call, Collection, Grammar, Patterns, Result};
use libc::c_char;
use std::ffi::CString;

/// Named documents that are searched together, as the tool reads and searches them: a grammar, the
/// meaning of its symbols, and the indexes that no pattern changes.
///
/// A collection never changes, and may be searched from many threads at once. A `document` is an index,
/// counted from 0 in the order of the inputs.
pub struct slp_collection {
    pub(super) collection: Collection,
    reading: CString,
    notes: NoteList,
}

impl slp_collection {
    pub(super) fn new(collection: Collection, notes: NoteList) -> Self {
        let reading = CString::new(collection.reading().name()).unwrap_or_default();
        Self { collection, reading, notes }
    }
}

/// Creates a collection from the contents of a .slp file, such as slp_grammar_to_bytes gives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_from_bytes(
    bytes: *const u8,
    len: usize,
    out: *mut *mut slp_collection,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let collection = Collection::new(Grammar::from_bytes(input(bytes, len, "bytes")?)?)?;
            Ok(slp_collection::new(collection, NoteList::default()))
        })
    })
}

/// Frees a collection. Its rows stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_free(collection: *mut slp_collection) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(collection) }
}

/// A sentence about a likely mistake that did not stop the opening, such as a FASTA file that was
/// read as bytes, or NULL if `index` is past the last. The sentence is valid until the handle is
/// freed. It names options as the tool does, unless the option "spelling" said otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_note(
    collection: *const slp_collection,
    index: usize,
    out: *mut *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(collection, "collection", out, |handle| Ok(handle.notes.get(index))) }
}

/// The collection, with the callback and the threads of `options` for its saves.
unsafe fn for_saving(
    collection: *const slp_collection,
    options: *const slp_options,
) -> Result<Collection> {
    // SAFETY: the pointer contract.
    let mut collection = unsafe { shared(collection, "collection")? }.collection.clone();
    // SAFETY: the pointer contract.
    let options = unsafe { slp_options::checked(options, Call::Save)? };
    collection.set_threads(options.values.threads());
    collection.set_progress(options.progress.clone());
    Ok(collection)
}

/// Writes a .slp file that remembers how the documents were read, as slp_grammar_save does. It takes
/// the option "threads".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_save(
    collection: *const slp_collection,
    path: *const c_char,
    options: *const slp_options,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe { for_saving(collection, options)?.save(boundary::path(path, "path")?) })
}

/// Creates a buffer that holds what slp_collection_save would write.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_to_bytes(
    collection: *const slp_collection,
    options: *const slp_options,
    out: *mut *mut slp_buffer,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || for_saving(collection, options)?.to_bytes().map(slp_buffer))
    })
}

/// What one symbol is, as the option "as" names it. The string is valid until the collection is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_reading(
    collection: *const slp_collection,
    out: *mut *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(collection, "collection", out, |handle| Ok(handle.reading.as_ptr())) }
}

/// The number of rules in the collection's grammar.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_rule_count(
    collection: *const slp_collection,
    out: *mut usize,
) -> slp_status {
    let count = |handle: &slp_collection| Ok(handle.collection.grammar().rule_count());
    // SAFETY: the pointer contract.
    unsafe { ask(collection, "collection", out, count) }
}

/// Creates a grammar with the collection's rules, documents and metadata, for a matcher. Nothing is
/// decoded or encoded, and the rules are shared until the grammar grows. Adding to the grammar leaves
/// the collection as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_grammar(
    collection: *const slp_collection,
    out: *mut *mut slp_grammar,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            shared(collection, "collection")?.collection.grammar().try_clone().map(slp_grammar)
        })
    })
}

/// The number of documents.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_document_count(
    collection: *const slp_collection,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(collection, "collection", out, |handle| Ok(handle.collection.document_count())) }
}

/// A document's name and its number of symbols. The name is UTF-8, with \xNN for any other byte of
/// its file, and is valid until the collection is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_document(
    collection: *const slp_collection,
    document: usize,
    name: *mut *const c_char,
    length: *mut u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let collection = &shared(collection, "collection")?.collection;
        let name = output(name, "name")?;
        output(length, "length")?.write(collection.length(document)?);
        // The grammar stores a NUL after each name.
        name.write(collection.document(document)?.name.as_ptr().cast());
        Ok(())
    })
}

/// The first document of this name, which is spelt as in the column `document`.
fn named(collection: &Collection, name: &str) -> Result<Option<usize>> {
    // The sorted names have the bytes of the files, so one that may be escaped is sought in turn.
    if name.contains("\\x") {
        let has_name =
            |&index: &usize| collection.document(index).is_ok_and(|one| one.name == name);
        return Ok((0..collection.document_count()).find(has_name));
    }
    Ok(collection.documents_named(name)?.first().copied())
}

/// The index of the first document of this name, or SIZE_MAX if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_find_document(
    collection: *const slp_collection,
    name: *const c_char,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        ask(collection, "collection", out, |handle| {
            Ok(named(&handle.collection, utf8(name, "name")?)?.unwrap_or(usize::MAX))
        })
    }
}

/// Creates a row for each document, with the columns document, length and description: the rest of
/// its FASTA header. It takes the options that choose documents, "limit", "with-file" and
/// "with-indices".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_list(
    collection: *const slp_collection,
    options: *const slp_options,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let collection = &shared(collection, "collection")?.collection;
            let options = slp_options::or_defaults(options)?;
            slp_rows::of_request(Call::List, options, collection, &Patterns::new())
        })
    })
}

/// Creates a buffer that holds the symbols [start, end) of a document as a file would: text as UTF-8,
/// with a space between words or integers and a line feed between lines. Of `options` it uses the
/// callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_extract(
    collection: *const slp_collection,
    document: usize,
    start: u64,
    end: u64,
    options: *const slp_options,
    out: *mut *mut slp_buffer,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let overall = Overall::new(slp_options::checked(options, Call::Save)?.progress.clone());
            let collection = &shared(collection, "collection")?.collection;
            let pieces = collection.extract(document, start..end)?;
            // Every symbol takes a byte at least, so a range that cannot fit fails at once.
            let mut bytes =
                fallible::with_capacity(usize::try_from(end - start).unwrap_or(usize::MAX))?;
            overall.expect(1);
            for piece in pieces {
                overall.reach(0, bytes.len() as u64, end - start)?;
                bytes.try_extend(&piece?)?;
            }
            Ok(slp_buffer(bytes))
        })
    })
}
