"""Packing and searching a collection of .slp shards in parallel. Needs the extra `dask`.

Each shard is one task, on whatever scheduler Dask is set to use. Workers open the files
themselves, so they must all see them under the same paths.
"""

from __future__ import annotations

import glob
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

try:
    import dask.dataframe as dd
    import numpy as np
    import pandas as pd
    from dask.base import compute
    from dask.delayed import delayed
except ImportError as error:
    raise ImportError(f"slp_subseq.dask needs the extra `dask`: {error}") from error

from . import Compressor, Grammar, Match, Matcher, MatcherOptions, Matches, Pattern, Symbols
from ._convert import unsigned
from ._pattern import as_pattern

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["count", "pack", "scores", "search"]

Path: TypeAlias = str | os.PathLike[str]
Reader: TypeAlias = Callable[[str], Iterable[tuple[str, Symbols]]]
Kind: TypeAlias = Literal[
    "approximate", "approximate_best_of_runs", "minimal_windows", "fixed_windows"
]
Score: TypeAlias = Literal["lcs", "prefixes"]

_CHUNK = 1 << 22


def pack(
    files: Path | Iterable[Path],
    folder: Path,
    *,
    files_per_shard: int = 1000,
    read: Reader | None = None,
) -> list[str]:
    """Compresses `files`, or those that a glob finds, into shards, and returns the shards' paths.

    Only files in one shard share rules. Each is one document of bytes, named by its absolute path,
    unless `read(path)` is given to yield `(name, text)` for each of its documents. `folder` is
    created, and must not hold shards already.
    """
    if files_per_shard < 1:
        raise ValueError(f"files_per_shard is {files_per_shard}, not 1 or more")
    paths, folder = _paths(files), os.path.abspath(folder)
    if old := glob.glob("shard-*.slp", root_dir=folder):
        raise FileExistsError(f"{folder} already holds shards, such as {min(old)}")
    os.makedirs(folder, exist_ok=True)
    tasks = []
    for number, first in enumerate(range(0, len(paths), files_per_shard)):
        shard = os.path.join(folder, f"shard-{number:06}.slp")
        work = partial(_pack_shard, paths[first : first + files_per_shard], shard, read)
        tasks.append(delayed(work, pure=False)())
    return list(compute(*tasks))


def search(
    shards: Path | Iterable[Path],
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
    query = _Query(as_pattern(pattern), options, _known(kind, Kind), (bound,))
    limit = None if limit is None else unsigned(limit, "limit")
    return _over(shards, query, partial(_match_columns, limit))


def count(
    shards: Path | Iterable[Path],
    pattern: Pattern | Symbols,
    kind: Kind,
    bound: int | None = None,
    **options: Unpack[MatcherOptions],
) -> dd.DataFrame:
    """Like `search`, with a row for each document: `shard`, `document`, `name`, `matches`."""
    query = _Query(as_pattern(pattern), options, _known(kind, Kind), (bound,))
    return _over(shards, query, _count_columns)


def scores(
    shards: Path | Iterable[Path],
    pattern: Pattern | Symbols,
    kind: Score = "lcs",
    **options: Unpack[MatcherOptions],
) -> dd.DataFrame:
    """A row for each document: `shard`, `document`, `name`, and the `score` of that method."""
    query = _Query(as_pattern(pattern), options, _known(kind, Score), ())
    return _over(shards, query, _score_columns)


def _paths(paths: Path | Iterable[Path]) -> list[str]:
    """Absolute paths, since a worker may have another current folder."""
    if isinstance(paths, str | os.PathLike):
        given = os.fspath(paths)
        found = [given] if os.path.isfile(given) else sorted(glob.glob(given, recursive=True))
        paths = [path for path in found if os.path.isfile(path)]
        if not paths:
            raise FileNotFoundError(f"no file matches {given!r}")
    absolute = [os.path.abspath(path) for path in paths]
    if not absolute:
        raise ValueError("the list of files is empty")
    return absolute


def _pack_shard(paths: list[str], shard: str, read: Reader | None) -> str:
    compressor = Compressor()
    for path in paths:
        if read is None:
            with open(path, "rb") as file:
                while chunk := file.read(_CHUNK):
                    compressor.write(chunk)
            compressor.end_document(os.fsencode(path).decode(errors="backslashreplace"))
        else:
            for name, text in read(path):
                compressor.write(text)
                compressor.end_document(name)
    compressor.finish().save(shard)
    return shard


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
    return _frame(query, columns, shard, grammar)


def _over(shards: Path | Iterable[Path], query: _Query, columns: _Columns) -> dd.DataFrame:
    # Searching no documents gives the columns' types, and refuses a bad query before any task runs.
    meta = _frame(query, columns, "", Grammar())
    work = partial(_search_shard, query, columns)
    frame: dd.DataFrame = dd.from_map(work, _paths(shards), meta=meta, label="slp-search")
    return frame
