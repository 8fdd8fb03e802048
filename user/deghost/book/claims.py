"""A paper's claim, beside the number that a flow computed for it."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from deghost.gather import Gather

INF = float("inf")


class Claim(NamedTuple):
    """`value` has to lie from `low` to `high`. If the paper's claim is not `reproduced`, `text` says what happens."""

    text: str
    value: float
    low: float = -INF
    high: float = INF
    reproduced: bool = True

    @property
    def holds(self) -> bool:
        return self.low <= self.value <= self.high

    @property
    def status(self) -> str:
        return "OFF" if not self.holds else "holds" if self.reproduced else "differs from the paper"

    @property
    def bounds(self) -> str:
        if self.low == -INF or self.high == INF:
            return f"at most {self.high:.4g}" if self.low == -INF else f"at least {self.low:.4g}"
        return f"{self.low:.4g} to {self.high:.4g}"


def near(text: str, value: float, expected: float, tolerance: float) -> Claim:
    return Claim(text, value, expected - tolerance, expected + tolerance)


def gained_claims(name: str, before: Gather, after: Gather, truth: Gather, error: float) -> Iterator[Claim]:
    """That a result is right to `error` dB from the start of the record to its end, and holds nothing false."""
    from deghost.qc.false_energy import LIMIT_DB, false_energy
    from deghost.qc.gain import gained_error_db

    yield Claim(f"{name}: error under gain, in dB", gained_error_db(after, truth), high=error)
    yield Claim(
        f"{name}: energy that the input does not explain, in dB", false_energy(before, after).decibels, high=LIMIT_DB
    )


def dump(claims: Iterable[Claim]) -> bytes:
    return json.dumps([claim._replace(value=float(claim.value)) for claim in claims], indent=1).encode()


def load(path: Path | str) -> list[Claim]:
    return [Claim(*row) for row in json.loads(Path(path).read_text())]


def report(paths: Iterable[Path | str]) -> int:
    """Print every claim, and return how many are off."""
    claims = [claim for path in paths for claim in load(path)]
    for claim in claims:
        print(f"{claim.status}: {claim.text}: {claim.value:.4g} ({claim.bounds})")
    return sum(not claim.holds for claim in claims)
