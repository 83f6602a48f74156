"""Compressing many documents together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ._calls import Exclusive, create
from ._convert import Symbols, c_string, symbols, text_call
from ._grammar import Grammar, handle_of
from ._native import lib


class Compressor:
    """Compresses a stream of named documents that share rules with each other.

    Its memory follows the distinct content, not the length of the stream.
    """

    def __init__(self) -> None:
        handle = create("slp_compressor", lib.slp_compressor_new)
        self._handle = Exclusive(handle, lib.slp_compressor_set_progress)

    def write(self, text: Symbols) -> None:
        """Appends to the current document. How it is cut into writes makes no difference."""
        twins = lib.slp_compressor_write_bytes, lib.slp_compressor_write_symbols
        self._handle.call(*text_call(symbols(text, "the text"), *twins))

    def end_document(self, name: str) -> None:
        """Ends the current document, which may be empty, and names it."""
        self._handle.call(lib.slp_compressor_end_document, c_string(name, "the name"))

    def finish(self, grammar: Grammar | None = None) -> Grammar:
        """Adds the documents to `grammar`, or to a new one, and leaves the compressor empty.

        Text written after the last document's end becomes one more document, named "".
        """
        grammar = Grammar() if grammar is None else grammar
        handle_of(grammar).use(lambda into: self._handle.call(lib.slp_compressor_finish, into))
        return grammar


def compress(documents: Mapping[str, Symbols] | Iterable[tuple[str, Symbols]]) -> Grammar:
    """A grammar of named texts, which share rules with each other."""
    compressor = Compressor()
    for name, text in documents.items() if isinstance(documents, Mapping) else documents:
        compressor.write(text)
        compressor.end_document(name)
    return compressor.finish()
