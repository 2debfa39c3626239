"""The C library of scorekernel.h, and how a call of it is stopped."""

import ctypes
import functools
import os
import queue
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import (c_char_p, c_double, c_int, c_int64, c_size_t, c_uint64,
                    c_void_p)
from typing import Any

import numpy as np

OK, INVALID, NOT_FINITE, MEMORY, NOT_CONVERGED = range(5)
NOT_SYMMETRIC, NOT_DEFINITE, SINGULAR = range(5, 8)

_EXCEPTIONS: dict[int, type[Exception]] = {
    INVALID: ValueError, NOT_FINITE: ValueError, MEMORY: MemoryError,
    NOT_SYMMETRIC: ValueError, NOT_DEFINITE: ValueError,
}

Apply = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p)


class Struct(ctypes.Structure):
    """A struct that starts with its size, and keeps its arrays alive."""

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=ctypes.sizeof(self))
        self.kept = fields
        for name, value in fields.items():
            setattr(self, name, _argument(value))


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ctypes.data
    return ctypes.addressof(value) if isinstance(value, Struct) else value


def _struct(*groups: tuple[Any, str]) -> type[Struct]:
    fields = [(name, kind) for kind, names in groups for name in names.split()]
    return type("Struct", (Struct,), {"_fields_": [("size", c_size_t)] + fields})


Config = _struct(
    (c_int64, "threads memory"), (c_uint64, "seed"), (c_char_p, "backend"),
    (c_void_p, "stop ranks"))
Rows = _struct(
    (c_int64, "rows cols entries index_bits index_base is_complex"),
    (c_void_p, "row_ptr col values"))
Operator = _struct(
    (c_void_p, "matrix"), (c_int64, "rows cols is_complex"),
    (Apply, "apply apply_transposed"), (c_void_p, "data"))
Options = _struct(
    (c_int64, "which is_near"), (c_double, "shift"),
    (c_void_p, "mass solve guess"), (c_int64, "guesses"), (c_double, "tol"),
    (c_int64, "basis max_products center"))
Result = _struct(
    (c_void_p, "values imag vectors left residuals bounds"),
    (c_int64, "count converged products"))
Points = _struct((c_int64, "n dim is_single"), (c_void_p, "data"))

# A letter for each argument: pointer, int64_t, int, double or string.
_KINDS = {"p": c_void_p, "l": c_int64, "i": c_int, "d": c_double,
          "s": c_char_p}
_SIGNATURES = {
    "stop_new": "p", "stop_now": "p", "stop_free": "p",
    "matrix_new": "ppp", "matrix_free": "p",
    "eigen": "plppp", "eigen_general": "plppp", "svd": "plppp",
    "kmeans": "plpppp", "neighbors": "pplippp", "detect": "plspp",
}


@functools.cache
def _load() -> tuple[ctypes.CDLL, int]:
    library = ctypes.CDLL(
        os.path.join(os.path.dirname(__file__), "libscorekernel.so"))
    library.sck_message.restype = c_char_p
    for name, letters in _SIGNATURES.items():
        getattr(library, "sck_" + name).argtypes = [_KINDS[c] for c in letters]
    return library, os.getpid()


def _invoke(name: str, *arguments: Any) -> tuple[int, str]:
    """Return a function's status and message."""
    library, process = _load()
    if process != os.getpid():
        raise RuntimeError(
            "scorekernel cannot run in a fork of a process that has used it; "
            "start workers with multiprocessing.get_context('spawn')")
    status = getattr(library, "sck_" + name)(*map(_argument, arguments))
    return status, library.sck_message().decode() if status != OK else ""


def check(status: int, message: str) -> None:
    """Raise the exception for a status."""
    if status != OK:
        raise _EXCEPTIONS.get(status, RuntimeError)(message)


def whole(name: str, value: Any) -> int:
    """Return an argument that must fit an int64_t."""
    if int(value) != value or abs(int(value)) >= 2**62:
        raise ValueError(f"{name} is {value}, want a whole number below 2**62")
    return int(value)


@functools.cache
def _helper() -> "queue.SimpleQueue[Callable[[], None]]":
    """Return the jobs of a thread, which would be dear to start for each."""
    jobs: "queue.SimpleQueue[Callable[[], None]]" = queue.SimpleQueue()

    def serve() -> None:
        while True:
            jobs.get()()

    threading.Thread(target=serve, name="scorekernel", daemon=True).start()
    return jobs


class Call:
    """Holds the handles of some work, and the exception that has ended it."""

    def __init__(self, seed: int = 0, threads: int | None = None) -> None:
        self._handles: list[tuple[str, c_void_p]] = []
        self._error: BaseException | None = None
        self._calls_back = False
        self._stop = self._handle("stop")
        check(*_invoke("stop_new", ctypes.byref(self._stop)))
        self.config = Config(
            seed=int(seed) % 2**64, threads=whole("threads", threads or 0),
            stop=self._stop)

    def __enter__(self) -> "Call":
        return self

    def __exit__(self, *_: object) -> None:
        self._error = None
        for kind, handle in self._handles:
            _invoke(kind + "_free", handle)

    def _handle(self, kind: str) -> c_void_p:
        self._handles.append((kind, c_void_p()))
        return self._handles[-1][1]

    def matrix(self, rows: Struct) -> c_void_p:
        """Return a sck_matrix that lasts as long as the call."""
        handle = self._handle("matrix")
        check(*_invoke("matrix_new", rows, self.config, ctypes.byref(handle)))
        return handle

    def callback(self, function: Callable[[int, int], None]) -> Any:
        """Return a sck_apply for a function of the addresses of x and y."""
        def apply(_: int, x: int, y: int) -> int:
            try:
                function(x, y)
            except BaseException as error:
                self._fail(error)
            return self._error is not None

        self._calls_back = True
        return Apply(apply)

    def _fail(self, error: BaseException) -> None:
        if self._error is None:
            self._error = error
        _invoke("stop_now", self._stop)

    def run(self, name: str, *arguments: Any) -> tuple[int, str]:
        """Call a function, and raise what a callback or a signal has."""
        if threading.current_thread() is not threading.main_thread():
            outcome = _invoke(name, *arguments)
        elif self._calls_back:
            with self._catching_interrupts():
                outcome = _invoke(name, *arguments)
        else:
            outcome = self._run_aside(name, *arguments)
        if self._error is not None:
            raise self._error
        return outcome

    def _run_aside(self, name: str, *arguments: Any) -> tuple[int, str]:
        """Keep the main thread, which alone sees signals, out of C."""
        outcomes, done = [(OK, "")], threading.Event()

        def work() -> None:
            try:
                outcomes.append(_invoke(name, *arguments))
            except BaseException as error:
                self._fail(error)
            done.set()

        _helper().put(work)
        while not done.is_set():
            try:
                done.wait(0.1)  # A signal may land on another thread.
            except BaseException as error:
                self._fail(error)
        return outcomes[-1]

    @contextmanager
    def _catching_interrupts(self) -> Iterator[None]:
        """Hold back what Ctrl-C raises, which a callback might drop."""
        previous = signal.getsignal(signal.SIGINT)
        if not callable(previous):
            yield
            return

        def handle(number: int, frame: Any) -> None:
            try:
                assert callable(previous)
                previous(number, frame)
            except BaseException as error:
                self._fail(error)
                if frame is not None and frame.f_globals is not globals():
                    raise  # in the user's function, where it is caught

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
