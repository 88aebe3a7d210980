"""skglm: working sets with Anderson acceleration, or descent on the whole Gram matrix."""

import numpy as np
from skglm import Lasso
from skglm.penalties import L1
from skglm.solvers import GramCD

from protocol import Choices, Matrix, Request, Vector, serve


def solve(
    a: Matrix, y: Vector, alphas: Vector, tolerance: float, p0: int = 10, ws_strategy: str = "subdiff", gram: str = "no"
) -> Vector:
    if gram != "no":
        is_greedy = gram == "greedy"
        solver = GramCD(tol=tolerance, max_iter=10_000, greedy_cd=is_greedy, use_acc=not is_greedy, fit_intercept=False)
        return np.asarray([solver.solve(a, y, None, L1(alphas[0]))[0]])
    model = Lasso(alpha=alphas[0], tol=tolerance, max_iter=1000, p0=p0, ws_strategy=ws_strategy, fit_intercept=False)
    if len(alphas) == 1:
        return np.asarray([model.fit(a, y).coef_])
    return np.asarray(model.path(a, y, alphas)[1].T)


def choices(request: Request) -> Choices:
    is_tall = request.suits_gram and request.a.shape[0] > request.a.shape[1]
    grams = ["no", "greedy", "accelerated"] if is_tall and len(request.taus) == 1 else ["no"]
    return {"p0": request.first_set_sizes, "ws_strategy": ["subdiff", "fixpoint"], "gram": grams}


if __name__ == "__main__":
    serve(solve, choices)
