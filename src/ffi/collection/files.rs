//! The calls that read users' files, and so need the feature `readers`.

use super::documents::slp_collection;
use super::notes::NoteList;
use super::options::slp_options;
use super::rows::slp_rows;
use super::search::slp_patterns;
use crate::fallible::TryGrow;
use crate::ffi::boundary::{self, exclusive, input, new_handle};
use crate::ffi::status::{guard, slp_status};
use crate::options::Key;
use crate::report::Overall;
use crate::{Call, Collection, Input, Options, Patterns, ReadOptions, Result, Rows, Stage};
use libc::c_char;

unsafe fn inputs(
    paths: *const *const c_char,
    count: usize,
    options: &Options,
) -> Result<Vec<Input>> {
    let mut inputs = Vec::new();
    // SAFETY: the pointer contract, for the array and for each path in it.
    unsafe {
        for (index, &path) in input(paths, count, "paths")?.iter().enumerate() {
            let path = boundary::path(path, &format!("paths[{index}]"))?;
            inputs.try_push(Input::from(path).with_range(options.ranges(Key::Shard).next()))?;
        }
    }
    Ok(inputs)
}

/// The body of every export that makes a collection of files.
unsafe fn read(
    paths: *const *const c_char,
    count: usize,
    options: *const slp_options,
    out: *mut *mut slp_collection,
    make: impl FnOnce(Vec<Input>, &ReadOptions) -> Result<Collection>,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let options = slp_options::checked(options, Call::Open)?;
            let notes = NoteList::default();
            let overall = Overall::new(options.progress.clone());
            let read_options = overall.watch_reading(options.for_reading(&notes)?);
            let collection = make(inputs(paths, count, &options.values)?, &read_options)?;
            overall.finish();
            Ok(slp_collection::new(collection, notes))
        })
    })
}

/// Reads `count` files or folders into one collection, as the tool's `pack` does, and with its
/// options. A bad file is an error, and the inputs must have one reading. A .slp, a .Z or a Re-Pair
/// pair that is the only input is not expanded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_open(
    paths: *const *const c_char,
    count: usize,
    options: *const slp_options,
    out: *mut *mut slp_collection,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { read(paths, count, options, out, Collection::pack) }
}

/// Like slp_collection_open, but adds the documents to the .slp at `path`, or creates it, as the
/// tool's `pack --append` does. `*out` is all that the file then holds.
///
/// The old rules keep their numbers and are not expanded. A failure or a kill leaves the old file
/// whole, and appends to one file wait for each other, in any number of processes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_collection_append(
    path: *const c_char,
    paths: *const *const c_char,
    count: usize,
    options: *const slp_options,
    out: *mut *mut slp_collection,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe {
        read(paths, count, options, out, |inputs, options| {
            // Indexing the old rules reports as compressing, but comes first. So it must not count.
            let uncounted = options.watcher(Stage::Loading);
            let options = options.clone().stage_progress(Stage::Compressing, uncounted);
            Collection::append(boundary::path(path, "path")?, inputs, &options)
        })
    }
}

/// Creates a row for each file that slp_collection_open would read, so that the files can be shared
/// among processes. The columns are file, start and end, which are 0 and SLP_UNBOUNDED for a whole file.
///
/// With the option "shard-size", a plain FASTA file is cut between records into parts of about so
/// many bytes. To read one, open its file with the option "shard" set to "START..END".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_list_inputs(
    paths: *const *const c_char,
    count: usize,
    options: *const slp_options,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let options = slp_options::checked(options, Call::Inputs)?;
            let notes = NoteList::default();
            let overall = Overall::new(options.progress.clone());
            let read_options = options.for_reading(&notes)?.progress(overall.follower());
            let inputs = inputs(paths, count, &options.values)?;
            let shard_len = options.values.number(Key::ShardSize);
            let shards = Collection::shards(inputs, shard_len, &read_options)?;
            Ok(slp_rows::new(Rows::of_shards(shards), notes))
        })
    })
}

/// Adds the patterns of a file, as the tool's -f does. It takes "whole-file", "pattern-columns"
/// and "raw". The file is read now, but what it holds depends on the collection, so a search may still
/// find fault with it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_patterns_add_file(
    patterns: *mut slp_patterns,
    path: *const c_char,
    options: *const slp_options,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let patterns = &mut exclusive(patterns, "patterns")?.0;
        let path = boundary::path(path, "path")?;
        let options = slp_options::checked(options, Call::PatternFile)?;
        let is_whole = options.values.has(Key::WholeFile);
        let push = if is_whole { Patterns::push_whole_file } else { Patterns::push_file };
        push(patterns, path, &options.for_reading(&NoteList::default())?)
    })
}
