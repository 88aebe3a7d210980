import signal
import sys
import threading
import time

import numpy as np
import pandas as pd
import pylops
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from solvers import draw, objective, relative_gap

import trustspa

pytestmark = pytest.mark.filterwarnings("error")

A, Y, TRUTH = draw(np.random.default_rng(1), 30, 80)
TAU = 0.02
# Whole numbers, which every real type holds exactly.
WHOLE = np.random.default_rng(2).integers(0, 2, (30, 80))


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(np.float64).reshape(array.shape, order="F")
    moved[:] = array
    return moved


def read_only(array):
    array = np.asfortranarray(array, dtype=float)
    array.flags.writeable = False
    return array


class Bare:
    """The least that an operator can be."""

    def __init__(self, matrix):
        self.shape, self.matvec, self.rmatvec = matrix.shape, matrix.dot, matrix.T.dot


FORMS = {
    **{str(kind): (lambda a, kind=kind: a.astype(kind)) for kind in ["?", "u1", "i8", "f2", "f4", ">f8", "g", "O"]},
    "by rows": lambda a: a.astype(float),
    "strided": lambda a: np.repeat(a.astype(float), 2, axis=1)[:, ::2],
    "reversed": lambda a: a.astype(float)[::-1].copy()[::-1],
    "unaligned": lambda a: unaligned(a.astype(float)),
    "read-only": read_only,
    "lists": lambda a: a.tolist(),
    "frame": pd.DataFrame,
    **{name: getattr(sparse, name) for name in ["csr_matrix", "csc_array", "coo_array", "lil_matrix", "dok_array"]},
    "bsr": sparse.bsr_array,
    "scipy operator": lambda a: aslinearoperator(a.astype(float)),
    "pylops operator": lambda a: pylops.MatrixMult(a.astype(float)),
    "bare operator": Bare,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_gives_the_minimiser(form):
    result = trustspa.solve(FORMS[form](WHOLE), Y, tau=0.1)
    assert result.status == "converged"
    assert relative_gap(WHOLE, Y, 0.1, result.estimate) < 2e-9
    assert result.objective == pytest.approx(objective(WHOLE, Y, 0.1, result.estimate), rel=1e-12)


@pytest.mark.parametrize("method", trustspa.METHODS)
@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
def test_every_method_finds_the_support(method, form):
    needs = {"omp": "k", "cosamp": "k", "htp": "k", "spgl1": "sigma", "amp": "nothing", "vamp": "nothing"}
    told = needs.get(method, "tau")
    settings = {"k": {"target_sparsity": 3}, "sigma": {"residual_bound": 0.06}, "nothing": {}, "tau": {"tau": TAU}}
    if method == "mcp" and form is aslinearoperator:
        with pytest.raises(ValueError, match="matrix-free"):
            trustspa.solve(form(A), Y, method=method, tau=TAU)
        return
    seen = []
    result = trustspa.solve(form(A), Y, method=method, callback=seen.append, **settings[told])
    assert set(np.argsort(-np.abs(result.estimate))[:3]) == set(TRUTH.nonzero()[0])
    assert (result.tau is None) == (result.objective is None) == (told != "tau")
    assert result.products > 0 and seen


def test_a_composed_pylops_operator_agrees_with_its_matrix():
    operator = pylops.Restriction(64, np.arange(0, 64, 2)) @ pylops.signalprocessing.DCT(64).H
    matrix = operator.todense()
    y = matrix[:, 5] - matrix[:, 9]
    found, expected = (trustspa.solve(given, y, tau_ratio=0.05) for given in (operator, matrix))
    assert found.objective == pytest.approx(expected.objective, rel=1e-8)


def test_settings_reach_the_solver():
    positive = trustspa.solve(A, -Y, tau=np.float32(0.01), positive=np.True_).estimate
    assert positive.min() == 0 < positive.max()
    ridge = trustspa.solve(A, Y, tau=0.5, l1_ratio=0, tolerance=1e-14).estimate
    assert ridge == pytest.approx(np.linalg.solve(A.T @ A + 0.5 * np.eye(80), A.T @ Y), abs=1e-6)
    assert trustspa.solve(A, Y, tau_ratio=0.5).tau == pytest.approx(0.5 * np.abs(A.T @ Y).max())
    assert trustspa.solve(A, Y + 7, cv=5, intercept=True).intercept == pytest.approx(7, abs=0.02)


def test_a_warm_start_at_the_answer_needs_no_more_work():
    cold = trustspa.solve(A, Y, TAU, method="fista", standardize=True)
    warm = trustspa.solve(A, Y, TAU, method="fista", standardize=True, start=cold.estimate)
    assert warm.iterations <= 1 < cold.iterations


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
@pytest.mark.parametrize("callback", [None, lambda _: None])
def test_a_path_answers_each_tau_in_the_order_given(form, callback):
    taus = [0.01, 0.3, 0.05]
    results = trustspa.path(form(A), Y, taus, callback=callback)
    assert [result.tau for result in results] == taus
    assert max(relative_gap(A, Y, result.tau, result.estimate) for result in results) < 2e-9


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
def test_a_callback_sees_each_iteration_on_the_callers_thread_and_may_stop(form):
    seen = []

    def watch(progress):
        assert threading.current_thread() is threading.main_thread()
        seen.append(progress)
        return progress.iteration == 5

    result = trustspa.solve(form(A), Y, TAU, method="fista", callback=watch)
    assert [progress.iteration for progress in seen] == [1, 2, 3, 4, 5]
    assert (result.status, result.iterations) == ("cancelled", 5)
    assert result.estimate == pytest.approx(seen[-1].estimate)

    stopped = trustspa.path(form(A), Y, [0.01, 0.3, 0.05], method="fista", callback=lambda own: own.tau < 0.1)
    assert [(own.tau, own.status) for own in stopped] == [(0.3, "converged"), (0.05, "cancelled")]


class Mine(Exception):
    pass


@pytest.mark.parametrize("after", [0, 1, 2, 7])
@pytest.mark.parametrize("method", ["fista", "trustspa", "gpsr-bb", "zero-sr1"])
def test_an_exception_in_an_operator_comes_back_as_itself(after, method):
    mine, calls = Mine(), iter(range(10**6))

    def product(f):
        if next(calls) >= after:
            raise mine
        return A @ f

    with pytest.raises(Mine) as caught:
        trustspa.solve(LinearOperator(A.shape, product, A.T.dot, dtype=float), Y, TAU, method=method)
    assert caught.value is mine


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
def test_an_exception_in_a_callback_comes_back_as_itself(form):
    with pytest.raises(ZeroDivisionError):
        trustspa.solve(form(A), Y, TAU, callback=lambda _: 1 / 0)


def changed(array, place, value):
    array = array.copy()
    array[place] = value
    return array


def with_attributes(target, **attributes):
    vars(target).update(attributes)
    return target


def out_of_range():
    matrix = sparse.csr_array(A)
    matrix.indices[0] = 10**8
    return matrix


@pytest.mark.parametrize(
    ("arguments", "settings", "error", "words"),
    [
        ((A, Y[1:]), {}, ValueError, r"\(29,\).*\(30,\)"),
        ((A[0], Y), {}, ValueError, "rows and columns"),
        ((A[:, :0], Y), {}, ValueError, "empty"),
        ((changed(A, (2, 3), np.nan), Y), {}, ValueError, r"NaN at \[2, 3\]"),
        ((A, changed(Y, 4, np.inf)), {}, ValueError, r"inf at \[4\]"),
        ((sparse.csr_array(changed(A, (2, 3), np.nan)), Y), {}, ValueError, "NaN"),
        ((np.ma.masked_less(A, 0), Y), {}, ValueError, "masked"),
        ((A * 1j, Y), {"method": "trustspa"}, ValueError, "complex data, but the methods `fista`"),
        ((A, Y.astype(str)), {}, TypeError, "numbers"),
        ((None, Y), {}, TypeError, "None"),
        ((out_of_range(), Y), {}, ValueError, "ind"),
        ((np.broadcast_to(1.0, (10**6, 10**6)), Y), {}, ValueError, "limit"),
        ((with_attributes(Bare(A), shape=(30, 10**15)), Y), {}, ValueError, "limit"),
        ((with_attributes(Bare(A), matvec=lambda f: f), Y), {}, ValueError, "matvec has the shape"),
        ((with_attributes(Bare(A), rmatvec=lambda r: TRUTH * np.nan), Y), {}, ValueError, "rmatvec is not finite"),
        ((A * 1e200, Y * 1e200), {}, ValueError, "square"),
        (([[1e-200]], [1e150]), {"standardize": True}, ValueError, "overflowed"),
        ((A, Y), {"tolerence": 1e-3}, ValueError, "nearest valid key is `tolerance`"),
        ((A, Y), {"method": "fitsa"}, ValueError, 'nearest is "fista"'),
        ((A, Y), {"method": "python"}, ValueError, "only a spec"),
        ((A, Y), {"method": "trustspa", "memory": [3, 5]}, ValueError, "whole number"),
        ((A, Y), {"tau": -1}, ValueError, "above 0"),
        ((A, Y), {"tau": np.nan}, ValueError, "above 0"),
        ((A, Y), {"tau": None}, ValueError, "required"),
        ((A, Y), {"tolerance": object()}, TypeError, "tolerance"),
        ((A, Y), {"max_iterations": 10**30}, ValueError, "max_iterations"),
        ((A, Y), {"start": Y}, ValueError, "start"),
        ((A, Y), {"callback": 3}, TypeError, "callback"),
        ((Bare(A), Y), {"intercept": True}, ValueError, "stored matrix"),
    ],
)
def test_bad_input_names_its_cause(arguments, settings, error, words):
    with pytest.raises(error, match=words):
        trustspa.solve(*arguments, **{"tau": TAU} | settings)


@pytest.mark.parametrize(
    ("taus", "settings"),
    [([], {}), ([1, 0], {}), ([[1]], {}), ([np.nan], {}), ([1], {"tau": 1}), ([1], {"method": "amp"})],
)
def test_a_bad_path_is_refused(taus, settings):
    with pytest.raises(ValueError, match="τ|taus"):
        trustspa.path(A, Y, taus, **settings)


def test_a_doubtful_answer_warns():
    with pytest.warns(RuntimeWarning, match="did not converge"):
        assert trustspa.solve(A, Y, TAU, method="fista", max_iterations=2).status == "max-iterations"
    with pytest.warns(RuntimeWarning, match="not the transpose"):
        trustspa.solve(with_attributes(Bare(A), rmatvec=lambda r: 0.5 * A.T @ r), Y, TAU, callback=lambda _: True)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's count of the peak memory")
def test_an_array_in_fortran_order_is_not_copied(python):
    script = """
import re, sys, numpy as np, trustspa
def peak():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
A = np.random.default_rng(0).random((2000, 15000) if sys.argv[1] == "C" else (15000, 2000))
A = A if sys.argv[1] == "C" else A.T
before = peak()
trustspa.solve(A, A[:, 0], tau_ratio=0.9)
print((peak() - before) / A.nbytes)
"""
    assert float(python("-c", script, "F").stdout) < 0.3 < 0.9 < float(python("-c", script, "C").stdout)


def endless(form, **options):
    # Neither its gap nor its iterations end it, and the limit only keeps a failing test from hanging.
    rng = np.random.default_rng(0)
    matrix = rng.standard_normal((300, 600)).cumsum(axis=1)
    settings = {"method": "fista", "tolerance": 0, "max_iterations": 10**9, "time_limit": 30}
    return trustspa.solve(form(matrix), rng.standard_normal(300), 1e-6, **settings, **options)


@pytest.mark.parametrize("form", [np.asarray, aslinearoperator])
def test_another_thread_runs_during_a_solve_and_ctrl_c_ends_it(form):
    def interrupt():
        time.sleep(0.3)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    started = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        endless(form)
    assert time.monotonic() - started < 20


@pytest.mark.parametrize("seed", range(4))
def test_a_ridge_on_smooth_spectra_takes_few_rounds(seed):
    random = np.random.default_rng(seed)
    a = 1 + random.standard_normal((40, 1)) + 0.005 * random.standard_normal((40, 1600)).cumsum(axis=1)
    y = a[:, ::80] @ random.standard_normal(20)
    tau = 0.01 * np.abs(a.T @ y).max()
    result = trustspa.solve(a, y, tau, l1_ratio=0.05, max_iterations=150)
    assert result.status == "converged"
    # The elastic net is the LASSO with the ridge as further rows.
    stacked = np.vstack([a, np.sqrt(0.95 * tau) * np.eye(1600)])
    padded = np.concatenate([y, np.zeros(1600)])
    best = trustspa.solve(stacked, padded, 0.05 * tau, tolerance=1e-8).estimate
    excess = objective(stacked, padded, 0.05 * tau, result.estimate) / objective(stacked, padded, 0.05 * tau, best) - 1
    assert abs(excess) <= 1e-6
