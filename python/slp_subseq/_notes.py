"""The library's notes about likely mistakes, as warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from typing import Any

from ._calls import call, string
from ._native import ffi


class NoteWarning(UserWarning):
    """A likely mistake that did not stop the call, such as a FASTA file that is read as bytes."""


def notes_of(function: Any, handle: Any, first: int = 0) -> list[str]:
    """A handle's notes, from number `first` on."""
    notes: list[str] = []
    note = ffi.new("const char **")
    while True:
        call(function, handle, first + len(notes), note)
        if note[0] == ffi.NULL:
            return notes
        notes.append(string(note[0]))


def warn_of(notes: Iterable[str]) -> None:
    """Gives each note as a warning about the first caller outside this package."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for note in notes:
        warnings.warn(note, NoteWarning, stacklevel=level)
