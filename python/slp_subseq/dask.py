"""Packing and searching a collection of .slp shards in parallel. Needs the extra `dask`.

Each shard is one task, on whatever scheduler Dask is set to use. Workers open the files
themselves, so they must all see them under the same paths.
"""

from __future__ import annotations

import glob
import os
import pathlib
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

try:
    import dask
    import dask.dataframe as dd
    import numpy as np
    import pandas as pd
    from dask.base import compute
    from dask.delayed import delayed
except ImportError as error:
    raise ImportError(f"slp_subseq.dask needs the extra `dask`: {error}") from error

from . import (
    Collection,
    Grammar,
    Match,
    Matcher,
    MatcherOptions,
    Matches,
    Pattern,
    Rows,
    Symbols,
    compress,
)
from ._collection import list_inputs
from ._constants import UNBOUNDED
from ._convert import is_bytes, unsigned
from ._notes import warn_of
from ._options import (
    AmpliconOptions,
    FindOptions,
    LcsOptions,
    ReadOptions,
    SearchOptions,
    SemilocalOptions,
    WindowOptions,
    check_keywords,
)
from ._pattern import as_pattern
from ._totals import add_up
from ._written import Patterns, as_paths

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "amplicons",
    "contains",
    "count",
    "find",
    "lcs",
    "pack",
    "scores",
    "search",
    "semilocal",
    "windows",
]

Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Iterable[Path]
Reader: TypeAlias = Callable[[str], Iterable[tuple[str, Symbols]]]
Kind: TypeAlias = Literal[
    "approximate",
    "approximate_sites",
    "approximate_best_of_runs",
    "minimal_windows",
    "fixed_windows",
    "gapped",
]
Score: TypeAlias = Literal["lcs", "prefixes"]


def pack(
    files: Paths,
    folder: Path,
    *,
    files_per_shard: int = 1000,
    shard_size: int | str | None = None,
    read: Reader | None = None,
    **options: Unpack[ReadOptions],
) -> list[str]:
    """Compresses files, folders, or those that a glob finds into shards, and returns their paths.

    Files are read as `Collection.open` reads them, with its options, unless `read(path)` is given
    to yield `(name, text)` for each of a file's documents. A plain FASTA file of more than
    `shard_size` bytes, such as "256M", is cut between records into shards of about that size.

    Only documents in one shard share rules. `folder` is created, and must not hold shards already.
    """
    check_keywords(options, ReadOptions, "pack")
    if files_per_shard < 1:
        raise ValueError(f"files_per_shard is {files_per_shard}, not 1 or more")
    if read is not None and (options or shard_size is not None):
        raise ValueError("`read` takes the place of the readers, so it takes none of their options")
    folder = os.path.abspath(folder)
    if old := glob.glob("shard-*.slp", root_dir=folder):
        raise FileExistsError(f"{folder} already holds shards, such as {min(old)}")
    listing = {"raw": True} if read else {**options, "shard_size": shard_size}
    groups = _groups(_inputs(files, listing), files_per_shard)
    os.makedirs(folder, exist_ok=True)
    shards = [os.path.join(folder, f"shard-{number:06}.slp") for number in range(len(groups))]
    tasks = [
        partial(_pack_read, paths, shard, read)
        if read
        else partial(_pack_files, paths, shard, {**options, "shard": part})
        for (paths, part), shard in zip(groups, shards, strict=True)
    ]
    notes = compute(*(delayed(task, pure=False)() for task in tasks))
    # A worker's own warnings would go to its log, where nobody looks.
    warn_of(dict.fromkeys(note for some in notes for note in some))
    return shards


def find(shards: Paths, patterns: Patterns = None, **options: Unpack[FindOptions]) -> dd.DataFrame:
    """The rows of `Collection.find` in each shard, after a column `shard`.

    With `summary` or `variants` the shards are added up, to the rows of one collection.
    """
    return _ask(shards, "find", patterns, options)


def windows(
    shards: Paths, patterns: Patterns = None, **options: Unpack[WindowOptions]
) -> dd.DataFrame:
    """Like `find`, for `Collection.windows`."""
    return _ask(shards, "windows", patterns, options)


def amplicons(
    shards: Paths, primers: Patterns = None, **options: Unpack[AmpliconOptions]
) -> dd.DataFrame:
    """Like `find`, for `Collection.amplicons`."""
    return _ask(shards, "amplicons", primers, options)


def contains(
    shards: Paths, patterns: Patterns = None, **options: Unpack[SearchOptions]
) -> dd.DataFrame:
    """Like `find`, for `Collection.contains`."""
    return _ask(shards, "contains", patterns, options)


def lcs(shards: Paths, patterns: Patterns = None, **options: Unpack[LcsOptions]) -> dd.DataFrame:
    """Like `find`, for `Collection.lcs`."""
    return _ask(shards, "lcs", patterns, options)


def semilocal(
    shards: Paths, patterns: Patterns = None, **options: Unpack[SemilocalOptions]
) -> dd.DataFrame:
    """Like `find`, for `Collection.semilocal`."""
    return _ask(shards, "semilocal", patterns, options)


def search(
    shards: Paths,
    pattern: Pattern | Symbols,
    kind: Kind,
    bound: int | None = None,
    *,
    limit: int | None = None,
    **options: Unpack[MatcherOptions],
) -> dd.DataFrame:
    """A row for each match: `shard`, `document` (its index there), `name`, `start`, `end`, `edits`.

    `kind` names a method of `Matcher`, and `bound` is its `max_edits`, `max_len` or `width`. At
    most `limit` matches of each document are kept.
    """
    query = _Query(as_pattern(pattern), options, _known(kind, Kind), _bound(kind, bound))
    limit = None if limit is None else unsigned(limit, "limit")
    return _over(shards, query, partial(_match_columns, limit))


def count(
    shards: Paths,
    pattern: Pattern | Symbols,
    kind: Kind,
    bound: int | None = None,
    **options: Unpack[MatcherOptions],
) -> dd.DataFrame:
    """Like `search`, with a row for each document: `shard`, `document`, `name`, `matches`."""
    query = _Query(as_pattern(pattern), options, _known(kind, Kind), _bound(kind, bound))
    return _over(shards, query, _count_columns)


def scores(
    shards: Paths,
    pattern: Pattern | Symbols,
    kind: Score = "lcs",
    **options: Unpack[MatcherOptions],
) -> dd.DataFrame:
    """A row for each document: `shard`, `document`, `name`, and the `score` of that method."""
    query = _Query(as_pattern(pattern), options, _known(kind, Score), ())
    return _over(shards, query, _score_columns)


def _inputs(paths: Paths, options: Mapping[str, object]) -> list[tuple[str, str | None]]:
    """The files, and for a part of one its range. Paths are absolute, since a worker may have
    another current folder."""
    if isinstance(paths, str | os.PathLike):
        given = os.fspath(paths)
        found = [given] if os.path.exists(given) else sorted(glob.glob(given, recursive=True))
        # A glob such as a/** finds a folder and also its files.
        paths = [path for path in found if path == given or os.path.isfile(path)]
        if not paths:
            raise FileNotFoundError(f"no file matches {given!r}")
    if not (absolute := [os.path.abspath(path) for path in paths]):
        raise ValueError("the list of files is empty")
    if not (rows := list_inputs(absolute, options)):
        raise FileNotFoundError(f"there are no files in {absolute[0]}")
    return [(file, None if end == UNBOUNDED else f"{start}..{end}") for file, start, end in rows]


def _groups(inputs: list[tuple[str, str | None]], most: int) -> list[tuple[list[str], str | None]]:
    """The files of each shard: `most` whole ones, or one with the range of a part."""
    groups: list[tuple[list[str], str | None]] = []
    for path, part in inputs:
        if part or not groups or groups[-1][1] or len(groups[-1][0]) == most:
            groups.append(([], part))
        groups[-1][0].append(path)
    return groups


def _pack_files(paths: list[str], shard: str, options: Mapping[str, object]) -> list[str]:
    collection = Collection._open(paths, options)
    collection.save(shard)
    return collection._notes


def _pack_read(paths: list[str], shard: str, read: Reader) -> list[str]:
    compress(document for path in paths for document in read(path)).save(shard)
    return []


def _map(work: Callable[[str], pd.DataFrame], shards: Paths, meta: pd.DataFrame) -> dd.DataFrame:
    # Dask reuses a result whose task has the same name, though a shard may have been rewritten.
    work = partial(_run, uuid.uuid4().hex, work)
    paths = [path for path, _ in _inputs(shards, {})]
    # Dask would turn a column of lists, such as `positions`, into strings.
    has_lists = any(map(pd.api.types.is_object_dtype, meta.dtypes))
    with dask.config.set({"dataframe.convert-string": False} if has_lists else {}):
        frame: dd.DataFrame = dd.from_map(work, paths, meta=meta, label="slp-search")
    return frame


def _run(_token: str, work: Callable[[str], pd.DataFrame], shard: str) -> pd.DataFrame:
    return work(shard)


def _snapshot(value: Any) -> Any:
    """A copy that every shard can read again, whatever the caller does to `value` meanwhile."""
    if isinstance(value, str | bytes | range) or not isinstance(value, Iterable):
        return value
    if isinstance(value, pd.Series):
        return value.map(_snapshot)
    if isinstance(value, np.ndarray | pd.DataFrame):
        return value.copy()
    if is_bytes(value):
        return bytes(value)
    if isinstance(value, Mapping):
        return {key: _snapshot(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return frozenset(value)
    return [_snapshot(item) for item in value]


def _ask(shards: Paths, command: str, patterns: Patterns, given: Mapping[str, Any]) -> dd.DataFrame:
    options: dict[str, Any] = _snapshot(given)
    patterns = _snapshot(patterns)
    if options.get("document_indices") is not None:
        raise ValueError("document_indices count in one collection: use documents, with names")
    if options.get("progress") or options.get("explain"):
        raise ValueError("progress and explain are for one process: use Dask's dashboard")
    if isinstance(patterns, os.PathLike):
        patterns = pathlib.Path(patterns).absolute()
    elif patterns is None and options.get("pattern_file") is None:
        raise TypeError("a search needs patterns, or a pattern_file")
    for keyword in ("pattern_file", "query_file"):
        if (files := options.get(keyword)) is not None:
            absolute = [os.path.abspath(path) for path in as_paths(files)]
            options[keyword] = absolute if keyword == "pattern_file" else absolute[0]
    # Searching for nothing gives the columns' types, and refuses bad options before any task runs.
    blank = options | {"pattern_file": None, "documents": None, "separator": None}
    blank.pop("without", None)
    no_rows = Collection([])._search(command, [], blank)
    if options.get("summary") or options.get("variants"):
        work = partial(_totals_of_shard, command, patterns, options)
        paths = [path for path, _ in _inputs(shards, {})]
        return add_up(work, paths, options, no_rows.to_pandas())
    meta = _shard_frame("", no_rows)
    return _map(partial(_rows_of_shard, command, patterns, options, meta), shards, meta)


def _rows_of_shard(
    command: str, patterns: Patterns, options: dict[str, Any], meta: pd.DataFrame, shard: str
) -> pd.DataFrame:
    collection = Collection.open(shard)
    if (own := _options_of_shard(collection, options)) is None:
        return meta
    return _shard_frame(shard, collection._search(command, patterns, own))


def _totals_of_shard(
    command: str, patterns: Patterns, options: dict[str, Any], shard: str
) -> bytes:
    collection = Collection.open(shard)
    if (own := _options_of_shard(collection, options)) is None:
        return b""
    return collection._start(command, patterns, own).totals()


def _options_of_shard(collection: Collection, options: dict[str, Any]) -> dict[str, Any] | None:
    """The options with only this shard's `documents`, or None if the shard has none of them."""
    if (names := options.get("documents")) is None:
        return options
    names = [names] if isinstance(names, str) else map(str, names)
    own = [name for name in names if name in collection.documents]
    return options | {"documents": own} if own else None


def _shard_frame(shard: str, rows: Rows) -> pd.DataFrame:
    frame = rows.to_pandas()
    frame.insert(0, "shard", pd.Series(shard, frame.index, "string"))
    return frame


def _bound(kind: str, bound: int | None) -> tuple[int | None, ...]:
    return () if kind == "gapped" else (bound,)


def _known(kind: str, kinds: object) -> str:
    if kind not in get_args(kinds):
        raise ValueError(f"kind is {kind!r}, not one of {', '.join(map(repr, get_args(kinds)))}")
    return kind


@dataclass(frozen=True)
class _Query:
    pattern: Pattern
    options: MatcherOptions
    method: str
    arguments: tuple[int | None, ...]

    def run(self, grammar: Grammar, rules: list[int]) -> Any:
        matcher = Matcher(grammar, self.pattern, **self.options)
        return getattr(matcher, self.method)(rules, *self.arguments)


# Turns the answers for a shard's documents into the rows that each takes, and their columns.
_Columns: TypeAlias = Callable[[Any], tuple[list[int] | int, Mapping[str, Any]]]


def _match_columns(limit: int | None, found: list[Matches]) -> tuple[list[int], dict[str, Any]]:
    kept = [matches[:limit] for matches in found]
    arrays = [matches.to_numpy() for matches in kept if matches]
    columns = {
        field: np.concatenate([np.empty(0, np.int64), *(array[field] for array in arrays)])
        for field in Match._fields
    }
    return [len(matches) for matches in kept], columns


def _count_columns(found: list[Matches]) -> tuple[int, dict[str, Any]]:
    return 1, {"matches": np.array([len(matches) for matches in found], np.int64)}


def _score_columns(found: list[int]) -> tuple[int, dict[str, Any]]:
    return 1, {"score": np.array(found, np.int64)}


def _frame(query: _Query, columns: _Columns, shard: str, grammar: Grammar) -> pd.DataFrame:
    documents = list(grammar.documents)
    rows, values = columns(query.run(grammar, [document.rule for document in documents]))
    owners = np.arange(len(documents), dtype=np.int64).repeat(rows)
    return pd.DataFrame(
        {
            "shard": pd.array([shard], dtype="string").repeat(len(owners)),
            "document": owners,
            "name": pd.array([document.name for document in documents], dtype="string")[owners],
            **values,
        }
    )


def _search_shard(query: _Query, columns: _Columns, shard: str) -> pd.DataFrame:
    grammar = Grammar.load(shard)
    if grammar._reading is None and isinstance(query.pattern._written, str):
        # As in the tool, a string is sought in bytes as UTF-8. Wider symbols stay code points.
        collection = Collection.from_bytes(grammar.to_bytes())
        grammar = collection.to_grammar() if collection.reading == "bytes" else grammar
    return _frame(query, columns, shard, grammar)


def _over(shards: Paths, query: _Query, columns: _Columns) -> dd.DataFrame:
    # Searching no documents gives the columns' types, and refuses a bad query before any task runs.
    # Exclusions and gaps may be for words, which only a shard can tell from letters.
    trial = replace(query, pattern=query.pattern._without_constraints())
    meta = _frame(trial, columns, "", Grammar())
    return _map(partial(_search_shard, query, columns), shards, meta)
