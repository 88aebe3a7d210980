"""The estimators with a given α."""

from typing import Any, Self

import numpy as np
from sklearn import linear_model

from trustspa.sklearn._checks import checked, reporting_nans
from trustspa.sklearn._regression import Regression


def fit_at_alpha(model: Any, X: Any, y: Any, sample_weight: Any) -> None:
    """Each column of y is a problem of its own."""
    X, y = checked(model, X, y, multi_output=True)
    targets = y.reshape(len(y), -1).T
    is_warm = model.warm_start and hasattr(model, "coef_")
    starts = np.atleast_2d(model.coef_) if is_warm else [None] * len(targets)
    if len(starts) != len(targets):
        raise ValueError(f"the warm start has {len(starts)} targets, but y has {len(targets)}")
    solutions = []
    with reporting_nans(model, X):
        regression = Regression(model, X, sample_weight)
        for target, start in zip(targets, starts, strict=True):
            solutions.append(regression.solve(target, model.alpha, model.l1_ratio, start))

    coefficients, intercepts, gaps, iterations = zip(*solutions, strict=True)
    only = 0 if len(targets) == 1 else slice(None)
    model.coef_ = np.asarray(coefficients[only], dtype=X.dtype)
    model.dual_gap_ = np.array(gaps, dtype=X.dtype)[only]
    model.n_iter_ = [max(1, count) for count in iterations][only]
    if not model.fit_intercept:
        model.intercept_ = 0.0
    else:
        model.intercept_ = np.array(intercepts, dtype=X.dtype)[0 if y.ndim == 1 else slice(None)]


class ElasticNet(linear_model.ElasticNet):  # type: ignore[misc]
    """Minimises ‖y − Xw‖² / (2n) + α (l1_ratio ‖w‖₁ + ½ (1 − l1_ratio) ‖w‖²).

    It has the parameters and attributes of `sklearn.linear_model.ElasticNet`. `tol` is the relative duality gap, and
    `max_iter` and `n_iter_` count rounds of the working set. `precompute`, `selection` and `random_state` have no
    effect, and X is never written to.

    Examples
    --------
    >>> from trustspa.sklearn import ElasticNet
    >>> ElasticNet(alpha=0.5, fit_intercept=False).fit([[1, 0], [0, 1]], [3.5, 0.2]).coef_.round(6)
    array([2., 0.])
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None, check_input: bool = True) -> Self:
        """Fit the model. The input is checked whatever `check_input` says."""
        fit_at_alpha(self, X, y, sample_weight)
        return self


class Lasso(linear_model.Lasso):  # type: ignore[misc]
    """Minimises ‖y − Xw‖² / (2n) + α ‖w‖₁.

    It has the parameters and attributes of `sklearn.linear_model.Lasso`, with the meanings that `ElasticNet` gives.

    Examples
    --------
    >>> from trustspa.sklearn import Lasso
    >>> Lasso(alpha=0.5, fit_intercept=False).fit([[1, 0], [0, 1]], [3, 0.2]).coef_.round(6)
    array([2., 0.])
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None, check_input: bool = True) -> Self:
        """Fit the model. The input is checked whatever `check_input` says."""
        fit_at_alpha(self, X, y, sample_weight)
        return self
