"""A problem to solve, and the judge of its answers."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from penalty import Penalty

Vector = NDArray[np.float64]
# A dense array in Fortran order or a CSC matrix: the layouts that all the libraries prefer.
Matrix = Any

# The margin covers rounding between our measure of accuracy and the harness's.
MARGIN = 0.999
GRAM_COLUMNS = 5000
FIRST_SET_SIZES = (100, 10, 30, 300, 1000, 3000, 10_000)


@dataclass
class Request:
    a: Matrix
    y: Vector
    taus: Vector
    tolerance: float
    residual_bound: float | None = None
    penalty: Penalty = Penalty()

    @classmethod
    def read(cls, folder: Path) -> "Request":
        request = json.loads((folder / "request.json").read_text())
        if request["sparse"]:
            parts = tuple(np.load(folder / f"A_{part}.npy") for part in ("data", "indices", "indptr"))
            a = sparse.csc_matrix(parts, shape=(request["rows"], request["columns"]))
        else:
            a = np.asfortranarray(np.load(folder / "A.npy"))
        y, taus = np.load(folder / "y.npy"), np.array(request["taus"], dtype=float)
        return cls(a, y, taus, request["tolerance"])

    @property
    def alphas(self) -> Vector:
        """The libraries divide the squared error by the number of rows."""
        return self.taus / len(self.y)

    @property
    def suits_gram(self) -> bool:
        """Whether the whole Gram matrix is worth a try."""
        return not sparse.issparse(self.a) and self.a.shape[1] <= GRAM_COLUMNS

    @property
    def first_set_sizes(self) -> list[int]:
        """The values of `p0` to try in celer and skglm."""
        return [size for size in FIRST_SET_SIZES if size <= max(100, min(self.a.shape))]

    def excess(self, estimates: Vector) -> float:
        """The worst gap, as a multiple of the one to reach."""
        if self.residual_bound is not None:
            return self.shortfall(estimates[0], self.residual_bound) / (MARGIN * self.tolerance)
        gaps = [self.relative_gap(f, tau) for f, tau in zip(estimates, self.taus, strict=True)]
        return float(np.max(gaps)) / (MARGIN * self.tolerance)

    def shortfall(self, f: Vector, bound: float) -> float:
        residual = self.y - self.a @ f
        misfit, size = np.linalg.norm(residual), np.linalg.norm(self.y)
        excess = float((misfit - bound) / size) if misfit > bound else 0.0
        if bound <= 1e-6 * size or not f.any():
            return excess
        least_norm = (self.y @ residual - bound * misfit) / np.abs(self.a.T @ residual).max()
        return max(excess, float(1 - least_norm / np.abs(f).sum()))

    def relative_gap(self, f: Vector, tau: float) -> float:
        return self.penalty.relative_gap(self.a, self.y, f, tau)
