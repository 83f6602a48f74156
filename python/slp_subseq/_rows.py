"""The answers of a collection: tables with the tool's columns."""

from __future__ import annotations

from array import array
from collections import namedtuple
from collections.abc import Callable, Iterator, MutableSequence, Sequence
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import _constants
from ._calls import ask, call, create, string, take_buffer
from ._convert import position
from ._native import ffi, lib
from ._notes import notes_of, warn_of

if TYPE_CHECKING:
    import pandas as pd

PAGE_LEN = 1 << 16
_SHOWN_ROWS, _SHOWN_WIDTH = 10, 40
_TYPECODES = {_constants.COLUMN_INTEGERS: "Q", _constants.COLUMN_REALS: "d"}


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    def reduce(row: tuple[Any, ...]) -> object:
        """pickle cannot find the class by its name."""
        return _make_row, (columns, tuple(row))

    return type("Row", (namedtuple("Row", columns),), {"__slots__": (), "__reduce__": reduce})


def _make_row(columns: tuple[str, ...], values: tuple[Any, ...]) -> Any:
    return _row_type(columns)._make(values)


class Rows(Sequence[Any]):
    """A table with the columns that the tool prints.

    It is a sequence of named tuples, and `rows["start"]` is a column. A byte of text that is not
    UTF-8 is shown as `\\xNN`.
    """

    explanation: Rows | None = None
    """With `explain=True`, the strategy, filters and peak bytes of each search."""

    def __init__(self, kinds: dict[str, int], values: dict[str, MutableSequence[Any]]) -> None:
        self._kinds, self._values = kinds, values

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(self._kinds)

    def __len__(self) -> int:
        return len(next(iter(self._values.values())))

    @overload
    def __getitem__(self, index: SupportsIndex) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> Rows: ...
    @overload
    def __getitem__(self, index: str) -> list[Any]: ...
    def __getitem__(self, index: SupportsIndex | slice | str) -> Any:
        if isinstance(index, str):
            if index not in self._values:
                raise KeyError(f"{index!r} is not one of the columns {', '.join(self.columns)}")
            return list(self._values[index])
        if isinstance(index, slice):
            return Rows(self._kinds, {name: one[index] for name, one in self._values.items()})
        at = position(index, len(self), "row")
        return _make_row(self.columns, tuple(column[at] for column in self._values.values()))

    def __iter__(self) -> Iterator[Any]:
        return map(_row_type(self.columns)._make, zip(*self._values.values(), strict=True))

    def __eq__(self, other: object) -> bool:
        return self._values == other._values if isinstance(other, Rows) else NotImplemented

    def __repr__(self) -> str:
        lines = [self.columns, *(tuple(map(_cell, row)) for row in self[:_SHOWN_ROWS])]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        more = [f"... and {len(self) - _SHOWN_ROWS:,} more"] * (len(self) > _SHOWN_ROWS)
        return "\n".join([f"<Rows: {len(self):,}>", *table, *more])

    def to_pandas(self) -> pd.DataFrame:
        """A data frame of the rows. Needs pandas."""
        try:
            import numpy as np
            import pandas as pd
        except ImportError as error:
            raise ImportError(f"to_pandas needs the extra `pandas`: {error}") from error

        def series(kind: int, values: Any) -> Any:
            if kind == _constants.COLUMN_INTEGERS:
                # Unsigned integers mix badly with signed ones, but a count can need the last bit.
                numbers = np.array(values, np.uint64)
                return numbers.view(np.int64) if numbers.max(initial=0) < 2**63 else numbers
            if kind == _constants.COLUMN_REALS:
                return np.array(values)
            dtypes = {_constants.COLUMN_BOOLEANS: "bool", _constants.COLUMN_STRINGS: "string"}
            return pd.Series(values, dtype=dtypes.get(kind, "object"))

        return pd.DataFrame(
            {name: series(kind, self._values[name]) for name, kind in self._kinds.items()}
        )

    def _extend(self, other: Rows) -> None:
        for name, column in self._values.items():
            column.extend(other._values[name])


def _cell(value: object) -> str:
    text = value if isinstance(value, str) and value.isprintable() else repr(value)
    return text if len(text) <= _SHOWN_WIDTH else text[: _SHOWN_WIDTH - 1] + "…"


class Pager:
    """Copies the pages of an slp_rows, and warns of its notes."""

    def __init__(self, handle: Any, errors: str = "backslashreplace") -> None:
        self._handle = handle
        self._errors = errors
        self._notes_given = 0
        self._kinds: dict[str, int] = {}
        self.bytes_read = 0
        """About how much memory the pages so far take."""
        name = ffi.new("const char **")
        for index in range(ask("size_t", lib.slp_rows_column_count, handle)):
            kind = ask("uint32_t", lib.slp_rows_column, handle, index, name)
            self._kinds[string(name[0])] = kind

    def empty(self) -> Rows:
        def column(kind: int) -> MutableSequence[Any]:
            return array(_TYPECODES[kind]) if kind in _TYPECODES else []

        return Rows(self._kinds, {name: column(kind) for name, kind in self._kinds.items()})

    def page(self, capacity: int = PAGE_LEN) -> Rows:
        """The next rows. Only the end gives none."""
        try:
            count = ask("size_t", lib.slp_rows_next_page, self._handle, capacity)
        finally:
            self._give_notes()
        kinds = self._kinds.items()
        return Rows(self._kinds, {name: self._column(name, kind, count) for name, kind in kinds})

    def read_all(self, check: Callable[[], object] = lambda: None) -> Rows:
        """The remaining rows. `check` runs after each page."""
        rows = self.empty()
        while page := self.page():
            rows._extend(page)
            check()
        return rows

    def totals(self) -> bytes:
        """The totals behind a summary or variants, for `slp_rows_from_totals`."""
        try:
            return take_buffer(create("slp_buffer", lib.slp_rows_totals, self._handle))
        finally:
            self._give_notes()

    def _give_notes(self) -> None:
        notes = notes_of(lib.slp_rows_note, self._handle, self._notes_given)
        self._notes_given += len(notes)
        warn_of(notes)

    def explanation(self) -> Rows:
        return Pager(create("slp_rows", lib.slp_rows_explain, self._handle)).read_all()

    def _column(self, name: str, kind: int, count: int) -> MutableSequence[Any]:
        arguments, offsets = (self._handle, name.encode()), ffi.new("const size_t **")
        self.bytes_read += 8 * count
        if kind == _constants.COLUMN_REALS:
            call(lib.slp_rows_reals, *arguments, reals := ffi.new("const double **"))
            return array("d", ffi.buffer(reals[0], 8 * count)[:])
        if kind == _constants.COLUMN_STRINGS:
            call(lib.slp_rows_strings, *arguments, text := ffi.new("const char **"), offsets)
            return self._strings(ffi.unpack(text[0], offsets[0][count]), offsets[0], count)
        values = ffi.new("const uint64_t **")
        if kind == _constants.COLUMN_LISTS:
            call(lib.slp_rows_lists, *arguments, values, offsets)
            items = ffi.unpack(values[0], offsets[0][count])
            self.bytes_read += 56 * count + 40 * len(items)
            return [items[start:end] for start, end in pairwise(offsets[0][0 : count + 1])]
        call(lib.slp_rows_integers, *arguments, values)
        numbers = array("Q", ffi.buffer(values[0], 8 * count)[:])
        return list(map(bool, numbers)) if kind == _constants.COLUMN_BOOLEANS else numbers

    def _strings(self, text: bytes, offsets: Any, count: int) -> list[str]:
        if text.count(0) == count:
            strings = text.decode(errors=self._errors).split("\0")[:-1]
        else:
            bounds = pairwise(offsets[0 : count + 1])
            strings = [text[start : end - 1].decode(errors=self._errors) for start, end in bounds]
        # Names and matches repeat, so equal strings share one object.
        distinct: dict[str, str] = {}
        strings = list(map(distinct.setdefault, strings, strings))
        self.bytes_read += 56 * len(distinct) + sum(map(len, distinct))
        return strings
