"""The estimators whose penalty is a sum of ℓ₂ norms."""

import numbers
from typing import Any, ClassVar, Self

import numpy as np
from sklearn import linear_model
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils._param_validation import Interval
from sklearn.utils.validation import check_is_fitted, validate_data

from trustspa._arrays import as_vector
from trustspa._fitting import numbered
from trustspa.sklearn._checks import X_CHECKS, checked, reporting_nans
from trustspa.sklearn._regression import Regression


class MultiTaskLasso(linear_model.MultiTaskLasso):  # type: ignore[misc]
    """Minimises ‖Y − XW‖² / (2n) + α Σⱼ ‖Wⱼ‖₂, so that all the columns of Y use the same features.

    It has the parameters and attributes of `sklearn.linear_model.MultiTaskLasso`, with the meanings that `ElasticNet`
    gives.

    Examples
    --------
    >>> from trustspa.sklearn import MultiTaskLasso
    >>> MultiTaskLasso(alpha=0.5, fit_intercept=False).fit([[1, 0], [0, 1]], [[3, 4], [0.2, 0.1]]).coef_.round(6)
    array([[2.4, 0. ],
           [3.2, 0. ]])
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model."""
        X, y = checked(self, X, y, multi_output=True)
        if y.ndim == 1:
            raise ValueError("For mono-task outputs, use Lasso")
        start = getattr(self, "coef_", None) if self.warm_start else None
        with reporting_nans(self, X):
            regression = Regression(self, X, sample_weight, group_size=1)
            solution = regression.solve(y, self.alpha, 1.0, None if start is None else start.T)
        self.coef_ = solution.coefficients.reshape(-1, y.shape[1]).T.astype(X.dtype)
        self.intercept_ = np.atleast_1d(solution.intercept).astype(X.dtype) if self.fit_intercept else 0.0
        self.dual_gap_ = X.dtype.type(solution.dual_gap)
        self.eps_ = self.tol * regression.spread_of(y)
        self.n_iter_ = max(1, solution.iterations)
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class GroupLasso(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Minimises ‖y − Xw‖² / (2n) + α Σ weight · ‖w of a group‖₂, as skglm's `GroupLasso` does.

    Parameters
    ----------
    groups
        The length of the blocks in which the features come, a list of the blocks' lengths, a list with the features
        of each group, or a label for each feature.
    alpha
        The weight of the penalty.
    weights
        One for each group, in the order of `groups`, or of their labels' first appearance. They are 1 by default, and
        0 leaves a group unpenalised.
    fit_intercept, positive, max_iter, tol, warm_start
        As for `Lasso`.

    Examples
    --------
    >>> import numpy as np
    >>> from trustspa.sklearn import GroupLasso
    >>> GroupLasso(groups=2, alpha=0.25, fit_intercept=False).fit(np.eye(4), [3, 4, 0.2, 0.1]).coef_.round(6)
    array([2.4, 3.2, 0. , 0. ])
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "groups": [Interval(numbers.Integral, 1, None, closed="left"), "array-like"],
        "weights": ["array-like", None],
        **{
            name: linear_model.Lasso._parameter_constraints[name]
            for name in ("alpha", "fit_intercept", "positive", "max_iter", "tol", "warm_start")
        },
    }

    def __init__(
        self,
        groups: Any = 1,
        alpha: float = 1.0,
        weights: Any = None,
        *,
        fit_intercept: bool = True,
        positive: bool = False,
        max_iter: int = 1000,
        tol: float = 1e-4,
        warm_start: bool = False,
    ) -> None:
        self.groups = groups
        self.alpha = alpha
        self.weights = weights
        self.fit_intercept = fit_intercept
        self.positive = positive
        self.max_iter = max_iter
        self.tol = tol
        self.warm_start = warm_start

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the model."""
        X, y = checked(self, X, y)
        labels = labels_of(self.groups, X.shape[1])
        weights = None if self.weights is None else as_vector(self.weights, max(labels) + 1, "weights")[labels].tolist()
        start = getattr(self, "coef_", None) if self.warm_start else None
        with reporting_nans(self, X):
            regression = Regression(self, X, sample_weight, column_groups=labels, column_weights=weights)
            solution = regression.solve(y, self.alpha, 1.0, start)
        self.coef_ = solution.coefficients.astype(X.dtype)
        self.intercept_ = X.dtype.type(solution.intercept) if self.fit_intercept else 0.0
        self.dual_gap_ = X.dtype.type(solution.dual_gap)
        self.n_iter_ = max(1, solution.iterations)
        return self

    def predict(self, X: Any) -> Any:
        """Xw, plus the intercept."""
        check_is_fitted(self)
        return validate_data(self, X, reset=False, **X_CHECKS) @ self.coef_ + self.intercept_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


def labels_of(groups: Any, features: int) -> list[int]:
    """The number of each feature's group."""
    if isinstance(groups, numbers.Integral):
        if features % int(groups):
            raise ValueError(f"groups={groups} does not divide the {features} features")
        return list((np.arange(features) // int(groups)).tolist())
    if all(np.ndim(group) == 1 for group in groups):
        label_of = {int(j): label for label, group in enumerate(groups) for j in group}
        if sorted(label_of) != list(range(features)) or sum(map(len, groups)) != features:
            raise ValueError(f"groups must name each of the {features} features exactly once")
        return [label_of[j] for j in range(features)]
    if all(isinstance(size, numbers.Integral) and int(size) > 0 for size in groups) and sum(groups) == features:
        return [label for label, size in enumerate(groups) for _ in range(size)]
    return numbered(groups, features, f"groups, unless it lists lengths that add up to {features},")
