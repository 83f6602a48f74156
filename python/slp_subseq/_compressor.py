"""Compressing many documents together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ._calls import Exclusive, call, create
from ._convert import Symbols, c_string, kind_of, symbols, text_call, unsigned
from ._grammar import Grammar, handle_of
from ._native import lib


class Compressor:
    """Compresses a stream of named documents that share rules with each other.

    Its memory follows the distinct content, not the length of the stream. With `sharing`, the
    documents also share that grammar's rules, and the next `finish` adds them to it. `finish` may
    use `threads` threads, or all cores for 0.
    """

    def __init__(self, *, sharing: Grammar | None = None, threads: int = 1) -> None:
        if sharing is None:
            handle = create("slp_compressor", lib.slp_compressor_new)
        else:
            handle = handle_of(sharing).create("slp_compressor", lib.slp_compressor_new_sharing)
        call(lib.slp_compressor_set_threads, handle, unsigned(threads, "threads", 32))
        self._sharing = sharing
        self._handle = Exclusive(handle, lib.slp_compressor_set_progress)
        self._kinds: set[str] = set()

    def write(self, text: Symbols) -> None:
        """Appends to the current document. How it is cut into writes makes no difference."""
        twins = lib.slp_compressor_write_bytes, lib.slp_compressor_write_symbols
        self._handle.call(*text_call(symbols(text, "the text"), *twins))
        self._kinds.add(kind_of(text))

    def end_document(self, name: str) -> None:
        """Ends the current document, which may be empty, and names it."""
        self._handle.call(lib.slp_compressor_end_document, c_string(name, "the name"))

    def finish(self, grammar: Grammar | None = None) -> Grammar:
        """Adds the documents to `grammar`, or to a new one, and leaves the compressor empty.

        Text written after the last document's end becomes one more document, named "".
        """
        grammar = self._sharing if grammar is None else grammar
        is_new = grammar is None
        grammar = Grammar() if grammar is None else grammar
        handle_of(grammar).use(lambda into: self._handle.call(lib.slp_compressor_finish, into))
        grammar._kinds |= self._kinds
        self._kinds, self._sharing = set(), None
        if is_new:
            grammar._state_reading()
        return grammar


def compress(documents: Mapping[str, Symbols] | Iterable[tuple[str, Symbols]]) -> Grammar:
    """A grammar of named texts, which share rules with each other."""
    compressor = Compressor()
    for document in documents.items() if isinstance(documents, Mapping) else documents:
        # A text of two symbols would unpack too.
        if isinstance(document, (str, bytes, int)):
            raise TypeError("compress takes a mapping of names to texts, or (name, text) pairs")
        name, text = document
        compressor.write(text)
        compressor.end_document(name)
    return compressor.finish()
