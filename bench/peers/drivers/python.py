"""The Python peers, behind the driver protocol of ../request.go."""

import argparse
import json
import math
import os
import sys
import time
from dataclasses import dataclass
from typing import Any, Callable

import bindings
import points
from protocol import (Array, Job, Request, array, linalg, matrix, missing,
                      need, np, sparse, threadpoolctl)

# This share of its norm makes a Laplacian definite, for a factor or multigrid.
NUDGE = 1e-8


@dataclass
class Pairs:
    """Eigenpairs by falling magnitude, and the products they took."""

    values: Array
    vectors: Array
    products: int


def mass_matrix(r: Request) -> Any:
    """Return the mass matrix, or None if there is none."""
    folder = os.path.join(r.dir, "mass")
    if not os.path.isdir(folder):
        return None
    return matrix(Request(job=r.job, dir=folder))


def leading_pairs(a: Any, r: Request) -> Pairs:
    """Solve S·A·S, where S = (D + delta·max(D)·I)^(-1/2)."""
    degree = np.diff(a.indptr)
    scale = 1 / np.sqrt(degree + r.delta * degree.max())
    val = np.repeat(scale, degree)
    val *= scale.take(a.indices)
    laplacian = sparse.csr_matrix((val, a.indices, a.indptr), shape=a.shape)
    products = 0

    def apply(x: Array) -> Array:
        nonlocal products
        products += 1
        return laplacian @ x

    op = linalg.LinearOperator(a.shape, matvec=apply, dtype=a.dtype)
    start = np.random.default_rng(1).standard_normal(a.shape[0])
    values, vectors = linalg.eigsh(
        op, r.pairs, which="LM", ncv=r.basis, tol=r.tol, v0=start)
    order = np.argsort(-np.abs(values))
    return Pairs(values[order], vectors[:, order], products)


def product(r: Request) -> Job:
    a, x = matrix(r), array(r, "x")
    return Job(lambda: a @ x, lambda y: y)


def lanczos(r: Request) -> Job:
    a = matrix(r)
    return Job(lambda: leading_pairs(a, r),
               lambda p: np.concatenate([p.values, p.vectors.T.ravel()]),
               lambda p: p.products)


def rising(pairs: tuple[Array, Array]) -> Array:
    values, vectors = pairs
    order = np.argsort(values)
    return np.concatenate([values[order], vectors[:, order].T.ravel()])


def shift_invert(r: Request) -> Job:
    """Use the factor that eigsh picks, or one ordered for symmetry."""
    a = matrix(r).T  # the same matrix, by columns
    sigma = -NUDGE * r.norm
    start = np.random.default_rng(1).standard_normal(a.shape[0])

    def run() -> Any:
        inverse = None
        if r.library == "superlu":
            lu = linalg.splu(
                a - sigma * sparse.identity(a.shape[0], format="csc"),
                permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0,
                options={"SymmetricMode": True})
            inverse = linalg.LinearOperator(a.shape, lu.solve, dtype=a.dtype)
        return linalg.eigsh(
            a, r.pairs, sigma=sigma, OPinv=inverse, tol=r.tol, v0=start)

    return Job(run, rising)


def lobpcg(r: Request) -> Job:
    """Deflate the constant vector, without which multigrid often stalls."""
    pyamg = need("pyamg") if r.library == "pyamg" else None
    a = matrix(r)
    n = a.shape[0]
    start = np.random.default_rng(1).standard_normal((n, r.pairs - 1))
    null = np.full((n, 1), 1 / math.sqrt(n))

    def run() -> Any:
        if pyamg:
            shifted = a + NUDGE * r.norm * sparse.identity(n)
            m = pyamg.smoothed_aggregation_solver(shifted).aspreconditioner()
        else:
            m = sparse.diags(1 / a.diagonal())
        x, limit = start.copy(), r.tol * r.norm
        # It may give up near the tolerance, and get there when called again.
        while True:
            values, x = linalg.lobpcg(
                a, x, M=m, Y=null, tol=limit, maxiter=10**5, largest=False)
            if np.linalg.norm(a @ x - x * values, axis=0).max() <= 1.1 * limit:
                return np.append(0, values), np.hstack([null, x])

    return Job(run, rising)


def svd(r: Request) -> Job:
    a = matrix(r)
    tol = math.sqrt(r.tol)  # svds squares it
    start = np.random.default_rng(1).standard_normal(min(a.shape))

    def answer(triplets: tuple[Array, Array, Array]) -> Array:
        u, values, vt = triplets
        order = np.argsort(-values)
        return np.append(values[order], np.hstack([u.T, vt])[order])

    return Job(lambda: linalg.svds(a, r.pairs, r.basis, tol, v0=start), answer)


def cholesky(r: Request, a: Any) -> Callable[[], Any]:
    """Return a call that factors a, in the order that r.library names."""
    cholmod = need("sksparse.cholmod")
    if not hasattr(cholmod, "cho_factor"):
        missing("scikit-sparse is older than 0.5")
    columns = sparse.csc_array(a.T)  # the same matrix, and no copy
    return lambda: cholmod.cho_factor(columns, order=r.library)


def factor(r: Request) -> Job:
    factorize, b = cholesky(r, matrix(r)), array(r, "x")
    return Job(lambda: factorize().solve(b), lambda x: x)


def modes_eigsh(r: Request) -> Job:
    a, mass = matrix(r), mass_matrix(r)
    factorize = cholesky(r, a)
    start = np.random.default_rng(1).standard_normal(a.shape[0])

    def run() -> tuple[tuple[Array, Array], int]:
        f, solves = factorize(), 0

        def solve(b: Array) -> Array:
            nonlocal solves
            solves += 1
            return f.solve(b)

        inverse = linalg.LinearOperator(a.shape, solve, dtype=a.dtype)
        pairs = linalg.eigsh(a, r.pairs, mass, sigma=0, OPinv=inverse,
                             ncv=r.basis, tol=r.tol, v0=start)
        return pairs, solves

    return Job(run, lambda out: rising(out[0]), lambda out: out[1])


def modes_slepc(r: Request) -> Job:
    """Run Krylov-Schur on the inverse, from MUMPS's Cholesky factor.

    The job between takes spectrum slicing.
    """
    slepc, petsc = need("slepc4py.SLEPc"), need("petsc4py.PETSc")
    if not petsc.Sys.hasExternalPackage("mumps"):
        missing("PETSc was built without MUMPS")

    def convert(m: Any) -> Any:
        if m is None:
            return None
        csr = m.indptr, m.indices, m.data
        converted = petsc.Mat().createAIJ(m.shape, csr=csr)
        converted.setOption(petsc.Mat.Option.SYMMETRIC, True)
        converted.setOption(petsc.Mat.Option.SPD, r.job == "modes")
        return converted

    a, mass = convert(matrix(r)), convert(mass_matrix(r))
    kinds = slepc.EPS.ProblemType

    def run() -> tuple[Array, Array]:
        eps = slepc.EPS().create()
        eps.setOperators(a, mass)
        eps.setProblemType(kinds.HEP if mass is None else kinds.GHEP)
        eps.setTolerances(r.tol)
        if r.job == "between":
            eps.setInterval(r.lo, r.hi)
            eps.setWhichEigenpairs(slepc.EPS.Which.ALL)
            eps.setKrylovSchurDimensions(r.basis // 2, r.basis)
            options = petsc.Options()
            options["st_mat_mumps_icntl_13"] = 1  # for the inertia
            options["st_mat_mumps_icntl_14"] = 100  # room for pivots
        else:
            eps.setDimensions(r.pairs, r.basis)
            eps.setTarget(0)
            eps.setWhichEigenpairs(slepc.EPS.Which.TARGET_MAGNITUDE)
        st = eps.getST()
        st.setType("sinvert")
        ksp = st.getKSP()
        ksp.setType("preonly")
        pc = ksp.getPC()
        pc.setType("cholesky")
        pc.setFactorSolverType("mumps")
        eps.solve()
        x = a.createVecRight()
        values, rows = np.empty(r.pairs), np.empty((r.pairs, x.getSize()))
        for i in range(r.pairs):
            values[i] = eps.getEigenpair(i, x).real
            rows[i] = x.array_r
        for handle in x, pc, ksp, st, eps:
            handle.destroy()
        return values, rows.T

    return Job(run, rising)


def complex_pairs(r: Request) -> Job:
    """Run eigs, as eigsh does too for a complex matrix.

    The pairs near 0 take a factor that is ordered for a symmetric pattern.
    """
    a = matrix(r)
    start = np.random.default_rng(1).standard_normal(a.shape[0])

    def run() -> Any:
        shift = {}
        if "-" in r.job:
            lu = linalg.splu(
                a.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01,
                options={"SymmetricMode": True})
            shift = {"sigma": 0, "OPinv": linalg.LinearOperator(
                a.shape, lu.solve, dtype=a.dtype)}
        return linalg.eigs(a, r.pairs, ncv=r.basis, tol=r.tol, maxiter=10**6,
                           v0=start.astype(a.dtype), **shift)

    return Job(run, lambda p: np.append(p[0], p[1].T).view("float64"))


def leading_slepc(r: Request) -> Job:
    """Run Krylov-Schur on S·A·S, with the rows shared out as ours are."""
    slepc, petsc = need("slepc4py.SLEPc"), need("petsc4py.PETSc")
    world, whole = petsc.COMM_WORLD, matrix(r)
    n, degree = whole.shape[0], np.diff(whole.indptr)
    work = whole.indptr + degree.mean() * np.arange(n + 1)
    cuts = np.searchsorted(work, np.linspace(0, work[-1], world.size + 1))
    lo, hi = cuts[world.rank:][:2]
    own = whole[lo:hi]
    scale = 1 / np.sqrt(degree[lo:hi] + r.delta * degree.max())
    if world.rank > 0:
        sys.stdout, r.out = open(os.devnull, "w"), os.devnull

    def run() -> Any:
        a = petsc.Mat().createAIJ(
            [(hi - lo, n)] * 2, csr=(own.indptr, own.indices, own.data))
        s = a.createVecRight()
        s.array = scale
        a.diagonalScale(s, s)
        eps = slepc.EPS().create()
        eps.setOperators(a)
        eps.setProblemType(slepc.EPS.ProblemType.HEP)
        eps.setDimensions(r.pairs, r.basis)
        eps.setTolerances(r.tol, 10**6)
        eps.solve()
        vectors = [a.createVecRight() for _ in range(r.pairs)]
        values = [eps.getEigenpair(i, x).real for i, x in enumerate(vectors)]
        eps.destroy()
        a.destroy()
        return values, vectors

    def answer(result: Any) -> Array:
        values, vectors = result
        gather, joined = petsc.Scatter.toAll(vectors[0])
        parts = [values]
        for x in vectors:
            gather.scatter(x, joined)
            parts.append(joined.array_r.copy())
        return np.concatenate(parts)

    def everywhere(here: bool) -> bool:
        votes = petsc.Vec().createMPI((1, world.size))
        votes.array = float(here)
        return bool(votes.sum() == world.size)

    return Job(run, answer, everywhere=everywhere)


def detect(r: Request) -> Job:
    """SCORE+ from r.pairs eigenpairs, which is K or K+1."""
    cluster = need("sklearn.cluster")
    a, pools = matrix(r), threadpoolctl.ThreadpoolController()

    def run() -> tuple[Pairs, Array]:
        p = leading_pairs(a, r)
        m = r.k
        if r.pairs > m and 1 - p.values[m] / p.values[m - 1] <= r.threshold:
            m += 1
        eta = p.vectors[:, :m] * p.values[:m]
        limit = math.log(a.shape[0])
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.nan_to_num(eta[:, 1:] / eta[:, :1])
        model = cluster.KMeans(r.k, n_init=10, random_state=1)
        # Otherwise the BLAS's idle threads take turns with OpenMP's.
        with pools.limit(limits=1, user_api="blas"):
            return p, model.fit(ratios.clip(-limit, limit)).labels_

    return Job(run, lambda out: np.append(out[0].values[:r.k], out[1]),
               lambda out: out[0].products)


def reading(r: Request, ends: Callable[[str], Any]) -> Job:
    """Time making a simple undirected graph from what ends reads.

    ends returns two arrays of row numbers, and the names of the rows if
    the file has names.
    """
    def run() -> Any:
        i, j, names = ends(os.path.join(r.dir, "edges.txt"))
        n = max(i.max(), j.max()) + 1
        a = sparse.csr_matrix((i != j, (i, j)), shape=(n, n))
        return a + a.T, names

    def degrees(result: Any) -> Array:
        a, names = result
        ids = np.arange(a.shape[0])
        if r.prefix:
            ids = np.array([int(name[len(r.prefix):]) for name in names])
        return np.bincount(ids, np.diff(a.indptr))

    return Job(run, degrees)


def read_polars(r: Request) -> Job:
    os.environ["POLARS_MAX_THREADS"] = str(r.threads)
    polars = need("polars")

    def ends(path: str) -> Any:
        names = polars.Categories.random()
        kind = polars.Categorical(names) if r.prefix else polars.Int32
        table = polars.read_csv(path, separator=" ", has_header=False,
                                quote_char=None, schema={"i": kind, "j": kind})
        i, j = (c.to_physical().to_numpy().view(np.int32) for c in table)
        return i, j, names.to_series()

    return reading(r, ends)


def read_pandas(r: Request) -> Job:
    pandas = need("pandas")

    def ends(path: str) -> Any:
        table = pandas.read_csv(
            path, sep=" ", header=None, na_filter=False, engine="c",
            dtype=object if r.prefix else np.int32)
        if not r.prefix:
            return table[0].to_numpy(), table[1].to_numpy(), None
        rows, names = pandas.factorize(table.to_numpy().ravel("F"))
        return rows[:len(table)], rows[len(table):], names

    return reading(r, ends)


def read_market(r: Request) -> Job:
    mmread = need("scipy.io").mmread
    path = os.path.join(r.dir, "matrix.mtx")
    return Job(lambda: mmread(path), lambda a: np.asarray(a.sum(0)).ravel())


JOBS: dict[tuple[str, str], Callable[[Request], Job]] = {
    ("scipy", "product"): product,
    ("scipy", "valued"): product,
    ("scipy", "lanczos"): lanczos,
    ("scipy", "smallest"): shift_invert,
    ("superlu", "smallest"): shift_invert,
    ("diagonal", "smallest"): lobpcg,
    ("pyamg", "smallest"): lobpcg,
    ("scipy", "svd"): svd,
    ("amd", "factor"): factor,
    ("metis", "factor"): factor,
    ("amd", "modes"): modes_eigsh,
    ("metis", "modes"): modes_eigsh,
    ("slepc", "modes"): modes_slepc,
    ("slepc", "ranks"): leading_slepc,
    ("slepc", "between"): modes_slepc,
    ("scipy", "general"): complex_pairs,
    ("scipy", "general-near"): complex_pairs,
    ("scipy", "hermitian"): complex_pairs,
    ("scipy", "hermitian-smallest"): complex_pairs,
    ("sklearn", "lloyd"): points.lloyd,
    ("elkan", "lloyd"): points.lloyd,
    ("sklearn", "distances"): points.distances,
    ("scipy", "neighbors"): points.kd_tree,
    ("sklearn", "neighbors"): points.nearest,
    ("brute", "neighbors"): points.nearest,
    ("faiss", "neighbors"): points.flat_index,
    ("scipy", "query"): points.single_queries,
    ("sklearn", "spectral"): points.spectral,
    ("sklearn", "detect"): detect,
    ("scipy", "read-mtx"): read_market,
    ("polars", "read"): read_polars,
    ("pandas", "read"): read_pandas,
    **{(library, "python-" + name): bindings.solve
       for library in ("scipy", "scorekernel")
       for name in ("eigsh", "eigs", "svds")},
}


def about(library: str) -> str:
    """Name the library's version, and the BLAS kernel that is loaded."""
    names = library, "sksparse", "slepc4py", "petsc4py", "scipy", "numpy"
    parts = [f"{name} {sys.modules[name].__version__}"
             for name in names
             if hasattr(sys.modules.get(name), "__version__")]
    parts += [f"{p['internal_api']} {p['version']} "
              f"({p.get('architecture', 'unknown')} kernel)"
              for p in threadpoolctl.threadpool_info()
              if p["user_api"] == "blas"]
    return ", ".join(dict.fromkeys(parts))


def peak_memory() -> int:
    """Return the most bytes that have been resident, or 0 if not known."""
    if not os.path.exists("/proc/self/status"):
        return 0
    with open("/proc/self/status") as status:
        return sum(1024 * int(line.split()[1])
                   for line in status if line.startswith("VmHWM:"))


def parse() -> Request:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "library", "job", "dir", "out", "prefix":
        parser.add_argument("--" + name, required=True)
    for name in "threads", "k", "pairs", "basis", "steps", "stride":
        parser.add_argument("--" + name, type=int)
    for name in "seconds", "tol", "delta", "threshold", "norm", "lo", "hi":
        parser.add_argument("--" + name, type=float)
    return parser.parse_args()


def main() -> None:
    r = parse()
    job = JOBS[r.library, r.job](r)
    seconds: list[float] = []
    spent, peak = 0.0, 0
    with threadpoolctl.threadpool_limits(r.threads or None):
        print(about(r.library), flush=True)
        while job.everywhere(not seconds or spent < r.seconds):
            start = time.perf_counter()
            result = job.run()
            seconds.append(time.perf_counter() - start)
            spent += seconds[-1]
            peak = peak or peak_memory()
    print(json.dumps({"seconds": seconds, "peak": peak,
                      "products": job.products(result)}), flush=True)
    np.asarray(job.answer(result), "float64").tofile(r.out)


if __name__ == "__main__":
    main()
