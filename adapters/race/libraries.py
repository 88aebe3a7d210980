"""Each peer's public call for each model, with its checks of the input, and the options to try."""

from collections.abc import Callable
from typing import Any, NamedTuple

import celer
import numpy as np
import skglm
from celer.homotopy import mtl_path
from skglm.penalties import L1_plus_L2
from skglm.solvers import GramCD
from sklearn import linear_model

import with_adelie
import with_celer
import with_scikit_learn
import with_skglm
from request import Request, Vector
from tuning import Choices, Run


class Library(NamedTuple):
    fit: Run
    choices: Callable[[Request], Choices]


def fitted(module: Any, request: Request, **settings: Any) -> Vector:
    """Fits the estimator that scikit-learn, or a `module` with the same names, has for the request."""
    penalty = request.penalty
    settings |= {"alpha": request.alphas[0], "fit_intercept": False}
    if request.y.ndim == 2:
        model = module.MultiTaskLasso(**settings)
    elif penalty.group_size > 1:
        model = module.GroupLasso(groups=penalty.group_size, **settings)
    elif penalty.concavity:
        model = module.MCPRegression(gamma=penalty.concavity, **settings)
    elif penalty.l1_ratio < 1:
        model = module.ElasticNet(l1_ratio=penalty.l1_ratio, **settings)
    else:
        model = module.Lasso(positive=penalty.positive, **settings)
    return np.asarray(model.fit(request.a, request.y).coef_.T[np.newaxis])


def by_scikit_learn(request: Request, tolerance: float, **options: Any) -> Vector:
    settings = {"tol": tolerance, "max_iter": 100_000, "random_state": 0, "copy_X": False, **options}
    if len(request.taus) == 1:
        return fitted(linear_model, request, **settings)
    settings |= {"alphas": request.alphas, "l1_ratio": request.penalty.l1_ratio}
    return np.asarray(linear_model.enet_path(request.a, request.y, **settings)[1].T)


def choices_of_scikit_learn(request: Request) -> Choices:
    choices = with_scikit_learn.choices(request)
    return choices if request.y.ndim == 1 else {"selection": choices["selection"]}


def by_celer(request: Request, tolerance: float, **options: Any) -> Vector:
    settings = {"tol": tolerance, "max_iter": 1000, **options}
    if request.y.ndim == 2:
        # Its `MultiTaskLasso` fails under this scikit-learn. This is what that would call, without its checks.
        return np.asarray(mtl_path(request.a, request.y, alphas=request.alphas, **settings)[1].T)
    if len(request.taus) == 1:
        return fitted(celer, request, **settings)
    settings |= {"alphas": request.alphas, "l1_ratio": request.penalty.l1_ratio}
    return np.asarray(celer.celer_path(request.a, request.y, "lasso", **settings)[1].T)


def by_skglm(request: Request, tolerance: float, gram: str = "no", **options: Any) -> Vector:
    if len(request.taus) > 1:
        return with_skglm.solve(request.a, request.y, request.alphas, tolerance, **options)
    if gram == "no":
        return fitted(skglm, request, tol=tolerance, max_iter=1000, **options)
    is_greedy = gram == "greedy"
    solver = GramCD(tol=tolerance, max_iter=10_000, greedy_cd=is_greedy, use_acc=not is_greedy, fit_intercept=False)
    penalty = L1_plus_L2(request.alphas[0], request.penalty.l1_ratio)
    return np.asarray([solver.solve(request.a, request.y, None, penalty)[0]])


def by_adelie(request: Request, tolerance: float, **options: Any) -> Vector:
    penalty, vectors = request.penalty, request.y.size // len(request.y)
    model: dict[str, Any] = {"alpha": penalty.l1_ratio}
    if penalty.group_size > 1 or vectors > 1:
        starts = np.arange(0, request.a.shape[1], penalty.group_size)
        model |= {"groups": starts, "penalty": np.ones(len(starts))}
    return with_adelie.solve(request.a, request.y, request.alphas / vectors, tolerance, **options, **model)


def libraries_for(request: Request) -> dict[str, Library]:
    """Those that have its model, the likeliest winner first."""
    penalty = request.penalty
    libraries = {"skglm": Library(by_skglm, with_skglm.choices)}
    if penalty.concavity:
        return libraries
    libraries["celer"] = Library(by_celer, with_celer.choices)
    if not penalty.positive:
        libraries["adelie"] = Library(by_adelie, with_adelie.choices)
    if penalty.group_size == 1:
        libraries["scikit-learn"] = Library(by_scikit_learn, choices_of_scikit_learn)
    is_tall = request.a.shape[0] > request.a.shape[1]
    return dict(reversed(libraries.items())) if is_tall else libraries
