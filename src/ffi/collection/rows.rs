//! Reading the rows of an answer, a page at a time.

use super::notes::NoteList;
use super::options::slp_options;
use crate::error::fail;
use crate::ffi::boundary::{ask, exclusive, free_handle, input, new_handle, output, shared, utf8};
use crate::ffi::formats::slp_buffer;
use crate::ffi::sets::slp_set_matches;
use crate::ffi::status::{guard, slp_status};
use crate::{Call, Collection, Column, ColumnType, Patterns, Request, Result, Rows, Summary};
use libc::c_char;

/// A column of numbers. Read it with slp_rows_integers.
pub const SLP_COLUMN_INTEGERS: u32 = 0;
/// A column of 0 for false and 1 for true. Read it with slp_rows_integers.
pub const SLP_COLUMN_BOOLEANS: u32 = 1;
/// A column of fractions. Read it with slp_rows_reals.
pub const SLP_COLUMN_REALS: u32 = 2;
/// A column of names or text. Read it with slp_rows_strings.
pub const SLP_COLUMN_STRINGS: u32 = 3;
/// A column in which each row has a list of numbers. Read it with slp_rows_lists.
pub const SLP_COLUMN_LISTS: u32 = 4;

/// A table of named columns, computed as it is read, a page of rows at a time.
///
/// Call slp_rows_next_page, and then ask for each column of that page as an array. The arrays stay
/// valid until the next page, or until the rows are freed. Rows outlive their collection, patterns
/// and options. A later release may add columns, so find them by name.
pub struct slp_rows {
    rows: Rows,
    notes: NoteList,
}

impl slp_rows {
    pub(super) fn new(rows: Rows, notes: NoteList) -> Self {
        Self { rows, notes }
    }

    /// The report of a search, or of a list of documents.
    pub(super) fn of_request(
        call: Call,
        options: &slp_options,
        collection: &Collection,
        patterns: &Patterns,
    ) -> Result<Self> {
        let notes = NoteList::default();
        let request = Request::new(call, &options.values, notes.receiver())?;
        let request = request.progress(options.progress.clone());
        Ok(Self::new(request.rows(collection, patterns, &request.fields())?, notes))
    }
}

impl From<Rows> for slp_rows {
    fn from(rows: Rows) -> Self {
        Self::new(rows, NoteList::default())
    }
}

/// The column that an export was asked for, which must have one of `kinds`.
unsafe fn column<'a>(
    rows: *const slp_rows,
    name: *const c_char,
    kinds: &[ColumnType],
) -> Result<&'a Column> {
    // SAFETY: the pointer contract.
    let column = unsafe { shared(rows, "rows")?.rows.page().column(utf8(name, "name")?)? };
    if !kinds.contains(&column.kind) {
        let kind = format!("{:?}", column.kind).to_lowercase();
        fail!(InvalidArgument, "column {} holds {kind}", column.name());
    }
    Ok(column)
}

/// The number of columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_column_count(
    rows: *const slp_rows,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(rows, "rows", out, |rows| Ok(rows.rows.page().columns().len())) }
}

/// The name of the column at `index`, which is static, and its kind: an SLP_COLUMN_ constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_column(
    rows: *const slp_rows,
    index: usize,
    name: *mut *const c_char,
    kind: *mut u32,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let columns = shared(rows, "rows")?.rows.page().columns();
        let name = output(name, "name")?;
        let kind = output(kind, "kind")?;
        let Some(column) = columns.get(index) else {
            fail!(InvalidArgument, "column {index} is unknown: there are {}", columns.len());
        };
        name.write(column.name.as_ptr());
        kind.write(match column.kind {
            ColumnType::Integers => SLP_COLUMN_INTEGERS,
            ColumnType::Booleans => SLP_COLUMN_BOOLEANS,
            ColumnType::Reals => SLP_COLUMN_REALS,
            ColumnType::Strings => SLP_COLUMN_STRINGS,
            ColumnType::Lists => SLP_COLUMN_LISTS,
        });
        Ok(())
    })
}

/// Computes the next page, of at most `capacity` rows, and sets `*len` to their number. A page may
/// be shorter than that, but only the end gives 0. The searching is done here.
/// A failure, other than for a bad argument, loses the page and ends the rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_next_page(
    rows: *mut slp_rows,
    capacity: usize,
    len: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let rows = &mut exclusive(rows, "rows")?.rows;
        let len = output(len, "len")?;
        rows.next_page(capacity).map(|page| len.write(page.len()))
    })
}

/// The page's column of this name: (*values)[i] is the number in row i.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_integers(
    rows: *const slp_rows,
    name: *const c_char,
    values: *mut *const u64,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let column = column(rows, name, &[ColumnType::Integers, ColumnType::Booleans])?;
        output(values, "values").map(|values| values.write(column.integers.as_ptr()))
    })
}

/// Like slp_rows_integers, for a column of fractions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_reals(
    rows: *const slp_rows,
    name: *const c_char,
    values: *mut *const f64,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let column = column(rows, name, &[ColumnType::Reals])?;
        output(values, "values").map(|values| values.write(column.reals.as_ptr()))
    })
}

/// The page's column of this name: the string in row i starts at *text + (*offsets)[i], and its NUL
/// stands just before *text + (*offsets)[i + 1]. Matched text is not escaped, so it may hold any byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_strings(
    rows: *const slp_rows,
    name: *const c_char,
    text: *mut *const c_char,
    offsets: *mut *const usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let column = column(rows, name, &[ColumnType::Strings])?;
        let text = output(text, "text")?;
        let offsets = output(offsets, "offsets")?;
        text.write(column.bytes.as_ptr().cast());
        offsets.write(column.offsets.as_ptr());
        Ok(())
    })
}

/// The page's column of this name: row i has the `values` from (*offsets)[i] up to (*offsets)[i + 1].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_lists(
    rows: *const slp_rows,
    name: *const c_char,
    values: *mut *const u64,
    offsets: *mut *const usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        let column = column(rows, name, &[ColumnType::Lists])?;
        let values = output(values, "values")?;
        let offsets = output(offsets, "offsets")?;
        values.write(column.integers.as_ptr());
        offsets.write(column.offsets.as_ptr());
        Ok(())
    })
}

/// Like slp_collection_note, for the notes that these rows have given so far. Some come only with
/// the last page.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_note(
    rows: *const slp_rows,
    index: usize,
    out: *mut *const c_char,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(rows, "rows", out, |rows| Ok(rows.notes.get(index))) }
}

/// With the option "explain", creates a table of how the searches behind the pages so far were
/// answered. The columns are pattern, strand, strategy, filters and peak_bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_explain(
    rows: *const slp_rows,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            Rows::of_explanations(shared(rows, "rows")?.rows.explanations()).map(slp_rows::from)
        })
    })
}

/// Creates a buffer that holds the totals behind the rows of a "summary" or of "variants", whatever
/// "limit" says. If no page has been read, the searching is done here. The bytes are for
/// slp_rows_from_totals in any process that runs this version of the library, and not for storage.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_totals(
    rows: *mut slp_rows,
    out: *mut *mut slp_buffer,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || exclusive(rows, "rows")?.rows.totals()?.to_bytes().map(slp_buffer))
    })
}

/// Adds up the totals of several searches, such as those of each shard, and creates the rows that one
/// search of all their documents would give. `bytes` are the buffers of slp_rows_totals, one after
/// another. It needs the option "summary" or "variants", and takes "limit" and "with-indices".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_from_totals(
    bytes: *const u8,
    len: usize,
    options: *const slp_options,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            let options = slp_options::or_defaults(options)?;
            let sum = Summary::from_bytes(input(bytes, len, "bytes")?)?;
            Rows::of_totals(sum, &options.values).map(slp_rows::from)
        })
    })
}

/// Creates a row for each pattern of a set and each distinct string that is a match of it: those with
/// the most matches first, and then in order of their symbols. The cost does not follow the number of
/// matches. The columns are pattern_index, edits, cigar, symbols (a list), texts and matches.
///
/// Windows have no variants. Most users want slp_matcher_set_prefer_substitutions before the search.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_set_matches_variants(
    found: *const slp_set_matches,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || Ok(Rows::of_set_variants(shared(found, "found")?.0.variants()?).into()))
    })
}

/// Frees rows, read to their end or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_free(rows: *mut slp_rows) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(rows) }
}
