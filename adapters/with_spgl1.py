"""The spgl1 package: basis pursuit, with or without denoising. Use it with solves = "residual"."""

import numpy as np
from spgl1 import spgl1

from protocol import Request, Vector, serve_any


def solve(request: Request, tolerance: float) -> Vector:
    bound = request.residual_bound
    estimate = spgl1(request.a, request.y, sigma=bound, opt_tol=tolerance, bp_tol=tolerance, iter_lim=2000)[0]
    return np.asarray([estimate])


if __name__ == "__main__":
    serve_any(solve)
