"""Calling the C library: statuses, handles, locks and progress. cffi releases the GIL."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from types import TracebackType
from typing import Any, TypeAlias, TypeVar

from . import _constants
from ._native import ffi, lib

T = TypeVar("T")
Report: TypeAlias = Callable[[int, int], object]


class LimitError(Exception):
    """The work is past a documented or configured limit."""


class FormatError(ValueError):
    """A file is truncated, corrupt, ambiguous, or of another kind or a newer version."""


_ERRORS: dict[int, type[Exception]] = {
    _constants.STATUS_INVALID_ARGUMENT: ValueError,
    _constants.STATUS_OVERFLOW: OverflowError,
    _constants.STATUS_LIMIT: LimitError,
    _constants.STATUS_OUT_OF_MEMORY: MemoryError,
    _constants.STATUS_IO: OSError,
    _constants.STATUS_FORMAT: FormatError,
}


def string(pointer: Any) -> str:
    return str(ffi.string(pointer), "utf-8")


def version() -> str:
    return string(lib.slp_version())


def kernel_set() -> str:
    """The vector kernels chosen for this CPU: "avx2", "neon" or "portable"."""
    return string(lib.slp_kernel_set())


def _error(status: int) -> Exception:
    message = string(lib.slp_last_error())
    if status == _constants.STATUS_IO and (number := lib.slp_last_errno()):
        # Given a number, OSError picks a subclass such as FileNotFoundError, and shows it itself.
        return OSError(number, message.removesuffix(f" (os error {number})"))
    return _ERRORS.get(status, RuntimeError)(message)


class _Interrupted(threading.local):
    """What the progress callback raised on this thread, held until the C call returns."""

    by: BaseException | None = None


_interrupted = _Interrupted()
_watcher: ContextVar[Report | None] = ContextVar("watcher", default=None)


def call(function: Any, *arguments: object) -> None:
    """Calls a function that returns a status, and raises its failure."""
    try:
        status = function(*arguments)
    finally:
        interruption, _interrupted.by = _interrupted.by, None
    if interruption is not None:
        raise interruption
    if status != _constants.STATUS_OK:
        raise _error(status)


def ask(ctype: str, function: Any, *arguments: object) -> int:
    """Calls a function whose last argument receives one number."""
    out = ffi.new(f"{ctype} *")
    call(function, *arguments, out)
    return int(out[0])


def create(kind: str, function: Any, *arguments: object) -> Any:
    """Calls a function whose last argument receives a handle, which is freed with its last use."""
    out = ffi.new(f"{kind} **")
    try:
        call(function, *arguments, out)
    finally:
        handle = ffi.gc(out[0], getattr(lib, f"{kind}_free"))
    return handle


def take_buffer(buffer: Any) -> bytes:
    """A copy of what an slp_buffer holds."""
    data, size = ffi.new("const uint8_t **"), ffi.new("size_t *")
    call(lib.slp_buffer_data, buffer, data, size)
    return bytes(ffi.buffer(data[0], size[0]))


@contextmanager
def progress(callback: Report | None) -> Iterator[None]:
    """Reports this thread's long calls inside the `with` block to `callback(done, total)`.

    The units are arbitrary, and `total` is an estimate that may grow, or 0 while unknown. An
    exception from the callback cancels the call, and comes out of it.
    """
    if callback is not None and reporter() == ffi.NULL:
        message = "this system forbids callbacks from C, so no progress will be reported"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    token = _watcher.set(callback)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def watcher_for(wanted: bool | Report, label: str) -> Iterator[bool | Report]:
    """`wanted`, with True replaced by a callback that moves a tqdm bar."""
    if wanted is not True:
        yield wanted
        return
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError(f"progress=True needs the extra `progress`: {error}") from error

    with tqdm(desc=label, total=100, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:

        def move(done: int, total: int) -> None:
            bar.update(max(0, 100 * done / max(total, done, 1) - bar.n) if total else 0)

        yield move
        move(1, 1)


@contextmanager
def watching(wanted: bool | Report, label: str = "") -> Iterator[None]:
    """Applies the keyword `progress`. False leaves an outer `with progress(...)` in force."""
    with (
        watcher_for(wanted, label) as watcher,
        progress(watcher) if callable(watcher) else nullcontext(),
    ):
        yield


def _report(_context: Any, done: int, total: int) -> int:
    # Running any Python code also runs the signal handlers that are due, so Ctrl-C raises here.
    if (watcher := _watcher.get()) is not None:
        with progress(None):
            watcher(done, total)
    return 0


def _hold(_kind: object, error: BaseException, traceback: TracebackType | None) -> None:
    _interrupted.by = error.with_traceback(traceback)


_reporters: list[Any] = []


def reporter() -> Any:
    """The one C callback, or NULL where memory cannot be both writable and executable."""
    if not _reporters:
        try:
            _reporters.append(ffi.callback("slp_progress_callback", _report, 1, _hold))
        except MemoryError:
            _reporters.append(ffi.NULL)
    # Two threads may both have made one. The list keeps both alive, and all use the first.
    return _reporters[0]


def callback() -> Any:
    """The callback for a call on this thread: none if nobody listens, since it takes the GIL."""
    gets_signals = threading.current_thread() is threading.main_thread()
    return reporter() if gets_signals or _watcher.get() is not None else ffi.NULL


class Exclusive:
    """A handle that changes, and so serves one call at a time."""

    def __init__(self, handle: Any, set_progress: Any) -> None:
        self._handle = handle
        self._set_progress = set_progress
        self._callback = ffi.NULL
        self._lock = threading.RLock()
        self._busy = False

    def use(self, work: Callable[[Any], T]) -> T:
        """Runs `work(handle)` while nothing else can reach the handle."""
        with self._lock:
            if self._busy:
                raise RuntimeError(
                    "a progress callback or signal handler used the object whose call it interrupts"
                )
            try:
                self._busy = True
                if (wanted := callback()) is not self._callback:
                    self._callback = None
                    call(self._set_progress, self._handle, wanted, ffi.NULL)
                    self._callback = wanted
                return work(self._handle)
            finally:
                self._busy = False

    def call(self, function: Any, *arguments: object) -> None:
        self.use(lambda handle: call(function, handle, *arguments))

    def ask(self, ctype: str, function: Any, *arguments: object) -> int:
        return self.use(lambda handle: ask(ctype, function, handle, *arguments))

    def create(self, kind: str, function: Any) -> Any:
        return self.use(lambda handle: create(kind, function, handle))
