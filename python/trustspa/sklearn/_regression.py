"""From scikit-learn's objective to ours. It divides the squared error by the number of rows, so τ is α times that."""

import numbers
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_array

from trustspa import _native
from trustspa._arrays import Entries, Layout, Vector, as_vector
from trustspa._fitting import Request
from trustspa._matrices import as_operator

USUAL_ITERATIONS = 100_000
# With so few entries a fit to within rounding takes no time. It then depends on the model alone, and not on whether a
# row was repeated or weighted.
FEW_ENTRIES = 2000
ROUNDING_GAP = 1e-14
CACHED_ENTRIES = 1 << 19
LEAST_COLUMNS = 16


class Solution(NamedTuple):
    coefficients: Entries
    intercept: Any
    dual_gap: float
    iterations: int


class Regression:
    """One X with its weights, under the parameters of an estimator. `grouping` has the fields of a group penalty."""

    def __init__(self, estimator: Any, X: Any, sample_weight: Any, **grouping: Any) -> None:
        self.estimator = estimator
        self.grouping = grouping
        self.X = X
        self.operator = as_operator(X)
        self.rows, self.columns = X.shape
        self.weights = normalised_weights(sample_weight, self.rows)

    def request(self, y: Any, l1_ratio: float, **settings: Any) -> Request:
        """`tol` becomes the relative duality gap. That is stricter than scikit-learn's rule, the gap over ‖y‖²."""
        estimator = self.estimator
        settings |= {
            "l1_ratio": float(l1_ratio),
            "positive": bool(getattr(estimator, "positive", False)),
            "tolerance": float(estimator.tol),
            "max_iterations": int(estimator.max_iter or USUAL_ITERATIONS),
        }
        if self.grouping:
            settings["penalty"] = "group"
        layout = Layout(vectors=y.shape[1] if y.ndim == 2 else 1)
        measurements = layout.flattened(y, self.rows, "y")
        intercept = bool(estimator.fit_intercept)
        return Request(self.operator, measurements, settings, self.weights, intercept, layout=layout, **self.grouping)

    def largest_alpha(self, y: Any, l1_ratio: float) -> float:
        """The least α at which every coefficient is zero."""
        request = self.request(y, l1_ratio, tau=1.0)
        parts = (request._replace(operator=part) for part in self.parts_to_centre())
        return float(max(map(_native.tau_max, parts)) / self.rows)

    def parts_to_centre(self) -> Iterator[Any]:
        """Centring copies the columns. A dense X goes a few at a time, so that the copies stay in the cache."""
        if not isinstance(self.X, np.ndarray) or not self.X.flags.f_contiguous or self.grouping:
            yield self.operator
            return
        width = max(LEAST_COLUMNS, CACHED_ENTRIES // self.rows)
        for first in range(0, self.columns, width):
            yield as_operator(self.X[:, first : first + width])

    def solve(self, y: Any, alpha: float, l1_ratio: float, start: Any = None) -> Solution:
        if alpha == 0:
            # Least squares is the model in which no column is penalised.
            request = self.request(y, 1.0, tau=1.0)._replace(unpenalized=[str(j) for j in range(self.columns)])
        else:
            request = self.request(y, l1_ratio, tau=float(alpha) * self.rows)
        if self.rows * self.columns <= FEW_ENTRIES:
            request.settings["tolerance"] = min(self.estimator.tol, ROUNDING_GAP)
        first = None if start is None else request.layout.flattened(start, self.columns, "coef_, the warm start,")
        fit = _native.fit(request, first, None)
        gap = max(0.0, fit["relative_gap"] * fit["objective"])
        if fit["status"] != "converged" and gap > self.estimator.tol * self.spread_of(
            request.layout.shaped(request.measurements)
        ):
            warn_of_convergence(f"The fit stopped as {fit['status']}, at a relative gap of {fit['relative_gap']:.3g}.")
        shaped = request.layout.shaped
        return Solution(shaped(fit["estimate"]), shaped(fit["intercept"])[0], gap / self.rows, fit["iterations"])

    def spread_of(self, y: Entries) -> float:
        """The weighted ‖y‖², about the mean if there is an intercept."""
        centre = np.average(y, axis=0, weights=self.weights) if self.estimator.fit_intercept else 0.0
        return float(self.rows * np.average((y - centre) ** 2, axis=0, weights=self.weights).sum())


def normalised_weights(sample_weight: Any, rows: int) -> Vector | None:
    """They add up to the number of rows. None stands for equal weights."""
    if sample_weight is None or isinstance(sample_weight, numbers.Number):
        return None
    given = check_array(sample_weight, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if given.ndim != 1:
        raise ValueError("Sample weights must be 1D array or scalar")
    weights = as_vector(given, rows, "sample_weight")
    if (weights < 0).any():
        raise ValueError("sample_weight has a negative value")
    if not weights.any():
        raise ValueError("sample_weight must have at least one weight that is not zero")
    shares = weights / weights.max()
    return np.asarray(shares * (rows / shares.sum()))


def warn_of_convergence(finding: str) -> None:
    message = f"Objective did not converge. {finding} Raise max_iter or tol, or rescale the features."
    warnings.warn(message, ConvergenceWarning, stacklevel=5)
