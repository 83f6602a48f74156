"""The options of collections, as typed keywords.

The library's table of options says what each keyword is called there, and checks the values. A test
checks the classes here against that table.
"""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, Literal, TypeAlias, TypedDict

from ._calls import Report, call, callback, create
from ._convert import Path, c_path, c_string, span, unsigned
from ._native import ffi, lib
from ._rows import Pager

Reading: TypeAlias = Literal["bytes", "text", "fasta", "words", "lines", "integers", "table"]
Alphabet: TypeAlias = Literal["dna", "protein"]
Quoting: TypeAlias = Literal["rfc4180", "none"]
Query: TypeAlias = str | tuple[slice | range, slice | range]
Watcher: TypeAlias = bool | Report
"""True for a tqdm bar, or a callback as for `progress`."""


class BuildOptions(TypedDict, total=False):
    """How documents in memory are read. `reading` is the tool's `--as`."""

    reading: Reading | None
    alphabet: Alphabet | None
    ungap: bool
    compress: bool
    threads: int


class ReadOptions(BuildOptions, total=False):
    """How files are read."""

    raw: bool
    full_names: bool
    per_line: bool
    event: str | None
    session: str | None
    stray_as_n: bool
    ignore_end_marker: bool
    include: str | Iterable[str] | None
    exclude: str | Iterable[str] | None
    quoting: Quoting | None


class PrepareOptions(TypedDict, total=False):
    """The options of `Collection.prepare`."""

    max_edits: int | None
    costs: tuple[int, int, int] | None
    substitutions_only: bool
    threads: int
    memory_limit: int | str | None
    strategies: str
    progress: Watcher


class PatternFileOptions(TypedDict, total=False):
    """Files of patterns, and how they are read."""

    pattern_file: Path | Iterable[Path] | None
    whole_file: bool
    pattern_columns: str | Mapping[str, str | int] | None


class PatternListOptions(PatternFileOptions, total=False):
    """The options of `list_patterns`."""

    reading: Reading | None
    prosite: bool


class SearchOptions(PatternFileOptions, total=False):
    """The options of every search of a collection."""

    ignore_case: bool
    iupac: bool
    iupac_text: bool
    both_strands: bool
    separator: str | None
    documents: str | Iterable[str] | None
    document_indices: Iterable[int] | None
    with_file: bool
    with_indices: bool
    limit: int | None
    threads: int
    memory_limit: int | str | None
    strategies: str
    explain: bool
    progress: Watcher


class ListOptions(SearchOptions, total=False):
    """The options of the searches that give matches."""

    count: bool
    summary: bool
    documents_with_match: bool
    documents_without_match: bool
    max_count: int | None
    max_text: int
    line_numbers: bool


class SiteOptions(ListOptions, total=False):
    """The options that say what a site may differ by."""

    max_edits: int | None
    costs: tuple[int, int, int] | None
    substitutions_only: bool
    max_n: int | None


class AmpliconOptions(SiteOptions, total=False):
    """The options of `Collection.amplicons`."""

    max_length: int | None


class FindOptions(SiteOptions, total=False):
    """The options of `Collection.find`."""

    all_ends: bool
    best_of_runs: bool
    best: bool
    prefer_substitutions: bool
    cigar: bool
    variants: bool
    max_gap: int | None
    prosite: bool


class WindowOptions(ListOptions, total=False):
    """The options of `Collection.windows`."""

    within: int | None
    width: int | None
    positions: bool
    without: str | bytes | Iterable[str] | Iterable[int] | None


class LcsOptions(SearchOptions, total=False):
    """The options of `Collection.lcs`."""

    similarity: bool


class SemilocalOptions(SearchOptions, total=False):
    """The options of `Collection.semilocal`."""

    queries: Iterable[Query]
    query_file: Path | None


COMMANDS: Mapping[str, type] = {
    "find": FindOptions,
    "windows": WindowOptions,
    "amplicons": AmpliconOptions,
    "contains": SearchOptions,
    "lcs": LcsOptions,
    "semilocal": SemilocalOptions,
}


def check_keywords(options: Mapping[str, object], known: type, function: str) -> None:
    for keyword in options.keys() - known.__annotations__.keys():
        raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}")


def _range(part: slice | range) -> str:
    if not isinstance(part, slice | range) or part.step not in (None, 1):
        raise TypeError(f"a query is two slices or ranges with no step, and {part!r} is not one")
    ends = ("" if end is None else unsigned(end, "a position") for end in (part.start, part.stop))
    return "..".join(map(str, ends))


@cache
def declared() -> dict[str, Any]:
    """The library's table of options: a row of `slp_options_list` for each keyword."""
    rows = Pager(create("slp_rows", lib.slp_options_list)).read_all()
    return {row.keyword: row for row in rows}


def _spellings(keyword: str, value: Any) -> Iterable[object]:
    """What the tool would be given for the option, once for each time that it is repeated."""
    option = declared()[keyword]
    if isinstance(value, str | bytes | os.PathLike):
        return [value]
    if isinstance(value, Mapping):
        return [",".join(f"{role}={column}" for role, column in value.items())]
    if option.type == "query":
        return (one if isinstance(one, str) else ",".join(map(_range, one)) for one in value)
    if option.repeats:
        return (one if isinstance(one, bytes) else str(one) for one in value)
    return [",".join(map(str, value)) if option.type == "costs" else str(value).lower()]


def _set(handle: Any, keyword: str, value: Any) -> None:
    option = declared()[keyword]
    for one in _spellings(keyword, value):
        is_path = isinstance(one, bytes | os.PathLike) or keyword.endswith("_file")
        spelt = c_path(one) if is_path else c_string(one, keyword)  # type: ignore[arg-type]
        call(lib.slp_options_set, handle, option.name.encode(), spelt)


def _as_list(values: Any) -> list[Any]:
    # For an array or a column, `tolist` is faster than iterating.
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _set_documents(handle: Any, documents: Any) -> None:
    """Gives the library all the names in one call, unless a name holds a line feed."""
    is_one = isinstance(documents, str | bytes | os.PathLike)
    names = [documents] if is_one else _as_list(documents)
    if not names:
        raise ValueError("documents is empty: for all of them, leave it out")
    try:
        lines = "\n".join(names)
    except TypeError:
        names = [os.fsdecode(name) if isinstance(name, bytes) else str(name) for name in names]
        lines = "\n".join(names)
    if lines.count("\n") == len(names) - 1:
        _set(handle, "document_lines", lines)
    else:
        _set(handle, "documents", names)


def _set_document_indices(handle: Any, indices: Any) -> None:
    items = _as_list(indices)
    if items and isinstance(items[0], bool):
        raise TypeError("document_indices are numbers: for a mask, use numpy.flatnonzero(mask)")
    try:
        numbers = array("Q", items)
    except OverflowError:
        raise ValueError("document_indices count from 0, and must be below 2**64") from None
    call(lib.slp_options_set_numbers, handle, b"document-index", *span("uint64_t", numbers))


def options_handle(options: Mapping[str, object]) -> Any:
    """An slp_options that holds `options` and this thread's callback. Messages name keywords."""
    handle = create("slp_options", lib.slp_options_new)
    call(lib.slp_options_set, handle, b"spelling", b"keywords")
    for keyword, value in options.items():
        if value is None:
            continue
        if keyword == "documents":
            _set_documents(handle, value)
        elif keyword == "document_indices":
            _set_document_indices(handle, value)
        else:
            _set(handle, keyword, value)
    call(lib.slp_options_set_progress, handle, callback(), ffi.NULL)
    return handle
