"""scikit-learn's checks of an estimator and of its data, without the parts that would take as long as a fit."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import assert_all_finite
from sklearn.utils._param_validation import InvalidParameterError, validate_parameter_constraints
from sklearn.utils.validation import validate_data

from trustspa._fitting import NOT_FINITE

PLAIN_TYPES = (bool, int, float, np.float64, str, type(None))
FLOATS = [np.float64, np.float32]
# The checks of X. Its entries are converted later, and only if they must be.
X_CHECKS = {"accept_sparse": ["csc", "csr", "coo"], "dtype": FLOATS}
# The solver's first product shows whether X is finite, and `reporting_nans` words that.
UNREAD_X_CHECKS = {**X_CHECKS, "ensure_all_finite": False}


def checked(model: Any, X: Any, y: Any, *, multi_output: bool = False) -> tuple[Any, Any]:
    """X and y for a fit, which must run inside `reporting_nans`."""
    check_parameters(model)
    if not (is_ready(X, y, multi_output) and not hasattr(model, "feature_names_in_")):
        X, y = validate_data(model, X, y, multi_output=multi_output, y_numeric=True, **UNREAD_X_CHECKS)
    model.n_features_in_ = X.shape[1]
    if not isinstance(y, np.ndarray):
        raise TypeError("Sparse data was passed for y, but dense data is required")
    return X, y


def check_parameters(model: Any) -> None:
    """Each check takes some microseconds, so a plain value that has passed is not checked again."""
    kind: Any = type(model)
    for name, constraint in kind._parameter_constraints.items():
        value = getattr(model, name, None)
        has_passed = type(value) in PLAIN_TYPES and is_allowed(kind, name, value)
        if not has_passed and hasattr(model, name):
            validate_parameter_constraints({name: constraint}, {name: value}, kind.__name__)


@lru_cache(maxsize=1000, typed=True)
def is_allowed(kind: Any, name: str, value: Any) -> bool:
    try:
        validate_parameter_constraints({name: kind._parameter_constraints[name]}, {name: value}, kind.__name__)
    except InvalidParameterError:
        return False
    return True


def is_ready(X: Any, y: Any, multi_output: bool) -> bool:
    """Whether `validate_data` would find no fault, and change nothing."""
    if type(X) not in (np.ndarray, sparse.csc_array, sparse.csc_matrix) or type(y) is not np.ndarray:
        return False
    have_shapes = (
        X.ndim == 2 and y.ndim in (1, 1 + multi_output) and X.shape[0] == len(y) and 0 not in X.shape + y.shape
    )
    return bool(have_shapes and X.dtype == y.dtype == np.float64 and np.isfinite(y).all())


@contextmanager
def reporting_nans(model: Any, X: Any) -> Iterator[None]:
    """Raises scikit-learn's own error for an X that is not finite."""
    try:
        yield
    except ValueError as error:
        if str(error) == NOT_FINITE or sparse.issparse(X):
            assert_all_finite(X, estimator_name=type(model).__name__, input_name="X")
        raise
