"""key=value parameters from the command line and from par= files."""

import builtins
import os
import sys
from collections import Counter
from collections.abc import Sequence
from enum import Enum
from pathlib import Path
from typing import Any, TypeAlias, overload

from deghost.files.header import assignments, decode, parse_number
from deghost.files.rsf_input import MAX_HEADER_BYTES
from deghost.messages import TALLY, InputError, counted, require_choice
from deghost.program.workspace import Workspace
from deghost.selfdoc import Manual

Required = Enum("Required", "REQUIRED")
REQUIRED = Required.REQUIRED
# The methods of Par carry Madagascar's names, which hide these built-ins inside the class.
Real: TypeAlias = float
Whole: TypeAlias = int
Flag: TypeAlias = bool

TRUTH = dict.fromkeys(("y", "yes", "true", "t", "on", "1"), True) | dict.fromkeys(
    ("n", "no", "false", "f", "off", "0"), False
)
# Madagascar's own keys, and those that sfomp and sfmpi pass on.
AMBIENT = {"--out", "out", "datapath", "tmpdatapath", "split", "join", "--readwrite", "--dryrun"}


def parse_arguments(arguments: Sequence[str]) -> dict[str, str]:
    """Later values replace earlier ones."""
    given: dict[str, str] = {}
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if not equals or not key:
            raise InputError(f"{argument!r} is not key=value; write no blank around =, and give the input as < file")
        if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
            value = value[1:-1]
        given.update(_from_file(value) if key == "par" else {key: value})
    return given


def _from_file(name: str) -> list[tuple[str, str]]:
    try:
        with Path(name or os.devnull).open("rb") as file:
            text = decode(file.read(MAX_HEADER_BYTES))
    except OSError as error:
        raise InputError(f"cannot read par={name}: {error.strerror}; check the file's name") from None
    found, is_empty = assignments(text), not any(line.partition("#")[0].strip() for line in text.splitlines())
    if not (found or is_empty) or "par" in dict(found):
        raise InputError(f"par={name} must hold key=value pairs, and no par= of its own; correct the file")
    return found


class Par:
    """Reads like m8r.Par, but never cuts a value short, and enforces the ranges that the self-doc states."""

    def __init__(self, doc: Manual, arguments: Sequence[str]) -> None:
        self.program = doc.name
        self._declared = doc.parameters
        self.given = parse_arguments(arguments)
        self.dry_run = TRUTH.get(self.given.get("--dryrun", "n"), False)
        """sfomp asks for a run that only has to get as far as the header."""
        self.kept = ""
        """What the message of a failure adds about the results so far."""
        self._said: set[str] = set()
        self._tallies: dict[str, Counter[str]] = {}
        self.files = Workspace(doc.name, self.given)
        for key in self.given:
            if key not in self._declared and key not in AMBIENT and not key.startswith("_"):
                from difflib import get_close_matches

                nearest = get_close_matches(key.lower(), self._declared, n=1, cutoff=0.5)
                self.say(
                    f"ignoring unknown parameter {key}=; "
                    + (f"did you mean {nearest[0]}=?" if nearest else "see --help")
                )

    def has(self, key: str) -> Flag:
        return key in self.given

    def say_totals(self) -> None:
        for what, counts in self._tallies.items():
            self.say(f"{what} {counted(counts)}")

    def say(self, message: str, topic: str = "") -> None:
        """Print a message, unless it or another on its topic has been printed. A tally is only counted."""
        if topic.startswith(TALLY):
            self._tallies.setdefault(topic.removeprefix(TALLY), Counter())[message] += 1
        elif (topic or message) not in self._said:
            self._said.add(topic or message)
            print(f"{self.program}: {message}", file=sys.stderr, flush=True)

    @overload
    def string(self, key: str) -> str | None: ...
    @overload
    def string(self, key: str, default: str | Required) -> str: ...
    def string(self, key: str, default: Any = None) -> Any:
        text = self._text(key, default)
        if text is not None and self._declared[key].allowed:
            require_choice(key, text := text.lower(), self._declared[key].allowed.split(","))
        return default if text is None else text

    @overload
    def float(self, key: str) -> Real | None: ...
    @overload
    def float(self, key: str, default: Real | Required) -> Real: ...
    def float(self, key: str, default: Any = None) -> Any:
        text = self._text(key, default)
        return default if text is None else self._number(key, text)

    @overload
    def int(self, key: str) -> Whole | None: ...
    @overload
    def int(self, key: str, default: Whole | Required) -> Whole: ...
    def int(self, key: str, default: Any = None) -> Any:
        text = self._text(key, default)
        value = None if text is None else self._number(key, text)
        if value is not None and not value.is_integer():
            raise InputError(f"{key}={text} is not a whole number; round it")
        return default if value is None else builtins.int(value)

    def floats(self, key: str, default: str | Required = "") -> list[Real]:
        """A list with commas between."""
        text = self._text(key, default) or str(default)
        return [self._number(key, part.strip()) for part in text.split(",")] if text else []

    @overload
    def bool(self, key: str) -> Flag | None: ...
    @overload
    def bool(self, key: str, default: Flag) -> Flag: ...
    def bool(self, key: str, default: Any = None) -> Any:
        text = self._text(key, default)
        if text is not None and text.lower() not in TRUTH:
            raise InputError(f"{key}={text} is neither yes nor no; give {key}=y or {key}=n")
        return default if text is None else TRUTH[text.lower()]

    def _text(self, key: str, default: object) -> str | None:
        text = self.given.get(key)
        if text == "":
            raise InputError(f"{key}= has no value; give one, with no blank after =")
        if text is None and default is REQUIRED:
            raise InputError(f"{key}= is missing; give it ({self._declared[key].meaning})")
        return text

    def _number(self, key: str, text: str) -> Real:
        value, declared = parse_number(text), self._declared[key]
        if value is None:
            raise InputError(f"{key}={text} is not a number; give it in SI with no unit, and with a point for decimals")
        if not _is_within(value, declared.allowed):
            raise InputError(f"{key}={text} is out of range; it must be {declared.allowed} ({declared.meaning})")
        return value


def _is_within(value: float, allowed: str) -> bool:
    """`allowed` is empty, or like >0, >=0 or 0..1."""
    if allowed.startswith(">"):
        return value >= float(allowed[2:]) if allowed[1] == "=" else value > float(allowed[1:])
    low, _, high = allowed.partition("..")
    return not allowed or float(low) <= value <= float(high)
