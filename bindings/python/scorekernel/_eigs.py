"""SciPy's eigs, for real matrices."""

from typing import Any

import scipy.linalg
from scipy.sparse.linalg import aslinearoperator

from ._operands import Operand, has_entries, identity, is_complex, written_out
from ._solver import (Pairs, Solver, hand_to_dense, inverse, narrowed,
                      real_shift, square_operands)


def eigs(A: Any, k: int = 6, M: Any = None, sigma: Any = None,
         which: str = "LM", v0: Any = None, ncv: int | None = None,
         maxiter: int | None = None, tol: float = 0,
         return_eigenvectors: bool = True, Minv: Any = None,
         OPinv: Any = None, OPpart: str | None = None, rng: Any = None) -> Any:
    """Find k eigenpairs of a real square matrix or operator.

    The arguments and results are those of scipy.sparse.linalg.eigs, with the
    most wanted value first. A complex matrix or shift, and an order by the
    imaginary part, raise NotImplementedError.
    """
    a, m, m_inverse, solve = square_operands(
        k, sigma, A=A, M=M, Minv=Minv, OPinv=OPinv)
    k, shift = int(k), real_shift(sigma)
    if which not in ("LM", "SM", "LR", "SR", "LI", "SI"):
        raise ValueError(f"which is {which!r}, want LM, SM, LR or SR")
    if OPpart is not None and (shift is None or OPpart.lower() != "r"):
        raise ValueError(f"OPpart is {OPpart!r}; it may be 'r', with a sigma")
    if k >= a.shape[0] - 1:
        hand_to_dense("eig", a, m)
        return scipy.linalg.eig(a, b=m, right=return_eigenvectors)
    if which[1] == "I":
        raise NotImplementedError(
            f"an order by imaginary part, which={which!r}, is not offered")
    if is_complex(a, m):
        raise NotImplementedError(
            "a complex matrix is not offered by eigs; eigsh takes a Hermitian")

    solver = Solver([a, m, m_inverse, solve], k, v0, ncv, maxiter, tol, rng)
    if (which == "SM") == (shift is None):
        pairs = _inverted(solver, a, m, k, which.replace("SM", "LM"),
                          shift or 0, solve)
    else:
        pairs = _plain(solver, a, m, k, which.replace("SM", "LM"),
                       shift or 0, m_inverse)
    pairs = pairs[:k]
    values = narrowed(pairs.values, a)
    return (values, narrowed(pairs.vectors, a)) if return_eigenvectors else values


def _plain(solver: Solver, a: Operand, m: Operand, k: int, which: str,
           shift: float, m_inverse: Operand) -> Pairs:
    """Apply which to value - shift."""
    op = a
    if m is not None:
        if m_inverse is None:
            m_inverse = inverse(written_out(m))
        op = _product(m_inverse, written_out(a))
    if shift != 0:
        op = aslinearoperator(op) - shift * aslinearoperator(identity(a.shape[0]))
    return solver.run("eigen_general", op, k, which, back=lambda x: x + shift)


def _inverted(solver: Solver, a: Operand, m: Operand, k: int, which: str,
              shift: float, solve: Operand) -> Pairs:
    """Apply which to 1/(value - shift)."""
    if solve is None:
        a, m = written_out(a), written_out(m)
    direct = m is None and which == "LM"
    if solve is None and not (direct and has_entries(a)):
        solve = inverse(a, m, shift)
    if direct:
        return solver.run("eigen_general", a, k, shift=shift, solve=solve)
    return solver.run(
        "eigen_general", solve if m is None else _product(solve, m), k, which,
        back=lambda x: shift + 1 / x)


def _product(a: Operand, b: Operand) -> Operand:
    return aslinearoperator(a) @ aslinearoperator(b)
