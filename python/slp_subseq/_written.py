"""Documents and patterns as users have them: strings, lists of strings or numbers, and columns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import chain
from numbers import Integral
from typing import Any, TypeAlias

from ._calls import call, create
from ._convert import Path, c_path, c_string, is_bytes, span, words
from ._grammar import TOKEN_READINGS
from ._native import ffi, lib
from ._options import Reading, options_handle

Written: TypeAlias = str | bytes | Iterable[str] | Iterable[int]
"""A document or a pattern: its text, or its words, events or numbers."""

Named: TypeAlias = Mapping[Any, Written] | Iterable[tuple[Any, Written]] | Iterable[Written]
Steps: TypeAlias = Written | Iterable[str | int | Set[str] | Set[int]]
"""A pattern, in which a set is a step with alternatives."""

Patterns: TypeAlias = Steps | Iterable[Steps] | Mapping[Any, Steps] | os.PathLike[str] | None

# The keys and the items of a dict are abstract sets too, but they have an order.
_SETS = (set, frozenset)


def _is_text(value: object) -> bool:
    return isinstance(value, str) or is_bytes(value)


def _is_frame(value: object) -> bool:
    # A column has an attribute for each of its labels, so only the type can tell.
    return hasattr(type(value), "columns")


def _encode(text: Any) -> bytes:
    return text.encode(errors="surrogateescape") if isinstance(text, str) else bytes(text)


def _parts(value: Any, subject: str) -> bytes | list[Any]:
    """A text's bytes, or else its tokens or numbers."""
    if _is_text(value):
        return _encode(value)
    if isinstance(value, _SETS):
        raise TypeError(f"{subject} is a set, which has no order: give a list")
    if not isinstance(value, Iterable) or isinstance(value, Mapping) or _is_frame(value):
        raise TypeError(
            f"{subject} must be a str, bytes, or a list of strings or integers, "
            f"not {type(value).__name__}"
        )
    # For an array or a column, `tolist` is faster than iterating.
    return list(value.tolist() if hasattr(value, "tolist") else value)


def _tokens(items: list[Any], subject: str) -> tuple[Any, int, object]:
    """An array of C strings, its length, and what keeps the strings alive."""
    strings = dict.fromkeys(items)
    for item in strings:
        is_token = isinstance(item, str | bytes | Integral)
        token = _encode(item if _is_text(item) else str(item))
        if not is_token or 0 in token:
            place = f"item {next(at for at, one in enumerate(items) if one is item)} of {subject}"
            if is_token:
                raise ValueError(f"{place} has a NUL")
            raise TypeError(f"{place} is {item!r}, not a string or an integer")
        strings[item] = ffi.new("char[]", token)
    return ffi.new("char *[]", [strings[item] for item in items]), len(items), strings


def _name(key: object) -> str:
    # pandas names a group by a tuple when it is given a list of columns.
    return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)


def _named(documents: Any) -> Iterator[tuple[str, Any]]:
    if _is_text(documents) or isinstance(documents, os.PathLike):
        raise TypeError("documents are a mapping, pairs or a list: for files, use Collection.open")
    if _is_frame(documents):
        raise TypeError("a data frame holds no documents: give one of its columns, or group it")
    if isinstance(documents, Mapping) or hasattr(documents, "items"):
        return ((_name(name), document) for name, document in documents.items())
    return _named_items(documents)


def _named_items(items: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    """Each item as a name and a document. An item without a name is named by its index.

    A tuple of two is a name and a document. But if some tuple has another length, a tuple of two
    whose second item is a string or an integer is a document of two events.
    """

    def is_session(item: object) -> bool:
        return isinstance(item, tuple) and len(item) != 2

    def is_flat(pair: tuple[Any, ...]) -> bool:
        return isinstance(pair[1], str | bytes | Integral)

    # An iterator may not fit in memory, so only its items so far can show that it has sessions.
    has_sessions = not isinstance(items, Iterator) and any(map(is_session, items))
    has_flat_pairs = False
    for at, item in enumerate(items):
        has_sessions |= is_session(item)
        if has_sessions and has_flat_pairs:
            raise ValueError(
                f"item {at} is a tuple of {len(item)}, but earlier tuples were read as "
                "(name, document): give each document as a list"
            )
        if isinstance(item, tuple) and len(item) == 2 and not (has_sessions and is_flat(item)):
            has_flat_pairs |= is_flat(item)
            yield _name(item[0]), item[1]
        else:
            yield str(at), item


def _reading_of(document: Any, parts: bytes | list[Any]) -> Reading:
    if isinstance(parts, bytes):
        return "text" if isinstance(document, str) else "bytes"
    return "integers" if parts and isinstance(parts[0], Integral) else "table"


def build(documents: Named, options: Mapping[str, Any]) -> Any:
    """The slp_collection of `documents`. The first that is not empty gives the default reading."""
    entries = ((name, one, _parts(one, f"document {name}")) for name, one in _named(documents))
    head = []
    for entry in entries:
        head.append(entry)
        if entry[2]:
            break
    reading = options.get("reading") or (_reading_of(*head[-1][1:]) if head else "bytes")
    settings = options_handle({**options, "reading": reading})
    builder = create("slp_builder", lib.slp_builder_new, settings)
    for name, _, parts in chain(head, entries):
        subject, target = f"document {name}", (builder, c_string(name, "a name"))
        if isinstance(parts, bytes) or not parts:
            call(lib.slp_builder_add_text, *target, *span("uint8_t", parts or b""))
        elif reading == "integers" and isinstance(parts[0], Integral):
            call(lib.slp_builder_add_integers, *target, *span("slp_symbol", words(parts, subject)))
        else:
            tokens, count, _alive = _tokens(parts, subject)
            call(lib.slp_builder_add_tokens, *target, tokens, count)
    return create("slp_collection", lib.slp_builder_finish, builder)


def _has_names(patterns: Any, has_tokens: bool) -> bool:
    """Whether `patterns` is a pandas column whose index names the patterns.

    Row numbers are no names. Nor are the numbers, times or repeated labels that index one session.
    """
    if not hasattr(type(patterns), "to_frame") or not hasattr(type(patterns), "items"):
        return False
    kind = patterns.index.dtype.kind
    if has_tokens and all(map(_is_step, patterns)):
        return kind not in "iufmM" and bool(patterns.index.is_unique)
    return kind not in "iu" or patterns.index.name is not None


def _is_step(item: object) -> bool:
    """Whether `item` can be one position of a pattern of tokens."""
    return isinstance(item, (str, bytes, Integral, *_SETS))


def _named_patterns(patterns: Any, reading: str) -> Iterable[tuple[str | None, Any]]:
    """Each pattern, and its name if it was given one."""
    has_tokens = reading in (*TOKEN_READINGS, "integers")
    if _is_text(patterns):
        return [(None, patterns)]
    if isinstance(patterns, Mapping) or _has_names(patterns, has_tokens):
        return ((_name(name), pattern) for name, pattern in patterns.items())
    if isinstance(patterns, _SETS):
        return ((None, pattern) for pattern in sorted(patterns, key=str))
    items = _parts(patterns, "the patterns")
    # A flat list is one pattern where a document is such a list too.
    if items and all(map(_is_step, items)) and (has_tokens or isinstance(items[0], Integral)):
        return [(None, items)]
    return ((None, pattern) for pattern in items)


def _add_steps(handle: Any, name: str | None, items: list[Any]) -> None:
    """Adds a pattern of tokens, in which a set is a step with alternatives."""
    steps = [sorted(item, key=str) if isinstance(item, _SETS) else [item] for item in items]
    if name is None:
        words = (" ".join(map(str, step)) for step in steps)
        name = " ".join(f"[{w}]" if len(s) > 1 else w for w, s in zip(words, steps, strict=True))
    tokens, _count, _alive = _tokens(list(chain.from_iterable(steps)), "a pattern")
    sizes = ffi.new("size_t[]", list(map(len, steps)))
    call(lib.slp_patterns_add_steps, handle, c_string(name, "a name"), tokens, sizes, len(steps))


def patterns_handle(patterns: Patterns, file_options: Mapping[str, Any], reading: str) -> Any:
    """The slp_patterns of `patterns`, and then of the files that `file_options` name."""
    files = file_options.get("pattern_file")
    if patterns is None and files is None:
        raise TypeError("a search needs patterns, or a pattern_file")
    paths = [] if files is None else as_paths(files)
    if isinstance(patterns, os.PathLike):
        paths.insert(0, patterns)
        patterns = None
    handle = create("slp_patterns", lib.slp_patterns_new)
    for name, pattern in () if patterns is None else _named_patterns(patterns, reading):
        parts = _parts(pattern, "a pattern" if name is None else f"pattern {name}")
        if isinstance(parts, bytes):
            label = ffi.NULL if name is None else c_string(name, "a name")
            call(lib.slp_patterns_add, handle, label, *span("uint8_t", parts))
        else:
            _add_steps(handle, name, parts)
    settings = options_handle({**file_options, "pattern_file": None})
    for path in paths:
        call(lib.slp_patterns_add_file, handle, c_path(path), settings)
    return handle


def as_paths(paths: Path | Iterable[Path]) -> list[Path]:
    return [paths] if isinstance(paths, str | bytes | os.PathLike) else list(paths)
