"""What was done to a file, as its RSF header tells."""

import re
from collections.abc import Mapping
from pathlib import PurePath

from deghost import __version__
from deghost.files.header import Header, assignments

STEP_KEY = "deghost_step"
NOT_IN_THE_RESULT = (
    "badgather",
    "datapath",
    "tmpdatapath",
    "log",
    "nonfinite",
    "resume",
    "scheduler",
    "threads",
    "verb",
    "out",
)
STAMP = re.compile(r"\S+\t(sf\w+)\t")


def settings(given: Mapping[str, str]) -> str:
    """The parameters that decide a result. With colons, no reader takes them for keys of the header."""
    return " ".join(
        f"{key}:{value}" for key, value in sorted(given.items()) if key.lstrip("-") not in NOT_IN_THE_RESULT
    )


def audit_trail(header: Header) -> list[str]:
    """The version and the depths, and then each program. Only ours state their parameters."""
    lines, depths = header.text.splitlines(), []
    if header.string("deghosted"):
        depths.append(f"ghosts removed: {header.string('deghosted')}")
    for key, name in (("depth", "depth"), ("sdepth", "source depth")):
        depths += [f"{name} {value:.4g} m"] if (value := header.number(key)) else []
    if header.string("depths"):
        depths.append(f"depths by channel from {PurePath(header.string('depths')).name}")
    ours = {value.partition(" ")[0] for key, value in assignments(header.text) if key == STEP_KEY}
    trail = ["; ".join([f"deghost {__version__}", *depths])]
    for line in lines:
        if (stamp := STAMP.match(line)) and stamp[1] not in ours:
            trail.append(stamp[1])
        trail += [re.sub(r"( [\w-]+):", r"\1=", value) for key, value in assignments(line) if key == STEP_KEY]
    return trail
