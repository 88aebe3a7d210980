"""Cross-validation with an intercept, and the fit at the chosen τ: the same folds and grid for everyone."""

from functools import partial
from typing import Any

import celer
import numpy as np
from sklearn import linear_model
from sklearn.model_selection import KFold

import trustspa.sklearn
from race import ours, peers
from race.entrant import Entrant, WrongAnswer
from race.settings import Known
from request import Request, Vector

FOLDS = 5
# How closely a peer's held-out errors must match ours, at the gap of the race.
AGREEMENT = 0.01


class CelerCV(celer.ElasticNetCV):  # type: ignore[misc]
    """celer's own constructor passes on `n_alphas`, which scikit-learn has dropped. The rest is unchanged."""

    def __init__(
        self,
        l1_ratio: float,
        alphas: int,
        eps: float,
        cv: KFold,
        tol: float = 1e-4,
        p0: int = 10,
        prune: bool = True,
        precompute: bool = False,
    ) -> None:
        super(celer.ElasticNetCV, self).__init__(alphas=alphas, eps=eps, cv=cv, tol=tol, precompute=precompute)
        self.l1_ratio, self.p0, self.prune = l1_ratio, p0, prune
        self.max_iter, self.max_epochs = 1000, 50_000


ESTIMATORS: dict[str, Any] = {
    "celer": CelerCV,
    "scikit-learn": partial(linear_model.ElasticNetCV, max_iter=100_000, random_state=0),
}


def held_out_errors(estimator: Any, request: Request, **settings: Any) -> Vector:
    """Each library makes its own grid from the length and the range of the request's, and all make the same."""
    grid = {"alphas": len(request.taus), "eps": request.taus[-1] / request.taus[0]}
    model = estimator(l1_ratio=request.penalty.l1_ratio, cv=KFold(FOLDS), **grid, **settings)
    return np.asarray(model.fit(request.a, request.y).mse_path_.mean(axis=1))


def by_us(request: Request) -> Vector:
    """Ours always reaches the gap of the race."""
    return held_out_errors(trustspa.sklearn.ElasticNetCV, request, tol=request.tolerance)


def entrants(request: Request, known: Known, at_default_tolerance: bool) -> list[Entrant]:
    own = Entrant(ours.NAME, {}, partial(by_us, request))
    errors = own.warm_up()
    fold = first_fold(request)
    if at_default_tolerance:
        settings = {name: known.get(name) or peers.fastest_at(name, fold, 4) for name in ESTIMATORS}
    else:
        settings = peers.tuned(fold, known, list(ESTIMATORS))
    others = []
    for name, estimator in ESTIMATORS.items():
        tolerance, options = peers.tolerance_and_options(settings[name])
        other = Entrant(name, settings[name], partial(held_out_errors, estimator, request, tol=tolerance, **options))
        do_agree = np.allclose(other.warm_up(), errors, rtol=AGREEMENT, atol=0)
        if not (do_agree or at_default_tolerance):
            raise WrongAnswer(f"the held-out errors of {name} differ from those of {ours.NAME}")
        others.append(other)
    return [own, *others]


def first_fold(whole: Request) -> Request:
    """Settings are chosen on this fold alone. That favours the peer, since another may need a tighter tolerance."""
    training, _ = next(KFold(FOLDS).split(whole.y))
    a, y = whole.a[training], whole.y[training]
    centred = np.asfortranarray(a - a.mean(axis=0))
    return Request(centred, y - y.mean(), whole.taus * len(y) / len(whole.y), whole.tolerance, penalty=whole.penalty)
