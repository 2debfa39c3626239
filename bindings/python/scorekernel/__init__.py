"""Fast eigensolvers with SciPy's interface, neighbours and clusters.

Calls release the GIL, and Ctrl-C stops them. The library is loaded at first
use, and cannot then run in a child of fork: start workers by spawn.
"""

from scipy.sparse.linalg import ArpackNoConvergence

from ._clusters import detect, kmeans, neighbors
from ._eigs import eigs
from ._eigsh import eigsh
from ._svds import svds

__all__ = [
    "ArpackNoConvergence", "detect", "eigs", "eigsh", "kmeans", "neighbors",
    "svds",
]
