"""What the Python peers share."""

import argparse
import importlib
import os
import sys
from dataclasses import dataclass
from typing import Any, Callable, NoReturn

MISSING_STATUS = 3


def missing(reason: object) -> NoReturn:
    """Exit as a driver whose library is missing."""
    print(f"{sys.executable}: {reason}", file=sys.stderr)
    sys.exit(MISSING_STATUS)


def need(module: str) -> Any:
    """Import a module, or exit as a driver whose library is missing."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        missing(error)


np, threadpoolctl = need("numpy"), need("threadpoolctl")
sparse, linalg = need("scipy.sparse"), need("scipy.sparse.linalg")

Array = Any
Request = argparse.Namespace


@dataclass
class Job:
    """The call to time, and what turns its result into the answer."""

    run: Callable[[], Any]
    answer: Callable[[Any], Array]
    products: Callable[[Any], Any] = lambda result: 0
    everywhere: Callable[[bool], bool] = bool  # among the ranks, if any


def array(r: Request, name: str, dtype: str = "float64") -> Array:
    return np.fromfile(os.path.join(r.dir, name), dtype)


def matrix(r: Request) -> Any:
    rowptr, col = array(r, "rowptr", "int64"), array(r, "col", "int32")
    kind = "complex128" if r.job.startswith("hermitian") else "float64"
    pattern = r.job in ("product", "lanczos", "ranks", "detect") or (
        r.job.startswith("python-"))
    val = np.ones(len(col)) if pattern else array(r, "val", kind)
    shape = len(rowptr) - 1, len(array(r, "x"))
    return sparse.csr_matrix((val, col, rowptr), shape=shape)
