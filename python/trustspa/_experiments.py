"""Experiments: sweeps over problems, solvers and trials."""

import os
import sys
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from trustspa._arrays import Entries, Layout
from trustspa._operators import exported
from trustspa._plain import whole_number
from trustspa._results import Results, load
from trustspa._specs import Spec, experiment_of

MOST_JOBS = 4096
MOST_TASKS = 100_000
MOST_TRIALS = 2_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """The data of one trial."""

    A: Any
    """An array, a `scipy.sparse.csc_array`, or a `LinearOperator` if it is matrix-free."""
    y: Entries
    truth: Entries | None


def run(
    spec: Spec,
    out: str | os.PathLike[str] = ".",
    jobs: int | None = None,
    *,
    fresh: bool = False,
    allow_commands: bool = False,
) -> Results:
    """Solve the cells of a spec that are not stored yet, and write the tables, the figures and the report.

    Parameters
    ----------
    spec
        A dictionary with the tables and keys of a spec, or the path of a TOML file or of a manifest. In a dictionary,
        the `function` of a problem, a solver or a metric may be any Python function.
    out
        The folder under which `results/NAME` and `figures/NAME` go.
    jobs
        The solves at a time. The default is the number of CPUs.
    fresh
        Discard the stored cells, and solve them all again.
    allow_commands
        Let the spec run the programs and the Python files that it names.

    A cell that fails does not stop the run. It gives a warning, and its row in `runs` has the reason.

    Examples
    --------
    >>> import numpy as np, trustspa
    >>> def least_squares(problem):
    ...     return np.linalg.lstsq(problem.A, problem.y, rcond=None)[0]
    >>> results = trustspa.run({
    ...     "name": "first",
    ...     "problem": {"measurements": 40, "unknowns": 100, "sparsity": 4, "noise": 0.01},
    ...     "sweep": {"trials": 5, "tau_ratio": 0.01},
    ...     "solver": [{"method": "python", "function": least_squares, "solves": "free"}, {"method": "fista"}],
    ... })
    >>> results.differences[["solver", "minus_solver", "pairs", "wins"]]
      solver   minus_solver  pairs  wins
    0  fista  least_squares      5     5
    """
    jobs = None if jobs is None else whole_number(jobs, "jobs", 1, MOST_JOBS)
    experiment = experiment_of(spec, allow_commands)
    for note in experiment.notes():
        print(note, file=sys.stderr)
    progress = ProgressLine()
    try:
        folder, cautions = experiment.run(out, jobs, bool(fresh), progress.show)
    finally:
        progress.clear()
    warn_of(cautions)
    return load(folder)


def instance(spec: Spec, trial: int = 1, *, problem: str | int | None = None, allow_commands: bool = False) -> Instance:
    """Build A, y and the truth of one trial, exactly as its solvers met them.

    `trial` counts from 1, as in `runs`. `problem` is a name as the summary prints it, such as "m=60", or a position
    from 1. The default is the first problem.

    Examples
    --------
    >>> import numpy as np, trustspa
    >>> problem = {"measurements": 40, "unknowns": 100, "sparsity": [4, 8]}
    >>> spec = {"problem": problem, "sweep": {"trials": 5}, "solver": [{"method": "omp"}]}
    >>> third = trustspa.instance(spec, trial=3, problem="sparsity=8")
    >>> third.A.shape, int(np.count_nonzero(third.truth)), bool(np.allclose(third.A @ third.truth, third.y))
    ((40, 100), 8, True)
    """
    trial = whole_number(trial, "trial", -MOST_TRIALS, MOST_TRIALS)
    name = None if problem is None else str(problem)
    operator, y, truth = experiment_of(spec, allow_commands).instance(name, trial)
    shaped = Layout(*operator.layout).shaped
    return Instance(A=exported(operator), y=shaped(y), truth=None if truth is None else shaped(truth))


def check(spec: Spec, baseline: str | os.PathLike[str], *, update: bool = False, allow_commands: bool = False) -> None:
    """Solve a spec afresh, and raise AssertionError if its error, work or time is worse than the baseline allows.

    This is `trustspa check`, for a test suite. `update=True` writes the baseline instead.

    Examples
    --------
    >>> import trustspa
    >>> problem = {"measurements": 40, "unknowns": 100, "sparsity": 4, "noise": 0.01}
    >>> spec = {"problem": problem, "solver": [{"method": "omp"}], "check": {"runtime": 100}}
    >>> trustspa.check(spec, "omp.baseline.toml", update=True)
    >>> trustspa.check(spec, "omp.baseline.toml")
    """
    passed, findings, cautions = experiment_of(spec, allow_commands).check(baseline, bool(update))
    warn_of(cautions)
    if not passed:
        raise AssertionError(f"the check failed\n{findings}")


def submit(
    spec: Spec,
    tasks: int,
    out: str | os.PathLike[str] = ".",
    *,
    wait: bool = False,
    sbatch_args: Sequence[str] = (),
    allow_commands: bool = False,
) -> None:
    """Run a spec on Slurm, as `trustspa submit` does, in an array of `tasks` jobs.

    The functions of a dictionary go with the jobs, which use this Python. With `wait=True` it returns once the report
    is written, and raises RuntimeError if a cell failed or is missing. `load` then reads the results.
    """
    tasks = whole_number(tasks, "tasks", 1, MOST_TASKS)
    if not experiment_of(spec, allow_commands).submit(out, tasks, bool(wait), sbatch_args, print):
        raise RuntimeError("the jobs have ended, but cells failed or are missing")


def warn_of(cautions: list[str]) -> None:
    for caution in cautions:
        warnings.warn(caution, stacklevel=3)


class ProgressLine:
    """Shows how far a run has come, once it has taken a while, in a terminal or a notebook."""

    QUIET_SECONDS = 2.0
    PERIOD_SECONDS = 0.25

    def __init__(self) -> None:
        self.due = time.monotonic() + self.QUIET_SECONDS
        self.is_watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self.width = 0

    def show(self, done: int, total: int) -> None:
        if self.is_watched and time.monotonic() >= self.due:
            self.due = time.monotonic() + self.PERIOD_SECONDS
            self.write(f"{done} of {total} cells")

    def clear(self) -> None:
        if self.width:
            self.write("")

    def write(self, text: str) -> None:
        print(f"\r{text:{self.width}}\r", end="", file=sys.stderr, flush=True)
        self.width = max(1, len(text))
