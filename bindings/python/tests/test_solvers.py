"""Holds the solvers to dense ones, at sizes that take the iterative routes."""

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse import linalg

from scorekernel import ArpackNoConvergence, eigs, eigsh, svds

N, K, SIGMA = 520, 3, 2.3
KINDS = [sparse.csc_matrix, sparse.coo_matrix, linalg.aslinearoperator,
         lambda a: a.toarray()]


def scattered(seed, shape=(N, N)):
    return sparse.random(*shape, density=0.01, random_state=seed, format="csr")


def symmetric(seed, low):
    """Return a matrix whose eigenvalues are well apart, from about low."""
    a = scattered(seed) / 20
    return (a + a.T + sparse.diags(low + np.linspace(0, 3, N)**2)).tocsr()


def wanted(values, by, which):
    key = {"M": np.abs(by), "A": by.real, "R": by.real, "E": by.real}[which[1]]
    order = np.argsort(-key if which[0] == "S" else key)
    low = K // 2 if which == "BE" else 0
    return values[np.concatenate([order[:low], order[low - K:]])]


def check_pairs(a, m, values, vectors, tol=1e-9):
    image = vectors if m is None else m @ vectors
    assert np.abs(a @ vectors - image * values).max() < tol * 10


@pytest.mark.parametrize("which", ["LM", "SM", "LA", "SA", "BE"])
@pytest.mark.parametrize("mode", [None, "normal", "buckling", "cayley"])
@pytest.mark.parametrize("route", ["matrix", "mass", "OPinv"])
def test_eigsh_modes(which, mode, route):
    a = symmetric(1, 0.5 if mode == "buckling" else -1)
    m = None if route == "matrix" else symmetric(2, 9) / 9
    exact = scipy.linalg.eigvalsh(a.toarray(), None if m is None else m.toarray())
    with np.errstate(divide="ignore"):
        by = {None: exact, "normal": 1 / (exact - SIGMA),
              "buckling": exact / (exact - SIGMA),
              "cayley": (exact + SIGMA) / (exact - SIGMA)}[mode]
    given = dict(M=m, which=which, **(dict(sigma=SIGMA, mode=mode) if mode else {}))
    if route == "OPinv":
        solve = linalg.factorized((a - SIGMA * m if mode else m).tocsc())
        given["OPinv" if mode else "Minv"] = linalg.LinearOperator(
            a.shape, solve, dtype=float)
    values, vectors = eigsh(a, K, **given)
    assert_allclose(values, np.sort(wanted(exact, by, which)), atol=1e-10)
    check_pairs(a, m, values, vectors)
    metric = a if mode == "buckling" else sparse.identity(N) if m is None else m
    assert_allclose(vectors.T @ metric @ vectors, np.eye(K), atol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dtype", "fdFD")
@pytest.mark.parametrize("which, sigma", [("LM", None), ("SM", None), ("LM", -1)])
def test_eigsh_inputs(kind, dtype, which, sigma):
    a, skew = symmetric(3, 0.5), scattered(4) / 20
    a = (a + 1j * (skew - skew.T) if dtype in "FD" else a).astype(dtype)
    exact = np.linalg.eigvalsh(a.toarray().astype(complex))
    values, vectors = eigsh(kind(a), K, which=which, sigma=sigma, v0=np.ones(N))
    tol = 1e-4 if dtype in "fF" else 1e-10
    assert (values.dtype, vectors.dtype) == (dtype.lower(), dtype)
    by = exact if sigma is None else 1 / (exact - sigma)
    assert_allclose(values, np.sort(wanted(exact, by, which)), atol=tol)
    check_pairs(a, None, values, vectors, tol)


@pytest.mark.parametrize("which", ["LM", "SM", "LA", "SA", "BE"])
def test_values_alone_come_in_scipys_order(which):
    a = sparse.diags([-9, -7, -4, -2, -.5, .3, 1, 3, 5, 6.5, 8, 10])
    for sigma in None, 0.4:
        given = dict(which=which, sigma=sigma, return_eigenvectors=False)
        assert_allclose(eigsh(a, 5, **given), linalg.eigsh(a, 5, **given))


def test_hermitian_with_opinv():
    skew, m = scattered(4) / 20, symmetric(2, 9) / 9
    a = symmetric(3, 0) + 1j * (skew - skew.T)
    solve = linalg.factorized((a - SIGMA * m).tocsc())
    exact = scipy.linalg.eigvalsh(a.toarray(), m.toarray())
    values, vectors = eigsh(a, K, m, SIGMA, OPinv=linalg.LinearOperator(
        a.shape, solve, dtype=complex))
    assert_allclose(values, np.sort(wanted(exact, 1 / (exact - SIGMA), "LM")))
    check_pairs(a, m, values, vectors)


def test_buckling_with_an_indefinite_matrix():
    a, g = symmetric(1, 0.5), symmetric(2, -4)
    loads = 1 / scipy.linalg.eigvalsh(g.toarray(), a.toarray())
    values, vectors = eigsh(a, K, g, 1.5, mode="buckling")
    assert_allclose(values, np.sort(wanted(loads, loads / (loads - 1.5), "LM")))
    check_pairs(a, g, values, vectors)


def test_repeats_and_a_singular_laplacian():
    ring = sparse.diags([1, 1], [1, N - 1], shape=(N, N), dtype=int)
    laplacian = 2 * sparse.identity(N, int) - ring - ring.T
    second = 2 - 2 * np.cos(2 * np.pi / N)
    for given in dict(which="SM"), dict(sigma=0):
        assert_allclose(eigsh(laplacian, 3, **given)[0], [0, second, second],
                        atol=1e-13)


@pytest.mark.parametrize("which", ["LM", "SM", "LR", "SR"])
@pytest.mark.parametrize("sigma", [None, SIGMA])
@pytest.mark.parametrize("mass", [False, True])
def test_eigs(which, sigma, mass):
    a = scattered(5) / 20 + sparse.diags(np.linspace(-1, 2, N)**3)
    a, m = a + sparse.identity(N) / 2, symmetric(2, 9) / 9 if mass else None
    exact = np.linalg.eigvals(
        np.linalg.solve(m.toarray(), a.toarray()) if mass else a.toarray())
    values, vectors = eigs(a, K, m, sigma, which)
    want = wanted(exact, exact if sigma is None else 1 / (exact - sigma), which)
    assert_allclose(np.sort(values.real), np.sort(want.real), atol=1e-9)
    check_pairs(a, m, values, vectors)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(N + 30, N), (40, 900)])
@pytest.mark.parametrize("dtype", "fdD")
def test_svds(kind, shape, dtype):
    a = scattered(6, shape)
    a = (a + 1j * scattered(7, shape) if dtype == "D" else a).astype(dtype)
    exact, tol = scipy.linalg.svdvals(a.toarray()), 1e-4 if dtype == "f" else 1e-10
    for which in ["LM", "SM"][:1 + (shape[0] < 100)]:
        u, s, vh = svds(kind(a), K, which=which, v0=np.ones(min(shape)))
        assert (u.dtype, s.dtype) == (dtype, dtype.lower())
        assert_allclose(s, np.sort(wanted(exact, exact, which)), atol=tol)
        assert_allclose(a @ vh.T.conj(), u * s, atol=tol)
        assert_allclose(u.T.conj() @ a, s[:, None] * vh, atol=tol)


def test_what_is_not_offered_is_named():
    a = symmetric(1, 0)
    for name, given in [("complex shift", dict(sigma=1j)),
                        ("imaginary part", dict(which="LI")),
                        ("complex matrix", dict(M=a * 1j))]:
        with pytest.raises(NotImplementedError, match=name):
            eigs(a, **given)


def test_too_few_iterations():
    with pytest.raises(ArpackNoConvergence) as caught:
        eigs(symmetric(1, 0), 6, maxiter=1)
    assert caught.value.eigenvectors.shape == (N, len(caught.value.eigenvalues))
    assert ArpackNoConvergence is linalg.ArpackNoConvergence


def test_bad_matrices():
    def spoilt(field, at, value):
        a = symmetric(1, 0)
        getattr(a, field)[at] = value
        return a

    for solver in eigsh, eigs, svds:
        for a in [spoilt("data", 3, np.nan), spoilt("indices", 3, N),
                  spoilt("indices", 3, -1), spoilt("indptr", 3, 10**6),
                  spoilt("indptr", N, 10**6), np.full((N, N), np.inf),
                  np.ones(N), np.full((9, 9), "a"), None,
                  np.ma.masked_less(np.eye(9), 1)]:
            with pytest.raises(ValueError):
                solver(a, K)
    with pytest.raises(ValueError, match="symmetric"):
        eigsh(scattered(1), K)


def test_strided_and_read_only_arrays():
    a = symmetric(1, 0)
    want, dense = eigsh(a, K)[0], np.repeat(a.toarray(), 2, axis=1)[:, ::2]
    a.data = np.repeat(a.data, 2)[::2]
    a.indices, a.indptr = a.indices.astype(">i8"), a.indptr.astype(np.int16)
    for x in a.data, a.indices, dense:
        x.flags.writeable = False
    for form in a, dense, dense[::-1, ::-1], dense.astype(">f8"):
        assert_allclose(eigsh(form, K, v0=np.ones(2 * N)[::2])[0], want)
