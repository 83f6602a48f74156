"""Searching a grammar for many patterns at once."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from . import _constants
from ._calls import ask, call, create, reporter
from ._convert import Symbols, is_bytes, position
from ._grammar import Grammar
from ._matcher import Kind, Matcher, MatcherOptions, kind_and_bound, rules_of
from ._matches import Matches
from ._native import ffi, lib
from ._pattern import Pattern, as_pattern
from ._rows import Pager, Rows

if TYPE_CHECKING:
    from typing_extensions import Unpack


class PatternSet:
    """Like a `Matcher`, with many patterns. They may differ in length and have classes.

    It never changes, so many threads may search with it at once.

    >>> grammar = Grammar()
    >>> texts = [grammar.add("TTGATTACAGG"), grammar.add("TTGATCACAGG")]
    >>> found = PatternSet(grammar, ["GATTACA", "CCCCCC"]).search(texts, "approximate_sites", 1)
    >>> found.count(0), found.least_edits(0), found.least_edits(1)
    (2, [0, 1], [None, None])
    """

    def __init__(
        self,
        grammar: Grammar,
        patterns: Iterable[Pattern | Symbols],
        **options: Unpack[MatcherOptions],
    ) -> None:
        if isinstance(patterns, str | Pattern) or is_bytes(patterns):
            raise TypeError("patterns are a list of patterns: for one, use a Matcher")
        self._matcher = Matcher(grammar, (), **options)
        self._handle = create("slp_pattern_set", lib.slp_pattern_set_new)
        # A matcher reads each pattern as the grammar was read.
        reader = create("slp_matcher", lib.slp_matcher_clone, self._matcher._quiet)
        for pattern in patterns:
            as_pattern(pattern)._set_on(reader, self._matcher._grammar)
            call(lib.slp_pattern_set_add_from, self._handle, reader)

    def __len__(self) -> int:
        return ask("size_t", lib.slp_pattern_set_count, self._handle)

    def __repr__(self) -> str:
        return f"<PatternSet: {len(self):,} patterns>"

    def search(
        self, texts: int | Iterable[int], kind: Kind, bound: int | None = None
    ) -> SetMatches:
        """Searches rules for every pattern. `kind` and `bound` are as for `Matcher.counts`."""
        rules, count = rules_of(texts)
        arguments = self._matcher._handle, self._handle, rules, count, *kind_and_bound(kind, bound)
        handle = create("slp_set_matches", lib.slp_compute_set, *arguments)
        return SetMatches(handle, len(self), count)


class SetMatches:
    """The matches of a `PatternSet`. A pattern is named by its index there.

    The totals are at hand. The rest is computed on demand, and is fastest for patterns in order.
    """

    def __init__(self, handle: Any, pattern_count: int, text_count: int) -> None:
        call(lib.slp_set_matches_set_progress, handle, reporter(), ffi.NULL)
        self._handle, self._pattern_count, self._text_count = handle, pattern_count, text_count

    def __len__(self) -> int:
        return self._pattern_count

    def __repr__(self) -> str:
        return f"<SetMatches of {len(self):,} patterns in {self._text_count:,} texts>"

    def _of(self, pattern: int) -> tuple[Any, int]:
        return self._handle, position(pattern, len(self), "pattern")

    def count(self, pattern: int) -> int:
        """A pattern's number of matches in all the texts. 2**64 or more is an `OverflowError`."""
        return ask("uint64_t", lib.slp_set_matches_count, *self._of(pattern))

    def matching_texts(self, pattern: int) -> int:
        """The number of texts in which a pattern has a match."""
        return ask("uint64_t", lib.slp_set_matches_matching_texts, *self._of(pattern))

    def least_edits(self, pattern: int) -> list[int | None]:
        """For each text, the fewest edits of its matches, or None if it has none there."""
        out = ffi.new("uint64_t[]", self._text_count)
        call(lib.slp_set_matches_least_edits, *self._of(pattern), out, len(out))
        return [None if edits == _constants.NO_MATCH else edits for edits in out]

    def matches(self, pattern: int) -> list[Matches]:
        """For each text, what a search for this pattern alone would give."""
        found = create("slp_matches", lib.slp_set_matches_get, *self._of(pattern))
        return [Matches(found, index) for index in range(self._text_count)]

    def variants(self) -> Rows:
        """A row for each pattern and distinct string that it matches, the most matches first:
        `pattern_index`, `edits`, `cigar`, `symbols`, `texts` and `matches`."""
        return Pager(create("slp_rows", lib.slp_set_matches_variants, self._handle)).read_all()
