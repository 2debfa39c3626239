"""Runs the tests that SciPy installs for ARPACK, on our functions."""

import collections
import importlib
import inspect

import numpy as np
import pytest
import scipy.sparse.linalg

import scorekernel

suite = importlib.import_module(
    "scipy.sparse.linalg._eigen.arpack.tests.test_arpack")

# These are about complex matrices that are not Hermitian, SciPy's private
# classes, and ARPACK's own failure when it is entered twice.
OTHERS = ("complex_nonsymmetric", "nonsymmetric_starting_vector",
          "nonsymmetric_no_convergence", "deallocation", "reentering")

NAMES = [name for name in dir(suite) if name.startswith("test_")
         and not any(other in name for other in OTHERS)]


@pytest.fixture
def answered(monkeypatch):
    """Put our functions in the suite, and count what they answer."""
    count = collections.Counter()

    def swap(name):
        def function(*args, **keywords):
            try:
                count[name] += 1
                return getattr(scorekernel, name)(*args, **keywords)
            except NotImplementedError:
                assert (np.imag(keywords.get("sigma") or 0) != 0
                        or keywords.get("which") in ("LI", "SI"))
                count[name] -= 1
                return getattr(scipy.sparse.linalg, name)(*args, **keywords)
        monkeypatch.setattr(suite, name, function)

    swap("eigs")
    swap("eigsh")
    return count


def cases():
    """Yield each test with each set of arguments that its marks give it."""
    for name in NAMES:
        takes = inspect.signature(getattr(suite, name)).parameters
        sets = [{key: 1 for key in takes if key == "num_parallel_threads"}]
        for mark in getattr(getattr(suite, name), "pytestmark", []):
            if mark.name == "parametrize":
                keys = [key.strip() for key in mark.args[0].split(",")]
                sets = [{**old, **dict(zip(keys, new if keys[1:] else [new]))}
                        for old in sets for new in mark.args[1]]
        yield pytest.param(name, sets, id=name)


def test_the_suite_has_what_we_expect():
    assert {"test_symmetric_modes", "test_hermitian_modes",
            "test_real_nonsymmetric_modes"} <= set(NAMES)


@pytest.mark.parametrize("name, sets", cases())
def test_arpack(name, sets, answered):
    for arguments in sets:
        getattr(suite, name)(**arguments)
    assert answered.total() > 0
