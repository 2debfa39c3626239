"""Turns SciPy's matrices and operators into those of the C library."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from ._library import Call, Operator, Rows, Struct

# An array, a sparse matrix or a LinearOperator.
Operand = Any
Array = Any

# Up to this order, an operator is cheaper to write out than to solve with.
SMALL = 500


def operand(a: Any, name: str) -> Operand:
    """Return a as one of the three kinds, with numbers in two dimensions."""
    if isinstance(a, np.ma.MaskedArray) and a.mask.any():
        raise ValueError(f"{name} has masked entries; fill them in")
    if hasattr(a, "to_scipy_sparse"):
        a = a.to_scipy_sparse()
    if hasattr(a, "matvec"):
        a = aslinearoperator(a)
    elif not sparse.issparse(a):
        a = np.asarray(a)
    if len(a.shape) != 2 or np.dtype(a.dtype).kind not in "biufc":
        raise ValueError(f"{name} must be a matrix of numbers, and has "
                         f"the shape {a.shape} and the type {a.dtype}")
    return a


def has_entries(a: Operand) -> bool:
    """Tell a matrix, or None for the identity, from an operator."""
    return not isinstance(a, LinearOperator)


def is_complex(*operands: Operand) -> bool:
    return any(a is not None and np.dtype(a.dtype).kind == "c"
               for a in operands)


def is_single(a: Operand) -> bool:
    return a is not None and np.dtype(a.dtype).char in "efF"


def written_out(a: Operand) -> Operand:
    """Return a small operator as an array, and anything else as it is."""
    if has_entries(a) or a.shape[1] > SMALL:
        return a
    units = np.eye(a.shape[1], dtype=_vector_type(a))
    return np.column_stack([np.ravel(a.matvec(unit)) for unit in units])


def identity(n: int) -> Operand:
    return sparse.identity(n, format="csr")


def _vector_type(a: Operand) -> Any:
    return np.result_type(a.dtype, np.float32 if is_single(a) else np.float64)


def rows_of(a: Operand, hermitian: bool = False) -> Struct:
    """Describe a matrix, whose columns may do for its rows if Hermitian."""
    mirrored = hermitian and sparse.issparse(a) and a.format == "csc"
    if not mirrored and not (sparse.issparse(a) and a.format == "csr"):
        kind = np.result_type(a.dtype, np.float64)  # which can add repeats
        a = sparse.csr_matrix(a if a.dtype == kind else a.astype(kind))
    if len(a.indptr) != a.shape[0] + 1 or not (
            0 <= a.indptr[-1] <= min(len(a.indices), len(a.data))):
        raise ValueError("the arrays of the sparse matrix do not fit together")
    entries, narrow = int(a.indptr[-1]), a.indices.dtype == a.indptr.dtype == "i"
    index = np.int32 if narrow else np.int64
    values = packed(a.data[:entries], complex if is_complex(a) else float)
    return Rows(
        rows=a.shape[0], cols=a.shape[1], entries=entries,
        index_bits=32 if narrow else 64, is_complex=is_complex(a),
        row_ptr=packed(a.indptr, index), col=packed(a.indices[:entries], index),
        values=values.conj() if mirrored and is_complex(a) else values)


def packed(x: Any, kind: Any) -> Array:
    """Return x as C takes it, which is x itself if possible."""
    return np.require(x, kind, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def operator_of(call: Call, a: Operand, hermitian: bool = False) -> Struct:
    if has_entries(a):
        return Operator(matrix=call.matrix(rows_of(a, hermitian)))
    rows, cols = a.shape
    fields = {"apply": _callback(call, a, a.matvec, cols, rows)}
    if not hermitian and _has_transpose(a):
        fields["apply_transposed"] = _callback(call, a, a.rmatvec, rows, cols)
    return Operator(rows=rows, cols=cols, is_complex=is_complex(a), **fields)


def _has_transpose(a: Operand) -> bool:
    try:
        a.rmatvec(np.zeros(a.shape[0], _vector_type(a)))
    except NotImplementedError:
        return False
    return True


def _callback(call: Call, a: Operand, multiply: Callable[[Array], Array],
              takes: int, gives: int) -> Any:
    own: Any = np.dtype(complex if is_complex(a) else float)
    kind = _vector_type(a)

    def view(address: int, length: int) -> Array:
        memory: Any = ctypes.c_char * (length * own.itemsize)
        return np.frombuffer(memory.from_address(address), own)

    def apply(x: int, y: int) -> None:
        # The function gets a copy, which it may change or keep.
        product = np.reshape(multiply(view(x, takes).astype(kind)), gives)
        if np.iscomplexobj(product) and own.kind != "c":
            raise TypeError(f"an operator of type {a.dtype} gave a complex "
                            "result; declare its dtype")
        np.copyto(view(y, gives), product)

    return call.callback(apply)
