"""Units of axes and values, as people spell them."""

from deghost.gather import Axis
from deghost.messages import InputError


def _spellings(*rows: tuple[float, str]) -> dict[str, float]:
    return {
        word + plural: scale
        for scale, words in rows
        for word in words.split()
        for plural in ("", "s")[: 1 + (len(word) > 2)]
    }


TIME = _spellings((1.0, "s sec second"), (1e-3, "ms msec millisecond"), (1e-6, "us µs μs usec microsecond"))
LENGTH = _spellings((1.0, "m meter metre"), (1e3, "km kilometer kilometre"), (0.3048, "ft foot feet"), (304.8, "kft"))
FREQUENCY = _spellings((1.0, "hz hertz 1/s"), (1e3, "khz"))
VELOCITY = {f"{length}/{time}": a / b for length, a in LENGTH.items() for time, b in TIME.items()}
SLOWNESS = {f"{time}/{length}": b / a for length, a in LENGTH.items() for time, b in TIME.items()}
_COUNTS = ("trace", "channel", "chan", "cable", "streamer", "sample", "index", "tracf")
SMALLEST_SPACING, LARGEST_SPACING = 0.05, 1000.0
DEEPEST = 11_000.0


def scale_of(unit: str, units: dict[str, float]) -> float | None:
    return units.get(unit.lower().replace(" ", "").strip("()[]."))


def scaled(axis: Axis, scale: float, unit: str) -> Axis:
    # Rounding makes 0.0125 km and 12.5 m the same number, and so the same operator.
    return axis._replace(d=float(f"{axis.d * scale:.10g}"), o=float(f"{axis.o * scale:.10g}"), unit=unit)


def in_seconds(axis: Axis, name: str) -> Axis:
    """Axis 1 as time."""
    if not axis.d > 0:
        raise InputError(f"{name} has no positive d1; put the sample interval in its header, as in d1=0.004 unit1=s")
    if not axis.unit and axis.d >= 0.1:
        raise InputError(f"{name} has d1={axis.d:g} without a unit; add unit1=ms or unit1=s to its header")
    scale = scale_of(axis.unit or "s", TIME)
    if scale is None:
        raise InputError(f"{name} has unit1={axis.unit}, but axis 1 must be time; use s or ms, or transpose the file")
    return scaled(axis, scale, "s")


def in_metres(axis: Axis) -> Axis | None:
    """The axis as distance, or None where its header does not settle the spacing."""
    scale = scale_of(axis.unit, LENGTH) if axis.unit else 1.0 if abs(axis.d) > 1 else None
    counts = axis.label.lower().startswith(_COUNTS) and (abs(axis.d) == 1 or not axis.unit)
    if scale is None or counts or not SMALLEST_SPACING <= abs(axis.d * scale) <= LARGEST_SPACING:
        return None
    return scaled(axis, scale, "m")


def with_spacing(axis: Axis, index: int, spacing: float | None, name: str, cure: str) -> Axis:
    """The axis as distance, with the user's `spacing` in m if there is one."""
    known = in_metres(axis)
    if spacing is not None:
        if not SMALLEST_SPACING <= abs(spacing) <= LARGEST_SPACING:
            raise InputError(f"a spacing of {spacing:g} m is not plausible; give it in m")
        ratio = abs(spacing / axis.d) if axis.d else 0.0
        if known is None and abs(axis.d) != 1 and any(abs(ratio / scale - 1) < 1e-3 for scale in LENGTH.values()):
            known = scaled(axis, ratio, "m")
        if known and abs(abs(known.d / spacing) - 1) < 1e-3:
            return known
        return Axis(axis.n, spacing, known.o if known else 0.0, axis.label, "m")
    if known is None and axis.n > 1:
        stated = f"d{index}={axis.d:g} unit{index}={axis.unit} label{index}={axis.label}"
        raise InputError(
            f"{name} has no usable spacing on axis {index} ({stated}); give {cure}, or correct d{index} and unit{index}"
        )
    return known or Axis(1, 1.0, 0.0, axis.label, "m")
