"""Every shot of a file with its cables, weighed against the other shots."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple, Self

import numpy as np

from deghost.files import scratch
from deghost.files.geometry.cables import (
    OVERRIDE,
    Cable,
    Strings,
    find_strings,
    fit_cables,
    missing_ends,
    numbered_cables,
)
from deghost.files.geometry.depths import by_channel, logged_depths
from deghost.files.geometry.positions import find_positions
from deghost.files.geometry.reading import Reading
from deghost.files.geometry.robust import known_median, median
from deghost.files.geometry.shots import MAX_TRACES_IN_SHOT, NOT_SHOTS, split_shots
from deghost.files.geometry.spacing import even, respaced, simplest_spacing
from deghost.files.segy.words import delays, has_code
from deghost.gather import Array
from deghost.messages import InputError, collect_notes, note

SURVEYED_SHOTS, SEARCHED_SHOTS = 16, 2**10
SPOOLED_BYTES = 2**19
SAME_SPACING = 0.02


class Shot(NamedTuple):
    number: int
    start: int
    stop: int
    """The bytes of the file that it takes."""
    trace_count: int
    nt: int
    cables: dict[str, list[Cable]]
    """By component, in the file's order."""
    source_depth: float

    @classmethod
    def of(cls, record: Array, cables: dict[str, list[Cable]], source_depth: float, timed: Iterable[Cable]) -> Self:
        """It is as long as the longest trace of the `timed` cables."""
        ends = (record["ns"][cable.traces] + (0 if cable.lags is None else cable.lags) for cable in timed)
        nt, first = max((int(own.max()) for own in ends), default=0), record[0]
        return cls(
            int(first["fldr"]), int(first["start"]), int(record["stop"][-1]), len(record), nt, cables, source_depth
        )


class Model(NamedTuple):
    """A shot with navigation, for those without."""

    numbers: Array
    cables: list[Cable]


class Line:
    """Reads the headers once, and keeps the shots in a temporary file, so that memory does not grow with them.

    `counts` are the binary header's traces and auxiliaries in a record. If the interval
    `is_stated` by the headers, all shots must state the same.
    """

    def __init__(
        self,
        headers: Callable[[], Iterable[Array]],
        reading: Reading,
        counts: tuple[int, int] = (0, 0),
        is_stated: bool = False,
    ) -> None:
        self._reading, self._dt, self._counts = reading, reading.dt or 0.0, counts
        self._interval = 0.0 if is_stated else None
        self._models: dict[str, Model] = {}
        self._auxiliary_ends = (0, 0)
        self._spacing = 0.0
        self._spool = tempfile.SpooledTemporaryFile(SPOOLED_BYTES, dir=scratch.folder())  # noqa: SIM115
        self.count, self.has_geometry = 0, reading.x0 is not None
        with collect_notes():
            self._survey(self._records(headers()))
        notes: dict[str, str] = {}
        with collect_notes() as said:
            shots = map(self._shot, self._records(headers()))
            first = list(islice(shots, SURVEYED_SHOTS))
            self._learn_spacing(first)
            for shot in chain(first, shots):
                cables = {name: [self._settled(cable) for cable in own] for name, own in shot.cables.items()}
                pickle.dump(shot._replace(cables=cables), self._spool)
                self.count += 1
                notes = {topic or text: text for text, topic in reversed(said)} | notes
                said.clear()
        for topic, text in notes.items():
            note(text, topic)

    def __iter__(self) -> Iterator[Shot]:
        place = 0
        for _ in range(self.count):
            self._spool.seek(place)
            shot = pickle.load(self._spool)
            place = self._spool.tell()
            yield shot

    def _records(self, headers: Iterable[Array]) -> Iterator[Array]:
        for record in split_shots(headers, self._reading, sum(max(count, 0) for count in self._counts)):
            if len(record) > MAX_TRACES_IN_SHOT:
                raise InputError(NOT_SHOTS.format(f"over {MAX_TRACES_IN_SHOT} of them share one number"))
            yield record

    def _marked(self, record: Array) -> dict[str, Array]:
        """The traces that may be channels, by component."""
        chosen = np.arange(len(record))[self._reading.chosen]
        marked = {name: chosen[has_code(record, name)[chosen]] for name in ("p", "vz", "vy")}
        if len(named := np.arange(len(record))[self._reading.chosen_vz]):
            marked |= {"p": np.setdiff1d(marked["p"], named), "vz": named}
        if self._reading.channels and not any(map(len, marked.values())):
            marked["p"] = chosen
        return {name: traces for name, traces in marked.items() if len(traces)}

    def _strings(self, own: Array) -> Strings | None:
        positions = find_positions(own, self._reading.metre, self._dt)
        return positions and find_strings(own, positions, logged_depths(own, self._reading.metre)[0])

    def _survey(self, records: Iterator[Array]) -> None:
        """From the first shots with navigation: the auxiliaries that all have, and a model for shots without."""
        found: list[tuple[Array, Strings]] = []
        for record in islice(records, SEARCHED_SHOTS):
            marked = list(self._marked(record).values())
            if marked and (strings := self._strings(record[marked[0]])):
                found.append((record, strings))
                if len(found) == SURVEYED_SHOTS:
                    break
        self.has_geometry |= bool(found)
        if found and not self._reading.channels:
            ends = np.sort([strings.lost_ends for _, strings in found], axis=0)[(len(found) - 1) // 2]
            self._auxiliary_ends = int(ends[0]), int(ends[1])
        for record, _ in found:
            with suppress(InputError):
                self._shot(record)
                break

    def _shot(self, record: Array) -> Shot:
        cables: dict[str, list[Cable]] = {}
        source_depth = 0.0
        for component, traces in self._marked(record).items():
            own = record[traces]
            depths, source = logged_depths(own, self._reading.metre, self._reading.order == "gx")
            is_first = not cables
            found = self._cables(record, traces, depths, component, self._auxiliary_ends if is_first else (0, 0))
            if is_first and (left := len(own) - sum(len(cable.traces) for cable in found)):
                note(
                    f"{left} traces of shot {own['fldr'][0]} are marked as seismic but lie off the cable, so they, "
                    "and their like in other shots, are left alone as auxiliaries; channels=first:last overrides",
                    "auxiliary",
                )
            cables[component] = [self._complete(cable, own, traces, depths) for cable in found]
            source_depth = source_depth or source
        return Shot.of(record, cables, source_depth, chain(*cables.values()))

    def _cables(
        self, record: Array, traces: Array, depths: Array, component: str, ends: tuple[int, int]
    ) -> list[Cable]:
        """With their `traces` counted among these."""
        own, reading = record[traces], self._reading
        positions = find_positions(own, reading.metre, self._dt) if self.has_geometry else None
        strings = positions and find_strings(own, positions, depths)
        is_auxiliary = np.zeros(len(own), bool)
        if strings and not reading.channels:
            is_auxiliary |= strings.is_auxiliary
            ends = min(ends[0], strings.lost_ends[0]), min(ends[1], strings.lost_ends[1])
        elif not reading.channels and ends == (0, 0):
            ends = self._counted_ends(depths)
        is_auxiliary[: ends[0]] = is_auxiliary[len(own) - ends[1] :] = True
        kept = np.flatnonzero(~is_auxiliary)
        if not len(kept):
            return []
        if reading.x0 is not None and reading.dx:
            # A dead trace keeps its channel.
            dead = np.arange(len(record))[reading.chosen][has_code(record, "dead")[reading.chosen]]
            dead = np.setdiff1d(dead, traces) if len(self._marked(record)) == 1 else dead[:0]
            slots = np.arange(len(kept)) + np.searchsorted(dead, traces[kept])
            return [Cable(kept, even(slots, reading.x0, reading.dx))]
        if not self.has_geometry:
            return [cable._replace(traces=kept[cable.traces]) for cable in numbered_cables(own[kept])]
        if positions and strings:
            depth = known_median(depths)
            cables = fit_cables(own, positions, strings._replace(is_auxiliary=is_auxiliary), self._dt, depth)
            self._models[component] = Model(own["tracf"], cables)
            return cables
        return self._borrowed(own, kept, self._models.get(component) or self._models.get("p"))

    def _counted_ends(self, depths: Array) -> tuple[int, int]:
        """Without positions, auxiliaries show by lacking a depth, and by being as many as the binary header says."""
        ends = missing_ends(np.isfinite(depths))
        return ends if sum(ends) == self._counts[1] else (0, 0)

    def _borrowed(self, own: Array, kept: Array, model: Model | None) -> list[Cable]:
        """The channels of the last shot with navigation, matched by their order or else by their numbers."""
        shot, numbers = own["fldr"][0], own["tracf"][kept]
        if len(own) == 1 and own["offset"][0] and not own["gx"][0]:
            return [Cable(kept, even(np.zeros(1, int), float(own["offset"][0] * self._reading.metre), 1.0))]
        note(f"shot {shot}, and maybe others, has no navigation; its channels are placed as its neighbour's", "model")
        channels = np.sort(np.concatenate([cable.traces for cable in model.cables])) if model else kept[:0]
        if model and len(channels) == len(kept):
            return [cable._replace(traces=kept[np.searchsorted(channels, cable.traces)]) for cable in model.cables]
        known = model.numbers[channels] if model else numbers[:0]
        is_unique = len(set(known)) == len(known) and len(set(numbers)) == len(numbers)
        if not (model and is_unique and np.isin(numbers, known).all()):
            if 4 * len(kept) < len(channels):
                return []  # A record of auxiliaries alone.
            raise InputError(f"shot {shot} has no offsets or coordinates, and other channels than the rest; {OVERRIDE}")
        cables = []
        for cable in model.cables:
            _, here, there = np.intersect1d(numbers, model.numbers[cable.traces], return_indices=True)
            if len(here):
                slots = cable.channels.slots[there]
                x = cable.channels.x[slots.min() : slots.max() + 1]
                cables.append(Cable(kept[here], cable.channels._replace(slots=slots - slots.min(), x=x), cable.y))
        return cables

    def _complete(self, cable: Cable, own: Array, traces: Array, depths: Array) -> Cable:
        """With its depths and times, and its traces counted from the shot's first."""
        headers = own[cable.traces]
        self._require_same_interval(headers)
        times, lags = delays(headers), None
        delay = float(times[0])
        if self._dt and (times != delay).any():
            usual = float(np.sort(times)[len(times) // 2])
            # A delay that leaves no overlap with the other channels is a bad word.
            times = np.where(np.abs(times - usual) < headers["ns"] * self._dt, times, usual)
            delay = float(times.min())
            lags = np.round((times - delay) / self._dt).astype(int)
            if lags.any():
                note("channels of one shot start at different times; they are lined up to the nearest sample", "lags")
        return Cable(
            traces[cable.traces],
            cable.channels,
            cable.y,
            by_channel(cable.channels.slots, depths[cable.traces]),
            delay,
            lags if lags is not None and lags.any() else None,
        )

    def _require_same_interval(self, headers: Array) -> None:
        stated = median(headers["dt"][headers["dt"] > 0])
        if self._interval is not None and stated and len(headers) > 2:
            self._interval = self._interval or stated
            if abs(stated - self._interval) > 1:
                raise InputError(
                    f"the sample interval changes from {self._interval:g} to {stated:g} us at shot "
                    f"{headers['fldr'][0]}; split the file there, or give dt= if the headers are wrong"
                )

    def _learn_spacing(self, shots: list[Shot]) -> None:
        """Many cables fix the spacing better than one. Rounding errors repeat, so they do not narrow its error."""
        fits = [cable.channels for shot in shots for own in shot.cables.values() for cable in own]
        fits = [fit for fit in fits if fit.is_even and len(fit.slots) > 1]
        if fits and self.has_geometry and self._reading.x0 is None:
            sizes, errors = np.abs([fit.dx for fit in fits]), np.array([fit.error for fit in fits])
            alike = np.abs(sizes - sizes[0]) <= 4 * (errors + errors[0]) + SAME_SPACING * sizes[0]
            error = median(errors[alike]) / len(np.unique(sizes[alike].round(6))) ** 0.25
            self._spacing = simplest_spacing(median(sizes[alike]), error)
            if error > SAME_SPACING * self._spacing:
                note(f"the headers fix the spacing only to within {2 * error:.2g} m; dx= and x0= override")

    def _settled(self, cable: Cable) -> Cable:
        """On the spacing that it shares with the others."""
        fit = cable.channels
        if not (fit.is_even and self._spacing):
            return cable
        size, usual = abs(fit.dx), self._spacing
        is_usual = len(fit.slots) == 1 or abs(size - usual) <= 4 * fit.error + SAME_SPACING * usual
        dx = np.copysign(usual, fit.dx) if is_usual else simplest_spacing(fit.dx, fit.error)
        return cable._replace(channels=respaced(fit, float(dx)))
