"""The library's A, as users' code gets it."""

from collections.abc import Callable
from typing import Any

from trustspa import _native
from trustspa._arrays import Vector


def exported(operator: _native.Operator, on_product: Callable[[], None] | None = None) -> Any:
    """A copy as an array in Fortran order or as a `csc_array`, or else a `LinearOperator`."""
    parts = [matrix_of(values, indices, operator.shape) for values, indices in operator.parts()]
    # SciPy is slow to import, so only the problems that need it do.
    if not parts:
        from trustspa._counted import CountedOperator

        return CountedOperator(operator, on_product)
    return parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def matrix_of(values: Vector, indices: tuple[Any, Any] | None, shape: tuple[int, int]) -> Any:
    if indices is None:
        return values.reshape(shape, order="F")
    from scipy import sparse

    return sparse.csc_array((values, *indices), shape=shape)
