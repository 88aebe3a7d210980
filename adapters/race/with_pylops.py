"""PyLops's operators, with its own FISTA or the solvers of its companion, PyProximal."""

from typing import Any

import numpy as np
import pylops
import pyproximal
from pylops.signalprocessing import DWT2D, FFT2D
from pyproximal.optimization.primal import ProximalGradient
from pyproximal.optimization.primaldual import PrimalDual

from race.iterating import STEPS, Watch
from race.pictures import LEVELS, SHAPE, SIDE, Picture
from tuning import Choices

# The solvers work on vectors, and the operators would otherwise give pictures.
pylops.set_ndarray_multiplication(False)


def choices(picture: Picture) -> Choices:
    own: Choices = {"step": STEPS} if picture.has_variation else {"solver": ["proximal", "fista"]}
    return {"bits": [32, 64], **own}


def measurement(picture: Picture, dtype: Any) -> Any:
    if picture.mask is not None:
        taken = pylops.Restriction(SIDE * SIDE, np.flatnonzero(picture.mask), dtype=dtype)
        return taken @ FFT2D(SHAPE, engine="scipy", dtype=dtype)
    fourier = FFT2D(SHAPE, real=True, engine="scipy", dtype=dtype)
    response = picture.response[:, : SIDE // 2 + 1].astype(dtype)
    return fourier.H @ pylops.Diagonal(response, dtype=dtype) @ fourier


def solve(picture: Picture, iterations: int, watch: Watch | None, bits: int, **options: Any) -> Any:
    dtype = np.dtype(f"complex{2 * bits}" if picture.mask is not None else f"float{bits}")
    y, start = picture.y.astype(dtype), np.zeros(SIDE * SIDE, dtype)
    if picture.has_variation:
        return by_primal_dual(picture, y, start, {"niter": iterations, "callback": watch}, **options)
    # It is told that ‖A‖ is 1, and so is spared the power method.
    a = measurement(picture, dtype) @ DWT2D(SHAPE, level=LEVELS, dtype=dtype).H
    if options["solver"] == "fista":
        fista = pylops.optimization.sparsity.fista
        return fista(a, y, start, iterations, eps=2 * picture.tau, alpha=1.0, tol=0, callback=watch)[0]
    fit, penalty = pyproximal.L2(a, y), pyproximal.L1(picture.tau)
    return ProximalGradient(fit, penalty, start, tau=1.0, niter=iterations, acceleration="fista", callback=watch)


def by_primal_dual(picture: Picture, y: Any, start: Any, settings: dict[str, Any], step: float) -> Any:
    gradient = pylops.Gradient(SHAPE, kind="forward", dtype=y.dtype)
    primal_step = step * 0.01 / picture.tau
    if picture.response is None:
        fit, lengths = pyproximal.L2(b=y), pyproximal.L21(2, picture.tau)
        return PrimalDual(fit, lengths, gradient, start, primal_step, 1 / (8 * primal_step), **settings)
    # The blur joins the gradient on the dual side.
    both = pylops.VStack([measurement(picture, y.dtype), gradient], dtype=y.dtype)
    terms = pyproximal.VStack([pyproximal.L2(b=y), pyproximal.L21(2, picture.tau)], nn=[len(y), 2 * len(y)])
    return PrimalDual(Nothing(), terms, both, start, primal_step, 1 / (9 * primal_step), **settings)


class Nothing(pyproximal.ProxOperator):  # type: ignore[misc]
    """The function that is zero everywhere."""

    def __call__(self, x: Any) -> float:
        return 0.0

    def prox(self, x: Any, tau: float) -> Any:
        return x
