import abc
import collections
import csv
import dataclasses
import enum
import functools
import html
import os
import time
import tomllib

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import solvers
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from solvers import draw, ista, objective, zero

import trustspa

pytestmark = pytest.mark.filterwarnings("ignore:Solves", "ignore:The best")

EXACT = {"method": "working-set", "tolerance": 1e-12}


def own(function, **keys):
    return {"method": "python", "function": function, **keys}


def test_a_solver_a_problem_and_a_metric_with_grids():
    def worst(estimate, truth, problem):
        return abs(estimate - truth).max()

    spec = {
        "name": "mine",
        "problem": {"function": draw, "parameters": {"m": [20, 30]}},
        "sweep": {"trials": 4, "tuning_trials": 2, "tau_ratio": np.array([0.03, 0.5]), "tune_for": "worst"},
        "solver": [own(ista, parameters={"step": (0.5, 1.0), "steps": 1500}), EXACT],
        "metric": [{"name": "worst", "function": worst}],
    }
    results = trustspa.run(spec, out="out", jobs=2)
    runs = results.runs
    assert len(runs) == 2 * 3 * 2 * 6 and set(runs.status) == {"converged"}
    assert set(runs.solver) == {"ista", "working-set"} and set(runs.m) == {20, 30}
    assert set(runs.query("solver == 'ista'").step) == {0.5, 1.0}
    assert set(runs.query("solver == 'ista'").iterations) == {1500}
    assert set(results.summary.tau_ratio) == {0.03} and results.summary.worst_mean.max() < 0.2
    assert results.differences.worst_difference.abs().max() < 1e-4

    # The rows are those of the instance that can be taken out.
    instance = trustspa.instance(spec, trial=3, problem="m=30")
    row = runs.query("solver == 'working-set' and m == 30 and trial == 3 and tau_ratio == 0.03").iloc[0]
    estimate = trustspa.solve(instance.A, instance.y, tau_ratio=0.03).estimate
    assert row.objective == pytest.approx(objective(instance.A, instance.y, row.tau, estimate), rel=1e-8)
    assert row.worst == pytest.approx(worst(estimate, instance.truth, None), rel=1e-3)
    assert runs.query("solver == 'working-set'").mse.nunique() == 2 * 2 * 6

    with open(results.folder / "runs.csv", encoding="utf-8") as file:
        assert [float(row["mse"]) for row in csv.DictReader(file)] == list(runs.mse)
    loaded = trustspa.load("out/results/mine")
    pd.testing.assert_frame_equal(loaded.runs, runs)
    assert "ista step=0.5" in repr(loaded) and "\\" not in repr(loaded)
    assert html.escape((results.figures / "index.html").read_text(encoding="utf-8")) in loaded._repr_html_()
    assert "ista step=0.5" in (results.figures / "metric-worst.svg").read_text(encoding="utf-8")
    manifest = tomllib.loads((results.folder / "manifest.toml").read_text(encoding="utf-8"))
    assert manifest["packages"]["numpy"] == np.__version__
    assert manifest["spec"]["solver"][0]["parameters"] == {"step": [0.5, 1.0], "steps": 1500}
    with pytest.raises(ValueError, match="only the script that passed it"):
        trustspa.run(results.folder / "manifest.toml", allow_commands=True)


def test_results_do_not_depend_on_the_jobs_or_on_where_a_built_in_method_runs(run):
    def noisy(problem):
        return np.random.standard_normal(64)

    def without_times(results):
        return results.runs.drop(columns=["seconds", "function", "warm_up"])

    fista = {"method": "fista"}
    one, two = (without_times(run(fista, noisy, jobs=jobs, name=f"with{jobs}")) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one, two)
    assert list(run(fista).runs.mse) == list(one.mse[:3])


def test_each_kind_of_a_arrives_as_documented(run):
    def kind(estimate, truth, problem):
        kinds = [np.ndarray, sparse.csc_array, LinearOperator]
        return [isinstance(problem.A, own) for own in kinds].index(True)

    def misfit(estimate, truth, problem):
        assert not any("truth" in name for name in dir(problem))
        return np.linalg.norm(problem.A @ truth - problem.y)

    size = {"measurements": 24, "unknowns": 64, "sparsity": 3}
    problems = [{"label": name, "matrix": name, **size} for name in ("gaussian", "sparse", "partial-dct")]
    metrics = [{"name": "kind", "function": kind}, {"name": "misfit", "function": misfit}]
    summary = run(zero, problem=problems, metric=metrics).summary
    assert list(summary.kind_mean) == [0, 1, 2] and summary.misfit_mean.max() < 1e-14


def test_a_picture_gets_counted_products_a_curve_and_its_figure(run):
    problem = {
        "image": "shepp-logan",
        "size": 16,
        "matrix": "partial-fourier",
        "measurement_ratio": 0.7,
        "basis": "haar",
    }
    results = run(ista, {"method": "fista"}, problem=problem, sweep={"tau": 0.01})
    mine, fista = results.runs.itertuples()
    assert mine.products == 4000 and mine.psnr == pytest.approx(fista.psnr, abs=0.05)
    curves = pd.read_csv(results.figures / "work.csv")
    assert curves.map(lambda cell: str(cell).startswith("ista")).any(axis=1).sum() > 50
    assert "ista" in (results.figures / "pictures.svg").read_text(encoding="utf-8")


def test_a_problem_may_be_an_operator_and_a_picture(run):
    def masked(rng):
        truth = np.zeros((6, 10))
        truth[1, 7] = 1
        A = draw(rng, 30, 60)[0]
        return aslinearoperator(A), A @ truth.ravel(), truth

    results = run(ista, {"method": "fista"}, problem={"function": masked})
    assert results.runs.psnr.min() > 40 and set(results.runs.products[:3]) == {4000}
    assert "10 × 6 pixels" in (results.figures / "pictures.svg").read_text(encoding="utf-8")
    instance = trustspa.instance({"problem": {"function": masked}, "solver": {"method": "amp"}})
    assert instance.A @ instance.truth == pytest.approx(instance.y)
    assert instance.A.T @ instance.y == pytest.approx((instance.A @ np.eye(60)).T @ instance.y)
    assert run(EXACT, problem={"function": masked}).runs.psnr.min() > 40
    with pytest.raises(ValueError, match="needs a stored matrix"):
        run({"method": "mcp"}, problem={"function": masked})


def test_without_a_truth_a_metric_still_compares(run):
    def blind(rng):
        A, y, _ = draw(rng)
        return sparse.coo_array(A), y, None

    def misfit(estimate, truth, problem, power):
        return np.linalg.norm(problem.y - problem.A @ estimate) ** power if truth is None else None

    results = run(
        zero,
        EXACT,
        problem={"function": blind},
        metric={"name": "misfit", "function": misfit, "parameters": {"power": 2}},
    )
    means = results.summary.misfit_mean
    assert results.runs.mse.isna().all()
    assert results.differences.misfit_difference[0] == pytest.approx(means[1] - means[0])


def test_what_a_solver_is_told(run):
    def greedy(problem):
        assert problem.tau is None and problem.residual_bound is None
        return trustspa.solve(problem.A, problem.y, method="omp", target_sparsity=problem.target_sparsity).estimate

    def warm(problem):
        return problem.start + problem.tau

    runs = run(
        own(greedy, solves="sparsity"), {"method": "omp"}, own(zero, solves="penalized"), own(zero, label="0")
    ).runs
    assert list(runs.mse[:3]) == pytest.approx(list(runs.mse[3:6]))
    assert list(runs.told[::3]) == ["k", "k", "", ""]
    assert list(runs.status[::3]) == ["converged"] * 3 + ["inexact"]

    path = {"measurements": 24, "unknowns": 64, "sparsity": 3, "path_from": 1, "path_points": 3}
    first = {"name": "first", "function": lambda estimate, truth, problem: estimate[0]}
    assert run(warm, problem=path, metric=first).summary.first_mean[0] == pytest.approx(1 + 0.1 + 0.01)


def test_parameters_keep_their_types_and_names(run):
    def typed(problem, mode, shift, flag, count, decay):
        assert (type(mode), type(shift), type(flag), type(count)) == (str, int, bool, int)
        return np.full(50, shift * decay)

    def shaped(rng, step, noise):
        return draw(rng, step)

    parameters = {"mode": "=a", "shift": -2, "flag": True, "count": {"from": 1, "to": 2}, "decay": 0.5}
    problem = {"function": shaped, "parameters": {"step": 20, "noise": 0.25}}
    runs = run(own(typed, parameters=parameters, label="NA"), problem=problem, sweep={"tau": 1}).runs
    assert set(runs.status) == {"inexact"} and list(runs["count"]) == [1, 2]
    assert tuple(runs.loc[0, ["solver", "mode", "shift", "decay", "step", "noise"]]) == ("NA", "=a", -2, 0.5, 20, 0.25)


@pytest.mark.parametrize(
    ("solver", "tables", "error", "words"),
    [
        (own(ista, parameters={"stepp": 1}), {}, ValueError, "nearest is `step`"),
        (own(ista, parameters={"iterations": 1}), {}, ValueError, "rename the parameter"),
        (own(ista, parameters={"sparsity": 1}), {}, ValueError, "the problem has that one"),
        (own(ista, parameters={"tolerance": 1}), {}, ValueError, "outside `parameters`"),
        (own(ista, parameters={"step": None}), {}, TypeError, "functools.partial"),
        (own(ista, parameters={"step": []}), {}, ValueError, "empty"),
        (own(ista, step=1), {}, ValueError, "unknown key `step`"),
        (own(lambda A, y: y), {}, ValueError, "one argument"),
        (own("ista"), {}, ValueError, "mine.py:ista"),
        (own("mine.py:ista"), {}, ValueError, "allow_commands"),
        ({"method": "python"}, {}, ValueError, "needs `function`|needs `function ="),
        (own(zero), {"metric": {"name": "mse", "function": max}}, ValueError, "in use already"),
        (own(zero), {"problem": draw}, TypeError, "needs its table"),
        (own(zero), {"problem": {"function": lambda rng: draw(np.random.default_rng())}}, ValueError, "its `rng`"),
        (own(functools.partial(ista, step=(own for own in ()))), {}, TypeError, "cannot go to another process"),
    ],
)
def test_a_bad_spec_is_refused_before_any_work(run, desk, solver, tables, error, words):
    with pytest.raises(error, match=words):
        run(solver, **tables)
    assert not (desk / "results").exists()


def test_a_solver_that_writes_into_its_data_harms_no_other(run):
    def vandal(problem):
        estimate = ista(problem)
        problem.A[:] = 0
        problem.y[:] = np.nan
        return estimate

    def scribble(estimate, truth, problem):
        estimate[:] = truth[:] = problem.A[:] = 7
        return 0

    runs = run(vandal, ista, EXACT, metric={"name": "scribble", "function": scribble}, jobs=1).runs
    assert set(runs.status) == {"converged"}
    assert list(runs.mse[:3]) == list(runs.mse[3:6]) and list(runs.mse[6:]) == list(run(EXACT).runs.mse)


def test_a_first_call_is_off_the_clock_and_each_solver_has_one_thread(run):
    # The solver moves a clock of the test's own, so that no real time decides.
    def slow_at_first(problem, calls=[]):  # noqa: B006
        import threadpoolctl

        assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} == {1}
        if not calls:
            problem._meter.started -= 1000
        calls.append(1)
        return zero(problem)

    assert run(slow_at_first).runs.seconds.max() < 500
    assert run(own(slow_at_first, warm_up=False)).runs.seconds.max() > 1000


def test_reporting_is_off_the_clock(run):
    class SlowToConvert:
        def __array__(self, dtype=None, copy=None):
            time.sleep(0.5)
            return np.zeros(64)

    def reporter(problem):
        started = time.perf_counter()
        problem.report(SlowToConvert())
        return np.full(64, time.perf_counter() - started)

    whole = {"name": "whole", "function": lambda estimate, truth, problem: estimate[0]}
    row = run(reporter, metric=whole, sweep={"tau": 1}).runs.iloc[0]
    assert row.whole >= 0.5 and row.seconds < row.whole - 0.25


def test_two_jobs_are_two_interpreters_at_once(run, desk):
    def meet(problem):
        (desk / f"{os.getpid()}.here").touch()
        while len(list(desk.glob("*.here"))) < 2:
            time.sleep(0.01)
        return zero(problem)

    assert "failed" not in set(run(own(meet, time_limit=30)).runs.status)


def test_what_a_notebook_defines_goes_to_the_workers(run, monkeypatch):
    class Mode(enum.Enum):
        SOFT = 2

        def twice(self):
            return 2 * self.value

    class Base(abc.ABC):
        @abc.abstractmethod
        def size(self): ...

        @staticmethod
        def one():
            return 1

    @dataclasses.dataclass(frozen=True)
    class Solver(Base):
        scale: float
        extra: list = dataclasses.field(default_factory=list)

        @property
        def size(self):
            return super().one() * dataclasses.asdict(self)["scale"]

        def __call__(self, problem):
            value = self.size * factorial(3) * Mode.SOFT.twice() * Pair(1, 5).second * solvers.FACTOR
            return np.full(64, value * scipy.linalg.norm([3, 4]))

    @functools.cache
    def factorial(count):
        return count * factorial(count - 1) if count else 1

    Pair = collections.namedtuple("Pair", "first second")
    # A change to a module in memory counts too.
    monkeypatch.setattr(solvers, "FACTOR", 7, raising=False)
    first = {"name": "first", "function": lambda estimate, truth, problem: estimate[0]}
    results = run(Solver(0.5), lambda problem: np.ones(64), lambda problem: np.zeros(64), metric=first)
    assert list(results.summary.first_mean) == [0.5 * 6 * 4 * 5 * 7 * 5, 1, 0]
    assert results.summary.solver.nunique() == 3


def test_the_gate_judges_a_function_and_a_metric():
    def spec(steps, sign=1):
        metric = {"name": "score", "better": "higher", "function": lambda estimate, *_: sign * abs(estimate).sum()}
        return {
            "problem": {"function": draw},
            "sweep": {"trials": 2, "tau": 0.02},
            "solver": own(functools.partial(ista, steps=steps)),
            "metric": metric,
            "check": {"runtime": 1000},
        }

    trustspa.check(spec(1000), "baseline.toml", update=True)
    trustspa.check(spec(1200), "baseline.toml")
    trustspa.check(spec(1000, sign=2), "baseline.toml")
    with pytest.raises(AssertionError, match="mse .* REGRESSION"):
        trustspa.check(spec(2), "baseline.toml")
    with pytest.raises(AssertionError, match="score .* REGRESSION"):
        trustspa.check(spec(1000, sign=0.5), "baseline.toml")
