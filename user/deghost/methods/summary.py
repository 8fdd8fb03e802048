"""What the automatic method tells its user about a gather."""

from typing import NamedTuple

import numpy as np

from deghost.estimation.depth import agrees
from deghost.estimation.ghost_parameters import GhostParameters, Stated
from deghost.gather import Array, Depth
from deghost.messages import note, report
from deghost.physics.ghost import ghost_delay
from deghost.physics.water import Water

LEVEL_WITHIN = 0.07  # Depths that differ by less than this share are told as one.


STATUS = {
    "found": "at the depth found",
    "overridden": "with the stated depth overruled",
    "stated": "at the stated depth",
    "separated": "separated without a ghost",
    "passed": "passed through",
    "source stays": "with the source's ghost left in",
    "source overridden": "with the stated source depth overruled",
}


class Outcome(NamedTuple):
    """A row of the log. Depths are in m, and 0 where none was used. `noise` is an RMS in the input's unit.

    `lowcut` is in Hz, and `bubble_period` in s.
    """

    status: str
    depth: float = 0.0
    shallowest: float = 0.0
    deepest: float = 0.0
    source_depth: float = 0.0
    confidence: float = 0.0
    vz_scale: float = 0.0
    noise: float = 0.0
    lowcut: float = 0.0
    bubble_period: float = 0.0
    repairs: str = ""
    is_as_stated: bool = True

    def at(self, depths: Array) -> "Outcome":
        return self._replace(depth=float(depths.mean()), shallowest=float(depths.min()), deepest=float(depths.max()))


def summarize(found: GhostParameters, stated: Stated, water: Water) -> tuple[str, Outcome]:
    """One line, which is also noted. A program prints the first of each kind."""
    depth, source, both = stated
    parts = [_cable(found, depth, water)]
    if both and found.depths is not None:
        parts.append(_source(found, source))
    if found.calibration:
        factor, reflectivity = found.calibration
        vz = f"Vz polarity {'reversed' if factor < 0 else 'as stated'}, Vz gain {1 / abs(factor):.3g}"
        parts.append(
            (vz + f", reflectivity {reflectivity:.2f}" * bool(reflectivity), f"{factor < 0} {abs(factor) == 1}")
        )
    texts, kinds = zip(*parts, strict=True)
    summary = "; ".join(texts)
    note(summary, topic=" ".join(kinds))
    outcome = Outcome("; ".join(STATUS[kind] for kind in kinds if kind in STATUS), confidence=float(found.confidence))
    return summary, outcome._replace(
        source_depth=float(found.source or 0) * (both and found.depths is not None),
        vz_scale=float(found.calibration.factor) if found.calibration else 0.0,
        lowcut=found.lowcut.hertz,
        is_as_stated=found.depths is None or (depth is not None and bool(np.all(found.depths == depth))),
    )


def with_bubble(summary: str, outcome: Outcome, period: float | None) -> tuple[str, Outcome]:
    text = f"removed a bubble of {1e3 * period:.3g} ms" if period else "found no bubble"
    report(text, text.split()[0] + " bubble")
    status = outcome.status + ("; debubbled" if period else "; with no bubble found")
    return f"{summary}; {text}", outcome._replace(status=status, bubble_period=period or 0.0)


def _cable(found: GhostParameters, stated: Depth | None, water: Water) -> tuple[str, str]:
    if found.depths is None:
        if found.calibration:
            return "found no ghost notch, so P and Vz were separated without one", "separated"
        return "found no ghost notch, so the gather was passed through; give depth= in m", "passed"
    (low, high), mean = np.quantile(found.depths, (0.02, 0.98)), float(found.depths.mean())
    if not found.confidence:
        return f"found no ghost notch, so the stated depth of {mean:.3g} m was used", "stated"
    span = f", {low:.3g} to {high:.3g} m" * bool(high - low > LEVEL_WITHIN * mean)
    text = f"found depth {mean:.3g} m (notch at {1 / ghost_delay(mean, water):.0f} Hz{span})"
    text += f", confidence {found.confidence:.2f}" + f", waves {4 * found.depths.std():.1f} m" * found.is_rough
    if stated is not None and not agrees(found.depths, stated):
        return f"{text}, which overrides the stated {np.mean(stated):.3g} m", "overridden"
    return text, "found"


def _source(found: GhostParameters, stated: float | None) -> tuple[str, str]:
    if found.source is None:
        return "no source notch, so that ghost stays; give sdepth= in m", "source stays"
    if stated is not None and not agrees(found.source, stated):
        return f"source at {found.source:.3g} m, which overrides the stated {stated:.3g} m", "source overridden"
    if found.source_confidence:
        return f"source at {found.source:.3g} m, confidence {found.source_confidence:.2f}", "source found"
    if stated:
        return f"source at the stated {stated:.3g} m", "source stated"
    return (
        f"source at roughly {found.source:.2g} m, as its notch is past the band; give sdepth= if it is known",
        "rough",
    )
