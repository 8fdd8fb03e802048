"""The record of what sfautodeghost did to each gather: the log, the closing note and the header's keys."""

import csv
import io
import os
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from deghost.gather import Panel
from deghost.messages import InputError, numbers
from deghost.methods.summary import Outcome
from deghost.program import marks
from deghost.program.parameters import Par
from deghost.program.partial import MAIN, Partial, free_name
from deghost.program.results import Sink
from deghost.program.survey import Survey

COLUMNS = ("gather", *Outcome._fields[:-1])


class LineLog:
    """A `Watcher`. The ghosts that are `sought` are the cable's and the source's, or those that are not gone yet."""

    def __init__(
        self, survey: Survey, path: str | None, sought: set[str], depths: str | None, is_at_cable: bool
    ) -> None:
        self._survey, self._sought, self._depths, self._is_at_cable = survey, sought, depths, is_at_cable
        self._log = None if path is None else survey.par.files.destination(path)
        self._kinds: defaultdict[str, list[int]] = defaultdict(list)
        self._removed: set[str] = set()
        self._sums, self._is_as_stated = np.zeros((2, 2)), True
        self._row(COLUMNS)

    def _row(self, cells: tuple[object, ...] | list[str]) -> None:
        if self._log:
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerow(f"{c:.5g}" if isinstance(c, float) else c for c in cells)
            self._log.write_bytes(text.getvalue().encode(errors="replace"))

    def see(self, number: int, outcomes: list[Outcome], panels: dict[str, Panel]) -> None:
        outcome, is_first = outcomes[0], not self._kinds.keys() - {"bad"}
        self._row((number + 1, *outcome[:-1]))
        for kind in outcome.status.split("; "):
            self._kinds[kind].append(number + 1)
        for sums, depth in zip(self._sums, (outcome.depth, outcome.source_depth), strict=True):
            sums += (depth, 1) if depth else 0
        self._is_as_stated &= outcome.is_as_stated
        if "passed through" not in outcome.status:
            self._removed |= self._sought - (set() if outcome.source_depth else {"source"})
        if is_first:
            # A pipe's header cannot wait for the other gathers.
            for key, value in self._keys().items():
                self._survey.header.put(key, value)

    def see_bad(self, number: int, cause: str) -> None:
        self._row((number + 1, f"bad: {cause}", *[""] * (len(COLUMNS) - 2)))
        self._kinds["bad"].append(number + 1)

    def _keys(self) -> dict[str, str | float]:
        keys: dict[str, str | float] = {}
        for key, (total, count) in zip(("depth", "sdepth"), self._sums, strict=True):
            if count and not (key == "depth" and (self._is_as_stated or not self._is_at_cable)):
                keys[key] = float(f"{total / count:.4g}")
        if "depth" in keys and self._survey.header.string("depths"):
            keys["depths"] = ""
        return keys | ({marks.KEY: marks.value_of(self._removed | marks.gone(self._survey))} if self._removed else {})

    def resume(self, earlier: Partial, gathers: int) -> None:
        for row in islice(_rows(earlier.path("log")), 1, gathers + 1) if self._log else ():
            self._row(row)

    def keep(self, gathers: int) -> dict[str, str]:
        if not (self._log and self._log.paths and self._log.path):
            return {}
        name = free_name(Path(self._log.path), "", ".csv")
        with open(self._log.path, "rb") as rows, name.open("wb") as kept:
            kept.writelines(islice(rows, gathers + 1))
        return {"partial_log": str(name.absolute())}

    def close(self, sinks: dict[str, Sink]) -> None:
        keys, counts = self._keys(), {kind: own for kind, own in self._kinds.items() if kind != "bad"}
        if self._depths and "depth" in keys:
            keys["depths"] = os.path.abspath(self._depths)
        sinks[MAIN].output.amend(keys)
        total = len({number for own in self._kinds.values() for number in own})
        if total > 1:
            # Only the usual outcome of each kind goes without names.
            parts = (
                f"{len(own)} {kind}"
                + f" ({numbers(own)})" * (2 * len(own) <= total or "through" in kind and len(own) < total)
                for kind, own in counts.items()
            )
            self._survey.par.say(f"of {total} gathers: {', '.join(parts)}")


def _rows(path: str) -> Iterator[list[str]]:
    try:
        with open(path, newline="", encoding="utf-8-sig", errors="replace") as file:
            yield from filter(None, csv.reader(file))
    except (OSError, csv.Error) as error:
        raise InputError(f"cannot read the log {path}: {getattr(error, 'strerror', error)}; check its name") from None


def read_log(par: Par, path: str) -> list[Outcome]:
    """A bad gather has only its status."""
    par.files.protected.append(Path(path))
    rows = _rows(path)
    try:
        if tuple(next(rows, ())) != COLUMNS:
            raise ValueError
        return [
            Outcome(row[1], *(float(cell or "nan") for cell in row[2:-1]), row[len(COLUMNS) - 1])  # type: ignore[call-arg,arg-type]
            for row in rows
        ]
    except (ValueError, TypeError, IndexError):
        raise InputError(f"log={path} is no log of sfautodeghost; give the file that its log= wrote") from None
