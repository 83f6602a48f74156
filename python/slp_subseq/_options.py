"""The options of collections: keywords, which reach the library under the tool's names."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, TypeAlias, TypedDict, get_args

from ._calls import LimitError, Report, call, callback, create, string
from ._convert import Path, c_path, c_string, unsigned
from ._native import ffi, lib

Reading: TypeAlias = Literal["bytes", "text", "fasta", "words", "lines", "integers", "table"]
Alphabet: TypeAlias = Literal["dna", "protein"]
Query: TypeAlias = str | tuple[slice | range, slice | range]
Watcher: TypeAlias = bool | Report
"""True for a tqdm bar, or a callback as for `progress`."""


class NoteWarning(UserWarning):
    """A likely mistake that did not stop the call, such as a FASTA file that is read as bytes."""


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
    quoting: str | None


class SearchOptions(TypedDict, total=False):
    """The options of every search of a collection."""

    pattern_file: Path | Iterable[Path] | None
    whole_file: bool
    ignore_case: bool
    iupac: bool
    iupac_text: bool
    both_strands: bool
    separator: str | None
    documents: str | Iterable[str] | None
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

# The keywords whose names differ from the tool's by more than _ for -.
_RENAMED = {"reading": "as", "documents": "document", "queries": "query"}


def check_keywords(options: Mapping[str, object], known: type, function: str) -> None:
    for keyword in options.keys() - known.__annotations__.keys():
        raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}")


def _range(part: slice | range) -> str:
    if not isinstance(part, slice | range) or part.step not in (None, 1):
        raise TypeError(f"a query is two slices or ranges with no step, and {part!r} is not one")
    ends = ("" if end is None else unsigned(end, "a position") for end in (part.start, part.stop))
    return "..".join(map(str, ends))


def _spellings(keyword: str, value: Any) -> Iterable[object]:
    """What the tool would be given for the option, once for each time that it is repeated."""
    if isinstance(value, str | bytes | os.PathLike):
        return [value]
    if keyword == "documents":
        if not (names := list(value)):
            raise ValueError("documents is empty: for all of them, leave it out")
        return map(str, names)
    if keyword.startswith("without"):
        return (one if isinstance(one, bytes) else str(one) for one in value)
    if keyword == "queries":
        return (one if isinstance(one, str) else ",".join(map(_range, one)) for one in value)
    return [",".join(map(str, value)) if keyword == "costs" else str(value).lower()]


def options_handle(options: Mapping[str, object]) -> Any:
    """An slp_options that holds `options`, and the callback for this thread."""
    handle = create("slp_options", lib.slp_options_new)
    for keyword, value in options.items():
        name = _RENAMED.get(keyword, keyword.replace("_", "-")).encode()
        for one in () if value is None else _spellings(keyword, value):
            is_path = isinstance(one, bytes | os.PathLike) or keyword.endswith("_file")
            spelt = c_path(one) if is_path else c_string(one, keyword)  # type: ignore[arg-type]
            call(lib.slp_options_set, handle, name, spelt)
    call(lib.slp_options_set_progress, handle, callback(), ffi.NULL)
    return handle


_KEYWORDS = {
    "--" + _RENAMED.get(keyword, keyword.replace("_", "-")): keyword
    for options in (ReadOptions, *COMMANDS.values())
    for keyword in options.__annotations__
} | {"-f": "pattern_file"}
_VALUES = "|".join(get_args(Reading) + get_args(Alphabet))
_MENTION = re.compile(rf"(?<![^ (])({'|'.join(_KEYWORDS)})(?![\w-])(?: ({_VALUES})\b)?")


def _respell(message: str) -> str:
    """Turns the library's "try --as fasta" into "try `reading='fasta'`"."""

    def keyword(found: re.Match[str]) -> str:
        return f"`{_KEYWORDS[found[1]]}{f'={found[2]!r}' if found[2] else ''}`"

    return _MENTION.sub(keyword, message)


@contextmanager
def keywords_in_errors() -> Iterator[None]:
    """Makes the library's errors name keywords, where they name the tool's options."""
    try:
        yield
    except (ValueError, LimitError) as error:
        if len(error.args) == 1 and isinstance(error.args[0], str):
            error.args = (_respell(error.args[0]),)
        raise


def notes_of(function: Any, handle: Any, first: int = 0) -> list[str]:
    """A handle's notes, from number `first` on."""
    notes: list[str] = []
    note = ffi.new("const char **")
    while True:
        call(function, handle, first + len(notes), note)
        if note[0] == ffi.NULL:
            return notes
        notes.append(_respell(string(note[0])))


def warn_of(notes: Iterable[str]) -> None:
    """Gives each note as a warning about the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, NoteWarning, stacklevel=level)
