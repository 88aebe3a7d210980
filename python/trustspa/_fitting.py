"""The one way into the compiled solvers, for `solve`, `path` and the estimators."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from trustspa._arrays import Layout, Vector, require_finite
from trustspa._matrices import STORED_VALUES, Operator, Sparse

NOT_FINITE = "the matrix holds a value that is not finite"


class Request(NamedTuple):
    operator: Operator
    measurements: Vector
    # The keys of a [[solver]].
    settings: dict[str, Any]
    weights: Vector | None = None
    intercept: bool = False
    standardize: bool = False
    # Columns, by their numbers.
    unpenalized: Sequence[str] = ()
    folds: int | None = None
    layout: Layout = Layout()
    group_size: int | None = None
    column_groups: Sequence[int] | None = None
    column_weights: Sequence[float] | None = None
    shape: tuple[int, int] | None = None


def numbered(labels: Any, columns: int, what: str) -> list[int]:
    """For each column, a number that it shares with those of the same label."""
    array = np.asarray(labels)
    if array.shape != (columns,):
        raise ValueError(f"{what} has the shape {array.shape}, but needs a label for each of the {columns} columns")
    if array.dtype.kind == "f" and np.isnan(array).any():
        raise ValueError(f"{what} has NaN, but every column needs a label")
    numbers: dict[Any, int] = {}
    return [numbers.setdefault(label, len(numbers)) for label in array.tolist()]


@contextmanager
def placing_nans(operator: Operator) -> Iterator[None]:
    """The compiled module says only that A is not finite. This finds out where."""
    try:
        yield
    except ValueError as error:
        if str(error) == NOT_FINITE and isinstance(operator, np.ndarray):
            require_finite(operator, "A")
        if str(error) == NOT_FINITE and isinstance(operator, Sparse):
            require_finite(operator.data, STORED_VALUES)
        raise
