"""Our public calls: an estimator's `fit` where there is one, and otherwise `solve` or `path`."""

import numpy as np

import trustspa
import trustspa.sklearn
from race.libraries import fitted
from request import Request, Vector

NAME = "trustspa"


def fit(request: Request) -> Vector:
    a, y, tolerance = request.a, request.y, request.tolerance
    if len(request.taus) > 1:
        return np.array([result.estimate for result in trustspa.path(a, y, request.taus, tolerance=tolerance)])
    if concavity := request.penalty.concavity:
        result = trustspa.solve(a, y, request.taus[0], method="mcp", concavity=concavity, tolerance=tolerance)
        return np.asarray(result.estimate[np.newaxis])
    return fitted(trustspa.sklearn, request, tol=tolerance)
