//! Reading the rows of an answer, a page at a time.

use super::answers::{self, Answer};
use super::page::{self, Column, NextRow, Type};
use super::run::Explanations;
use super::totals;
use super::watch::NoteList;
use crate::Result;
use crate::error::fail;
use crate::ffi::boundary::{ask, exclusive, free_handle, new_handle, output, shared, utf8};
use crate::ffi::sets::slp_set_matches;
use crate::ffi::status::{guard, slp_status};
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

/// A page ends early once it holds so many bytes.
///
/// cbindgen:ignore
const PAGE_BYTES: usize = 16 << 20;

/// A table of named columns, computed as it is read, a page of rows at a time.
///
/// Call slp_rows_next_page, and then ask for each column of that page as an array. The arrays stay
/// valid until the next page, or until the rows are freed. Rows outlive their collection, patterns
/// and options. A later release may add columns, so find them by name.
pub struct slp_rows {
    columns: Vec<Column>,
    /// `None` after a failure.
    next_row: Option<NextRow>,
    rows_left: u64,
    notes: NoteList,
    explanations: Explanations,
}

impl slp_rows {
    pub(super) fn new(answer: Answer, limit: Option<u64>) -> Self {
        let Answer { table: (columns, next_row), notes, explanations } = answer;
        let rows_left = limit.unwrap_or(u64::MAX);
        Self { columns, next_row: Some(next_row), rows_left, notes, explanations }
    }

    fn next_page(&mut self, capacity: usize) -> Result<usize> {
        if capacity == 0 {
            fail!(InvalidArgument, "`capacity` is 0");
        }
        let Some(mut next_row) = self.next_row.take() else {
            fail!(InvalidArgument, "an earlier page of these rows failed, which ended them");
        };
        self.columns.iter_mut().for_each(Column::clear);
        let mut len = 0;
        while len < capacity
            && self.rows_left > 0
            && self.columns.iter().map(Column::size).sum::<usize>() < PAGE_BYTES
            && next_row(&mut self.columns)?
        {
            len += 1;
            self.rows_left -= 1;
        }
        self.next_row = Some(next_row);
        Ok(len)
    }
}

/// The column that an export was asked for.
unsafe fn column<'a>(
    rows: *const slp_rows,
    name: *const c_char,
    kinds: &[Type],
) -> Result<&'a Column> {
    // SAFETY: the pointer contract.
    unsafe { page::find(&shared(rows, "rows")?.columns, utf8(name, "name")?, kinds) }
}

/// The number of columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_column_count(
    rows: *const slp_rows,
    out: *mut usize,
) -> slp_status {
    // SAFETY: the pointer contract.
    unsafe { ask(rows, "rows", out, |rows| Ok(rows.columns.len())) }
}

/// The name of the column at `index`, which is static, and its kind: an SLP_COLUMN_ constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_column(
    rows: *const slp_rows,
    index: usize,
    name: *mut *const c_char,
    kind: *mut u32,
) -> slp_status {
    guard(|| {
        // SAFETY: the pointer contract.
        let (rows, name, kind) =
            unsafe { (shared(rows, "rows")?, output(name, "name")?, output(kind, "kind")?) };
        let Some(column) = rows.columns.get(index) else {
            fail!(InvalidArgument, "column {index} is unknown: there are {}", rows.columns.len());
        };
        name.write(column.name.as_ptr());
        kind.write(match column.kind {
            Type::Integers => SLP_COLUMN_INTEGERS,
            Type::Booleans => SLP_COLUMN_BOOLEANS,
            Type::Reals => SLP_COLUMN_REALS,
            Type::Strings => SLP_COLUMN_STRINGS,
            Type::Lists => SLP_COLUMN_LISTS,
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
    guard(|| {
        // SAFETY: the pointer contract.
        let (rows, len) = unsafe { (exclusive(rows, "rows")?, output(len, "len")?) };
        rows.next_page(capacity).map(|count| len.write(count))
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
        let column = column(rows, name, &[Type::Integers, Type::Booleans])?;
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
        let column = column(rows, name, &[Type::Reals])?;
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
        let column = column(rows, name, &[Type::Strings])?;
        let (text, offsets) = (output(text, "text")?, output(offsets, "offsets")?);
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
        let column = column(rows, name, &[Type::Lists])?;
        let (values, offsets) = (output(values, "values")?, output(offsets, "offsets")?);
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
/// answered. Its columns are pattern, strand, strategy, filters and peak_bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_explain(
    rows: *const slp_rows,
    out: *mut *mut slp_rows,
) -> slp_status {
    // SAFETY: the pointer contract.
    guard(|| unsafe {
        new_handle(out, || {
            Ok(slp_rows::new(answers::explain(&shared(rows, "rows")?.explanations)?, None))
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
        new_handle(out, || {
            let table = totals::of_set(shared(found, "found")?.0.variants()?);
            Ok(slp_rows::new(Answer::plain(table), None))
        })
    })
}

/// Frees rows, read to their end or not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slp_rows_free(rows: *mut slp_rows) {
    // SAFETY: the pointer contract.
    unsafe { free_handle(rows) }
}
