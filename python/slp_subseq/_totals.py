"""The Dask tasks that add up the totals of shards, by calling the library."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import dask.dataframe as dd
import pandas as pd
from dask.delayed import delayed

from ._calls import create
from ._convert import span
from ._native import lib
from ._options import options_handle
from ._rows import Pager

# One task adds up so many results, so that no worker holds those of every shard.
_FAN_IN = 16
_KEYWORDS_OF_MERGE = ("summary", "variants", "limit", "with_indices")


def add_up(
    totals_of: Callable[[str], bytes],
    shards: list[str],
    options: Mapping[str, Any],
    meta: pd.DataFrame,
) -> dd.DataFrame:
    """One partition with the sum of the totals that `totals_of` gives for each shard."""
    merging = {keyword: options.get(keyword) for keyword in _KEYWORDS_OF_MERGE}
    parts = [delayed(totals_of, pure=False)(shard) for shard in shards]
    while len(parts) > _FAN_IN:
        starts = range(0, len(parts), _FAN_IN)
        parts = [delayed(_totals)(merging, *parts[at : at + _FAN_IN]) for at in starts]
    whole = delayed(_frame)(merging, *parts)
    frame: dd.DataFrame = dd.from_delayed([whole], meta=meta, verify_meta=False)
    return frame


def _merge(options: Mapping[str, Any], parts: tuple[bytes, ...]) -> Pager:
    joined = span("uint8_t", b"".join(parts))
    return Pager(create("slp_rows", lib.slp_rows_from_totals, *joined, options_handle(options)))


def _totals(options: Mapping[str, Any], *parts: bytes) -> bytes:
    return _merge(options, parts).totals()


def _frame(options: Mapping[str, Any], *parts: bytes) -> pd.DataFrame:
    return _merge(options, parts).read_all().to_pandas()
