"""The estimators that choose α by cross-validation."""

import numbers
from typing import Any, NamedTuple, Self

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import NDArray
from sklearn import get_config, linear_model
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import process_routing
from sklearn.utils.validation import check_consistent_length, column_or_1d, validate_data

from trustspa import _native
from trustspa._arrays import Vector, as_real, as_vector
from trustspa.sklearn._checks import FLOATS, UNREAD_X_CHECKS, reporting_nans
from trustspa.sklearn._regression import Regression, Solution, warn_of_convergence

# scikit-learn's grid for a y that no column correlates with.
LEAST_ALPHA = float(np.finfo(np.float64).resolution)
# In the folds, this share of the largest α stands in for zero.
NEARLY_ZERO = 1e-12

Split = tuple[NDArray[np.uintp], NDArray[np.uintp]]


class Validation(NamedTuple):
    # The mean squared error for each l1_ratio, α and split.
    errors: NDArray[np.float64]
    # The positions of the l1_ratio and the α with the least mean. As in scikit-learn, each split counts alike.
    best: tuple[int, int]
    # The fit to all rows there, which the folds of tall data bring with them.
    solution: Solution | None


def fit_by_validation(model: Any, X: Any, y: Any, sample_weight: Any, routed: dict[str, Any]) -> None:
    model._validate_params()
    X, y = validate_data(model, X, y, validate_separately=(UNREAD_X_CHECKS, {"dtype": FLOATS, "ensure_2d": False}))
    check_consistent_length(X, y)
    if y.ndim > 1 and y.shape[1] > 1:
        raise ValueError(f"For multi-task outputs, use MultiTask{type(model).__name__}")
    y = column_or_1d(y, warn=True)
    splits = splits_of(model, X, y, sample_weight, routed)
    with reporting_nans(model, X):
        choose_and_fit(model, Regression(model, X, sample_weight), y, splits, X.dtype)


def choose_and_fit(model: Any, regression: Regression, y: Any, splits: list[Split], dtype: Any) -> None:
    l1_ratios = np.atleast_1d(getattr(model, "l1_ratio", 1.0))
    count = number_of_alphas(model)
    grids = np.array([grid_of(model, regression, y, ratio) if count else given_alphas(model) for ratio in l1_ratios])

    found = validate(regression, y, splits, l1_ratios, grids)
    l1_ratio = l1_ratios[found.best[0]]
    model.mse_path_ = np.squeeze(found.errors)
    model.alphas_ = grids if count and len(grids) > 1 else grids[0]
    model.alpha_ = grids[found.best]
    if hasattr(model, "l1_ratio"):
        model.l1_ratio_ = l1_ratio

    solution = found.solution or regression.solve(y, model.alpha_, l1_ratio)
    model.coef_ = solution.coefficients.astype(dtype)
    model.intercept_ = dtype.type(solution.intercept) if model.fit_intercept else 0.0
    model.dual_gap_ = dtype.type(solution.dual_gap)
    model.n_iter_ = max(1, solution.iterations)


def splits_of(model: Any, X: Any, y: Any, sample_weight: Any, routed: dict[str, Any]) -> list[Split]:
    for_splitter = {}
    if get_config()["enable_metadata_routing"]:
        for_splitter = process_routing(model, "fit", sample_weight=sample_weight, **routed).splitter.split
    elif routed:
        raise ValueError(f"passing {', '.join(routed)} to fit needs sklearn.set_config(enable_metadata_routing=True)")
    rows = np.arange(len(y), dtype=np.uintp)
    splits = check_cv(model.cv).split(X, y, **for_splitter)
    try:
        # Indexing accepts masks and negative numbers too.
        return [(rows[training], rows[held_out]) for training, held_out in splits]
    except IndexError as error:
        raise ValueError(f"a split of `cv` does not fit the {len(y)} rows: {error}") from None


def number_of_alphas(model: Any) -> int | None:
    """None if they are listed. Before scikit-learn 1.9, `n_alphas` could give the number."""
    if isinstance(model.alphas, numbers.Integral):
        return int(model.alphas)
    if model.alphas is None or isinstance(model.alphas, str):
        return model.n_alphas if isinstance(model.n_alphas, int) else 100
    return None


def given_alphas(model: Any) -> Vector:
    alphas = as_real(model.alphas, "alphas")
    alphas = as_vector(alphas, alphas.size, "alphas")
    if alphas.size == 0 or alphas.min() < 0:
        raise ValueError("alphas must list at least one value, and none below 0")
    return np.sort(alphas)[::-1]


def grid_of(model: Any, regression: Regression, y: Any, l1_ratio: float) -> Vector:
    if l1_ratio == 0:
        raise ValueError("with l1_ratio=0 no α makes every coefficient zero, so list the `alphas` to try")
    count = number_of_alphas(model) or 0
    largest = regression.largest_alpha(y, l1_ratio)
    if largest == 0:
        return np.full(count, LEAST_ALPHA)
    return np.geomspace(largest, largest * model.eps, count)


def validate(regression: Regression, y: Any, splits: list[Split], l1_ratios: Vector, grids: Vector) -> Validation:
    """`grids` has a row of α for each of the `l1_ratios`."""
    in_folds = grids
    if (grids == 0).any():
        in_folds = np.where(grids > 0, grids, NEARLY_ZERO * (regression.largest_alpha(y, 1.0) or 1.0))
    paths = list(zip(map(float, l1_ratios), (in_folds * regression.rows).tolist(), strict=True))
    jobs = effective_n_jobs(regression.estimator.n_jobs)
    found = _native.validate(regression.request(y, l1_ratios[0]), splits, paths, jobs)
    if unfinished := found["unfinished"]:
        warn_of_convergence(f"{unfinished} of the {len(splits) * grids.size} fits in the folds ran out of iterations.")
    solution = None
    if "fit" in found and grids[found["best"]] > 0:
        coefficients, intercept, gap, iterations = found["fit"]
        solution = Solution(coefficients, intercept, gap / regression.rows, iterations)
    errors = np.reshape(found["errors"], (len(paths), len(splits), -1))
    return Validation(errors.swapaxes(1, 2), found["best"], solution)


class ElasticNetCV(linear_model.ElasticNetCV):  # type: ignore[misc]
    """`ElasticNet` with α, and one of a list of `l1_ratio`s, chosen by cross-validation.

    It has the parameters and attributes of `sklearn.linear_model.ElasticNetCV`, and takes any of its splitters as
    `cv`. `n_jobs` is the number of folds that are solved at a time.

    Examples
    --------
    >>> import numpy as np
    >>> from trustspa.sklearn import ElasticNetCV
    >>> X = np.random.default_rng(0).standard_normal((100, 20))
    >>> float(ElasticNetCV(l1_ratio=[0.2, 1.0]).fit(X, 3 * X[:, 2]).l1_ratio_)
    1.0
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None, **params: Any) -> Self:
        """Fit the model. With metadata routing, `params` such as `groups` go to the splitter."""
        fit_by_validation(self, X, y, sample_weight, params)
        return self


class LassoCV(linear_model.LassoCV):  # type: ignore[misc]
    """`Lasso` with α chosen by cross-validation.

    It has the parameters and attributes of `sklearn.linear_model.LassoCV`, and takes any of its splitters as `cv`.
    `n_jobs` is the number of folds that are solved at a time.

    Examples
    --------
    >>> import numpy as np
    >>> from trustspa.sklearn import LassoCV
    >>> X = np.random.default_rng(0).standard_normal((100, 20))
    >>> LassoCV(alphas=[1.0, 0.1], cv=4).fit(X, 3 * X[:, 2]).mse_path_.shape
    (2, 4)
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None, **params: Any) -> Self:
        """Fit the model. With metadata routing, `params` such as `groups` go to the splitter."""
        fit_by_validation(self, X, y, sample_weight, params)
        return self
