"""Call one function of an experiment's figures.py or claims.py: run.py SCRIPT FUNCTION TARGET SOURCE..."""

import importlib
import sys
from pathlib import Path

from deghost.book import claims
from deghost.files import units
from deghost.files.rsf_input import Input
from deghost.gather import Gather, Panel, Spread
from deghost.qc.plots import encoded


def load(path: str) -> Gather | Panel:
    """A gather or a spread where the axes say so, and otherwise a panel."""
    file = Input(path)
    axes = tuple(file.header.axis(index) for index in range(1, max(file.header.rank, 2) + 1))
    data = file.read(file.size).reshape([axis.n for axis in reversed(axes)])
    file.close()
    if axes[0].label != "Time" or [units.scale_of(axis.unit, units.LENGTH) for axis in axes[1:]] not in ([1], [1, 1]):
        return Panel(data, axes)
    grid = {"dt": axes[0].d, "t0": axes[0].o, "dx": axes[1].d, "x0": axes[1].o}
    return Gather(data, **grid) if len(axes) == 2 else Spread(data, dy=axes[2].d, y0=axes[2].o, **grid)


def run(script: str, function: str, target: str, *sources: str) -> None:
    sys.path.insert(0, "")
    result = getattr(importlib.import_module(script), function)({Path(path).stem: load(path) for path in sources})
    Path(target).write_bytes(claims.dump(result) if script == "claims" else encoded(result))


if __name__ == "__main__":
    run(*sys.argv[1:])
