"""Checks users' matrices and operators, and gives them the forms that the compiled module takes."""

import operator
import sys
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from trustspa import _native
from trustspa._arrays import Entries, Layout, Vector, as_numbers, require_finite, require_numbers

# The limits of the command's files.
MOST_ENTRIES = 10**9
MOST_LENGTH = 5 * 10**7
# Products in single precision meet this, and a wrong transpose misses it by far.
TRANSPOSE_TOLERANCE = 1e-3
STORED_VALUES = "the list of the stored values of A"


class Sparse(NamedTuple):
    """Compressed columns."""

    rows: int
    columns: int
    data: Vector
    indices: NDArray[np.uint32]
    indptr: NDArray[np.int32]


class Complex(NamedTuple):
    real: NDArray[np.float64] | Sparse
    imaginary: NDArray[np.float64] | Sparse


class MatrixFree(NamedTuple):
    """Its products take and give one vector, in the compiled module's form."""

    rows: int
    columns: int
    is_complex: bool
    apply: Callable[[Vector], Vector]
    apply_transpose: Callable[[Vector], Vector]
    # The library's own operator behind those products, which a solve then uses without entering Python.
    native: _native.Operator | None = None


Operator: TypeAlias = NDArray[np.float64] | Sparse | Complex | MatrixFree


def shape_of(given: Operator) -> tuple[int, int]:
    if isinstance(given, Complex):
        return shape_of(given.real)
    if isinstance(given, np.ndarray):
        return given.shape[0], given.shape[1]
    return given.rows, given.columns


def layout_of(given: Operator, y: Entries, *others: Entries) -> Layout:
    """The problem is complex if any of its data are, and has a vector for each column of y."""
    is_complex = isinstance(given, Complex) or (isinstance(given, MatrixFree) and given.is_complex)
    is_complex = is_complex or any(array.dtype.kind == "c" for array in (y, *others))
    has_columns = y.ndim == 2 and len(y) == shape_of(given)[0]
    return Layout(is_complex, max(1, y.shape[1]) if has_columns else 1)


def as_operator(given: Any) -> Operator:
    # SciPy is slow to import, and no sparse matrix exists until it has been.
    sparse = sys.modules.get("scipy.sparse")
    if sparse and sparse.issparse(given):
        return as_sparse(given)
    if hasattr(given, "matvec"):
        return as_matrix_free(given)
    return as_dense(given)


def checked_shape(shape: Any) -> tuple[int, int]:
    try:
        rows, columns = map(operator.index, shape)
    except (TypeError, ValueError):
        raise ValueError(f"A has the shape {shape}, but must have rows and columns") from None
    if min(rows, columns) < 1:
        raise ValueError(f"A is empty: it has the shape {shape}")
    if max(rows, columns) > MOST_LENGTH:
        raise ValueError(f"A has the shape {shape}, past the limit of {MOST_LENGTH} rows or columns")
    return rows, columns


def require_few_entries(count: int) -> None:
    if count > MOST_ENTRIES:
        raise ValueError(f"A stores {count} entries, past the limit of {MOST_ENTRIES}")


def as_dense(given: Any) -> NDArray[np.float64] | Complex:
    """The compiled module checks that a real one is finite, in one pass and without an array of flags."""
    array = as_numbers(given, "A")
    checked_shape(array.shape)
    require_few_entries(array.size * (2 if array.dtype.kind == "c" else 1))
    if array.dtype.kind == "c":
        require_finite(array, "A")
        return Complex(*(np.array(part, dtype=np.float64, order="F") for part in (array.real, array.imag)))
    if array.dtype == np.float64 and array.flags.aligned and array.flags.forc:
        return array
    return np.array(array, dtype=np.float64, order="F")


def as_sparse(given: Any) -> Sparse | Complex:
    rows, columns = checked_shape(given.shape)
    require_numbers(given.dtype, "A")
    require_few_entries(given.nnz)
    matrix = given if is_plain_csc(given) else checked_csc(given)
    indices, indptr = (np.require(part, np.int32, ["C", "A"]) for part in (matrix.indices, matrix.indptr))

    def with_values(data: Entries) -> Sparse:
        return Sparse(rows, columns, np.require(data, np.float64, ["C", "A"]), indices.view(np.uint32), indptr)

    if matrix.dtype.kind == "c":
        return Complex(with_values(matrix.data.real), with_values(matrix.data.imag))
    return with_values(matrix.data)


def is_plain_csc(given: Any) -> bool:
    """The compiled module checks the indices and the values of such a one, several times as fast."""
    if given.format != "csc" or given.dtype.kind == "c" or given.indices.dtype != np.int32:
        return False
    has_all_starts = given.indptr.dtype == np.int32 and given.indptr.shape == (given.shape[1] + 1,)
    return bool(has_all_starts and given.indptr[0] == 0 and given.indices.shape == given.data.shape == (given.nnz,))


def checked_csc(given: Any) -> Any:
    # SciPy's conversions trust the indices, and crash on bad ones.
    if given.format in ("csr", "csc", "bsr"):
        given = type(given)((given.data, given.indices, given.indptr), shape=given.shape)
        given.check_format(full_check=True)
    elif given.format == "coo":
        given = type(given)((given.data, (given.row, given.col)), shape=given.shape)
    matrix = given.tocsc()
    require_finite(matrix.data, STORED_VALUES)
    return matrix


def as_matrix_free(given: Any) -> MatrixFree:
    for name in ("shape", "rmatvec"):
        if not hasattr(given, name):
            raise TypeError(f"A has `matvec` but no `{name}`; an operator needs `shape`, `matvec` and `rmatvec`")
    rows, columns = checked_shape(given.shape)
    # Not every operator has a `dtype`, and one that has may not keep to it.
    says_complex = np.dtype(getattr(given, "dtype", None)).kind == "c"
    native = getattr(given, "_trustspa_native", None)
    layout = Layout(says_complex or (native is None and np.iscomplexobj(given.matvec(np.ones(columns)))))

    def product(function: Callable[[Entries], Any], length: int, what: str) -> Callable[[Vector], Vector]:
        def checked(vector: Vector) -> Vector:
            result = layout.flattened(function(layout.shaped(vector)), length, what, finite=False)
            # A solver that diverges brings its own infinities, and deals with them.
            if not np.isfinite(result).all() and np.abs(vector).max() < 1e100:
                require_finite(layout.shaped(result), what)
            return result

        return checked

    apply = product(given.matvec, rows, "the result of A.matvec")
    apply_transpose = product(given.rmatvec, columns, "the result of A.rmatvec")
    return MatrixFree(rows, columns, layout.is_complex, apply, apply_transpose, native)


def check_transpose(given: MatrixFree) -> None:
    """Warns unless rᵀ(Af) = (Aᵀr)ᵀf. With a wrong transpose, a solve converges to a wrong answer."""
    if given.native is not None:
        return
    f = np.random.default_rng(0).standard_normal(given.columns * (2 if given.is_complex else 1))
    r = given.apply(f.copy()).copy()
    size = np.abs(r).max()
    if not 1e-100 < size < 1e100:
        return
    forward, backward = r @ r, given.apply_transpose(r.copy()) @ f
    if abs(forward - backward) > TRANSPOSE_TOLERANCE * forward:
        transpose = "conjugate transpose" if given.is_complex else "transpose"
        message = f"A.rmatvec is not the {transpose} of A.matvec: for r = Af, rᵀr is {forward:.6g} and fᵀ(Aᵀr) is"
        warnings.warn(f"{message} {backward:.6g}", RuntimeWarning, stacklevel=4)
