"""SciPy's svds."""

from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import aslinearoperator

from ._library import whole
from ._operands import Operand, is_complex, operand
from ._solver import Pairs, Solver, narrowed


def svds(A: Any, k: int = 6, ncv: int | None = None, tol: float = 0,
         which: str = "LM", v0: Any = None, maxiter: int | None = None,
         return_singular_vectors: Any = True, solver: str = "arpack",
         rng: Any = None, options: Any = None, *,
         random_state: Any = None) -> Any:
    """Find k singular triplets of a matrix or operator, smallest first.

    The arguments and results are those of scipy.sparse.linalg.svds. One
    method serves for every solver.
    """
    a, k = operand(A, "A"), whole("k", k)
    solver, which = str(solver).lower(), str(which).upper()
    if solver not in ("arpack", "lobpcg", "propack"):
        raise ValueError(f"solver is {solver!r}, want arpack, lobpcg or propack")
    if not 0 < k <= min(a.shape) - (solver != "propack"):
        raise ValueError(f"k is {k}, want 0 < k < min(A.shape)")
    if which not in ("LM", "SM"):
        raise ValueError(f"which is {which!r}, want LM or SM")
    if return_singular_vectors not in (True, False, "u", "vh"):
        raise ValueError("return_singular_vectors must be a bool, 'u' or 'vh'")
    if solver != "arpack":  # Theirs count other things.
        ncv = maxiter = None

    own = Solver([a], k, v0, ncv, maxiter, tol,
                 random_state if rng is None else rng)
    own.tol **= 2  # as SciPy does
    # v0 belongs to the shorter side, or for PROPACK to the rows.
    flipped = a.shape[0] < a.shape[1]
    if which == "SM" or is_complex(a):
        own.guess = None if solver == "propack" else own.guess
        op = aslinearoperator(a)
        found = _from_gram(own, op.H if flipped else op, k, which)
        if flipped:
            found = Pairs(found.values, found.left, found.vectors)
    else:
        if own.guess is not None and (flipped or solver == "propack"):
            image = np.ravel(aslinearoperator(a).rmatvec(own.guess))
            own.guess = image if image.any() else None
        found = own.run("svd", a, k)

    found = found[::-1]
    u, s, vh = (narrowed(x, a) for x in (
        found.left, found.values, found.vectors.T.conj()))
    if not return_singular_vectors:
        return s
    return (None if return_singular_vectors == "vh" else u, s,
            None if return_singular_vectors == "u" else vh)


def _from_gram(solver: Solver, a: Operand, k: int, which: str) -> Pairs:
    """Take the right vectors of a tall operator from those of AᴴA."""
    v = solver.run("eigen", a.H @ a, k, "LA" if which == "LM" else "SA").vectors
    u, values, turn = scipy.linalg.svd(a @ v, full_matrices=False)
    return Pairs(values, v @ turn.T.conj(), u)
