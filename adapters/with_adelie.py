"""adelie: coordinate descent along a path with screening, in the manner of glmnet."""

from typing import Any

import adelie
import numpy as np
from scipy import sparse

from protocol import Choices, Matrix, Request, Vector, serve


def solve(
    a: Matrix,
    y: Vector,
    alphas: Vector,
    tolerance: float,
    stages: int = 1,
    screen_rule: str = "pivot",
    covariance: str = "no",
    **model: Any,
) -> Vector:
    """`stages` is the length of the path that leads to the first alpha. `model` has adelie's keys for the penalty."""
    rows = len(y)
    correlations = a.T @ y / rows if stages > 1 or covariance != "no" else None
    path = alphas
    if correlations is not None and stages > 1:
        # adelie counts each row of several vectors as one group, and divides by their number.
        by_group = correlations.reshape(len(model.get("groups", correlations)), -1)
        largest = np.linalg.norm(by_group, axis=1).max() / model.get("alpha", 1) / (y.size // rows)
        lead = np.geomspace(max(largest, alphas[0]), alphas[0], stages + 1)
        path = np.concatenate([lead[1:-1], alphas])
    settings = {"tol": tolerance, "screen_rule": screen_rule, "early_exit": False, "progress_bar": False, **model}
    if correlations is None or covariance == "no":
        matrix = adelie.matrix.sparse(a) if sparse.issparse(a) else a
        loss = adelie.glm.gaussian(y) if y.ndim == 1 else adelie.glm.multigaussian(np.ascontiguousarray(y))
        state = adelie.grpnet(matrix, loss, lmda_path=path, intercept=False, **settings)
    else:
        gram = adelie.matrix.lazy_cov(a) if covariance == "lazy" else (a.T @ a).T
        state = adelie.solver.gaussian_cov(gram, rows * correlations, lmda_path=rows * path, **settings)
    # It returns a shorter path when it runs out of iterations.
    if state.betas.shape[0] < len(path):
        return np.zeros((len(alphas), a.shape[1], *y.shape[1:]))
    return np.asarray(state.betas[-len(alphas) :].toarray()).reshape(len(alphas), -1, *y.shape[1:])


def choices(request: Request) -> Choices:
    covariances = ["no", "lazy", "whole"] if request.suits_gram and request.y.ndim == 1 else ["no"]
    stages = [10, 1, 3, 30] if len(request.taus) == 1 else [1]
    return {"covariance": covariances, "stages": stages, "screen_rule": ["pivot", "strong"]}


if __name__ == "__main__":
    serve(solve, choices)
