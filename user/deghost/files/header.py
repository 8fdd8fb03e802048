"""RSF header text: reading what programs and people write, and writing what Madagascar reads."""

import codecs
import math
import re
from dataclasses import dataclass, field

from deghost.gather import Axis
from deghost.messages import InputError

MAX_AXES = 9
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

_ASSIGNMENT = re.compile(
    r"""(?<!\S)(?:
        \#.*
      | (?P<key>[\w.-]+) [ \t]* = (?:
            [ \t]* "(?P<double>[^"]*)"(?!\S)
          | [ \t]* '(?P<single>.*?)'(?!\S)
          # Unquoted text runs on to the next key or comment.
          | (?P<bare> \S* (?: [ \t]+ (?![\w.-]+[ \t]*=|\#) \S+ )* )
        )
    )""",
    re.VERBOSE,
)
_MADAGASCAR_WORD = re.compile(r'(?:[^\s"]|"[^"]*")+')


def decode(raw: bytes) -> str:
    """Text in UTF-8, UTF-16 or Latin-1, with any line ends."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("latin-1")
    return re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").replace("\xa0", " ")


def assignments(text: str) -> list[tuple[str, str]]:
    """Every key=value of `text`, in order."""
    return [
        (found["key"], found["double"] or found["single"] or (found["bare"] or "").strip())
        for line in text.split("\n")
        for found in _ASSIGNMENT.finditer(line)
        if found["key"]
    ]


def parse_number(text: str) -> float | None:
    """A finite number that is the whole of `text`, else None."""
    value = float(text) if NUMBER.fullmatch(text) else math.inf
    return value if math.isfinite(value) else None


def assignment(key: str, value: str | float) -> str:
    """One key=value that reads back as a single value, whatever the text holds."""
    if not isinstance(value, str):
        return f"{key}={value:.10g}" if isinstance(value, float) else f"{key}={value}"
    if NUMBER.fullmatch(value):
        return f"{key}={value}"
    return f'{key}="' + re.sub(r"[\x00-\x1f]", " ", value).replace('"', "'") + '"'


@dataclass
class Header:
    """A header's history, and the keys that have been put since it was read."""

    text: str = ""
    name: str = "the input"
    changes: dict[str, str | float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._read = dict(assignments(self.text))

    def copy(self) -> "Header":
        return Header(self.text, self.name, dict(self.changes))

    def put(self, key: str, value: str | float) -> None:
        self.changes[key] = value

    def string(self, key: str) -> str:
        return str(self.changes.get(key, self._read.get(key, "")))

    def number(self, key: str) -> float | None:
        text = self.string(key)
        value = parse_number(text)
        if text and value is None:
            raise InputError(f"{self.name} has {key}={text[:40]}, which is not a number; correct its header")
        return value

    def size(self, index: int) -> int:
        value = self.number(f"n{index}")
        if value is None and index == 1:
            raise InputError(f"{self.name} has no n1=, so it is no RSF header; for SEG-Y or SU, use sfshotread")
        if value is not None and (value < 1 or value != int(value)):
            raise InputError(f"{self.name} has n{index}={value:g}; a size must be a whole number from 1 up")
        return int(value or 1)

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(self.size(index) for index in range(1, MAX_AXES + 1))

    @property
    def rank(self) -> int:
        return max((index for index, size in enumerate(self.sizes, 1) if size > 1), default=1)

    def axis(self, index: int) -> Axis:
        """In the header's own units. A missing step is 0."""
        step, origin = (self.number(f"{key}{index}") or 0.0 for key in "do")
        return Axis(self.size(index), step, origin, self.string(f"label{index}"), self.string(f"unit{index}"))

    def put_axis(self, index: int, axis: Axis) -> None:
        values: tuple[str | float, ...] = (int(axis.n), float(axis.d or 1), float(axis.o), axis.label, axis.unit)
        for key, value in zip(("n", "d", "o", "label", "unit"), values, strict=True):
            self.put(f"{key}{index}", value)

    def new_lines(self) -> list[str]:
        """The changes, after a restatement of any hand-typed key that Madagascar would read otherwise."""
        words = (word.partition("=") for word in _MADAGASCAR_WORD.findall(self.text))
        theirs = {key: value.strip('"') for key, _, value in words}
        restated = {key: value for key, value in self._read.items() if theirs.get(key) != value}
        keys = {**restated, **self.changes}
        return [assignment(key, value) for key, value in keys.items() if key not in ("in", "data_format", "esize")]
