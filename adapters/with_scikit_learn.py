"""scikit-learn's coordinate descent. `lasso_path` is what its `Lasso` calls, without the checks of the input."""

import numpy as np
from sklearn.linear_model import lasso_path

from protocol import Choices, Matrix, Request, Vector, serve


def solve(
    a: Matrix, y: Vector, alphas: Vector, tolerance: float, precompute: bool = False, selection: str = "cyclic"
) -> Vector:
    # Without its checks, `lasso_path` leaves the Gram matrix to its caller.
    gram, correlations = (a.T @ a, a.T @ y) if precompute else (False, None)
    path = lasso_path(
        a,
        y,
        alphas=alphas,
        tol=tolerance,
        max_iter=100_000,
        precompute=gram,
        Xy=correlations,
        selection=selection,
        random_state=0,
        copy_X=False,
        check_input=False,
    )
    return np.asarray(path[1].T)


def choices(request: Request) -> Choices:
    return {"precompute": [False, True] if request.suits_gram else [False], "selection": ["cyclic", "random"]}


if __name__ == "__main__":
    serve(solve, choices)
