"""Building, reading, saving and loading grammars."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from typing import Any, Final, Literal, NamedTuple, TypeAlias

from . import _constants
from ._calls import Exclusive, callback, create, take_buffer
from ._convert import (
    UTF32,
    Path,
    Symbols,
    c_path,
    c_string,
    choice,
    kind_of,
    rule_number,
    span,
    symbols,
    text_call,
    unsigned,
    words,
)
from ._documents import Documents, Metadata
from ._native import ffi, lib

EMPTY: Final[int] = _constants.RULE_EMPTY
"""The rule of the empty string, which every grammar has."""

Dialect: TypeAlias = Literal["char", "int", "big"]
_DIALECTS = {
    "char": _constants.REPAIR_CHAR,
    "int": _constants.REPAIR_INT,
    "big": _constants.REPAIR_BIG,
}

_READING_KEY = "slp-subseq.reading"
TOKEN_READINGS = ("words", "lines", "table")

# Extraction has no progress callback, so Ctrl-C is seen between pieces of this many symbols.
_PIECE = 1 << 22

RuleKind: TypeAlias = Literal["empty", "terminal", "leaf", "pair"]
_RULE_KINDS: dict[int, RuleKind] = {
    _constants.RULE_KIND_EMPTY: "empty",
    _constants.RULE_KIND_TERMINAL: "terminal",
    _constants.RULE_KIND_LEAF: "leaf",
    _constants.RULE_KIND_PAIR: "pair",
}


class Definition(NamedTuple):
    """How a rule is defined. `left` and `right` are a pair's children, and otherwise `EMPTY`."""

    kind: RuleKind
    left: int
    right: int


class Grammar:
    """A growing set of rules, each a symbol, a plain string or two earlier rules joined.

    A rule is an int, and any rule can be searched as a text. A call that fails changes nothing.
    Threads may share a grammar: its calls take turns, and its matchers do not wait for it.
    """

    # The kinds of text that were added. "unknown" stands for a file or a parse.
    _kinds: set[str]

    def __init__(self) -> None:
        self._open(lib.slp_grammar_new)
        self._kinds.clear()

    def _open(self, function: Any, *arguments: object) -> Grammar:
        handle = create("slp_grammar", function, *arguments)
        self._handle = Exclusive(handle, lib.slp_grammar_set_progress)
        self._documents = Documents(self._handle)
        self._kinds = {"unknown"}
        # A reading that was recorded only for the tool changes nothing for this object's matchers.
        self._own_reading: bytes | None = None
        self._copy: tuple[int, Any] | None = None
        return self

    def _state_reading(self) -> None:
        """Records what the symbols are, since the tool takes any below 256 for bytes."""
        if _READING_KEY in self.metadata or not self.documents:
            return
        if self._kinds == {"integers"}:
            self.metadata[_READING_KEY] = self._own_reading = b"integers"
        elif self._kinds - {"ascii"} == {"text"}:
            self.metadata[_READING_KEY] = b"text"

    @property
    def _reading(self) -> str | None:
        """What one symbol is, if that is recorded."""
        name = self.metadata.get(_READING_KEY)
        return None if name is None or name == self._own_reading else name.decode(errors="replace")

    def _as_collection(self) -> Any:
        """An slp_collection that knows what the symbols stand for, kept for later patterns."""
        rule_count, copy = self.rule_count, self._copy
        if copy is None or copy[0] != rule_count:
            data = span("uint8_t", self.to_bytes())
            handle = create("slp_collection", lib.slp_collection_from_bytes, *data)
            copy = self._copy = rule_count, handle
        return copy[1]

    def __repr__(self) -> str:
        return f"<Grammar: {self.rule_count} rules, {len(self.documents)} documents>"

    def __reduce__(self) -> tuple[Callable[[bytes], Grammar], tuple[bytes]]:
        return type(self).from_bytes, (self.to_bytes(),)

    @property
    def rule_count(self) -> int:
        """The number of rules, `EMPTY` included."""
        return self._handle.ask("size_t", lib.slp_grammar_rule_count)

    @property
    def documents(self) -> Documents:
        """The named rules."""
        return self._documents

    @property
    def metadata(self) -> Metadata:
        """Bytes that are saved with the grammar. Keys in `slp-subseq.` say how it was read."""
        return Metadata(self._handle)

    def _add(self, function: Any, *arguments: object, kind: str = "unknown") -> int:
        rule = self._join(function, *arguments)
        self._kinds.add(kind)
        return rule

    def _join(self, function: Any, *arguments: object) -> int:
        """Like `_add`, for a rule that brings no new symbols."""
        return self._handle.ask("slp_rule", function, *arguments)

    def add(self, text: Symbols, *, compress: bool = True) -> int:
        """Compresses a text, and returns its rule. For texts to share rules, use `slp.compress`.

        With `compress=False` the text is kept as it is, which is faster to add, not to search.
        """
        twins = lib.slp_grammar_add_bytes, lib.slp_grammar_add_symbols
        if not compress:
            twins = lib.slp_grammar_add_plain_bytes, lib.slp_grammar_add_plain_symbols
        return self._add(*text_call(symbols(text, "the text"), *twins), kind=kind_of(text))

    def add_terminal(self, symbol: int) -> int:
        """Adds the rule that spells one symbol."""
        return self._add(lib.slp_grammar_add_terminal, unsigned(symbol, "the symbol", 32))

    def add_concat(self, left: int, right: int) -> int:
        """Adds a rule that spells `left` followed by `right`."""
        return self._join(lib.slp_grammar_add_concat, rule_number(left), rule_number(right))

    def add_sequence(self, rules: Iterable[int]) -> int:
        """Adds a rule that spells `rules` one after another, as a balanced tree."""
        return self._join(
            lib.slp_grammar_add_sequence, *span("slp_rule", words(rules, "the rules"))
        )

    def add_repeat(self, rule: int, times: int) -> int:
        """Adds a rule that spells `rule` `times` over, with O(log times) rules."""
        return self._join(lib.slp_grammar_add_repeat, rule_number(rule), unsigned(times, "times"))

    def add_slice(self, rule: int, start: int, end: int) -> int:
        """Adds a rule that spells positions [start, end) of `rule`, with O(height) rules."""
        bounds = unsigned(start, "start"), unsigned(end, "end")
        return self._join(lib.slp_grammar_add_slice, rule_number(rule), *bounds)

    def add_lz77(self, phrases: Iterable[tuple[int, int]]) -> int:
        """Adds an LZ77 parse: `(source, length)` copies earlier text, `(symbol, 0)` is literal."""
        packed = _pairs(phrases, "Q")
        return self._add(lib.slp_grammar_add_lz77, *span("slp_lz77_phrase", packed))

    def add_lz78(self, phrases: Iterable[tuple[int, int]]) -> int:
        """Adds an LZ78 parse of `(prefix, symbol)`. Phrases count from 1, and phrase 0 is empty."""
        packed = _pairs(phrases, "I")
        return self._add(lib.slp_grammar_add_lz78, *span("slp_lz78_phrase", packed))

    def add_document(self, name: str, rule: int) -> None:
        """Names `rule` as the next document. Names need not be unique."""
        encoded = c_string(name, "the name")
        self._handle.call(lib.slp_grammar_add_document, encoded, rule_number(rule))

    def rule(self, rule: int) -> Definition:
        """How `rule` is defined. `extract` gives the symbols of a terminal or a leaf."""
        kind = ffi.new("uint32_t *")
        children = ffi.new("slp_rule[2]")
        self._handle.call(lib.slp_grammar_rule, rule_number(rule), kind, children, children + 1)
        return Definition(_RULE_KINDS[kind[0]], children[0], children[1])

    def length(self, rule: int) -> int:
        """The number of symbols that `rule` spells."""
        return self._handle.ask("uint64_t", lib.slp_grammar_length, rule_number(rule))

    def extract(self, rule: int, start: int = 0, end: int | None = None) -> array[int]:
        """The symbols at positions [start, end) of `rule`."""
        return self._extract(lib.slp_grammar_extract, "I", rule, start, end)

    def extract_bytes(self, rule: int, start: int = 0, end: int | None = None) -> bytes:
        """Like `extract`, as bytes. A symbol over 255 is a ValueError."""
        return self._extract(lib.slp_grammar_extract_bytes, "B", rule, start, end).tobytes()

    def extract_str(self, rule: int, start: int = 0, end: int | None = None) -> str:
        """Like `extract`, as code points. A symbol over 0x10FFFF is a ValueError."""
        if (reading := self._reading) in TOKEN_READINGS:
            raise ValueError(f"the grammar holds {reading} as numbers: use Collection.extract")
        return str(self.extract(rule, start, end), UTF32, "surrogatepass")

    def _extract(
        self, function: Any, typecode: str, rule: int, start: int, end: int | None
    ) -> array[int]:
        rule, length = rule_number(rule), self.length(rule)
        start, end = unsigned(start, "start"), length if end is None else unsigned(end, "end")
        if not start <= end <= length:
            raise ValueError(f"[{start}, {end}) is not a range in rule {rule}, of length {length}")
        try:
            text = array(typecode, [0]) * (end - start)
        except MemoryError:
            raise MemoryError(f"{end - start} symbols do not fit in memory") from None
        out, size = span(f"uint{8 * text.itemsize}_t", text)
        for done in range(0, size, _PIECE):
            self._handle.call(function, rule, start + done, min(_PIECE, size - done), out + done)
        return text

    def import_repair(self, rules: Path, sequence: Path, dialect: Dialect = "char") -> int:
        """Adds the grammar in Re-Pair's files NAME.R and NAME.C."""
        return self._add(lib.slp_grammar_import_repair, *_repair_files(rules, sequence, dialect))

    def export_repair(
        self, rule: int, rules: Path, sequence: Path, dialect: Dialect = "char"
    ) -> None:
        """Writes the text of `rule` as Re-Pair's files NAME.R and NAME.C: both, or neither."""
        files = _repair_files(rules, sequence, dialect)
        self._handle.call(lib.slp_grammar_export_repair, rule_number(rule), *files)

    def import_compress(self, path: Path) -> int:
        """Adds the text of a Unix `compress` (.Z) file, without expanding it."""
        return self._add(lib.slp_grammar_import_compress, c_path(path))

    def import_lz77(self, path: Path, integer_bytes: Literal[5, 8]) -> int:
        """Adds the text of an LZ77 file of Kempa's tools, without expanding it."""
        width = unsigned(integer_bytes, "integer_bytes", 32)
        return self._add(lib.slp_grammar_import_lz77, c_path(path), width)

    def save(self, path: Path) -> None:
        """Writes a .slp file, atomically. It keeps rule numbers, documents and metadata."""
        self._state_reading()
        self._handle.call(lib.slp_grammar_save, c_path(path))

    @classmethod
    def load(cls, path: Path) -> Grammar:
        """Reads a .slp file."""
        arguments = c_path(path), callback(), ffi.NULL
        return cls.__new__(cls)._open(lib.slp_grammar_load_with_progress, *arguments)

    def to_bytes(self) -> bytes:
        """What `save` would write."""
        self._state_reading()
        return take_buffer(self._handle.create("slp_buffer", lib.slp_grammar_to_bytes))

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> Grammar:
        """Reads the contents of a .slp file."""
        frozen = data if isinstance(data, bytes) else memoryview(data).tobytes()
        return cls.__new__(cls)._open(lib.slp_grammar_from_bytes, *span("uint8_t", frozen))


def handle_of(grammar: Grammar) -> Exclusive:
    if not isinstance(grammar, Grammar):
        raise TypeError(f"the grammar must be a Grammar, not {type(grammar).__name__}")
    return grammar._handle


def _repair_files(rules: Path, sequence: Path, dialect: Dialect) -> tuple[bytes, bytes, int]:
    return c_path(rules), c_path(sequence), choice(dialect, "the dialect", _DIALECTS)


def _pairs(phrases: Iterable[tuple[int, int]], typecode: str) -> array[int]:
    packed: array[int] = array(typecode)
    for index, (first, second) in enumerate(phrases):
        name, bits = f"a number in item {index} of the phrases", 8 * packed.itemsize
        packed.extend((unsigned(first, name, bits), unsigned(second, name, bits)))
    return packed
