"""Turning Python values into C arguments, or saying why they cannot be."""

from __future__ import annotations

import mmap
import operator
import os
import sys
from array import array
from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex, TypeAlias

from ._native import ffi

Symbols: TypeAlias = str | bytes | bytearray | memoryview | Iterable[SupportsIndex]
"""A text or pattern: code points, bytes, or integers from 0 to 2**32 - 1."""

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

UTF32 = "utf-32-le" if sys.byteorder == "little" else "utf-32-be"
_FOREIGN_ORDER = (">", "!") if sys.byteorder == "little" else ("<",)
_UNSIGNED_OF_SIZE = {1: "B", 2: "H", 4: "I", 8: "Q"}


def unsigned(value: SupportsIndex, name: str, bits: int = 64) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not 0 <= number < 1 << bits:
        raise ValueError(f"{name} is {number}, not from 0 to 2**{bits} - 1")
    return number


def rule_number(rule: SupportsIndex) -> int:
    return unsigned(rule, "a rule", 32)


def choice(value: str, name: str, choices: Mapping[str, int]) -> int:
    if value not in choices:
        raise ValueError(f"{name} is {value!r}, not one of {', '.join(map(repr, choices))}")
    return choices[value]


def position(index: SupportsIndex, length: int, name: str) -> int:
    """The place that an index, which may count from the end, has in a sequence."""
    number = operator.index(index)
    if not -length <= number < length:
        raise IndexError(f"{name} {number} is out of range: there are {length}")
    return number % length


def _without_nul(encoded: bytes, name: str) -> bytes:
    if b"\0" in encoded:
        raise ValueError(f"{name} has a NUL at byte {encoded.index(0)}")
    return encoded


def c_string(text: str, name: str) -> bytes:
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a str, not {type(text).__name__}")
    return _without_nul(text.encode(), name)


def c_path(path: Path) -> bytes:
    return _without_nul(os.fsencode(path), "the path")


def is_bytes(value: object) -> bool:
    """Whether a value stands for bytes, as opposed to numbers that happen to be small."""
    if isinstance(value, memoryview):
        return value.format.lstrip("@=<>!") in ("B", "c")
    return isinstance(value, bytes | bytearray | mmap.mmap)


def kind_of(text: Symbols) -> str:
    """What a text's symbols are: "ascii", which is both, "text", "bytes" or "integers"."""
    if isinstance(text, str):
        return "ascii" if text.isascii() else "text"
    return "bytes" if is_bytes(text) else "integers"


def _view(values: Any) -> memoryview | None:
    try:
        return memoryview(values)
    except TypeError:
        return None


def _unpack(view: memoryview, name: str) -> array[int]:
    """Copies a buffer of integers of any width, stride and byte order."""
    if view.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not {view.ndim}")
    code = view.format.lstrip("@=<>!")
    if len(code) != 1 or code not in "bBhHiIlLqQnN":
        raise TypeError(f"{name} must hold integers, not items of format {view.format!r}")
    typecode = _UNSIGNED_OF_SIZE[view.itemsize]
    items = array(typecode if code.isupper() else typecode.lower(), view.tobytes())
    if view.format.startswith(_FOREIGN_ORDER):
        items.byteswap()
    return items


def words(values: Iterable[SupportsIndex], name: str) -> array[int]:
    """Copies integers into an array of 32-bit ones."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a collection of integers, not {type(values).__name__}")
    view = _view(values)
    items: Any = list(values) if view is None or view.format == "O" else _unpack(view, name)
    try:
        return array("I", items)
    except (OverflowError, TypeError):
        for index, item in enumerate(items):
            unsigned(item, f"item {index} of {name}", 32)
        raise


def code_points(text: Symbols, name: str) -> array[int]:
    """A text's symbols, each in 32 bits."""
    if isinstance(text, str):
        return array("I", text.encode(UTF32, "surrogatepass"))
    return words(text, name)


def symbols(text: Symbols, name: str) -> bytes | memoryview | array[int]:
    """A text as bytes if that is cheap, or else as 32-bit symbols.

    A writable buffer is copied, since another thread could change it while the library reads.
    """
    if isinstance(text, bytes):
        return text
    if isinstance(text, str) and text.isascii():
        return text.encode("ascii")
    view = _view(text)
    if view is None:
        return code_points(text, name)
    if view.ndim == 1 and view.format.lstrip("@=<>!") in ("B", "c"):
        return view if view.readonly and view.c_contiguous else view.tobytes()
    return code_points(text if view.format == "O" else view, name)


def span(ctype: str, items: Any) -> tuple[Any, int]:
    """A pointer into a buffer, which it keeps alive, and the number of items there."""
    pointer = ffi.from_buffer(f"{ctype}[]", items)
    return pointer, len(pointer)


def text_call(
    text: bytes | memoryview | array[int], for_bytes: Any, for_symbols: Any
) -> tuple[Any, Any, int]:
    """The one of two twin functions that takes `text`, then its pointer and length."""
    if isinstance(text, array):
        return for_symbols, *span("slp_symbol", text)
    return for_bytes, *span("uint8_t", text)
