"""SigPy's operators, with its accelerated gradient method or its primal-dual one."""

from typing import Any

import numpy as np
import sigpy
from sigpy import linop, prox

from race.iterating import STEPS, Watch
from race.pictures import LEVELS, SHAPE, Picture
from tuning import Choices


def choices(picture: Picture) -> Choices:
    is_denoising = picture.has_variation and picture.response is None
    own: Choices = {"step": STEPS} if picture.has_variation else {}
    return {"bits": [32, 64], **own, **({"gamma": [0.5, 1.0, 0.2, 0.0]} if is_denoising else {})}


def solve(picture: Picture, iterations: int, watch: Watch | None, bits: int, **options: Any) -> Any:
    # Its Fourier transform is complex, whatever the data.
    is_real = picture.response is None and picture.mask is None
    dtype = np.dtype(f"float{bits}" if is_real else f"complex{2 * bits}")
    y, f = np.zeros(SHAPE, dtype), np.zeros(SHAPE, dtype)
    y[np.ones(SHAPE, bool) if picture.mask is None else picture.mask] = picture.y
    method = primal_dual if picture.has_variation else gradient_method
    algorithm = method(picture, y, f, iterations, **options)
    take = np.real if picture.mask is None else np.asarray
    for _ in range(iterations):
        algorithm.update()
        if watch:
            watch(take(f))
    return take(f)


def measurement(picture: Picture, dtype: Any) -> Any:
    fourier = linop.FFT(SHAPE, center=False)
    if picture.mask is not None:
        return linop.Multiply(SHAPE, picture.mask.astype(dtype)) * fourier
    return fourier.H * linop.Multiply(SHAPE, picture.response.astype(dtype)) * fourier


def gradient_method(picture: Picture, y: Any, f: Any, iterations: int) -> Any:
    a = measurement(picture, y.dtype) * linop.InverseWavelet(SHAPE, wave_name="haar", level=LEVELS)
    settings = {"proxg": prox.L1Reg(SHAPE, picture.tau), "max_iter": iterations, "show_pbar": False}
    # It is told that ‖A‖ is 1, and so is spared the power method.
    return sigpy.app.LinearLeastSquares(a, y, f, alpha=1.0, **settings).alg


def primal_dual(picture: Picture, y: Any, f: Any, iterations: int, step: float, gamma: float = 0.0) -> Any:
    """SigPy's own total variation is periodic and anisotropic, so the gradient and its constraint are given to it."""
    inside = np.ones((2, *SHAPE), y.real.dtype)
    inside[0, 0], inside[1, :, 0] = 0, 0
    periodic = linop.Multiply(inside.shape, inside) * linop.FiniteDifference(SHAPE)
    # Its differences look back, and ours ahead, which is the same on a picture that is turned round.
    gradient = periodic * linop.Flip(SHAPE)
    primal_step = step * 0.01 / picture.tau

    def clipped(_: float, field: Any) -> Any:
        return field / np.maximum(1, np.sqrt((np.abs(field) ** 2).sum(axis=0)) / picture.tau)

    if picture.response is None:
        fit, field = prox.L2Reg(SHAPE, 1, y), np.zeros(inside.shape, y.dtype)
        steps = {"tau": primal_step, "sigma": 1 / (8 * primal_step), "gamma_primal": gamma}
        return sigpy.alg.PrimalDualHybridGradient(clipped, fit, gradient, gradient.H, f, field, **steps)

    def of_both(sigma: float, dual: Any) -> Any:
        dual[0], dual[1:] = (dual[0] - sigma * y) / (1 + sigma), clipped(sigma, dual[1:])
        return dual

    both = linop.Vstack([linop.Reshape((1, *SHAPE), SHAPE) * measurement(picture, y.dtype), gradient], axis=0)
    steps = {"tau": primal_step, "sigma": 1 / (9 * primal_step)}
    dual = np.zeros((3, *SHAPE), y.dtype)
    return sigpy.alg.PrimalDualHybridGradient(of_both, prox.NoOp(SHAPE), both, both.H, f, dual, **steps)
