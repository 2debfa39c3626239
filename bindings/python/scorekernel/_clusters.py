"""Neighbours, k-means and communities."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._library import Call, Points, Struct, check, whole
from ._operands import has_entries, is_complex, operand, packed, rows_of

_METRICS = ["euclidean", "cosine"]


def _points(x: Any, name: str) -> Struct:
    x = operand(x, name)
    if not isinstance(x, np.ndarray) or is_complex(x):
        raise ValueError(f"{name} must be a dense array of real numbers")
    single = x.dtype == np.float32
    return Points(n=x.shape[0], dim=x.shape[1], is_single=single,
                  data=packed(x, np.float32 if single else np.float64))


def kmeans(x: ArrayLike, k: int, *, seed: int = 0, threads: int | None = None
           ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Divide the rows of x into k clusters, and return labels and centres.

    There are fewer than k only if there are fewer distinct rows.
    """
    points, k = _points(x, "x"), whole("k", k)
    if not 0 < k <= points.n:
        raise ValueError(f"k is {k}, want 1 to the number of rows, {points.n}")
    labels, centers = np.empty(points.n, np.int32), np.empty((k, points.dim))
    count = np.zeros(1, np.int64)
    with Call(seed, threads) as call:
        check(*call.run("kmeans", points, k, call.config, labels, centers,
                        count))
    return labels, centers[:count[0]]


def neighbors(x: ArrayLike, n: int, *, query: ArrayLike | None = None,
              metric: str = "euclidean", threads: int | None = None
              ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """Return the indices and distances of the n nearest others of each row.

    With query, they are the n nearest rows of x to each row of that. They are
    exact and nearest first, and ties go to the lower index. The metric may
    also be "cosine".
    """
    points, n = _points(x, "x"), whole("n", n)
    queries = None if query is None else _points(query, "query")
    if metric not in _METRICS:
        raise ValueError(f"metric is {metric!r}, want one of {_METRICS}")
    most = points.n - (queries is None)
    if not 0 < n <= most:
        raise ValueError(f"n is {n}, want 1 to {most}")
    shape = (points if queries is None else queries).n, n
    indices, distances = np.empty(shape, np.int32), np.empty(shape)
    with Call(0, threads) as call:
        check(*call.run("neighbors", points, queries, n, _METRICS.index(metric),
                        call.config, indices, distances))
    return indices, distances


def detect(a: Any, k: int | str, method: str = "score+", *,
           weight: str | None = None, seed: int = 0,
           threads: int | None = None) -> NDArray[np.int32]:
    """Divide a network into k communities, or with "auto" estimate k.

    a is a matrix of weights, or a networkx or igraph graph, whose edges have
    the weight 1 unless weight names an attribute. Labels are in the order of
    the nodes and count from 0, with -1 for a node that gets none.
    """
    if k != "auto" and whole("k", k) < 1:
        raise ValueError(f"k is {k}, want 1 or more, or 'auto'")
    if hasattr(a, "is_directed"):
        a = _adjacency(a, weight)
    elif weight is not None:
        raise ValueError("weight is for a graph; a matrix holds its weights")
    a = operand(a, "a")
    if not has_entries(a):
        raise ValueError("a must be a matrix or a graph, not an operator")
    if "\0" in method or not method:
        raise ValueError(f"unknown method {method!r}")
    if sparse.issparse(a) and not getattr(a, "has_canonical_format", True):
        a = a.astype(np.result_type(a.dtype, float))
        a.sum_duplicates()
    labels = np.empty(a.shape[1], np.int32)
    with Call(seed, threads) as call:
        check(*call.run("detect", rows_of(a), 0 if k == "auto" else int(k),
                        method.encode(), call.config, labels))
    return labels


def _adjacency(graph: Any, weight: str | None) -> Any:
    """Return the matrix of a graph. Parallel edges add their weights."""
    if hasattr(graph, "get_edgelist"):
        n, ends = graph.vcount(), graph.get_edgelist()
        weights = graph.es[weight] if weight else [1] * len(ends)
    else:
        place = {node: i for i, node in enumerate(graph)}
        edges = list(graph.edges(data=True))
        n, ends = len(place), [(place[u], place[v]) for u, v, _ in edges]
        weights = [data.get(weight) if weight else 1 for _, _, data in edges]
    if any(w is None for w in weights):
        raise ValueError(f"some edges have no attribute {weight!r}")
    i, j = np.reshape(np.array(ends, np.int64), (-1, 2)).T
    a = sparse.csr_matrix((np.array(weights, float), (i, j)), shape=(n, n))
    a = a if graph.is_directed() else a + a.T
    return a if weight else a.sign()
