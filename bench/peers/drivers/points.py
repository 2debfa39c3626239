"""The Python peers on points."""

import warnings
from typing import Any

from protocol import Array, Job, Request, array, need, np


def points(r: Request) -> tuple[Array, Array]:
    centers = array(r, "centers").reshape(r.k, -1)
    return array(r, "points").reshape(-1, centers.shape[1]), centers


def lloyd(r: Request) -> Job:
    x, init = points(r)
    model = need("sklearn.cluster").KMeans(
        r.k, init=init, n_init=1, max_iter=r.steps, tol=0, copy_x=False,
        algorithm="elkan" if r.library == "elkan" else "lloyd")
    return Job(lambda: model.fit(x),
               lambda m: np.append(m.n_iter_, m.cluster_centers_))


def distances(r: Request) -> Job:
    metrics = need("sklearn.metrics")
    x, centers = points(r)
    return Job(lambda: metrics.euclidean_distances(x, centers, squared=True),
               lambda d: d[::r.stride])


def kd_tree(r: Request) -> Job:
    spatial, x = need("scipy.spatial"), points(r)[0]

    def run() -> Any:
        # Queries in the order of the leaves find them in the cache.
        tree = spatial.KDTree(x, 16, balanced_tree=False)
        found = np.empty((len(x), r.pairs + 1))
        found[tree.indices] = tree.query(
            x[tree.indices], r.pairs + 1, workers=r.threads)[0]
        return found

    return Job(run, lambda found: found[:, 1:])


def single_queries(r: Request) -> Job:
    x = points(r)[0]
    tree, queries = need("scipy.spatial").KDTree(x), list(x[:r.steps] / 2)
    return Job(lambda: [tree.query(q, r.pairs)[0] for q in queries], np.array)


def nearest(r: Request) -> Job:
    x = points(r)[0]
    model = need("sklearn.neighbors").NearestNeighbors(
        n_neighbors=r.pairs, n_jobs=r.threads,
        algorithm="brute" if r.library == "brute" else "auto")
    return Job(lambda: model.fit(x).kneighbors(), lambda found: found[0])


def flat_index(r: Request) -> Job:
    faiss, x = need("faiss"), points(r)[0].astype("float32")

    def run() -> Any:
        index = faiss.IndexFlatL2(x.shape[1])
        index.add(x)
        return index.search(x, r.pairs + 1)

    return Job(run, lambda found: np.sqrt(found[0][:, 1:].clip(0)))


def spectral(r: Request) -> Job:
    warnings.simplefilter("ignore")  # of a graph that is not connected
    x = points(r)[0]
    model = need("sklearn.cluster").SpectralClustering(
        r.k, affinity="nearest_neighbors", n_neighbors=r.pairs,
        random_state=1, n_jobs=r.threads)
    return Job(lambda: model.fit_predict(x), np.array)
