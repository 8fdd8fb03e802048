"""Where the traces lie in a file.

Any count in a header may be stale or junk. So each reading that the headers or the bytes suggest is tried, and the
one wins that finds trace headers where it expects them, and accounts for the file's last byte.
"""

from collections import deque
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from deghost.files.segy.foreign import is_seg_d, refuse_joined
from deghost.files.segy.revision2 import extension
from deghost.files.segy.samples import FORMATS, width_of
from deghost.files.segy.words import (
    FILE_HEADER_BYTES,
    TEXT_BYTES,
    TRACE_HEADER_BYTES,
    TRACE_WORDS,
    Bytes,
    file_words,
    is_filler,
    trace_words,
)
from deghost.messages import InputError

MAX_TRACE_SAMPLES = 2**24
MAX_TEXTS = 2**12
MAX_EXTRA_HEADERS = 2**8
MAX_TAIL_BYTES = 2**24
SEARCHED_BYTES = 2**18
PROBES = 16
COMPARED_BYTES = 180
"""The rest of a trace header was long free for any use."""
UNLIKE, UNKNOWN, ALIKE = range(3)


class Framing(NamedTuple):
    order: str
    start: int
    """0 for SU."""
    header_bytes: int
    width: int
    nt: int
    """0 if each trace has the length that its own header states."""
    stop: int = 0

    @property
    def stride(self) -> int:
        return self.header_bytes + self.width * self.nt


class Trial(NamedTuple):
    framing: Framing
    likeness: int
    is_whole: bool
    is_doubtful: bool = False
    """Some of the probed traces do not seem to have this length."""


def find_framing(file: Bytes, name: str, code: int | None, is_checked: bool = True) -> Framing:
    """`code` is the sample format, if the user gave one. If it `is_checked`, SEG-D and joined files are refused."""
    if file.at(0, 3) == b"\x1f\x8b\x08":
        raise InputError(f"{name} is compressed with gzip; unpack it with gunzip, or pipe it through zcat")
    if not file.size:
        raise InputError(f"{name} is empty; check the step that made it, and never redirect a file onto itself")
    proposed = list(dict.fromkeys([*_as_su(file, code), *_as_segy(file, code)]))
    trials = [_try_fixed(file, framing) for framing in proposed if framing.nt]
    best = max(trials, key=_merit, default=None)
    is_plain = best and best.likeness == ALIKE and best.is_whole and not best.is_doubtful
    if is_checked and is_seg_d(file) and not (is_plain and best and not best.framing.start):
        raise InputError(f"{name} is SEG-D, which is not read; convert it to SEG-Y, as with segdread")
    for stated in [framing for framing in proposed if framing.start and framing.nt][: 1 if is_checked else 0]:
        if not (is_plain and best and best.framing.stride == stated.stride) or stated.start % stated.stride == 0:
            refuse_joined(file, name, stated.order, stated.start, stated.stride)
    if not is_plain:
        walks = (_try_walk(file, framing) for framing in proposed if not framing.nt)
        best = max([*filter(None, walks), *trials], key=lambda trial: _merit(trial)[:2], default=None)
        best = best if best is None or not best.framing.nt else max(trials, key=_merit)
    if best and best.is_whole and (best.likeness > UNLIKE or _is_vouched_for(file, best.framing)):
        return best.framing
    if best and best.likeness == ALIKE:
        raise InputError(
            f"{name} is cut short: it does not hold a whole number of traces; copy it again, "
            f"or keep its whole traces with head -c {len(file.label) + best.framing.stop}"
        )
    raise InputError(
        f"{name} is neither SEG-Y nor SU with a whole number of traces; check that it is the right file, and complete"
    )


def _merit(trial: Trial) -> tuple[float, ...]:
    """A reading that skips traces finds headers too, so the earliest start and shortest trace win. Ties go by order."""
    fit = trial.framing
    return (trial.likeness, trial.is_whole, *((-fit.start, -fit.stride) if trial.likeness == ALIKE else ()))


def _is_vouched_for(file: Bytes, framing: Framing) -> bool:
    """With trace headers that have little in common, the stated length must fill the file exactly."""
    if framing.stop != file.size or not framing.nt:
        return False
    if framing.start:
        return file_words(file.at(0, FILE_HEADER_BYTES), framing.order)["format"] in FORMATS
    return stated_length(file, framing.stop - framing.stride, framing.order) == framing.nt


def stated_length(file: Bytes, at: int, order: str) -> int:
    return int.from_bytes(file.at(at + TRACE_WORDS["ns"][0] - 1, 2), "big" if order == ">" else "little")


def _orders(file: Bytes, start: int) -> list[str]:
    """Both byte orders, first the one that gives the smaller numbers in a trace header."""
    raw = file.at(start, TRACE_HEADER_BYTES).ljust(TRACE_HEADER_BYTES, b"\0")

    def bits(order: str) -> float:
        words = np.frombuffer(raw, trace_words(order))[0]
        plain = [int(words[name]) for name, (byte, *_) in TRACE_WORDS.items() if byte <= COMPARED_BYTES]
        return float(np.log2(np.abs([*plain, *np.frombuffer(raw, order + "i4", 2)]) + 1.0).sum())

    return sorted("><", key=bits)


def _as_su(file: Bytes, code: int | None) -> Iterator[Framing]:
    if b"\0" in (first := file.at(0, TRACE_HEADER_BYTES)) and not is_filler(first):
        for order in _orders(file, 0):
            for nt in (stated_length(file, 0, order), 0):
                yield Framing(order, 0, TRACE_HEADER_BYTES, width_of(code) if code else 4, nt)


def _as_segy(file: Bytes, code: int | None) -> Iterator[Framing]:
    """The readings in the order of trust: first all that the headers state."""
    raw = file.at(0, FILE_HEADER_BYTES)
    coded = [order for order in "><" if file_words(raw, order)["format"] in FORMATS]
    order = (coded or _orders(file, FILE_HEADER_BYTES))[0]
    words = {name: int(value) for name, value in file_words(raw, order).items() if name != "exact_dt"}
    stated = [width_of(words["format"])] if coded else []
    widths = [width_of(code)] if code else list(dict.fromkeys([*stated, 4, 2, 1, 8]))
    extras = [count for count in (words["extra_headers"], words["short_extra_headers"]) if count <= MAX_EXTRA_HEADERS]
    sizes = [TRACE_HEADER_BYTES * (1 + count) for count in (*extras, 0)]
    for start in _starts(file, words):
        counts = [words["long_ns"], words["ns"], stated_length(file, start, order)]
        for width, size, nt in product(widths, sizes, counts):
            if 0 < nt <= MAX_TRACE_SAMPLES:
                yield Framing(order, start, size, width, nt)
        for width, size in product(widths, sizes):
            yield Framing(order, start, size, width, 0)
        stride = _distance_to_next_header(file, start) if coded or is_filler(raw[:TEXT_BYTES]) else 0
        for size in sizes:
            if stride > size and (stride - size) % widths[0] == 0:
                yield Framing(order, start, size, widths[0], (stride - size) // widths[0])


def _starts(file: Bytes, words: dict[str, int]) -> Iterator[int]:
    """Past the stated number of extended text headers, past those that are there, or past none."""
    places = range(FILE_HEADER_BYTES, FILE_HEADER_BYTES + TEXT_BYTES * MAX_TEXTS, TEXT_BYTES)
    stated = places[words["texts"]] if 0 <= words["texts"] < MAX_TEXTS else 0
    if words["texts"] == -1:
        texts = ((at, file.at(at, TEXT_BYTES)) for at in places)
        ends = (at for at, text in texts if any("ENDTEXT" in text.decode(code).upper() for code in ("l1", "cp037")))
        stated = next(ends, -TEXT_BYTES) + TEXT_BYTES
    found = next((at for at in places if not is_filler(file.at(at, TEXT_BYTES))), 0)
    for start in dict.fromkeys((words["first_trace"], stated, found, FILE_HEADER_BYTES)):
        if FILE_HEADER_BYTES <= start < file.size - TRACE_HEADER_BYTES and b"\0" in file.at(start, TRACE_HEADER_BYTES):
            yield start


def _distance_to_next_header(file: Bytes, start: int) -> int:
    """For a file whose counts are all wrong; 0 if the first header has no like."""
    raw = np.frombuffer(file.at(start, SEARCHED_BYTES), np.uint8)
    marks, reach = np.flatnonzero(raw[:COMPARED_BYTES]), len(raw) - COMPARED_BYTES
    matches = np.zeros(reach, np.uint8)
    for mark in marks:
        matches += raw[mark : mark + reach] == raw[mark]
    matches[: TRACE_HEADER_BYTES + 1] = 0
    return int(np.argmax(matches >= 0.6 * matches.max()))


def _resemblance(file: Bytes, places: list[int]) -> list[bool]:
    """For each header after the first, whether it is like that or like the one before. Empty if it cannot be told."""
    raw = b"".join(file.at(at, COMPARED_BYTES).ljust(COMPARED_BYTES, b"\0") for at in places)
    headers = np.frombuffer(raw, np.uint8).reshape(-1, COMPARED_BYTES)
    if len(headers) < 2 or np.count_nonzero(headers[0]) < 3:
        return []
    found, last = [], headers[0]
    for header in headers[1:]:
        # Zeros alone prove nothing: muted samples have them too.
        same = [(header == other, other != 0) for other in (headers[0], last)]
        found.append(any(equal.mean() > 0.55 and equal[used].mean() >= 0.2 for equal, used in same))
        last = header if found[-1] else last
    return found


def _likeness(resemblance: list[bool]) -> int:
    return UNKNOWN if not resemblance else ALIKE if np.mean(resemblance) >= 0.75 else UNLIKE


def _ends(file: Bytes, framing: Framing) -> list[int]:
    """Where the traces may end: before the trailers that revision 2 counts, or with the file."""
    words = file_words(file.at(0, FILE_HEADER_BYTES) if framing.start else b"", framing.order)
    trailers = int(words["trailers"])
    end = file.size - TEXT_BYTES * trailers
    if trailers == -1:  # Any number. They start with a stanza, or after the stated count of traces.
        places = range(file.size - TEXT_BYTES, max(framing.start, file.size - MAX_TAIL_BYTES), -TEXT_BYTES)
        counted = framing.start + int(words["trace_count"]) * framing.stride
        ends = (at for at in reversed(places) if at == counted or file.at(at, 2) in (b"((", "((".encode("cp037")))
        return [*ends, file.size]
    return [end, file.size] if 0 < trailers <= MAX_TEXTS and end > framing.start else [file.size]


def _is_tail(file: Bytes, stop: int, ends: list[int]) -> bool:
    return stop in ends or (file.size - stop <= MAX_TAIL_BYTES and is_filler(file.at(stop, MAX_TAIL_BYTES)))


def _try_fixed(file: Bytes, framing: Framing) -> Trial:
    start, stride, ends = framing.start, framing.stride, _ends(file, framing)
    end = next((end for end in ends if (end - start) % stride == 0), file.size)
    count = (end - start) // stride
    if count and file.at(start, TRACE_HEADER_BYTES).strip(b"\0"):
        fewest = max(count - MAX_TAIL_BYTES // stride, 1)
        while count > fewest and all(is_filler(file.at(start + (count - 1) * stride, n)) for n in (120, stride)):
            count -= 1
    # With neighbours, or a trace of half the true length could pass on probes of every other one.
    spread = np.linspace(0, count - 1, PROBES * bool(count)).astype(int).tolist()
    places = [start + stride * n for n in sorted({n + k for n in spread for k in (-1, 0, 1) if 0 <= n + k < count})]
    resemblance, stop = _resemblance(file, places), start + count * stride
    is_doubtful = not all(resemblance) or len({stated_length(file, at, framing.order) for at in places}) > 1
    likeness = _likeness(resemblance)
    is_whole = count > 0 and _is_tail(file, stop, ends)
    # Without like headers to vouch for it, only the first guess at a tail is believed: that there is none.
    return Trial(framing._replace(stop=stop), likeness, is_whole and (likeness == ALIKE or stop in ends), is_doubtful)


def walk(file: Bytes, framing: Framing, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """The place, length and header's size of each whole trace between two bytes, as the traces state them."""
    while nt := stated_length(file, start, framing.order):
        size = framing.header_bytes
        if size > TRACE_HEADER_BYTES and start + 2 * TRACE_HEADER_BYTES <= stop:
            words = extension(file.at(start + TRACE_HEADER_BYTES, TRACE_HEADER_BYTES), framing.order)
            blocks = 0 if words is None else int(words["blocks"][0])
            size = min(TRACE_HEADER_BYTES * (1 + blocks), size) if blocks else size
        if (end := start + size + framing.width * nt) > stop:
            return
        yield start, nt, size
        start = end


def _try_walk(file: Bytes, framing: Framing) -> Trial | None:
    """None unless the traces differ in length, or in their number of headers."""
    ends, stop = _ends(file, framing), framing.start
    first: list[int] = []
    last: deque[int] = deque(maxlen=PROBES)
    lengths = set()
    for at, nt, size in walk(file, framing, framing.start, file.size):
        if at in ends or ((nt, size) not in lengths and is_filler(file.at(at, TRACE_HEADER_BYTES))):
            break
        (first if len(first) < PROBES else last).append(at)
        if len(first) == PROBES and not last and _likeness(_resemblance(file, first)) != ALIKE:
            return None
        lengths.add((nt, size))
        stop = at + size + framing.width * nt
    resemblance = _resemblance(file, [*first, *last])
    if len(lengths) < 2 or _likeness(resemblance) != ALIKE or not resemblance[-1]:
        return None
    return Trial(framing._replace(stop=stop), ALIKE, _is_tail(file, stop, ends))
