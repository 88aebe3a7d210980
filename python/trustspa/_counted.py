"""A matrix-free A of the library's, as SciPy's `LinearOperator`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from trustspa import _native
from trustspa._arrays import Entries, Layout


class CountedOperator(LinearOperator):  # type: ignore[misc]
    """It calls `on_product` for each product with a vector, or with as many as the problem has."""

    def __init__(
        self, operator: _native.Operator, on_product: Callable[[], None] | None, is_adjoint: bool = False
    ) -> None:
        rows, columns = operator.shape
        self._layout = Layout(*operator.layout)
        dtype = np.complex128 if self._layout.is_complex else np.float64
        super().__init__(dtype, (columns, rows) if is_adjoint else (rows, columns))
        self._operator = operator
        self._on_product = on_product
        self._is_adjoint = is_adjoint
        # With nothing to count, `solve` need not go through this class.
        is_plain = on_product is None and not is_adjoint and self._layout.vectors == 1
        self._trustspa_native = operator if is_plain else None

    def _product(self, values: Any) -> Entries:
        if self._on_product:
            self._on_product()
        vector = self._layout.flattened(values, self.shape[1], "the vector", finite=False)
        return self._layout.shaped(self._operator.product(vector, self._is_adjoint))

    def _matvec(self, f: Any) -> Entries:
        if self._layout.vectors == 1:
            return self._product(f)
        # The library's operator takes all the vectors at once.
        return self._product(np.repeat(np.reshape(f, (-1, 1)), self._layout.vectors, axis=1))[:, 0]

    def _matmat(self, columns: Any) -> Any:
        if columns.shape[1] == self._layout.vectors > 1:
            return self._product(columns)
        return super()._matmat(columns)

    def _rmatvec(self, r: Any) -> Entries:
        return self._adjoint()._matvec(r)

    def _adjoint(self) -> "CountedOperator":
        return CountedOperator(self._operator, self._on_product, not self._is_adjoint)

    # SciPy's own transpose would conjugate, and so copy, twice in each product.
    def _transpose(self) -> Any:
        return super()._transpose() if self._layout.is_complex else self._adjoint()
