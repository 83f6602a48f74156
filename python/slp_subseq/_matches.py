"""The matches of one text, as a lazy sequence."""

from __future__ import annotations

import struct
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex, overload

from ._calls import ask, callback
from ._convert import position
from ._native import ffi, lib

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import DTypeLike, NDArray

# An slp_match. No field reaches 2**63, and NumPy's unsigned integers mix badly with signed ones.
_RECORD = struct.Struct("=3q")
# Pages start small, for loops that stop early.
_FIRST_PAGE, _LARGEST_PAGE = 16, 4096


class Match(NamedTuple):
    """A window [start, end) of a text. `edits` is 0 for a subsequence window."""

    start: int
    end: int
    edits: int


class Matches(Sequence[Match]):
    """The matches of one text, in order of their end.

    They are read on demand, so the length, any index and any slice are cheap however many there
    are. They never change, and outlive their matcher and grammar.
    """

    __slots__ = ("_handle", "_ranks", "_text")

    def __init__(self, handle: Any, text: int, ranks: range | None = None) -> None:
        self._handle, self._text = handle, text
        self._ranks = self._all_ranks() if ranks is None else ranks

    def _all_ranks(self) -> range:
        return range(ask("uint64_t", lib.slp_matches_count, self._handle, self._text))

    def __len__(self) -> int:
        return len(self._ranks)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Match: ...
    @overload
    def __getitem__(self, index: slice) -> Matches: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Match | Matches:
        if isinstance(index, slice):
            return Matches(self._handle, self._text, self._ranks[index])
        rank = self._ranks[position(index, len(self), "match")]
        return Match(*_RECORD.unpack(self._read(rank, 1)))

    def __iter__(self) -> Iterator[Match]:
        for page, step in self._pages():
            yield from map(Match._make, list(_RECORD.iter_unpack(page))[::step])

    def __reversed__(self) -> Iterator[Match]:
        return iter(self[::-1])

    def __contains__(self, value: object) -> bool:
        return self._find(value) is not None

    def __repr__(self) -> str:
        # A start can take long to find, so a repr reads only a few.
        shown = [f"{start}..{end}" + f" ({edits})" * (edits > 0) for start, end, edits in self[:3]]
        listed = ", ".join(shown + ["..."] * (len(self) > 3))
        return f"<Matches: {len(self)}{f' at {listed}' if self else ''}>"

    def count(self, value: object) -> int:
        """1 if `value` is one of the matches, or else 0. For their number, use `len`."""
        return int(value in self)

    def index(self, value: object, start: int = 0, stop: int | None = None) -> int:
        """The index of a match, found by bisection."""
        rank = self[start:stop]._find(value)
        if rank is None:
            raise ValueError(f"{value!r} is not among the matches")
        return self._ranks.index(rank)

    def best(self) -> Match | None:
        """The first match with the fewest edits. Only a slice has to be read to find it."""
        if self._ranks != self._all_ranks():
            return min(self, key=attrgetter("edits"), default=None)
        rank = ask("uint64_t", lib.slp_matches_best_rank, self._handle, self._text)
        return self[rank] if self else None

    def to_numpy(self) -> NDArray[np.void]:
        """A structured array with the int64 fields `start`, `end` and `edits`. Needs NumPy."""
        import numpy as np

        out = np.empty(len(self), [(field, np.int64) for field in Match._fields])
        done = 0
        for page, step in self._pages():
            records = np.frombuffer(page, out.dtype)[::step]
            out[done : done + len(records)] = records
            done += len(records)
        return out

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("matches are read on demand, so an array of them is always a copy")
        return self.to_numpy() if dtype is None else self.to_numpy().astype(dtype)

    def _find(self, value: object) -> int | None:
        """The rank of `value`. No two matches have the same end."""
        if not isinstance(value, tuple) or len(value) != len(Match._fields):
            return None
        rising = self if self._ranks.step > 0 else self[::-1]
        at = bisect_left(rising, value[1], key=attrgetter("end"))
        return rising._ranks[at] if at < len(rising) and rising[at] == value else None

    def _pages(self) -> Iterator[tuple[bytearray, int]]:
        """Runs of neighbouring records, each with the step that picks this slice's from it."""
        ranks, size = self._ranks, _FIRST_PAGE
        while ranks:
            count = max(1, size // abs(ranks.step))
            wanted, ranks = ranks[:count], ranks[count:]
            low, high = sorted((wanted[0], wanted[-1]))
            yield self._read(low, high - low + 1), wanted.step
            if abs(ranks.step) < _FIRST_PAGE:
                size = min(2 * size, _LARGEST_PAGE)

    def _read(self, first: int, count: int) -> bytearray:
        page = bytearray(count * _RECORD.size)
        function, buffer = lib.slp_matches_read_with_progress, ffi.from_buffer("slp_match[]", page)
        watcher = callback(), ffi.NULL
        ask("size_t", function, self._handle, self._text, first, *watcher, buffer, count)
        return page
