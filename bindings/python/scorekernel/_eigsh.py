"""SciPy's eigsh, as requests for the ends of a spectrum or near a shift."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import aslinearoperator

from ._operands import (Array, Operand, has_entries, identity, is_complex,
                        written_out)
from ._solver import (Pairs, Solver, hand_to_dense, inverse, narrowed,
                      real_shift, square_operands)


def eigsh(A: Any, k: int = 6, M: Any = None, sigma: Any = None,
          which: str = "LM", v0: Any = None, ncv: int | None = None,
          maxiter: int | None = None, tol: float = 0,
          return_eigenvectors: bool = True, Minv: Any = None,
          OPinv: Any = None, mode: str = "normal", rng: Any = None) -> Any:
    """Find k eigenpairs of a symmetric or Hermitian matrix or operator.

    The arguments and results are those of scipy.sparse.linalg.eigsh. A value
    comes as often as it occurs, and a matrix that is not symmetric is refused.
    """
    a, m, m_inverse, solve = square_operands(
        k, sigma, A=A, M=M, Minv=Minv, OPinv=OPinv)
    k, shift = int(k), real_shift(sigma)
    if which not in ("LM", "SM", "LA", "SA", "BE"):
        raise ValueError(f"which is {which!r}, want LM, SM, LA, SA or BE")
    if mode not in ("normal", "buckling", "cayley"):
        raise ValueError(f"mode is {mode!r}, want normal, buckling or cayley")
    if mode != "normal" and shift == 0:
        raise ValueError(f"mode={mode!r} needs a sigma other than 0")
    if k >= a.shape[0]:
        hand_to_dense("eigh", a, m)
        return scipy.linalg.eigh(a, b=m, eigvals_only=not return_eigenvectors)

    solver = Solver([a, m, m_inverse, solve], k, v0, ncv, maxiter, tol, rng)
    pencil = _Pencil(solver, a, m)
    if shift is None and which == "SM":
        pairs = pencil.nearest_zero(k, m_inverse)
    elif shift is None:
        pairs = pencil.ends(k, which, m_inverse)
    elif mode == "normal":
        pairs = pencil.near(k, which, shift, solve)
    elif mode == "buckling":
        pairs = pencil.buckling(k, which, shift, solve)
    else:
        pairs = pencil.cayley(k, which, shift, solve)

    if return_eigenvectors:
        pairs = pairs[np.argsort(pairs.values, kind="stable")]
        return narrowed(pairs.values, a), narrowed(pairs.vectors, a)
    # Without vectors or a shift, ARPACK leaves the most wanted value last.
    merit = _merit(pairs.values, which if shift is None else "LA")
    return narrowed(pairs.values[np.argsort(merit, kind="stable")], a)


def _merit(x: Array, which: str) -> Array:
    size = np.abs(x) if which[1] == "M" else x
    return -size if which[0] == "S" else size


def _choose(pairs: Pairs, x: Array, k: int, which: str) -> Pairs:
    """Return the k pairs that which wants, by their numbers in x."""
    order = np.argsort(_merit(x, which), kind="stable")
    low = k // 2 if which == "BE" else 0
    return pairs[np.concatenate([order[:low], order[low - k:]])]


@dataclass
class _Pencil:
    """A·x = value·M·x. If it is swapped, the caller's values are 1/value."""

    solver: Solver
    a: Operand
    m: Operand
    swapped: bool = False

    def _back(self, values: Array) -> Array:
        return 1 / values if self.swapped else values

    def _written_out(self) -> "_Pencil":
        return replace(self, a=written_out(self.a), m=written_out(self.m))

    def ends(self, k: int, which: str, m_inverse: Operand = None) -> Pairs:
        if is_complex(self.a, self.m) or has_entries(self.m):
            m_inverse = None  # The solver has its own.
        p = self if has_entries(self.m) else self._written_out()
        return self.solver.run("eigen", p.a, k, which, mass=p.m,
                               solve=m_inverse, back=self._back)

    def nearest_zero(self, k: int, m_inverse: Operand) -> Pairs:
        """Spare a definite matrix the factor, which may be huge."""
        p = self._written_out()
        diagonal = p.a.diagonal().real if has_entries(p.a) else np.zeros(1)
        for which, sign in ("SA", 1), ("LA", -1):
            if np.all(sign * diagonal >= 0):
                pairs = p.ends(k, which, m_inverse)
                values = sign * pairs.values
                if -values.min() <= max(values.max(), 1e-13 * np.abs(diagonal).max()):
                    return pairs
        return p.near(k, "LM", 0, None)

    def near(self, k: int, which: str, shift: float, solve: Operand) -> Pairs:
        """Apply which to 1/(value - shift)."""
        if which == "SM":
            pairs = self.ends(min(2 * k, self.a.shape[0]), "BE")
            return _choose(pairs, self._back(pairs.values) - shift, k, "LM")
        p = self if solve is not None else self._written_out()
        if solve is None and not (has_entries(p.a) and has_entries(p.m)):
            solve = inverse(p.a, p.m, shift)
        if solve is None or not is_complex(p.a, p.m):
            return self.solver.run("eigen", p.a, k, which, shift, p.m, solve,
                                   self._back)
        # The library takes only real solves, so the inverse is the operator.
        m = aslinearoperator(identity(p.a.shape[0]) if p.m is None else p.m)
        return self.solver.run(
            "eigen", (1 + 0j) * m @ aslinearoperator(solve) @ m, k, which,
            mass=p.m, back=lambda x: self._back(shift + 1 / x))

    def _scaled(self, k: int, which: str, shift: float, solve: Operand,
                scale: float) -> Pairs:
        """Apply which to scale/(value - shift)."""
        if scale > 0 or which[1] == "M":
            return self.near(k, which, shift, solve)
        if which != "BE":
            return self.near(k, "SA" if which == "LA" else "LA", shift, solve)
        pairs = self.near(k + k % 2, which, shift, solve)
        return _choose(pairs, -1 / (self._back(pairs.values) - shift), k, which)

    def buckling(self, k: int, which: str, shift: float,
                 solve: Operand) -> Pairs:
        """Apply which to value/(value - shift). Only A need be definite."""
        m = identity(self.a.shape[0]) if self.m is None else self.m
        if solve is not None:
            solve = -shift * aslinearoperator(solve)
        return _Pencil(self.solver, m, self.a, swapped=True)._scaled(
            k, which, 1 / shift, solve, -shift)

    def cayley(self, k: int, which: str, shift: float,
               solve: Operand) -> Pairs:
        """Apply which to (value + shift)/(value - shift)."""
        if which[1] != "M":
            return self._scaled(k, which, shift, solve, shift)
        if which == "SM":
            shift, solve = -shift, None
        count, n = k, self.a.shape[0]
        while True:  # until no value further off can be wanted
            pairs = self.near(count, "LM", shift, solve)
            distance = np.abs(pairs.values - shift)
            small = distance / np.abs(pairs.values + shift)
            least = distance.max() / (distance.max() + 2 * abs(shift))
            if count == n or np.sort(small)[k - 1] <= least * (1 + 1e-12):
                return _choose(pairs, small, k, "SM")
            count = min(2 * count, n)
