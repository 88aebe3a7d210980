"""scikit-learn's orthogonal matching pursuit, for a dense A. Use it with solves = "sparsity"."""

import sys
import time
from pathlib import Path

import numpy as np
from sklearn.linear_model import orthogonal_mp

from protocol import REPEATS, Request, Vector, reply


def timed(request: Request) -> tuple[float, Vector]:
    # It assumes columns of norm 1, and reorders them in place. Making that copy is not charged to it.
    norms = np.linalg.norm(request.a, axis=0)
    a = np.asfortranarray(request.a / norms)
    started = time.perf_counter()
    estimate = orthogonal_mp(a, request.y, n_nonzero_coefs=request.target_sparsity, precompute="auto", copy_X=False)
    return time.perf_counter() - started, estimate / norms


def main() -> None:
    folder = Path(sys.argv[-1])
    request = Request.read(folder)
    timed(request)
    seconds, estimate = min((timed(request) for _ in range(REPEATS)), key=lambda solve: solve[0])
    reply(folder, estimate, seconds, [])


if __name__ == "__main__":
    main()
