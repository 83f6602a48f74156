"""Patterns that accept more than one symbol at a position."""

from __future__ import annotations

import copy
import re
import reprlib
from array import array
from collections.abc import Iterable
from typing import Any, Final, TypeAlias

from . import _constants
from ._calls import ask, call, create
from ._convert import Symbols, c_string, code_points, is_bytes, span, unsigned
from ._grammar import TOKEN_READINGS, Grammar
from ._native import ffi, lib


class NoneOf:
    """In `Pattern.from_classes`, a position that accepts any symbol but these."""

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = code_points(symbols, "a class")


_Gap: TypeAlias = tuple[int, int]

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
        self._is_motif = False
        self._excluded: Pattern | None = None
        # One range for all the gaps or a list of them, and the anchors.
        self._gaps: tuple[_Gap | list[_Gap], int] | None = None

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

    @classmethod
    def from_prosite(cls, motif: str, **options: bool) -> Pattern:
        """A motif in PROSITE's syntax, for `Matcher.gapped`. `options` are those of `Pattern`."""
        pattern = cls(motif, **options)
        pattern._is_motif = True
        # A mistake is reported here, and not where the motif is first used.
        grammar = create("slp_grammar", lib.slp_grammar_new)
        pattern._set_on(create("slp_matcher", lib.slp_matcher_new, grammar), None)
        return pattern

    def without(self, symbols: Symbols) -> Pattern:
        """The same pattern, for windows that hold none of `symbols`, which are read as it is.

        They replace any that were excluded before.
        """
        pattern = copy.copy(self)
        pattern._excluded = Pattern(symbols)
        pattern._excluded._flags = self._flags
        return pattern

    def with_gaps(
        self, gaps: int | Iterable[_Gap] = 0, *, at_start: bool = False, at_end: bool = False
    ) -> Pattern:
        """The same positions, for `Matcher.gapped`, with other symbols between them.

        `gaps` is the most in every gap, or `(least, most)` for each. `at_start` and `at_end` tie a
        match to that edge of its text.
        """
        if self._is_motif:
            raise ValueError("a motif has its own gaps and anchors")
        anchors = _constants.ANCHOR_START * bool(at_start) | _constants.ANCHOR_END * bool(at_end)
        pattern = copy.copy(self)
        if isinstance(gaps, Iterable):
            ranges = [(unsigned(least, "a gap"), unsigned(most, "a gap")) for least, most in gaps]
            pattern._gaps = ranges, anchors
        else:
            pattern._gaps = (0, unsigned(gaps, "a gap")), anchors
        return pattern

    def __len__(self) -> int:
        return len(self._symbols if self._offsets is None else self._negated)

    def __repr__(self) -> str:
        shown = "" if self._written is None else f" {reprlib.repr(self._written)}"
        return f"<Pattern{shown}: {'a motif' if self._is_motif else f'{len(self)} positions'}>"

    def _without_constraints(self) -> Pattern:
        pattern = copy.copy(self)
        pattern._excluded = pattern._gaps = None
        return pattern

    def _set_on(self, matcher: Any, grammar: Grammar | None) -> int:
        """Sets it as the tool would read it for `grammar`, and returns its number of positions."""
        count = self._set_positions(matcher, grammar)
        if self._excluded is not None:
            other = create("slp_matcher", lib.slp_matcher_clone, matcher)
            self._excluded._set_positions(other, grammar)
            call(lib.slp_matcher_exclude_from, matcher, other)
        if self._gaps is not None:
            gaps, anchors = self._gaps
            gaps = gaps if isinstance(gaps, list) else [gaps] * (count - 1)
            call(lib.slp_matcher_set_gaps, matcher, ffi.new("slp_gap[]", gaps), len(gaps), anchors)
        return count

    def _set_positions(self, matcher: Any, grammar: Grammar | None) -> int:
        if self._is_motif:
            if grammar is not None and grammar._reading in (*TOKEN_READINGS, "integers"):
                raise ValueError(f"a motif needs letters, and the symbols are {grammar._reading}")
            motif = c_string(str(self._written), "the motif")
            if grammar is not None and grammar._reading == "fasta":
                flags = self._flags | _constants.PATTERN_PROSITE
                return _set_as_written(matcher, grammar, motif, flags)
            call(lib.slp_matcher_set_pattern_prosite, matcher, motif, self._flags)
            return 0
        if grammar is not None and (text := self._as_written(grammar._reading)) is not None:
            if grammar._reading == "bytes":
                function = lib.slp_matcher_set_pattern_bytes_with_flags
                call(function, matcher, *span("uint8_t", text), self._flags)
                return len(text)
            return _set_as_written(matcher, grammar, text, self._flags)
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


def _set_as_written(matcher: Any, grammar: Grammar, text: bytes, flags: int) -> int:
    arguments = grammar._as_collection(), *span("uint8_t", text), flags
    return ask("size_t", lib.slp_matcher_set_pattern_as_written, matcher, *arguments)


def as_pattern(pattern: Pattern | Symbols) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern(pattern)
