"""Cross-validation with an intercept, and the fit at the chosen τ: the same folds and grid for everyone."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import celer
import numpy as np
from sklearn import linear_model
from sklearn.model_selection import PredefinedSplit

from race import ours, peers
from race.entrant import Entrant, WrongAnswer
from request import Request, Vector
from tuning import Attempt


class CelerLassoCV(celer.LassoCV):  # type: ignore[misc]
    """celer's own constructor passes on `n_alphas`, which scikit-learn has dropped. The rest is unchanged."""

    def __init__(
        self, alphas: Vector, cv: PredefinedSplit, tol: float, p0: int, prune: bool, precompute: bool = False
    ) -> None:
        super(celer.LassoCV, self).__init__(alphas=alphas, cv=cv, tol=tol, precompute=precompute, max_iter=1000)
        self.p0, self.prune, self.max_epochs = p0, prune, 50_000


ESTIMATORS: dict[str, Callable[..., Any]] = {
    "celer": CelerLassoCV,
    "scikit-learn": partial(linear_model.LassoCV, max_iter=100_000, random_state=0),
}
# How closely a peer's held-out errors must match ours.
AGREEMENT = 0.01


def entrants(command: ours.Command, folds: int) -> list[Entrant]:
    fold_of_row = np.arange(len(command.request.y), dtype=float) % folds
    curve = command.cross_validate(fold_of_row)["cv"]

    def time_ours() -> float:
        answer = command.cross_validate(fold_of_row)
        return float(answer["cv_seconds"] + answer["seconds"])

    settings = peers.tuned(ESTIMATORS, first_fold(command.request, fold_of_row, np.array(curve["taus"])))
    others = [peer(name, best, command.request, fold_of_row, curve) for name, best in settings.items()]
    return [Entrant(ours.COLD, "", time_ours), *others]


def first_fold(whole: Request, fold_of_row: Vector, taus: Vector) -> Request:
    """Settings are chosen on this fold alone. That favours the peer, since another may need a tighter tolerance."""
    a, y = whole.a[fold_of_row != 0], whole.y[fold_of_row != 0]
    centred = np.asfortranarray(a - a.mean(axis=0))
    return Request(centred, y - y.mean(), taus * len(y) / len(whole.y), whole.tolerance)


def peer(name: str, best: Attempt, whole: Request, fold_of_row: Vector, curve: dict[str, Any]) -> Entrant:
    taus = np.array(curve["taus"])
    splits = PredefinedSplit(fold_of_row)

    def solve() -> float:
        started = time.perf_counter()
        model = ESTIMATORS[name](alphas=taus / len(whole.y), cv=splits, tol=best.tolerance, **best.options)
        model.fit(whole.a, whole.y)
        seconds = time.perf_counter() - started
        if not np.allclose(model.mse_path_.mean(axis=1), curve["errors"], rtol=AGREEMENT, atol=0):
            raise WrongAnswer(f"the held-out errors of {name} differ from those of {ours.WARM}")
        return seconds

    return Entrant(name, peers.describe(best), solve)
