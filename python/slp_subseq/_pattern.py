"""Patterns that accept more than one symbol at a position."""

from __future__ import annotations

import re
import reprlib
from array import array
from collections.abc import Iterable
from typing import Any, Final

from . import _constants
from ._calls import ask, call
from ._convert import Symbols, code_points, is_bytes, span
from ._grammar import TOKEN_READINGS, Grammar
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
        # How it was written, for a grammar whose symbols are not characters.
        self._written: str | bytes | None = None
        if isinstance(symbols, str):
            self._written = symbols
        elif is_bytes(symbols):
            self._written = bytes(iter(self._symbols))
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
        shown = "" if self._written is None else f" {reprlib.repr(self._written)}"
        return f"<Pattern{shown}: {len(self)} positions>"

    def _set_on(self, matcher: Any, grammar: Grammar | None) -> int:
        """Sets it as the tool would read it for `grammar`, and returns its number of positions."""
        if grammar is not None and (text := self._as_written(grammar._reading)) is not None:
            if grammar._reading == "bytes":
                function = lib.slp_matcher_set_pattern_bytes_with_flags
                call(function, matcher, *span("uint8_t", text), self._flags)
                return len(text)
            arguments = grammar._as_collection(), *span("uint8_t", text), self._flags
            return ask("size_t", lib.slp_matcher_set_pattern_as_written, matcher, *arguments)
        symbols, count = span("slp_symbol", self._symbols)
        if self._offsets is None:
            call(lib.slp_matcher_set_pattern_with_flags, matcher, symbols, count, self._flags)
        else:
            classes = ffi.new("size_t[]", self._offsets), *span("uint8_t", self._negated)
            call(lib.slp_matcher_set_pattern_classes_with_negation, matcher, symbols, *classes)
        return len(self)

    def _as_written(self, reading: str | None) -> bytes | None:
        """What the tool would be given, unless the symbols already are what it would seek."""
        written = self._written
        if reading == "integers":
            is_numbers = isinstance(written, str) and re.fullmatch(r"[ ,]*[0-9][0-9 ,]*", written)
            written = written if is_numbers else None
        elif reading not in ("bytes", "fasta", *TOKEN_READINGS):
            return None
        return written.encode(errors="surrogateescape") if isinstance(written, str) else written


def as_pattern(pattern: Pattern | Symbols) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern(pattern)
