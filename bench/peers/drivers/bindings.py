"""Our Python package and SciPy, through the same calls."""

import math
from typing import Any

from protocol import Array, Job, Request, linalg, matrix, need, np


def solve(r: Request) -> Job:
    """Answer with the sizes of the values, and then the worst residual."""
    a, name = matrix(r), r.job.removeprefix("python-")
    given: dict[str, Any] = {}
    if r.library == "scipy":
        tol = math.sqrt(r.tol) if name == "svds" else r.tol  # It is squared.
        start = np.random.default_rng(1).standard_normal(a.shape[0])
        given = {"ncv": r.basis, "tol": tol, "v0": start}
    function = getattr(linalg if given else need("scorekernel"), name)

    def answer(found: Any) -> Array:
        if name == "svds":
            u, values, vh = found
            residuals = a.T @ u - vh.T * values
        else:
            values, vectors = found
            residuals = a @ vectors - vectors * values
        sizes = np.sort(np.abs(values))[::-1]
        return np.append(sizes, np.linalg.norm(residuals, axis=0).max())

    return Job(lambda: function(a, r.pairs, **given), answer)
