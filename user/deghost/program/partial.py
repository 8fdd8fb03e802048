"""The finished gathers of a run that failed: kept as valid files, and taken up again by resume=."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from deghost.files.history import settings
from deghost.files.rsf_input import Input
from deghost.messages import InputError
from deghost.program.parameters import Par
from deghost.program.results import Sink

MAIN = "result"
COPIED_SAMPLES = 2**22


def free_name(beside: Path | None, program: str, suffix: str = ".rsf") -> Path:
    """Such as up.partial.rsf. An earlier one is never replaced."""
    stem = (beside or Path(program)).with_suffix("")
    names = (Path(f"{stem}.partial{number if number > 1 else ''}{suffix}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def keep(par: Par, sinks: Mapping[str, Sink], gathers: int, input_size: int, keys: Mapping[str, str]) -> None:
    """Only results in files of their own can be kept. The main one's header names the others."""
    main, others = sinks[MAIN], dict(keys)
    if not (gathers and main.output.has_own_binary):
        return
    with suppress(OSError):
        for field, sink in sinks.items():
            if field != MAIN and sink.samples and sink.output.has_own_binary:
                others[f"partial_{field}"] = str(sink.keep(_name(sink, par), gathers, {}).absolute())
        keys = {"partial_of": par.program, "partial_settings": settings(par.given), **others}
        name = main.keep(_name(main, par), gathers, {**keys, "partial_gathers": gathers, "partial_input": input_size})
        name = Path(os.path.relpath(name))
        par.kept = f"the first {gathers} gathers are kept in {name}, and resume={name} goes on from there"


def _name(sink: Sink, par: Par) -> Path:
    return free_name(sink.output.paths[0] if sink.output.paths else None, par.program)


class Partial:
    """What `keep` left."""

    def __init__(self, par: Par, path: str, input_size: int) -> None:
        self._par, self._main = par, par.files.input(path, "resume")
        header = self._main.header
        if header.string("partial_of") != par.program or header.number("partial_input") != input_size:
            raise InputError(
                f"resume={path} is no partial result of {par.program} on this input; give the file that it named"
            )
        self.gathers = int(header.number("partial_gathers") or 0)
        if header.string("partial_settings") != settings(par.given).replace('"', "'"):
            par.say(f"warning: resume={path} was made with other parameters: {header.string('partial_settings')}")

    def path(self, field: str) -> str:
        path = self._main.header.string(f"partial_{field}")
        if not path:
            raise InputError(
                f"the run that left {self._main.name} wrote no {field}; ask for the same outputs as it did"
            )
        return path

    def file(self, field: str) -> Input:
        return self._main if field == MAIN else self._par.files.input(self.path(field), "resume")


def copy(file: Input, samples: int, sink: Sink) -> None:
    for block in range(math.ceil(samples / COPIED_SAMPLES)):
        sink.write_samples(file.read(min(COPIED_SAMPLES, samples - block * COPIED_SAMPLES)))
