"""Divide one network with one peer.

Standard input is a JSON object with the peer's name, the adjacency matrix in
compressed rows, any points, K and the seeds. Standard output is a JSON object
with the labels and seconds of each run, or with the module that is missing.
"""

import importlib
import json
import math
import random
import sys
import time
import warnings
from typing import Any, Callable

import numpy as np

sparse: Any = importlib.import_module("scipy.sparse")

Run = Callable[[int], Any]


def edge_list(a: Any) -> Any:
    """Return each edge once, as a row."""
    upper = sparse.triu(a).tocoo()
    return np.column_stack([upper.row, upper.col])


def spectral(a: Any, k: int) -> Run:
    """Prepare scikit-learn's SpectralClustering, with its defaults."""
    cluster = importlib.import_module("sklearn.cluster")
    affinity = "precomputed" if sparse.issparse(a) else "nearest_neighbors"
    return lambda seed: cluster.SpectralClustering(
        k, affinity=affinity, random_state=seed).fit_predict(a)


def leiden(a: Any, k: int) -> Run:
    """Prepare igraph's Leiden, with the resolution bisected to give K."""
    graph = importlib.import_module("igraph").Graph(a.shape[0], edge_list(a))

    def run(seed: int) -> Any:
        random.seed(seed)  # igraph draws from this module
        low, high, tries = 1e-4, 1e2, []
        for _ in range(16):
            resolution = math.sqrt(low * high)
            tries.append(graph.community_leiden(
                "modularity", None, resolution).membership)
            count = max(tries[-1]) + 1
            if count == k:
                break
            low, high = (resolution, high) if count < k else (low, resolution)
        return tries[np.argmin([abs(max(t) + 1 - k) for t in tries])]
    return run


def block_model(a: Any, k: int) -> Run:
    """Prepare graph-tool's degree-corrected block model with K groups."""
    gt = importlib.import_module("graph_tool.all")
    graph = gt.Graph(directed=False)
    graph.add_vertex(a.shape[0])
    graph.add_edge_list(edge_list(a))

    def run(seed: int) -> Any:
        np.random.seed(seed)
        gt.seed_rng(seed + 1)  # 0 would ask for a random seed
        state = gt.minimize_blockmodel_dl(
            graph, multilevel_mcmc_args={"B_min": k, "B_max": k})
        return state.get_blocks().a
    return run


PEERS = {"scikit-learn": spectral, "Leiden": leiden, "graph-tool": block_model}


def answer(ask: Any) -> dict[str, Any]:
    """Run the peer once for each seed."""
    n = len(ask["rowPtr"]) - 1
    ones = np.ones(len(ask["col"]))
    a = sparse.csr_matrix((ones, ask["col"], ask["rowPtr"]), shape=(n, n))
    if ask["points"] and ask["peer"] == "scikit-learn":
        a = np.reshape(ask["points"], (n, -1))
    try:
        run = PEERS[ask["peer"]](a, ask["k"])
    except ModuleNotFoundError as error:
        return {"missing": error.name}
    runs = []
    for seed in ask["seeds"]:
        start = time.perf_counter()
        labels = [int(label) for label in run(seed)]
        runs.append({"labels": labels, "seconds": time.perf_counter() - start})
    return {"runs": runs}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    json.dump(answer(json.load(sys.stdin)), sys.stdout)
