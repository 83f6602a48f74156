"""Collections: all that the tool reads and answers."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias, overload

from ._calls import LimitError, ask, call, create, string, take_buffer, watcher_for, watching
from ._convert import Path, c_path, c_string, position, span, unsigned
from ._grammar import TOKEN_READINGS, Grammar
from ._native import ffi, lib
from ._notes import notes_of, warn_of
from ._options import (
    COMMANDS,
    AmpliconOptions,
    BuildOptions,
    FindOptions,
    LcsOptions,
    PatternFileOptions,
    PatternListOptions,
    PrepareOptions,
    ReadOptions,
    SearchOptions,
    SemilocalOptions,
    Watcher,
    WindowOptions,
    check_keywords,
    options_handle,
)
from ._rows import PAGE_LEN, Pager, Rows
from ._written import Named, Patterns, as_paths, build, patterns_handle

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import Unpack

Inputs: TypeAlias = Iterable[Path | Iterable[Path]]

_NO_DOCUMENT = int(ffi.cast("size_t", -1))
# A search of a few rules can have 10**18 rows, which must not end in the system killing Python.
_MOST_BYTES_OF_ROWS = 4 << 30


@dataclass(frozen=True)
class Entry:
    """A document of a collection. `description` is the rest of its FASTA header."""

    index: int
    file: str
    name: str
    length: int
    description: str


class Collection:
    """Named documents that are searched together, as the tool reads and searches them.

    `Collection.open` reads files. `Collection(documents)` takes a mapping, `(name, document)`
    pairs, a list, or a pandas column with a document in each row. A document is a `str`, `bytes`,
    or a list or column of strings or integers. Keywords are the tool's options, with `_` for `-`.

    A collection never changes, so many threads may search it at once.
    """

    def __init__(
        self, documents: Named, *, progress: Watcher = False, **options: Unpack[BuildOptions]
    ) -> None:
        check_keywords(options, BuildOptions, "Collection")
        with watching(progress, "compressing"):
            self._handle = build(documents, options)
        warn_of(self._notes)

    @classmethod
    def _adopt(cls, handle: Any) -> Collection:
        collection = cls.__new__(cls)
        collection._handle = handle
        return collection

    @property
    def _notes(self) -> list[str]:
        return notes_of(lib.slp_collection_note, self._handle)

    @classmethod
    def open(
        cls,
        *inputs: Path | Iterable[Path],
        progress: Watcher = False,
        **options: Unpack[ReadOptions],
    ) -> Collection:
        """Reads files, folders, archives or a .slp into one collection, as the tool's `pack`."""
        check_keywords(options, ReadOptions, "open")
        with watching(progress, "reading"):
            collection = cls._open(inputs, options)
        warn_of(collection._notes)
        return collection

    @classmethod
    def append_to(
        cls,
        path: Path,
        *inputs: Path | Iterable[Path],
        progress: Watcher = False,
        **options: Unpack[ReadOptions],
    ) -> Collection:
        """Adds the inputs to the .slp at `path`, or creates it, and returns all that it holds."""
        check_keywords(options, ReadOptions, "append_to")
        append = partial(lib.slp_collection_append, c_path(path))
        with watching(progress, "appending"):
            collection = cls._adopt(_with_paths("slp_collection", append, inputs, options))
        warn_of(collection._notes)
        return collection

    @classmethod
    def _open(cls, paths: Inputs, options: Mapping[str, object]) -> Collection:
        return cls._adopt(_with_paths("slp_collection", lib.slp_collection_open, paths, options))

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> Collection:
        """Reads the contents of a .slp file, such as `Grammar.to_bytes` gives."""
        frozen = span("uint8_t", data if isinstance(data, bytes) else memoryview(data).tobytes())
        return cls._adopt(create("slp_collection", lib.slp_collection_from_bytes, *frozen))

    def save(self, path: Path, *, threads: int = 1) -> None:
        """Writes a .slp file, atomically. It remembers how the documents were read."""
        options = options_handle({"threads": threads})
        call(lib.slp_collection_save, self._handle, c_path(path), options)

    def to_bytes(self) -> bytes:
        """What `save` would write."""
        arguments = self._handle, options_handle({})
        return take_buffer(create("slp_buffer", lib.slp_collection_to_bytes, *arguments))

    def to_grammar(self) -> Grammar:
        """The collection as a grammar, for a `Matcher`. Adding to it changes no collection."""
        return Grammar.__new__(Grammar)._open(lib.slp_collection_grammar, self._handle)

    def prepare(self, max_pattern_len: int, **options: Unpack[PrepareOptions]) -> None:
        """Builds the indexes for patterns of up to `max_pattern_len` symbols now, so that the first
        search is about as fast as later ones. The indexes also serve subsets of the documents."""
        check_keywords(options, PrepareOptions, "prepare")
        rest = {keyword: value for keyword, value in options.items() if keyword != "progress"}
        length = unsigned(max_pattern_len, "max_pattern_len")
        with watching(options.get("progress", False), "indexing"):
            call(lib.slp_collection_prepare, self._handle, length, options_handle(rest))

    def __reduce__(self) -> tuple[Callable[[bytes], Collection], tuple[bytes]]:
        return type(self).from_bytes, (self.to_bytes(),)

    def __len__(self) -> int:
        return ask("size_t", lib.slp_collection_document_count, self._handle)

    def __repr__(self) -> str:
        return f"<Collection of {self.reading}: {len(self):,} documents, {self.rule_count:,} rules>"

    @property
    def reading(self) -> str:
        """What one symbol is, as the option `reading` names it."""
        call(lib.slp_collection_reading, self._handle, name := ffi.new("const char **"))
        return string(name[0])

    @property
    def rule_count(self) -> int:
        """The number of rules in the grammar."""
        return ask("size_t", lib.slp_collection_rule_count, self._handle)

    @cached_property
    def documents(self) -> Entries:
        """The documents, by index or by name."""
        return Entries(self._handle)

    def extract(self, document: str | int, start: int = 0, end: int | None = None) -> str:
        """The symbols [start, end) of a document as a file would hold them. As with a slice, the
        range may pass the end. A byte that is not UTF-8 is shown as `\\xNN`."""
        return self.extract_bytes(document, start, end).decode(errors="backslashreplace")

    def extract_bytes(self, document: str | int, start: int = 0, end: int | None = None) -> bytes:
        """Like `extract`, with the bytes as they are."""
        index, name = self.documents._index(document), ffi.new("const char **")
        length = ask("uint64_t", lib.slp_collection_document, self._handle, index, name)
        bounds = unsigned(start, "start"), length if end is None else unsigned(end, "end")
        arguments = self._handle, index, *(min(at, length) for at in bounds), options_handle({})
        return take_buffer(create("slp_buffer", lib.slp_collection_extract, *arguments))

    def find(self, patterns: Patterns = None, **options: Unpack[FindOptions]) -> Rows:
        """The sites of each pattern, exact or within `max_edits`.

        `patterns` is one, a list of them, or a mapping or column that names them. In words,
        lines, events or integers, a flat list is one pattern, and a set in it is a step with
        alternatives. A `Path` is a `pattern_file`.

        Many patterns are found in one pass. `summary` and `variants` give each one's totals without
        listing its matches. With `max_gap` or `prosite`, there is a row for every end.
        """
        return self._search("find", patterns, options)

    def windows(self, patterns: Patterns = None, **options: Unpack[WindowOptions]) -> Rows:
        """The minimal windows that hold a pattern's symbols in order, or all those of a `width`."""
        return self._search("windows", patterns, options)

    def amplicons(self, primers: Patterns = None, **options: Unpack[AmpliconOptions]) -> Rows:
        """What each pair of primers, named NAME_LEFT and NAME_RIGHT, would amplify."""
        return self._search("amplicons", primers, options)

    def contains(self, patterns: Patterns = None, **options: Unpack[SearchOptions]) -> Rows:
        """Whether each document holds a pattern as a subsequence, and how long a prefix of it."""
        return self._search("contains", patterns, options)

    def lcs(self, patterns: Patterns = None, **options: Unpack[LcsOptions]) -> Rows:
        """The length of a longest common subsequence of each document and pattern."""
        return self._search("lcs", patterns, options)

    def semilocal(self, patterns: Patterns = None, **options: Unpack[SemilocalOptions]) -> Rows:
        """LCS lengths for `queries`, each a slice of the document and one of the pattern."""
        return self._search("semilocal", patterns, options)

    def pages(
        self, command: str, patterns: Patterns = None, *, size: int = PAGE_LEN, **options: Any
    ) -> Iterator[Rows]:
        """The rows of the method `command`, computed as they are read, at most `size` at a time."""
        with watcher_for(options.pop("progress", False), "searching") as watcher:
            with watching(watcher):
                pager = self._start(command, patterns, options)
            while True:
                with watching(watcher):
                    page = pager.page(unsigned(size, "size"))
                if not page:
                    return
                page.explanation = pager.explanation() if options.get("explain") else None
                yield page

    def _search(self, command: str, patterns: Patterns, options: Mapping[str, Any]) -> Rows:
        def check_size() -> None:
            if pager.bytes_read > _MOST_BYTES_OF_ROWS:
                raise LimitError(
                    f"the rows take more than {_MOST_BYTES_OF_ROWS:,} bytes: "
                    "use summary, count, max_count or limit, or read them with Collection.pages"
                )

        rows = None
        try:
            with watching(options.get("progress", False), "searching"):
                pager = self._start(command, patterns, options)
                rows = pager.read_all(check_size)
        finally:
            # Text may well mention a file, but bases never do.
            is_suspect = isinstance(patterns, str) and (not rows or self.reading == "fasta")
            if is_suspect and os.path.isfile(str(patterns)):
                warn_of([f"the pattern {patterns!r} is the name of a file: use `pattern_file`"])
        rows.explanation = pager.explanation() if options.get("explain") else None
        return rows

    def _start(self, command: str, patterns: Patterns, options: Mapping[str, Any]) -> Pager:
        if command not in COMMANDS:
            raise ValueError(f"command is {command!r}, not one of {', '.join(map(repr, COMMANDS))}")
        check_keywords(options, COMMANDS[command], command)
        rest = {keyword: value for keyword, value in options.items() if keyword != "progress"}
        files = _take_file_options(rest)
        if self.reading in TOKEN_READINGS and not isinstance(rest.get("without"), str | bytes):
            rest["without_token"] = rest.pop("without", None)
        arguments = patterns_handle(patterns, files, self.reading), options_handle(rest)
        search = lib.slp_collection_search
        return Pager(create("slp_rows", search, self._handle, command.encode(), *arguments))


class Entries(Sequence[Entry]):
    """A collection's documents. A name finds the first that has it."""

    def __init__(self, collection: Any) -> None:
        self._collection = collection

    @cached_property
    def _rows(self) -> Rows:
        options = options_handle({"with_indices": True, "with_file": True})
        handle = create("slp_rows", lib.slp_collection_list, self._collection, options)
        return Pager(handle).read_all()

    def _find(self, name: str) -> int:
        function = lib.slp_collection_find_document
        return ask("size_t", function, self._collection, c_string(name, "the name"))

    def _index(self, document: str | SupportsIndex) -> int:
        if not isinstance(document, str):
            return position(document, len(self), "document")
        if (index := self._find(document)) == _NO_DOCUMENT:
            raise KeyError(document)
        return index

    def __len__(self) -> int:
        return ask("size_t", lib.slp_collection_document_count, self._collection)

    @overload
    def __getitem__(self, document: str | SupportsIndex) -> Entry: ...
    @overload
    def __getitem__(self, document: slice) -> list[Entry]: ...
    def __getitem__(self, document: str | SupportsIndex | slice) -> Entry | list[Entry]:
        if isinstance(document, slice):
            return [Entry(*row) for row in self._rows[document]]
        return Entry(*self._rows[self._index(document)])

    def __iter__(self) -> Iterator[Entry]:
        return (Entry(*row) for row in self._rows)

    def __contains__(self, value: object) -> bool:
        if isinstance(value, str):
            return self._find(value) != _NO_DOCUMENT
        return super().__contains__(value)

    def __repr__(self) -> str:
        return repr(self._rows).replace("Rows", "Documents", 1)

    def to_pandas(self) -> pd.DataFrame:
        """A data frame with a row for each document. Needs pandas."""
        return self._rows.to_pandas()


def list_patterns(patterns: Patterns = None, **options: Unpack[PatternListOptions]) -> Rows:
    """The patterns as a search reads them for a collection of this `reading`, by default sequences.

    The columns are `name`, `text`, `pair`, `role` and `origin`, so they show the primers' pairs.
    """
    check_keywords(options, PatternListOptions, "list_patterns")
    rest: dict[str, Any] = dict(options)
    handle = patterns_handle(patterns, _take_file_options(rest), rest.get("reading") or "fasta")
    return Pager(create("slp_rows", lib.slp_patterns_list, handle, options_handle(rest))).read_all()


def _take_file_options(options: dict[str, Any]) -> dict[str, Any]:
    """Removes and returns the options that are about files of patterns."""
    return {keyword: options.pop(keyword, None) for keyword in PatternFileOptions.__annotations__}


def _with_paths(kind: str, function: Any, paths: Inputs, options: Mapping[str, object]) -> Any:
    strings = [ffi.new("char[]", c_path(path)) for some in paths for path in as_paths(some)]
    return create(kind, function, strings, len(strings), options_handle(options))


def list_inputs(paths: Iterable[Path], options: Mapping[str, object]) -> Rows:
    """The files that `Collection.open` would read, or their shards: `file`, `start` and `end`."""
    handle = _with_paths("slp_rows", lib.slp_list_inputs, paths, options)
    return Pager(handle, errors="surrogateescape").read_all()
