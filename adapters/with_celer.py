"""celer: working sets with dual extrapolation."""

import numpy as np
from celer import celer_path

from protocol import Choices, Matrix, Request, Vector, serve


def solve(a: Matrix, y: Vector, alphas: Vector, tolerance: float, p0: int = 10, prune: bool = True) -> Vector:
    path = celer_path(a, y, "lasso", alphas=alphas, tol=tolerance, max_iter=1000, p0=p0, prune=prune)
    return np.asarray(path[1].T)


def choices(request: Request) -> Choices:
    # Pruning is the default of celer's Lasso estimator.
    return {"p0": request.first_set_sizes, "prune": [True, False]}


if __name__ == "__main__":
    serve(solve, choices)
