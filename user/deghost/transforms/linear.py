"""Small dense systems, in the precision that they come in."""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np

from deghost.gather import Array

Routine = Callable[..., None]

# numpy's public solver always works in double precision, which well-conditioned systems do not need.
_gufuncs = getattr(np.linalg, "_umath_linalg", None)
_solve = getattr(_gufuncs, "solve", np.linalg.solve)
LOCKED_UP_TO = 500
"""numpy keeps other threads waiting while it computes a result that has no more values than this."""
LETTER = ctypes.c_size_t(1)
"""Fortran takes the length of each string after all other arguments."""


def solve_in_own_precision(matrices: Array, values: Array) -> Array:
    """`values` are by (..., row, right-hand side)."""
    copies = min(LOCKED_UP_TO // values.size + 1, 8)
    return _solve(matrices, np.tile(values, copies) if copies > 1 else values)[..., : values.shape[-1]]


def solve_gram(matrices: Array, values: Array, rounding: float = 0.0) -> Array:
    """x of (A A* + 1) x = b, for A as (system, row, column) and b as (system, row).

    The diagonal is also raised by the share `rounding`.
    """
    if matrices.dtype == np.complex64 and (routines := _hermitian_routines()):
        found = _by_cholesky(*routines, np.ascontiguousarray(matrices), values, rounding)
        if found is not None:
            return found
    grams = _damped(matrices @ matrices.conj().mT, rounding)
    return solve_in_own_precision(grams, values[..., None].astype(grams.dtype))[..., 0]


def _damped(grams: Array, rounding: float) -> Array:
    diagonal = grams.reshape(len(grams), -1)[:, :: grams.shape[1] + 1]
    diagonal += 1 + rounding * diagonal.real
    return grams


@cache
def _hermitian_routines() -> tuple[Routine, Routine, Routine] | None:
    """LAPACK's, which halve the work. numpy's wheels hold them, and scipy takes longer to import than they save."""
    try:
        library = ctypes.CDLL(_gufuncs.__file__)  # type: ignore[union-attr]
        return library.scipy_cherk_64_, library.scipy_cpotrf_64_, library.scipy_ctrsv_64_
    except (AttributeError, OSError):
        return None


def _by_cholesky(
    gram: Routine, factor: Routine, substitute: Routine, matrices: Array, values: Array, rounding: float
) -> Array | None:
    """None if rounding has left a matrix indefinite. LAPACK sees each one transposed, so it solves the conjugate."""
    count, rows, columns = matrices.shape
    grams, found = np.empty((count, rows, rows), np.complex64), np.conjugate(values, dtype=np.complex64, order="C")
    sizes, factors = np.array([rows, columns, 1, 0], np.int64), np.array([1, 0], np.float32)
    (n, m, once, status), (one, zero), outputs = _addresses(sizes), _addresses(factors), _addresses(grams)
    for matrix, output in zip(_addresses(matrices), outputs, strict=True):
        gram(b"L", b"C", n, m, one, matrix, m, zero, output, n, LETTER, LETTER)
    _damped(grams, rounding)
    for output, vector in zip(outputs, _addresses(found), strict=True):
        factor(b"L", n, output, n, status, LETTER)
        if sizes[-1]:
            return None
        for way in (b"N", b"C"):
            substitute(b"L", way, b"N", n, output, n, vector, once, LETTER, LETTER, LETTER)
    return found.conj()


def _addresses(array: Array) -> list[ctypes.c_void_p]:
    """Of each item along axis 0."""
    first = array.ctypes.data
    return [ctypes.c_void_p(first + index * array.strides[0]) for index in range(len(array))]
