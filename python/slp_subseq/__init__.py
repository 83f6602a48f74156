"""Search grammar-compressed text without expanding it.

>>> grammar = Grammar()
>>> text = grammar.add_repeat(grammar.add("ab"), 10**12)
>>> found = Matcher(grammar, "aab").minimal_windows(text)
>>> len(found), found[-1]
(999999999999, Match(start=1999999999996, end=2000000000000, edits=0))
"""

from ._calls import FormatError, LimitError, kernel_set, progress, version
from ._collection import Collection, Entries, Entry, list_patterns
from ._compressor import Compressor, compress
from ._convert import Symbols
from ._documents import Document, Documents, Metadata
from ._grammar import EMPTY, Definition, Grammar
from ._matcher import Alignment, Costs, Explanation, Matcher, MatcherOptions, Semilocal
from ._matches import Match, Matches
from ._notes import NoteWarning
from ._pattern import ANY, NoneOf, Pattern
from ._rows import Rows
from ._sets import PatternSet, SetMatches

__version__ = version()

__all__ = [
    "ANY",
    "EMPTY",
    "Alignment",
    "Collection",
    "Compressor",
    "Costs",
    "Definition",
    "Document",
    "Documents",
    "Entries",
    "Entry",
    "Explanation",
    "FormatError",
    "Grammar",
    "LimitError",
    "Match",
    "Matcher",
    "MatcherOptions",
    "Matches",
    "Metadata",
    "NoneOf",
    "NoteWarning",
    "Pattern",
    "PatternSet",
    "Rows",
    "Semilocal",
    "SetMatches",
    "Symbols",
    "compress",
    "kernel_set",
    "list_patterns",
    "progress",
]
