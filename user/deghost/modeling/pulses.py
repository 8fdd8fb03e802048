"""Traces from thousands of pulses, at a cost that hardly grows with their number."""

import numpy as np
from scipy import fft

from deghost.gather import Array, Axis
from deghost.modeling.wavelets import BUBBLES, Wavelet

OVERSAMPLING = 4
"""With cubic splines, a pulse between samples is then right to -70 dB."""
ANTI_ALIAS = 0.8
"""The recording filter's corner, as a share of the Nyquist frequency."""
DULL_CORNER = 0.3
"""Where a wholly absorbed pulse starts to fall, as a share of the wavelet's high corner."""


class Recorder:
    """Spectra of pulses, and traces from spectra. A pulse of size 1 that nothing absorbed peaks at 1."""

    def __init__(self, time: Axis, wavelet: Wavelet) -> None:
        self.time, self._wavelet = time, wavelet
        ringing = (BUBBLES + 1) * wavelet.bubble + 3 / wavelet.low
        self._latest = time.n * time.d + 0.5 / wavelet.low
        self.size = fft.next_fast_len(int((self._latest + ringing) / time.d) + 4, real=True)
        self.f = fft.rfftfreq(self.size, time.d)
        self.anti_alias = np.exp(-((2 * time.d * self.f / ANTI_ALIAS) ** 12))
        signature = wavelet(self.f) * self.anti_alias
        spline = np.sinc(self.f * time.d / OVERSAMPLING) ** 4
        self._response = signature / spline / np.abs(fft.irfft(signature, self.size)).max()

    def spectra(self, times: Array, sizes: Array, absorbed: Array) -> Array:
        """From (pulse, trace) to (trace, frequency). Each pulse has the share `absorbed` of it low-passed, causally."""
        sizes = sizes * (times < self._latest)
        sharp, dull = (self._spikes(times, sizes * share[:, None]) for share in (1 - absorbed, absorbed))
        return self._response * (sharp + dull / np.square(1 + 1j * self.f / (DULL_CORNER * self._wavelet.high)))

    def traces(self, spectra: Array) -> Array:
        return fft.irfft(spectra, self.size)[:, : self.time.n]

    def _spikes(self, times: Array, sizes: Array) -> Array:
        length, count = OVERSAMPLING * self.size, times.shape[1]
        whole, after = np.divmod(times * (OVERSAMPLING / self.time.d), 1)
        before, train = 1 - after, np.zeros(count * length)
        weights = (before**3, 4 + 3 * after**2 * (after - 2), 4 + 3 * before**2 * (before - 2), after**3)
        for tap, weight in enumerate(weights, -1):
            places = (whole.astype(int) + tap) % length + length * np.arange(count)
            train += np.bincount(places.ravel(), (sizes * weight / 6).ravel(), len(train))
        return fft.rfft(train.reshape(count, length))[:, : len(self.f)]
