"""Searching."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, TypeVar, overload

from . import _constants
from ._calls import ask, call, callback, create, reporter, string
from ._convert import Symbols, c_string, choice, rule_number, span, unsigned, words
from ._documents import Document
from ._grammar import Grammar, handle_of
from ._matches import Matches
from ._native import ffi, lib
from ._pattern import Pattern, as_pattern

T = TypeVar("T")
Engine: TypeAlias = Literal["auto", "seaweed"]
_ENGINES = {"auto": _constants.ENGINE_AUTO, "seaweed": _constants.ENGINE_SEAWEED}
Kind: TypeAlias = Literal[
    "minimal_windows", "fixed_windows", "approximate", "approximate_sites", "gapped"
]
_KINDS = {
    "minimal_windows": _constants.KIND_MINIMAL_WINDOWS,
    "fixed_windows": _constants.KIND_FIXED_WINDOWS,
    "approximate": _constants.KIND_APPROXIMATE,
    "approximate_sites": _constants.KIND_SITES,
    "gapped": _constants.KIND_GAPPED,
}


class Costs(NamedTuple):
    """The cost of each edit, 1 to 255. An insertion is a pattern symbol that the text lacks."""

    insertion: int = 1
    deletion: int = 1
    substitution: int = 1


class Alignment(NamedTuple):
    """An extended CIGAR string such as "3=1X2I4=", and its total cost."""

    cigar: str
    edits: int


class Explanation(NamedTuple):
    """How a search was answered, and the most memory that it had in use."""

    strategy: str
    filters: tuple[str, ...]
    peak_bytes: int


class MatcherOptions(TypedDict, total=False):
    """The keyword arguments of `Matcher`, for functions that pass them on."""

    costs: Costs | Literal["substitutions"] | None
    prefer_substitutions: bool
    max_n: int | None
    engine: Engine
    strategies: str
    threads: int
    memory_limit: int | None


class Semilocal:
    """LCS scores between parts of a text T and of the pattern P. Each takes O(log n)."""

    def __init__(self, handle: Any) -> None:
        self._handle = handle

    def _score(self, function: Any, **positions: int) -> int:
        checked = (unsigned(value, name) for name, value in positions.items())
        return ask("uint64_t", function, self._handle, *checked)

    def string_substring(self, i: int, j: int) -> int:
        """The score of T and P[i:j]."""
        return self._score(lib.slp_semilocal_string_substring, i=i, j=j)

    def prefix_suffix(self, text_end: int, pattern_start: int) -> int:
        """The score of T[:text_end] and P[pattern_start:]."""
        function = lib.slp_semilocal_prefix_suffix
        return self._score(function, text_end=text_end, pattern_start=pattern_start)

    def suffix_prefix(self, text_start: int, pattern_end: int) -> int:
        """The score of T[text_start:] and P[:pattern_end]."""
        function = lib.slp_semilocal_suffix_prefix
        return self._score(function, text_start=text_start, pattern_end=pattern_end)


class Matcher:
    """A pattern, options, and the rules that a grammar had when the matcher was made.

    It never changes, so many threads may search with it at once. A search takes one rule and gives
    one answer, or takes many rules, searches them together, and gives a list.

    On a grammar that the tool or a `Collection` wrote, a `str` is read as the tool reads a pattern.
    But `ignore_case` is for ASCII letters in `text`: a `Collection` folds them all.

    `costs` are those of approximate matching: Levenshtein's by default, and Hamming's for
    "substitutions". `prefer_substitutions` shows a match without gaps where that costs the same,
    and `max_n` drops those that hold more ambiguity codes of the text.

    Neither `engine` nor `strategies`, a list such as "contexts,no-seeds", changes an answer. One
    search may use `threads` threads, or all cores for 0, and `memory_limit` bytes, or 4 GiB.
    """

    def __init__(
        self,
        grammar: Grammar,
        pattern: Pattern | Symbols,
        *,
        costs: Costs | Literal["substitutions"] | None = None,
        prefer_substitutions: bool = False,
        max_n: int | None = None,
        engine: Engine = "auto",
        strategies: str = "",
        threads: int = 1,
        memory_limit: int | None = None,
    ) -> None:
        handle = handle_of(grammar).create("slp_matcher", lib.slp_matcher_new)
        if isinstance(costs, str):
            choice(costs, "costs", {"substitutions": 0})
            call(lib.slp_matcher_set_substitutions_only, handle)
        elif costs is not None:
            checked = (unsigned(cost, "a cost", 32) for cost in Costs(*costs))
            call(lib.slp_matcher_set_costs, handle, *checked)
        call(lib.slp_matcher_set_engine, handle, choice(engine, "the engine", _ENGINES))
        call(lib.slp_matcher_set_strategies, handle, c_string(strategies, "strategies"))
        call(lib.slp_matcher_set_threads, handle, unsigned(threads, "threads", 32))
        if memory_limit is not None:
            call(lib.slp_matcher_set_memory_limit, handle, unsigned(memory_limit, "memory_limit"))
        call(lib.slp_matcher_set_prefer_substitutions, handle, bool(prefer_substitutions))
        if max_n is not None:
            call(lib.slp_matcher_set_max_n, handle, unsigned(max_n, "max_n"))
        # Later patterns need the grammar only if it says what its symbols stand for.
        self._grammar = None if grammar._reading is None else grammar
        self._adopt(handle, as_pattern(pattern))

    def _adopt(self, handle: Any, pattern: Pattern) -> None:
        """Takes a handle that no other thread has seen. Nothing changes it afterwards."""
        self._pattern_len = pattern._set_on(handle, self._grammar)
        watched = create("slp_matcher", lib.slp_matcher_clone, handle)
        call(lib.slp_matcher_set_progress, watched, reporter(), ffi.NULL)
        self._pattern, self._quiet, self._watched = pattern, handle, watched
        self._latest = handle

    @property
    def _handle(self) -> Any:
        """The handle for a search on this thread."""
        handle = self._latest = self._quiet if callback() == ffi.NULL else self._watched
        return handle

    def __repr__(self) -> str:
        return f"<Matcher for {self._pattern!r}>"

    @property
    def pattern(self) -> Pattern:
        """What this matcher searches for."""
        return self._pattern

    def with_pattern(self, pattern: Pattern | Symbols) -> Matcher:
        """A matcher for another pattern, which shares all the work that does not depend on it."""
        other = copy.copy(self)
        other._adopt(create("slp_matcher", lib.slp_matcher_clone, self._quiet), as_pattern(pattern))
        return other

    def explain(self) -> Explanation:
        """Which strategy and filters answered the latest search, and how much memory it took."""
        names = ffi.new("char[]", 256)
        peak_bytes = ask("uint64_t", lib.slp_matcher_explain, self._latest, names, len(names))
        strategy, *filters = string(names).split(",")
        return Explanation(strategy, tuple(filters), peak_bytes)

    @overload
    def prefixes(self, texts: int) -> int: ...
    @overload
    def prefixes(self, texts: Iterable[int]) -> list[int]: ...
    def prefixes(self, texts: int | Iterable[int]) -> int | list[int]:
        """The length of the longest prefix of the pattern that is a subsequence of each text."""
        return self._scores(lib.slp_compute_prefixes, texts)

    @overload
    def lcs(self, texts: int) -> int: ...
    @overload
    def lcs(self, texts: Iterable[int]) -> list[int]: ...
    def lcs(self, texts: int | Iterable[int]) -> int | list[int]:
        """The length of a longest common subsequence of the pattern and each text."""
        return self._scores(lib.slp_compute_lcs, texts)

    def semilocal(self, text: int) -> Semilocal:
        """The LCS scores of a text against every substring of the pattern, and more."""
        arguments = self._handle, rule_number(text)
        return Semilocal(create("slp_semilocal", lib.slp_compute_semilocal, *arguments))

    @overload
    def minimal_windows(self, texts: int, max_len: int | None = None) -> Matches: ...
    @overload
    def minimal_windows(
        self, texts: Iterable[int], max_len: int | None = None
    ) -> list[Matches]: ...
    def minimal_windows(
        self, texts: int | Iterable[int], max_len: int | None = None
    ) -> Matches | list[Matches]:
        """The windows that hold the pattern as a subsequence while no shorter one inside does."""
        bound = _constants.UNBOUNDED if max_len is None else unsigned(max_len, "max_len")
        return self._matches(lib.slp_compute_minimal_windows, texts, bound)

    @overload
    def fixed_windows(self, texts: int, width: int) -> Matches: ...
    @overload
    def fixed_windows(self, texts: Iterable[int], width: int) -> list[Matches]: ...
    def fixed_windows(self, texts: int | Iterable[int], width: int) -> Matches | list[Matches]:
        """The windows of exactly `width` symbols that hold the pattern as a subsequence."""
        return self._matches(lib.slp_compute_fixed_windows, texts, unsigned(width, "width"))

    @overload
    def approximate(self, texts: int, max_edits: int) -> Matches: ...
    @overload
    def approximate(self, texts: Iterable[int], max_edits: int) -> list[Matches]: ...
    def approximate(self, texts: int | Iterable[int], max_edits: int) -> Matches | list[Matches]:
        """A match for each end within `max_edits`: its least distance, and the latest start."""
        return self._matches(lib.slp_compute_approximate, texts, unsigned(max_edits, "max_edits"))

    @overload
    def approximate_sites(self, texts: int, max_edits: int) -> Matches: ...
    @overload
    def approximate_sites(self, texts: Iterable[int], max_edits: int) -> list[Matches]: ...
    def approximate_sites(
        self, texts: int | Iterable[int], max_edits: int
    ) -> Matches | list[Matches]:
        """Like `approximate`, but one match for each occurrence, as the tool's `find` gives."""
        bound = unsigned(max_edits, "max_edits")
        return self._matches(lib.slp_compute_approximate_sites, texts, bound)

    @overload
    def approximate_best_of_runs(self, texts: int, max_edits: int) -> Matches: ...
    @overload
    def approximate_best_of_runs(self, texts: Iterable[int], max_edits: int) -> list[Matches]: ...
    def approximate_best_of_runs(
        self, texts: int | Iterable[int], max_edits: int
    ) -> Matches | list[Matches]:
        """Like `approximate`, but only the best match of each run of consecutive ends."""
        return self._matches(
            lib.slp_compute_approximate_best_of_runs, texts, unsigned(max_edits, "max_edits")
        )

    @overload
    def gapped(self, texts: int) -> Matches: ...
    @overload
    def gapped(self, texts: Iterable[int]) -> list[Matches]: ...
    def gapped(self, texts: int | Iterable[int]) -> Matches | list[Matches]:
        """A match for each end of the pattern with its gaps, with the latest start."""
        return self._matches(lib.slp_compute_gapped, texts)

    @overload
    def counts(self, texts: int, kind: Kind, bound: int | None = None) -> int: ...
    @overload
    def counts(self, texts: Iterable[int], kind: Kind, bound: int | None = None) -> list[int]: ...
    def counts(
        self, texts: int | Iterable[int], kind: Kind, bound: int | None = None
    ) -> int | list[int]:
        """How many matches the method named `kind` would find in each text, without storing them.

        `bound` is that method's `max_len`, `width` or `max_edits`.
        """
        return self._scores(lib.slp_compute_counts, texts, *kind_and_bound(kind, bound))

    def alignment(self, text: int, start: int, end: int) -> Alignment:
        """A cheapest alignment of the pattern with the window [start, end) of a text."""
        function, window = lib.slp_compute_alignment, self._window(text, start, end)
        size = ffi.new("size_t *")
        # Asking for the size costs a second alignment, but the window may be too long to allow for.
        capacity = 2 * (self._pattern_len + max(0, window[3] - window[2])) + 1
        if capacity > 1 << 24:
            ask("uint64_t", function, *window, ffi.NULL, 0, size)
            capacity = size[0] + 1
        cigar = ffi.new("char[]", capacity)
        edits = ask("uint64_t", function, *window, cigar, capacity, size)
        return Alignment(string(cigar), edits)

    def positions(self, text: int, start: int, end: int) -> list[int]:
        """The leftmost places of the pattern's symbols in the window [start, end) of a text."""
        out = ffi.new("uint64_t[]", self._pattern_len)
        call(lib.slp_compute_positions, *self._window(text, start, end), out, len(out))
        return list(out)

    def _window(self, text: int, start: int, end: int) -> tuple[Any, int, int, int]:
        return self._handle, rule_number(text), unsigned(start, "start"), unsigned(end, "end")

    def _scores(self, function: Any, texts: int | Iterable[int], *more: int) -> int | list[int]:
        def search(rules: Any, count: int) -> list[int]:
            out = ffi.new("uint64_t[]", count)
            call(function, self._handle, rules, count, *more, out)
            return list(out)

        return _one_or_many(texts, search)

    def _matches(
        self, function: Any, texts: int | Iterable[int], *bound: int
    ) -> Matches | list[Matches]:
        def search(rules: Any, count: int) -> list[Matches]:
            found = create("slp_matches", function, self._handle, rules, count, *bound)
            return [Matches(found, index) for index in range(count)]

        return _one_or_many(texts, search)


def kind_and_bound(kind: Kind, bound: int | None) -> tuple[int, int]:
    code = choice(kind, "the kind", _KINDS)
    if bound is None and kind not in ("minimal_windows", "gapped"):
        raise TypeError(f"{kind} needs a bound")
    return code, _constants.UNBOUNDED if bound is None else unsigned(bound, "bound")


def rules_of(texts: int | Iterable[int]) -> tuple[Any, int]:
    if isinstance(texts, str | bytes | bytearray):
        raise TypeError(f"a text to search is a rule from Grammar.add, not {type(texts).__name__}")
    if isinstance(texts, Document):
        raise TypeError("a text to search is a document's .rule, not the Document")
    if isinstance(texts, Iterable):
        return span("slp_rule", words(texts, "the rules"))
    return ffi.new("slp_rule[]", [rule_number(texts)]), 1


def _one_or_many(texts: int | Iterable[int], search: Callable[[Any, int], list[T]]) -> T | list[T]:
    answers = search(*rules_of(texts))
    return answers if isinstance(texts, Iterable) else answers[0]
