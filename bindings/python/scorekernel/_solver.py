"""Runs an eigensolver of the C library under SciPy's settings."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from ._library import (NOT_CONVERGED, NOT_SYMMETRIC, Call, Options, Result,
                       check, whole)
from ._operands import (SMALL, Array, Operand, has_entries, identity,
                        is_complex, is_single, operand, operator_of, packed)

WHICH = {"LM": 0, "LA": 1, "LR": 1, "SA": 2, "SR": 2, "BE": 3}

# The tolerances to try for tol=0. SciPy then works to rounding, and does not
# ask whether the operator is that accurate.
_FINEST, _DEFAULT, _SINGLE, _ROUGH_SINGLE = 1e-13, 1e-10, 1e-7, 1e-4


@dataclass
class Pairs:
    """Values, with their vectors as columns."""

    values: Array
    vectors: Array
    left: Array = None

    def __getitem__(self, which: Any) -> "Pairs":
        left = None if self.left is None else self.left[:, which]
        return Pairs(self.values[which], self.vectors[:, which], left)


class Solver:
    """Holds the arguments that say how hard to work."""

    def __init__(self, operands: list[Operand], k: int, v0: Any, ncv: Any,
                 maxiter: Any, tol: Any, rng: Any) -> None:
        self.operands = operands  # the caller's, with A first
        self.guess = None if v0 is None else np.ravel(v0)
        self.tol, self.seed = float(tol), _seed(rng)
        self.basis = 0 if ncv is None else whole("ncv", ncv)
        if not 0 <= self.tol < math.inf:
            raise ValueError(f"tol is {tol}, want 0 or more")
        if ncv is not None and self.basis <= k:
            raise ValueError(f"ncv is {ncv}, want more than k, {k}")
        self.products = 0
        if maxiter is not None:
            if whole("maxiter", maxiter) <= 0:
                raise ValueError(f"maxiter is {maxiter}, want 1 or more")
            # ARPACK fills its basis, and then all but k of it in each restart.
            basis = self.basis or max(2 * k + 1, 20)
            self.products = min(basis + int(maxiter) * (basis - k), 2**60)

    def run(self, name: str, a: Operand, k: int, which: str = "LM",
            shift: float | None = None, mass: Operand = None,
            solve: Operand = None,
            back: Callable[[Array], Array] = np.asarray) -> Pairs:
        """Call sck_<name>. back maps its values to the caller's."""
        # A dense product is the business of the BLAS.
        if isinstance(a, np.ndarray) and min(a.shape) > SMALL and (
                shift is None and mass is None and which != "SA"):
            a = linalg.aslinearoperator(a)
        operands = {"mass": mass, "solve": solve}
        wide = name == "eigen_general" or is_complex(a, mass)
        guess = self._guess(a.shape[1], is_complex(a, mass))
        with Call(self.seed) as call:
            hermitian = name == "eigen"
            matrix = operator_of(call, a, hermitian)
            fields: dict[str, Any] = {
                key: operator_of(call, b, hermitian)
                for key, b in operands.items() if b is not None}
            fields.update(which=WHICH[which], is_near=shift is not None,
                          shift=shift or 0, max_products=self.products,
                          basis=self.basis if self.basis > k else 0)
            outer = name != "eigen_general" and which == "LM" and shift is None
            tols = self._tolerances(outer)
            while True:
                pairs, result = _room(name, a.shape, k, wide)
                options = Options(
                    tol=tols[0], guess=guess,
                    guesses=0 if guess is None else len(guess), **fields)
                status, message = call.run(
                    name, matrix, k, options, call.config, result)
                limited = fields["max_products"] > 0
                if status == NOT_CONVERGED and limited:
                    if result.converged < k:
                        break
                    # maxiter does not bound the search for missed values.
                    fields["max_products"] = 0
                elif status in (NOT_CONVERGED, NOT_SYMMETRIC) and tols[1:]:
                    tols = tols[1:]
                else:
                    break
                if status == NOT_CONVERGED and name != "eigen_general":
                    guess = pairs.vectors.T[:result.count]
        pairs = pairs[:result.count]
        if name == "eigen_general":
            pairs.values = pairs.values + 1j * result.kept["imag"][:result.count]
        with np.errstate(divide="ignore", invalid="ignore"):
            pairs.values = back(pairs.values)
        if status == NOT_CONVERGED:
            best = np.argsort(result.kept["residuals"][:result.count])
            done = pairs[np.sort(best[:result.converged])]
            raise linalg.ArpackNoConvergence(message, done.values, done.vectors)
        check(status, message)
        return pairs

    def _guess(self, n: int, wide: bool) -> Array:
        if self.guess is None:
            return None
        if len(self.guess) != n or not np.any(self.guess):
            raise ValueError(f"v0 must have {n} entries, not all zero")
        guess = self.guess if wide else self.guess.real
        return packed([guess], complex if wide else float)

    def _tolerances(self, outer: bool) -> list[float]:
        """Return ours, which go by the norm, for one that goes by a value.

        At the outer end of a spectrum the two are much the same.
        """
        singles = [a for a in self.operands if is_single(a)]
        if any(not has_entries(a) for a in singles):
            least, most = _ROUGH_SINGLE / 100, _ROUGH_SINGLE
        elif is_single(self.operands[0]):
            least, most = _SINGLE if outer else _DEFAULT, _ROUGH_SINGLE / 10
        else:
            least, most = _FINEST, _ROUGH_SINGLE / 10 if singles else _DEFAULT
        first = self.tol / 10 if outer else min(self.tol, _DEFAULT)
        return sorted({min(max(least, first), 0.01),
                       min(max(most, self.tol), 0.01)})


def _room(name: str, shape: tuple[int, int], k: int,
          wide: bool) -> tuple[Pairs, Any]:
    k += name == "eigen_general"
    values = np.empty(k)
    vectors = np.empty((k, shape[1]), complex if wide else float)
    left = np.empty((k, shape[0])) if name == "svd" else None
    result = Result(values=values, vectors=vectors, left=left,
                    imag=np.empty(k), residuals=np.empty(k))
    return Pairs(values, vectors.T, None if left is None else left.T), result


def _seed(rng: Any) -> int:
    if rng is None:
        return 0
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31 - 1))
    return int(np.random.default_rng(rng).integers(2**63))


def square_operands(k: int, sigma: Any, **given: Any) -> list[Operand]:
    """Check A, M, Minv and OPinv against each other, and return them."""
    a = operand(given["A"], "A")
    found = {name: None if b is None else operand(b, name)
             for name, b in given.items()}
    for name, b in found.items():
        if b is not None and b.shape != (a.shape[0],) * 2:
            raise ValueError(f"expected a square matrix of order {a.shape[0]}"
                             f", but {name} has the shape {b.shape}")
    if whole("k", k) <= 0:
        raise ValueError(f"k is {k}, want 1 or more")
    if found["OPinv"] is not None and sigma is None:
        raise ValueError("OPinv needs sigma")
    if found["Minv"] is not None and (found["M"] is None or sigma is not None):
        raise ValueError("Minv needs M, and does not go with sigma")
    return list(found.values())


def real_shift(sigma: Any) -> float | None:
    if sigma is not None and np.imag(sigma) != 0:
        raise NotImplementedError(
            f"a complex shift, as in sigma={sigma}, is not offered")
    if sigma is not None and not np.isfinite(sigma):
        raise ValueError(f"sigma is {sigma}")
    return None if sigma is None else float(np.real(sigma))


def hand_to_dense(name: str, a: Operand, m: Operand) -> None:
    """Warn, or refuse, as SciPy does when k is too large for ARPACK."""
    warnings.warn(f"k is too near the order of A, so scipy.linalg.{name} "
                  "finds all the eigenvalues", RuntimeWarning, stacklevel=3)
    if not isinstance(a, np.ndarray) or not has_entries(m):
        raise TypeError(f"scipy.linalg.{name} needs arrays; pass those, or "
                        "a smaller k")


def inverse(a: Operand, m: Operand = None, shift: float = 0) -> Operand:
    """Return SciPy's solver for a - shift·m, where ours has no entries."""
    n = a.shape[0]
    m = identity(n) if m is None else m
    kind = complex if is_complex(a, m) else float
    if has_entries(a) and has_entries(m):
        a, m = (sparse.csc_matrix(b, dtype=kind) for b in (a, m))
        lu = linalg.splu(a - shift * m)
        return linalg.LinearOperator(
            a.shape, lu.solve, dtype=kind,
            rmatvec=lambda b: lu.solve(b, trans="H"))
    shifted = linalg.aslinearoperator(a) - shift * linalg.aslinearoperator(m)
    tol = _SINGLE if is_single(a) or is_single(m) else _FINEST * 10
    # SciPy 1.12 renamed the argument.
    name = "rtol" if "rtol" in (linalg.lgmres.__doc__ or "") else "tol"

    def solve(b: Array) -> Array:
        x, _ = linalg.lgmres(shifted, b, atol=0, **{name: tol})
        if not np.linalg.norm(shifted @ x - b) <= 1e3 * tol * np.linalg.norm(b):
            raise RuntimeError("an iterative solve with A - sigma*M did not "
                               "converge; pass OPinv, or A as a matrix")
        return x

    return linalg.LinearOperator(a.shape, solve, dtype=kind)


def narrowed(x: Array, like: Operand) -> Array:
    """Return x in the precision of an operand."""
    if not is_single(like):
        return x
    return x.astype(np.complex64 if np.iscomplexobj(x) else np.float32)
