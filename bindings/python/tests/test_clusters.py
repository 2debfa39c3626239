import igraph
import networkx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import scorekernel

POINTS = np.random.default_rng(1).normal(size=(300, 12))


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("x", [
    POINTS, POINTS[::-1, ::4], np.float32(POINTS).T.copy().T])
def test_neighbors(metric, x):
    table = cdist(x, x, metric)
    indices, distances = scorekernel.neighbors(x, 5, metric=metric)
    assert_array_equal(indices, np.argsort(table)[:, 1:6])
    assert_allclose(distances, np.sort(table)[:, 1:6], atol=1e-12)
    indices, _ = scorekernel.neighbors(x, 2, query=x[:7], metric=metric)
    assert_array_equal(indices, np.argsort(table)[:7, :2])


def test_kmeans():
    group = np.arange(300) % 3
    x = POINTS + 20 * group[:, None]
    labels, centers = scorekernel.kmeans(x, 3)
    assert_array_equal(labels, labels[group])
    assert_allclose(centers[labels[1]], x[group == 1].mean(axis=0))
    assert len(scorekernel.kmeans([[1, 2], [1, 2], [3, 4]], 3)[1]) == 2


def test_detect_takes_matrices_and_graphs():
    graph = networkx.relabel_nodes(networkx.barbell_graph(10, 0), str)
    graph.add_node("alone")
    for a in (graph, networkx.DiGraph(graph), networkx.to_numpy_array(graph),
              igraph.Graph.from_networkx(graph)):
        for k, method in (2, "score+"), ("auto", "robust"), (2, "dscore"):
            assert_array_equal(scorekernel.detect(a, k, method),
                               [0] * 10 + [1] * 10 + [-1])


def test_detect_takes_weights_on_request():
    graph = networkx.complete_graph(8)
    for u, v, data in graph.edges(data=True):
        data["w"] = 1 if (u + v) % 2 else 10
    for a in graph, igraph.Graph.from_networkx(graph):
        assert_array_equal(scorekernel.detect(a, 2, weight="w"), [0, 1] * 4)
    with pytest.raises(ValueError, match="attribute"):
        scorekernel.detect(graph, 2, weight="strength")


@pytest.mark.parametrize("text, function, arguments", [
    ("row 1 holds NaN", scorekernel.neighbors, ([[0], [np.nan], [1]], 1)),
    ("want 1 to 299", scorekernel.neighbors, (POINTS, 300)),
    ("whole number", scorekernel.kmeans, (POINTS, 2.5)),
    ("Inf", scorekernel.kmeans, ([[0, 1], [np.inf, 1]], 1)),
    ("real numbers", scorekernel.kmeans, (POINTS * 1j, 2)),
    ("weight", scorekernel.detect, (-np.ones((3, 3)), 2)),
    ("square", scorekernel.detect, (np.ones((3, 4)), 2)),
    ("magic", scorekernel.detect, (np.ones((3, 3)), 2, "magic")),
])
def test_bad_input(text, function, arguments):
    with pytest.raises(ValueError, match=text):
        function(*arguments)
