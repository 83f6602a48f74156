"""Adding up the summaries or variants of shards, for `slp_subseq.dask`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import dask.dataframe as dd
import pandas as pd
from dask.delayed import delayed

from ._rows import Rows

# The documents and matches of each row, by its other columns. The pattern's index comes first.
_Totals: TypeAlias = dict[tuple[Any, ...], tuple[int, int]]
# One task adds up so many results, so that no worker holds those of every shard.
_FAN_IN = 16


def add_up(
    rows_of: Callable[[str], Rows | None], shards: list[str], no_rows: Rows, limit: int | None
) -> dd.DataFrame:
    """One partition with the columns of `no_rows`. `rows_of` gives a shard's rows with indices."""
    parts = [delayed(_read, pure=False)(rows_of, shard) for shard in shards]
    while len(parts) > 1:
        parts = [delayed(_merge)(*parts[at : at + _FAN_IN]) for at in range(0, len(parts), _FAN_IN)]
    # Dask would take rows for a plain sequence, and look inside.
    whole = delayed(_frame)(parts[0], no_rows._kinds, limit)
    frame: dd.DataFrame = dd.from_delayed([whole], meta=no_rows.to_pandas(), verify_meta=False)
    return frame


def _read(rows_of: Callable[[str], Rows | None], shard: str) -> _Totals:
    return {row[:-2]: row[-2:] for row in rows_of(shard) or ()}


def _merge(*parts: _Totals) -> _Totals:
    sums: _Totals = {}
    for key, (documents, matches) in (item for part in parts for item in part.items()):
        before = sums.get(key, (0, 0))
        sums[key] = before[0] + documents, before[1] + matches
        if sums[key][1] >= 2**64:
            raise OverflowError(f"pattern {key[1]!r}: its matches pass 2^64 - 1")
    return sums


def _frame(totals: _Totals, kinds: dict[str, int], limit: int | None) -> pd.DataFrame:
    """By pattern, then the most matches first, then by text."""
    rows = (key + sums for key, sums in totals.items())
    kept = sorted(rows, key=lambda row: (row[0], -row[-1], row[-3]))[:limit]
    # The index is the first column, and may not be wanted.
    columns = enumerate(kinds, -len(kinds))
    return Rows(kinds, {name: [row[at] for row in kept] for at, name in columns}).to_pandas()
