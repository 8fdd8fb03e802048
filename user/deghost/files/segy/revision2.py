"""What the later revisions add to a trace's header, as the plain words that the rest of the reader knows."""

import numpy as np

from deghost.files.segy.words import TRACE_HEADER_BYTES, layout, with_scalar
from deghost.gather import Array

EXTENSION_NAME = slice(232, 240)
NAMES = (b"SEG00001", "SEG00001".encode("cp037"))
EXTENSION_WORDS = {
    "gelev": (33, "f8"),
    "gdepth": (41, "f8"),
    "selev": (49, "f8"),
    "sdepth": (57, "f8"),
    "gdel": (65, "f8"),
    "sdel": (73, "f8"),
    "gwdep": (89, "f8"),
    "sx": (97, "f8"),
    "sy": (105, "f8"),
    "gx": (113, "f8"),
    "gy": (121, "f8"),
    "offset": (129, "f8"),
    "blocks": (157, "u2"),
}
COORDINATES, ELEVATIONS = ("sx", "sy", "gx", "gy"), ("gelev", "selev", "sdepth", "gdel", "sdel", "gwdep")
ARC_SECONDS, DEGREES, SEXAGESIMAL = 2, 3, 4
FINE = 1000  # Values are kept to a thousandth of their unit.
PASCAL, VELOCITY, ACCELERATION = 1, 6, 7  # The codes of a trace's unit.


def extension(raw: bytes, order: str) -> Array | None:
    """The words of trace header extension 1, if each block of `raw` is one."""
    blocks = np.frombuffer(raw, np.uint8).reshape(-1, TRACE_HEADER_BYTES)
    is_named = len(blocks) and blocks[0, EXTENSION_NAME].tobytes() in NAMES
    return np.frombuffer(raw, layout(EXTENSION_WORDS, order, TRACE_HEADER_BYTES)) if is_named else None


def override(headers: Array, extended: Array) -> None:
    """With those of its values that are not 0. They have no scalar."""
    values = {name: np.nan_to_num(extended[name], posinf=0, neginf=0).clip(-1e12, 1e12) for name in EXTENSION_WORDS}
    values["gelev"] = np.where(values["gdepth"] > 0, -values["gdepth"], values["gelev"])
    headers["offset"] = np.where(values["offset"] != 0, np.round(values["offset"]), headers["offset"])
    for names, scalar in ((COORDINATES, "scalco"), (ELEVATIONS, "scalel")):
        if any(values[name].any() for name in names):
            fine = np.where(headers["counit"] == DEGREES, FINE**2 * 10, FINE) if scalar == "scalco" else FINE
            for name in names:
                own = np.where(values[name] != 0, values[name], with_scalar(headers[name], headers[scalar]))
                headers[name] = np.round(own * fine)
            headers[scalar] = -fine


def from_sexagesimal(headers: Array) -> None:
    """Coordinates written as DDDMMSS become seconds of arc. If they cannot be that, the code is wrong."""
    values = np.array([with_scalar(headers[name], headers["scalco"]) for name in COORDINATES])
    degrees, minutes, seconds = np.abs(values) // 1e4, np.abs(values) // 100 % 100, np.abs(values) % 100
    if (headers["counit"] == SEXAGESIMAL).all() and degrees.max() <= 360 and max(minutes.max(), seconds.max()) < 60:
        for name, own in zip(COORDINATES, np.sign(values) * (3600 * degrees + 60 * minutes + seconds), strict=True):
            headers[name] = np.round(own * FINE)
        headers["scalco"], headers["counit"] = -FINE, ARC_SECONDS


def under_datum(headers: Array) -> None:
    """On a lake, elevations are positive, and the surface's is the datum's."""
    for name, datum in (("gelev", "gdel"), ("selev", "sdel")):
        headers[name] -= headers[datum] * ((headers[name] > 0) & (headers[name] < headers[datum]))


def transduction(words: Array) -> Array:
    """By trace, the factor from its samples to Pa, m/s or m/s², or 1 if it states none."""
    is_stated = (words["mantissa"] != 0) & (np.abs(words["exponent"].astype(int)) < 20)
    is_stated &= np.isin(words["transduced"], (PASCAL, VELOCITY, ACCELERATION))
    return np.where(is_stated, words["mantissa"] * 10.0 ** words["exponent"].clip(-20, 20), 1.0)


def units_of(headers: Array) -> Array:
    """After `transduction`."""
    return np.where(
        np.isin(headers["transduced"], (PASCAL, VELOCITY, ACCELERATION)), headers["transduced"], headers["unit"]
    )
