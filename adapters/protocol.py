"""The side of trustspa's command protocol that all libraries share.

An adapter supplies `solve`. This module finds the loosest tolerance at which
the library reaches the requested duality gap, and times it there.
"""

import json
import math
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]
# A dense array in Fortran order or a CSC matrix: the layouts that all three libraries prefer.
Matrix = Any
# From A, y, the libraries' alphas (tau / rows) and a tolerance, to one estimate in each row.
Solve = Callable[[Matrix, Vector, Vector, float], Vector]
# The same from the whole request and a tolerance.
Run = Callable[["Request", float], Vector]

LOOSEST_EXPONENT = 1
TIGHTEST_EXPONENT = 16
BISECTIONS = 3
REPEATS = 3
# The margin covers rounding between our measure of accuracy and the harness's.
MARGIN = 0.999


@dataclass
class Request:
    a: Matrix
    y: Vector
    taus: Vector
    tolerance: float
    target_sparsity: int | None
    residual_bound: float | None

    @classmethod
    def read(cls, folder: Path) -> "Request":
        request = json.loads((folder / "request.json").read_text())
        if request["sparse"]:
            parts = tuple(np.load(folder / f"A_{part}.npy") for part in ("data", "indices", "indptr"))
            a = sparse.csc_matrix(parts, shape=(request["rows"], request["columns"]))
        else:
            a = np.asfortranarray(np.load(folder / "A.npy"))
        y, taus = np.load(folder / "y.npy"), np.array(request["taus"], dtype=float)
        return cls(a, y, taus, request["tolerance"], request.get("target_sparsity"), request.get("residual_bound"))

    def is_met_by(self, estimates: Vector) -> bool:
        if self.residual_bound is not None:
            return self.shortfall(estimates[0], self.residual_bound) <= MARGIN * self.tolerance
        gaps = (self.relative_gap(f, tau) for f, tau in zip(estimates, self.taus, strict=True))
        return all(gap <= MARGIN * self.tolerance for gap in gaps)

    def shortfall(self, f: Vector, bound: float) -> float:
        residual = self.y - self.a @ f
        misfit, size = np.linalg.norm(residual), np.linalg.norm(self.y)
        excess = float((misfit - bound) / size) if misfit > bound else 0.0
        if bound <= 1e-6 * size or not f.any():
            return excess
        least_norm = (self.y @ residual - bound * misfit) / np.abs(self.a.T @ residual).max()
        return max(excess, float(1 - least_norm / np.abs(f).sum()))

    def relative_gap(self, f: Vector, tau: float) -> float:
        residual = self.y - self.a @ f
        primal = 0.5 * residual @ residual + tau * np.abs(f).sum()
        scale = tau / max(tau, np.abs(self.a.T @ residual).max())
        dual = scale * (residual @ self.y) - 0.5 * scale**2 * (residual @ residual)
        return float((primal - dual) / primal) if primal > 0 else 0.0


@dataclass
class Attempt:
    exponent: float
    seconds: float
    estimates: Vector
    is_accurate: bool


def attempt(solve: Run, request: Request, exponent: float) -> Attempt:
    started = time.perf_counter()
    estimates = solve(request, 10.0**-exponent)
    seconds = time.perf_counter() - started
    return Attempt(exponent, seconds, estimates, request.is_met_by(estimates))


def search(solve: Run, request: Request) -> tuple[list[Attempt], Attempt]:
    """Tightens by decades, then bisects. Returns the decades that fell short, and the loosest success."""
    short: list[Attempt] = []
    for exponent in range(LOOSEST_EXPONENT, TIGHTEST_EXPONENT + 1):
        best = attempt(solve, request, exponent)
        if best.is_accurate:
            break
        short.append(best)
    failing = best.exponent - 1
    for _ in range(BISECTIONS if best.is_accurate else 0):
        middle = attempt(solve, request, (failing + best.exponent) / 2)
        if middle.is_accurate:
            best = middle
        else:
            failing = middle.exponent
    return short, best


def serve(solve: Solve) -> None:
    """For a solver of the LASSO."""
    serve_any(lambda request, tolerance: solve(request.a, request.y, request.taus / len(request.y), tolerance))


def serve_any(solve: Run) -> None:
    folder = Path(sys.argv[-1])
    request = Request.read(folder)
    # Loose tolerances are tried on purpose, and the gap judges each answer.
    warnings.simplefilter("ignore")
    # The warm-up, which also compiles whatever the library compiles.
    attempt(solve, request, LOOSEST_EXPONENT)
    short, best = search(solve, request)
    # The search's own solve is the first of the repeats.
    seconds = min([best.seconds] + [attempt(solve, request, best.exponent).seconds for _ in range(REPEATS - 1)])

    # A looser solve that took longer than a tighter one was disturbed.
    checkpoints: list[Attempt] = []
    for earlier in reversed(short if len(request.taus) == 1 else []):
        if earlier.seconds < min(seconds, checkpoints[0].seconds if checkpoints else math.inf):
            checkpoints.insert(0, earlier)
    reply(folder, best.estimates, seconds, checkpoints)


def reply(folder: Path, estimates: Vector, seconds: float, checkpoints: list[Attempt]) -> None:
    for number, checkpoint in enumerate(checkpoints):
        np.save(folder / f"checkpoint-{number}.npy", checkpoint.estimates[0])
    np.save(folder / "f.npy", estimates.ravel())
    result = {"seconds": seconds, "checkpoints": [checkpoint.seconds for checkpoint in checkpoints]}
    (folder / "result.json").write_text(json.dumps(result))
