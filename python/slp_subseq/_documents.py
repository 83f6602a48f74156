"""Live views of a grammar's documents and metadata."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, SupportsIndex, overload

from ._calls import Exclusive, call, string
from ._convert import c_string, position, span
from ._native import ffi, lib


class Document(NamedTuple):
    """A named rule."""

    name: str
    rule: int


class Documents(Sequence[Document]):
    """A grammar's documents, in the order in which they were added. A name finds the first."""

    def __init__(self, grammar: Exclusive) -> None:
        self._grammar = grammar
        self._named: dict[str, Document] = {}
        self._named_count = 0

    def __len__(self) -> int:
        return self._grammar.ask("size_t", lib.slp_grammar_document_count)

    @overload
    def __getitem__(self, index: SupportsIndex | str) -> Document: ...
    @overload
    def __getitem__(self, index: slice) -> list[Document]: ...
    def __getitem__(self, index: SupportsIndex | str | slice) -> Document | list[Document]:
        if isinstance(index, str):
            return self._first_by_name()[index]
        if isinstance(index, slice):
            return self._read(range(len(self))[index])
        return self._read([position(index, len(self), "document")])[0]

    def __iter__(self) -> Iterator[Document]:
        return iter(self[:])

    def __contains__(self, value: object) -> bool:
        return value in (self._first_by_name() if isinstance(value, str) else self[:])

    def __repr__(self) -> str:
        return f"<Documents: {len(self)}>"

    @property
    def rules(self) -> list[int]:
        """The rule of each document, to search them all in one call."""
        return [document.rule for document in self]

    def _first_by_name(self) -> dict[str, Document]:
        # Documents are only ever appended, so only the new ones need reading.
        known, count = self._named_count, len(self)
        for document in self._read(range(known, count)):
            self._named.setdefault(document.name, document)
        self._named_count = count
        return self._named

    def _read(self, indices: Sequence[int]) -> list[Document]:
        name, rule = ffi.new("const char **"), ffi.new("slp_rule *")

        def read(handle: Any, index: int) -> Document:
            call(lib.slp_grammar_document, handle, index, name, rule)
            return Document(string(name[0]), rule[0])

        return self._grammar.use(lambda handle: [read(handle, index) for index in indices])


class Metadata(Mapping[str, bytes]):
    """Bytes saved with a grammar. A key can be set and replaced, but not deleted."""

    def __init__(self, grammar: Exclusive) -> None:
        self._grammar = grammar

    def __len__(self) -> int:
        return self._grammar.ask("size_t", lib.slp_grammar_metadata_count)

    def __iter__(self) -> Iterator[str]:
        key = ffi.new("const char **")
        for index in range(len(self)):
            self._grammar.call(lib.slp_grammar_metadata_key, index, key)
            yield string(key[0])

    def __getitem__(self, key: str) -> bytes:
        # The copy is made under the lock, since setting the key again frees the value.
        def copy(handle: Any) -> bytes:
            value, size = ffi.new("const uint8_t **"), ffi.new("size_t *")
            call(lib.slp_grammar_metadata, handle, c_string(key, "the key"), value, size)
            if value[0] == ffi.NULL:
                raise KeyError(key)
            return bytes(ffi.buffer(value[0], size[0]))

        return self._grammar.use(copy)

    def __setitem__(self, key: str, value: bytes) -> None:
        copy = span("uint8_t", memoryview(value).tobytes())
        self._grammar.call(lib.slp_grammar_set_metadata, c_string(key, "the key"), *copy)

    def __repr__(self) -> str:
        return f"<Metadata: {list(self)}>"
