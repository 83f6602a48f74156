//! A page of rows, stored by column.

use crate::Result;
use crate::error::fail;
use crate::fallible::TryGrow;
use std::ffi::CStr;

/// The size in bytes at which a page takes no more rows.
const MAX_PAGE_BYTES: usize = 16 << 20;

/// What the cells of a [`Column`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnType {
    /// [`Cell::Integer`].
    Integers,
    /// [`Cell::Boolean`].
    Booleans,
    /// [`Cell::Real`].
    Reals,
    /// [`Cell::String`].
    Strings,
    /// [`Cell::List`].
    Lists,
}

/// One value of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// A position, a length or a count.
    Integer(u64),
    /// Yes or no.
    Boolean(bool),
    /// A fraction.
    Real(f64),
    /// A name, or text that may hold any byte.
    String(&'a [u8]),
    /// Any number of integers.
    List(&'a [u64]),
}

/// The cells of one column of a [`Page`], in the arrays that C borrows.
#[derive(Debug)]
pub struct Column {
    pub(crate) name: &'static CStr,
    pub(crate) kind: ColumnType,
    /// The integers, the booleans as 0 and 1, or the items of all the lists.
    pub(crate) integers: Vec<u64>,
    pub(crate) reals: Vec<f64>,
    /// The strings, each with a NUL after it.
    pub(crate) bytes: Vec<u8>,
    /// Where each row's string or list starts, and where the last ends.
    pub(crate) offsets: Vec<usize>,
}

impl Column {
    fn new(name: &'static CStr, kind: ColumnType) -> Self {
        Self {
            name,
            kind,
            integers: Vec::new(),
            reals: Vec::new(),
            bytes: Vec::new(),
            offsets: vec![0],
        }
    }

    /// The column's heading.
    pub fn name(&self) -> &'static str {
        self.name.to_str().expect("headings are ASCII")
    }

    /// What the column's cells are.
    pub fn kind(&self) -> ColumnType {
        self.kind
    }

    /// The cell of a row, or `None` past the end of the page.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Cell<'_>> {
        let span = || Some(*self.offsets.get(row)?..*self.offsets.get(row + 1)?);
        Some(match self.kind {
            ColumnType::Integers => Cell::Integer(*self.integers.get(row)?),
            ColumnType::Booleans => Cell::Boolean(*self.integers.get(row)? != 0),
            ColumnType::Reals => Cell::Real(*self.reals.get(row)?),
            ColumnType::Strings => Cell::String(self.bytes[span()?].split_last()?.1),
            ColumnType::Lists => Cell::List(&self.integers[span()?]),
        })
    }

    /// Adds a cell, which must be of the column's type.
    #[inline]
    pub(crate) fn push(&mut self, cell: Cell<'_>) -> Result<()> {
        match cell {
            Cell::Integer(integer) => self.integers.try_push(integer),
            Cell::Boolean(boolean) => self.integers.try_push(boolean.into()),
            Cell::Real(real) => self.reals.try_push(real),
            Cell::String(string) => {
                self.bytes.make_room(string.len() + 1)?;
                self.bytes.extend_from_slice(string);
                self.bytes.push(0);
                self.offsets.try_push(self.bytes.len())
            }
            Cell::List(list) => {
                self.integers.try_extend(list)?;
                self.offsets.try_push(self.integers.len())
            }
        }
    }

    /// Adds one cell for all the `symbols`: their bytes joined, or in a column of lists their lengths.
    pub(super) fn push_symbols<'a>(
        &mut self,
        symbols: impl Iterator<Item = &'a [u8]>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        let mut lengths = Vec::new();
        for symbol in symbols {
            bytes.try_extend(symbol)?;
            lengths.try_push(symbol.len() as u64)?;
        }
        let is_list = self.kind == ColumnType::Lists;
        self.push(if is_list { Cell::List(&lengths) } else { Cell::String(&bytes) })
    }

    fn truncate(&mut self, rows: usize) {
        self.offsets.truncate(rows + 1);
        let end = self.offsets[self.offsets.len() - 1];
        self.integers.truncate(if self.kind == ColumnType::Lists { end } else { rows });
        self.reals.truncate(rows);
        self.bytes.truncate(end);
    }

    fn byte_len(&self) -> usize {
        self.bytes.len() + 8 * (self.integers.len() + self.reals.len() + self.offsets.len())
    }
}

/// Some consecutive rows of a report, stored by column.
#[derive(Debug)]
pub struct Page {
    columns: Vec<Column>,
    len: usize,
}

impl Page {
    /// An empty page, with a column for each heading.
    pub(crate) fn new(headings: impl IntoIterator<Item = (&'static CStr, ColumnType)>) -> Self {
        let columns = headings.into_iter().map(|(name, kind)| Column::new(name, kind)).collect();
        Self { columns, len: 0 }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The columns, in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Result<&Column> {
        let Some(column) = self.columns.iter().find(|column| column.name() == name) else {
            let names = Vec::from_iter(self.columns.iter().map(Column::name)).join(", ");
            fail!(InvalidArgument, "column {name:?} is not one of {names}");
        };
        Ok(column)
    }

    /// Adds a row, for which `write` pushes one cell to the column of each index. A failure adds nothing.
    #[inline]
    pub(crate) fn push_row(
        &mut self,
        mut write: impl FnMut(usize, &mut Column) -> Result<()>,
    ) -> Result<()> {
        let mut columns = self.columns.iter_mut().enumerate();
        let outcome = columns.try_for_each(|(index, column)| write(index, column));
        match outcome {
            Ok(()) => self.len += 1,
            Err(_) => self.truncate(self.len),
        }
        outcome
    }

    /// Gives an empty page `rows` rows, of which `write` puts all the cells in one column after another.
    #[cfg(feature = "stream")]
    pub(super) fn fill(
        &mut self,
        rows: usize,
        write: impl FnMut(&mut Column) -> Result<()>,
    ) -> Result<()> {
        self.columns.iter_mut().try_for_each(write)?;
        self.len = rows;
        Ok(())
    }

    /// Adds a row that has a cell for each column.
    pub(crate) fn push_cells(&mut self, cells: &[Cell<'_>]) -> Result<()> {
        self.push_row(|index, column| column.push(cells[index]))
    }

    /// Keeps the first `rows`.
    pub(crate) fn truncate(&mut self, rows: usize) {
        self.len = self.len.min(rows);
        self.columns.iter_mut().for_each(|column| column.truncate(self.len));
    }

    /// Whether a page of at most `capacity` rows takes another.
    #[inline]
    pub(crate) fn has_room(&self, capacity: usize) -> bool {
        self.len < capacity
            && self.columns.iter().map(Column::byte_len).sum::<usize>() < MAX_PAGE_BYTES
    }
}
