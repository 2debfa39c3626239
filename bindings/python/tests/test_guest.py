"""The package in a process with signals, threads and children."""

import gc
import os
import resource
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import scorekernel

DIAGONAL = sparse.diags(np.arange(1.0, 1001))


def python(code):
    return subprocess.run([sys.executable, "-c", code], check=True, timeout=120,
                          capture_output=True, text=True).stdout


@pytest.mark.parametrize("solver", ["eigsh", "eigs", "svds"])
@pytest.mark.parametrize("error", [KeyError("mine"), SystemExit(3)])
def test_an_exception_comes_back_as_itself(solver, error):
    calls = []

    def multiply(x):
        calls.append(threading.current_thread())
        if len(calls) == 9:
            raise error
        return DIAGONAL @ x

    a = LinearOperator(DIAGONAL.shape, multiply, multiply, dtype=float)
    with pytest.raises(type(error)) as caught:
        getattr(scorekernel, solver)(a, 2)
    assert caught.value is error and calls == [threading.current_thread()] * 9


def test_a_callback_may_change_its_argument_and_call_again():
    def multiply(x):
        x *= DIAGONAL.diagonal() * scorekernel.eigsh(np.eye(3), 1)[0]
        return x

    a = LinearOperator(DIAGONAL.shape, multiply, dtype=float)
    assert scorekernel.eigsh(a, 1)[0] == pytest.approx(1000)


# Each would take minutes. The timer needs the GIL to send its signal.
@pytest.mark.parametrize("work", [
    lambda: scorekernel.neighbors(np.random.rand(10**6, 30), 1),
    lambda: scorekernel.eigsh(
        aslinearoperator(sparse.diags(np.linspace(0, 1, 10**6))), 1),
])
def test_ctrl_c_stops_a_call(work):
    handler = signal.getsignal(signal.SIGINT)
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        work()
    timer.join()
    assert signal.getsignal(signal.SIGINT) is handler
    assert scorekernel.eigsh(DIAGONAL, 1)[0] == pytest.approx(1000)


def test_a_fork_works_until_the_library_is_loaded():
    before, after = python("""
import multiprocessing, sys, numpy, scorekernel
assert not {"networkx", "igraph"} & set(sys.modules)
def work():
    try:
        return scorekernel.eigsh(numpy.eye(3), 1)[0]
    except RuntimeError as error:
        return error
for _ in range(2):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply(work))
    work()
""").splitlines()
    assert before == "[1.]" and "spawn" in after


def test_ten_thousand_calls_leak_nothing():
    small = sparse.diags(np.arange(1.0, 9)).tocsr()

    def resident_after(rounds):
        for _ in range(rounds):
            scorekernel.eigsh(small, 1)
            scorekernel.eigsh(aslinearoperator(small), 1)
        gc.collect()
        with open("/proc/self/statm") as sizes:
            return int(sizes.read().split()[1]) * resource.getpagesize()

    before = resident_after(1000)
    assert resident_after(5000) - before < 4 << 20
