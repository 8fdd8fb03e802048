"""Wavelets as RSF or text files, and the programs that estimate and apply them."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deghost.files import units
from deghost.files.columns import read_columns
from deghost.files.header import Header
from deghost.gather import Array, Axis, Gather, Panel
from deghost.messages import InputError
from deghost.program.parameters import Par
from deghost.program.survey import Survey

if TYPE_CHECKING:
    from deghost.methods.wavelet.signature import Signature

LONGEST, LARGEST_BYTES = 2**20, 2**25  # Of a wavelet, in samples and as text.
MILLISECONDS_FROM = 0.02  # No wavelet is sampled at this many seconds, so such a step in a column is in ms.
EVEN_WITHIN = 0.26  # Of a step. Times may be written with few digits.


def read_wavelet(par: Par, key: str, path: str, interval: float | None, dt: float) -> Panel:
    """One column of text is sampled at `interval`, or else at the record's `dt`."""
    name = f"{key}={path}"
    try:
        with open(path, "rb") as file:
            raw = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the file's name") from None
    if re.search(rb"(?<!\S)in=", raw) and re.search(rb"(?<!\S)n1=", raw):
        return _from_rsf(par, key, path, interval)
    if len(raw) > LARGEST_BYTES:
        raise InputError(f"{name} is far too long for a wavelet; give the right file")
    par.files.protected.append(Path(path))
    *others, samples = read_columns(raw, name).T
    if len(others) > 1:
        raise InputError(f"{name} has {len(others) + 1} columns; give one, or time and amplitude")
    if len(samples) > 2 and np.all(np.diff(samples) > 0):
        raise InputError(f"the last column of {name} only rises, as times do; give time and amplitude, in that order")
    if others and not interval:
        return Panel(samples, (_time_axis(par, others[0], name),))
    if not interval:
        par.say(f"{name} has no times, so it is taken at the record's {1e3 * dt:g} ms, from time 0")
    return Panel(samples, (Axis(len(samples), interval or dt),))


def _from_rsf(par: Par, key: str, path: str, interval: float | None) -> Panel:
    file = par.files.input(path, key)
    axis = file.header.axis(1)
    if file.size != axis.n or axis.n > LONGEST:
        raise InputError(f"{file.name} has {file.size // axis.n} traces of {axis.n} samples; window one wavelet out")
    return Panel(file.read(axis.n), (Axis(axis.n, interval) if interval else units.in_seconds(axis, file.name),))


def _time_axis(par: Par, times: Array, name: str) -> Axis:
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    if not (step > 0 and np.all(np.abs(times - times[0] - step * np.arange(len(times))) < EVEN_WITHIN * step)):
        raise InputError(f"the first column of {name} is no evenly rising time; give time and amplitude, in that order")
    unit = 1e-6 if step > 1e3 * MILLISECONDS_FROM else 1e-3 if step > MILLISECONDS_FROM else 1.0
    if unit != 1:
        par.say(f"the times of {name} are taken as {'ms' if unit == 1e-3 else 'us'}, {step:g} apart")
    return Axis(len(times), step * unit, times[0] * unit)


def write_wavelet(par: Par, path: str | None, wavelet: Panel, **keys: float | None) -> None:
    header = Header()
    header.put_axis(1, wavelet.axes[0])
    for key, value in keys.items():
        if value is not None:
            header.put(key, float(f"{value:.4g}"))
    output = par.files.output(path)
    output.begin(header)
    output.write(wavelet.data)


def write_signature(survey: Survey, is_direct: bool, pool: int, **arguments: Any) -> None:
    """`arguments` are those of sfautodeghost, which takes the ghosts off each shot for its spectrum."""
    from deghost.methods.wavelet import signature as method
    from deghost.program.automatic import prepared

    signature: Signature
    if is_direct:
        if arguments["section"]:
            raise InputError("from=direct follows the direct wave along a cable, and a profile has none; leave it out")
        signature = method.from_direct_waves(survey.results(method.direct_wave, water=arguments["water"]))
    else:
        _, deghosted, arguments, pooling = prepared(survey, pool, "both", arguments)
        of_shot = partial(_autocorrelations, method.autocorrelations, deghosted)
        signature = method.from_autocorrelations(survey.results(of_shot, pooling=pooling, **arguments))
    survey.par.say(signature.summary)
    keys = {"bubble_period": signature.bubble_period, "peak_to_bubble": signature.peak_to_bubble}
    write_wavelet(survey.par, None, signature.wavelet, **keys)


def _autocorrelations(measure: Callable[..., Any], deghosted: Callable[..., Any], p: Gather, **arguments: Any) -> Any:
    return measure(p, deghosted(p, **arguments).field)
