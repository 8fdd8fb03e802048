"""Files that look like SEG-Y but are not one file of waveforms, and what to tell their user."""

from collections.abc import Sequence

import numpy as np

from deghost.files.segy.samples import FORMATS, whiteness_db
from deghost.files.segy.words import FILE_HEADER_BYTES, TEXT_BYTES, Bytes, file_words, is_filler
from deghost.gather import Array
from deghost.messages import InputError

SEG_D_FORMATS = {f"{kind}0{code}" for kind in "089" for code in (15, 22, 24, 36, 38, 42, 44, 48, 58, 80)}
ONE_SIDED = 1e-3  # The share of an analytic signal's power that may lie at negative frequencies.
SKEWED, SMOOTH_DB = 0.4, -3.0  # An envelope's mean is under this share of its peak, and its spectrum is this uneven.


def is_seg_d(file: Bytes) -> bool:
    """By its tape label, or by the decimal digits of its general header: the format, the day and the time."""
    raw = file.at(0, 32)
    digits = raw.hex()
    is_dated = digits[23:32].isdecimal() and 1 <= int(digits[23:26]) <= 366 and int(digits[26:28]) < 24
    return raw[4:6] == b"SD" and raw[6:7].isdigit() or digits[4:8] in SEG_D_FORMATS and is_dated and raw[22] > 0


def refuse_joined(file: Bytes, name: str, order: str, start: int, stride: int) -> None:
    """If another file's headers stand where a trace should."""
    for at in range(start + stride, file.size - FILE_HEADER_BYTES, stride):
        if is_filler(file.at(at, 120)) and is_filler(file.at(at, TEXT_BYTES)):
            words = file_words(file.at(at, FILE_HEADER_BYTES), order)
            if words["format"] in FORMATS and words["ns"]:
                at += len(file.label)
                raise InputError(
                    f"{name} is two files joined, with a second file header at byte {at}; "
                    f"split it with head -c {at} and tail -c +{at + 1}"
                )


def require_waveforms(traces: Sequence[Array], name: str) -> None:
    """Sub-bottom profilers often store only the envelope, or the analytic signal. `traces` are consecutive."""
    live = [trace for trace in traces if np.isfinite(trace).all() and 2 * np.count_nonzero(trace) > len(trace) >= 32]
    if live and min(trace.min() for trace in live) >= 0:
        shapes = np.median([(trace.mean() / trace.max(), whiteness_db(trace)) for trace in live], axis=0)
        if shapes[0] < SKEWED and shapes[1] < SMOOTH_DB:
            raise InputError(
                f"{name} is never negative, so it holds envelopes, which have no ghost left to invert; "
                "export the waveforms, or give check=n"
            )
    by_sample = [(trace[:-1:2], trace[1::2]) for trace in live]
    by_trace = [pair for pair in zip(live[::2], live[1::2], strict=False) if len(pair[0]) == len(pair[1])]
    for pairs, cure in ((by_sample, "every other sample"), (by_trace, "every other trace")):
        if pairs and np.median([_weaker_side(*pair) for pair in pairs]) < ONE_SIDED:
            raise InputError(
                f"{name} holds analytic pairs, with {cure} imaginary; export the real part, or give check=n"
            )


def _weaker_side(real: Array, imaginary: Array) -> float:
    powers = np.abs(np.fft.fft((real + 1j * imaginary.astype(float)) * np.hanning(len(real)))) ** 2
    sides = [own[2 : len(real) // 2 - 2].sum() for own in (powers[1:], powers[::-1])]  # The taper blurs both ends.
    return float(min(sides) / sum(sides)) if any(sides) else 1.0
