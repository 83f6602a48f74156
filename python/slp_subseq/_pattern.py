"""Patterns that accept more than one symbol at a position."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import Any, Final

from . import _constants
from ._calls import call
from ._convert import Symbols, code_points, span
from ._native import ffi, lib


class NoneOf:
    """In `Pattern.from_classes`, a position that accepts any symbol but these."""

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = code_points(symbols, "a class")


ANY: Final = NoneOf(())
"""In `Pattern.from_classes`, a position that accepts every symbol."""


class Pattern:
    """What to search for. A plain text will do wherever a pattern with no options is wanted.

    With `ignore_case`, an ASCII letter also matches its other case. With `iupac`, the symbols are
    nucleotide codes, and each also matches the bases that it stands for. `ambiguous_text` implies
    `iupac` and reads the text as codes too, so that N there matches every code.
    """

    def __init__(
        self,
        symbols: Symbols,
        *,
        ignore_case: bool = False,
        iupac: bool = False,
        ambiguous_text: bool = False,
    ) -> None:
        self._symbols = code_points(symbols, "the pattern")
        self._flags = (
            (_constants.PATTERN_IGNORE_CASE if ignore_case else 0)
            | (_constants.PATTERN_IUPAC if iupac else 0)
            | (_constants.PATTERN_AMBIGUOUS_TEXT if ambiguous_text else 0)
        )
        # For classes: where each starts in `_symbols`, and whether it is negated.
        self._offsets: list[int] | None = None
        self._negated = array("B")

    @classmethod
    def from_classes(cls, classes: Iterable[Symbols | NoneOf]) -> Pattern:
        """A pattern in which each position accepts any symbol of its class.

        >>> len(Pattern.from_classes(["Gg", "r", "ae", ANY, NoneOf(" .")]))
        5
        """
        pattern = cls(())
        pattern._offsets = [0]
        for members in classes:
            pattern._negated.append(isinstance(members, NoneOf))
            pattern._symbols += (
                members._symbols if isinstance(members, NoneOf) else code_points(members, "a class")
            )
            pattern._offsets.append(len(pattern._symbols))
        return pattern

    def __len__(self) -> int:
        return len(self._symbols if self._offsets is None else self._negated)

    def __repr__(self) -> str:
        return f"<Pattern: {len(self)} positions>"

    def _set_on(self, matcher: Any) -> None:
        symbols, count = span("slp_symbol", self._symbols)
        if self._offsets is None:
            call(lib.slp_matcher_set_pattern_with_flags, matcher, symbols, count, self._flags)
        else:
            classes = ffi.new("size_t[]", self._offsets), *span("uint8_t", self._negated)
            call(lib.slp_matcher_set_pattern_classes_with_negation, matcher, symbols, *classes)


def as_pattern(pattern: Pattern | Symbols) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern(pattern)
