"""Dense, damped least squares for a few frequencies at a time, in single precision where that is safe."""

import numpy as np

from deghost.gather import Array
from deghost.transforms.linear import solve_gram

MILD_CONDITION, ROUNDING = 2e4, 1e-6
"""Normal equations square the condition. In single precision, those by wave bear only this much of it; those by
channel bear any, if this share of the record's power counts as error."""
FEW_WAVES = 64  # So few come at the lowest frequencies, where that error would show and double precision is cheap.


def least_squares_waves(matrix: Array, data: Array, variances: Array) -> Array:
    """The (frequency, window, wave) of least expected error, for waves of these `variances` and noise of 1."""
    _, channels, waves = matrix.shape
    is_mild = variances.max() * channels < MILD_CONDITION
    is_double = not is_mild and waves < max(FEW_WAVES, channels / 1.5)
    by_wave, rounding = waves < channels and (is_mild or is_double), 0.0 if is_double else ROUNDING
    scales, amplitudes = np.sqrt(variances).astype("D" if is_double else "F"), np.empty(variances.shape, np.complex64)
    for window in range(data.shape[1]):
        scaled, values = matrix * scales[:, window, None], data[:, window]
        if by_wave:
            adjoint = scaled.conj().mT
            found = solve_gram(adjoint, (adjoint @ values[..., None])[..., 0], rounding)
        else:
            found = (solve_gram(scaled, values, rounding).conj()[:, None] @ scaled)[:, 0].conj()
        amplitudes[:, window] = scales[:, window] * found
    return amplitudes
