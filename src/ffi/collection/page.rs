//! A page of rows, stored by column.

use crate::Result;
use crate::error::fail;
use crate::fallible::TryGrow;
use std::ffi::CStr;

/// The types of column, in the order of the `SLP_COLUMN_` constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Type {
    Integers,
    Booleans,
    Reals,
    Strings,
    Lists,
}

/// One value of a row.
pub(super) enum Field<'a> {
    /// Also a boolean, as 0 or 1.
    Integer(u64),
    Real(f64),
    String(&'a [u8]),
    List(&'a [u64]),
}

/// The values of one column. Its type says which of the arrays are in use.
pub(super) struct Column {
    pub(super) name: &'static CStr,
    pub(super) kind: Type,
    pub(super) integers: Vec<u64>,
    pub(super) reals: Vec<f64>,
    /// The strings, each with a NUL after it.
    pub(super) bytes: Vec<u8>,
    /// Where each row's string or list starts, and where the last ends.
    pub(super) offsets: Vec<usize>,
}

impl Column {
    pub(super) fn new(name: &'static CStr, kind: Type) -> Self {
        let (integers, reals, bytes) = Default::default();
        Self { name, kind, integers, reals, bytes, offsets: vec![0] }
    }

    pub(super) fn push(&mut self, field: Field<'_>) -> Result<()> {
        match field {
            Field::Integer(integer) => self.integers.try_push(integer),
            Field::Real(real) => self.reals.try_push(real),
            Field::String(string) => {
                self.bytes.try_extend(string)?;
                self.bytes.try_push(0)?;
                self.offsets.try_push(self.bytes.len())
            }
            Field::List(list) => {
                self.integers.try_extend(list)?;
                self.offsets.try_push(self.integers.len())
            }
        }
    }

    pub(super) fn clear(&mut self) {
        self.integers.clear();
        self.reals.clear();
        self.bytes.clear();
        self.offsets.truncate(1);
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len() + 8 * (self.integers.len() + self.reals.len() + self.offsets.len())
    }
}

/// The column of this name, which must have one of `kinds`.
pub(super) fn find<'a>(columns: &'a [Column], name: &str, kinds: &[Type]) -> Result<&'a Column> {
    match columns.iter().find(|column| column.name.to_bytes() == name.as_bytes()) {
        Some(column) if kinds.contains(&column.kind) => Ok(column),
        Some(Column { kind, .. }) => {
            let kind = format!("{kind:?}").to_lowercase();
            fail!(InvalidArgument, "column {name} holds {kind}")
        }
        None => {
            let names: Vec<_> = columns.iter().map(|one| one.name.to_string_lossy()).collect();
            fail!(InvalidArgument, "column {name:?} is not one of {}", names.join(", "))
        }
    }
}

/// Columns, and the way to fill each from an item of type `T`.
pub(super) struct Layout<T> {
    columns: Vec<Column>,
    writers: Vec<Writer<T>>,
}

type Writer<T> = Box<dyn Fn(&T, &mut Column) -> Result<()> + Send>;

/// Adds the next row to the columns, or returns `false` at the end.
pub(super) type NextRow = Box<dyn FnMut(&mut [Column]) -> Result<bool> + Send>;

impl<T: 'static> Layout<T> {
    pub(super) fn new() -> Self {
        Self { columns: Vec::new(), writers: Vec::new() }
    }

    /// Adds a column if it `is_wanted`. `write` pushes one field of the type `kind`.
    pub(super) fn column_if(
        mut self,
        is_wanted: bool,
        name: &'static CStr,
        kind: Type,
        write: impl Fn(&T, &mut Column) -> Result<()> + Send + 'static,
    ) -> Self {
        if is_wanted {
            self.columns.push(Column::new(name, kind));
            self.writers.push(Box::new(write));
        }
        self
    }

    pub(super) fn integer_if(
        self,
        is_wanted: bool,
        name: &'static CStr,
        value: impl Fn(&T) -> Result<u64> + Send + 'static,
    ) -> Self {
        self.column_if(is_wanted, name, Type::Integers, move |item, column| {
            column.push(Field::Integer(value(item)?))
        })
    }

    pub(super) fn integer(self, name: &'static CStr, value: fn(&T) -> u64) -> Self {
        self.integer_if(true, name, move |item| Ok(value(item)))
    }

    pub(super) fn string_if(
        self,
        is_wanted: bool,
        name: &'static CStr,
        value: impl Fn(&T) -> Result<&[u8]> + Send + 'static,
    ) -> Self {
        self.column_if(is_wanted, name, Type::Strings, move |item, column| {
            column.push(Field::String(value(item)?))
        })
    }

    /// The empty columns, and what fills them with a row for each of `items`.
    pub(super) fn over(
        self,
        mut items: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> (Vec<Column>, NextRow) {
        let Self { columns, writers } = self;
        let next_row = move |columns: &mut [Column]| {
            let Some(item) = items.next().transpose()? else { return Ok(false) };
            let mut pairs = writers.iter().zip(columns);
            pairs.try_for_each(|(write, column)| write(&item, column)).map(|()| true)
        };
        (columns, Box::new(next_row))
    }
}
