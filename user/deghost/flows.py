"""Flow, Result and End for the book: those of rsf.proj where Madagascar is installed, and SCons' Command elsewhere."""

import importlib.util
import json
import os
import re
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from SCons.Script import ARGUMENTS, Action, Environment

from deghost import selfdoc
from deghost.book import claims
from deghost.book.imports import code_of
from deghost.book.page import CONTENTS, Entry

Names: TypeAlias = str | Sequence[str] | None

KEPT_VARIABLES = (
    "HOME",
    "USER",
    "PYTHONPATH",
    "LD_LIBRARY_PATH",
    "TMPDIR",
    "MPLCONFIGDIR",
    "DEGHOST_RSF",
    "OMP_NUM_THREADS",
)
RUNNER = selfdoc.PACKAGE / "book" / "run.py"


def _has_madagascar() -> bool:
    return importlib.util.find_spec("rsf") is not None and importlib.util.find_spec("rsf.proj") is not None


HAS_MADAGASCAR = _has_madagascar()
SMALL = ARGUMENTS.get("size") == "small"
"""`scons size=small` asks the costly experiments for a shorter cable."""

if HAS_MADAGASCAR:
    from rsf.proj import project as _project
else:
    _project = Environment(tools=[], ENV={"DATAPATH": "./"})
_project["ENV"].update({name: os.environ[name] for name in KEPT_VARIABLES if name in os.environ})
_project["ENV"]["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])
_entries: list[Entry] = []


def _files(names: Names, suffix: str = ".rsf") -> list[str]:
    listed = names.split() if isinstance(names, str) else names or []
    return [name if "." in name else name + suffix for name in listed]


def Flow(target: Names, source: Names, flow: str, *, stdin: int = 1, suffix: str = ".rsf", **options: Any) -> Any:
    """Pipe the first source through `flow` into the first target. `options`, such as `split`, go to rsf.proj."""
    flow = " ".join(flow.split())
    targets, sources = _files(target, suffix), _files(source)
    if HAS_MADAGASCAR:
        nodes = _project.Flow(target, source, flow, stdin=stdin, suffix=suffix, **options) or targets
    else:
        nodes = _project.Command(targets, sources, f"{'< $SOURCE ' if sources and stdin else ''}{flow} > $TARGET")
        _project.Clean(nodes, [f"{name}@" for name in targets if name.endswith(".rsf")])
        _project.Default(nodes)
    mains = selfdoc.mains()
    code = code_of(*(mains[name] for name in re.findall(r"\bsf\w+", flow) if name in mains))
    # With split=, the work is done in pieces that are sources of the target.
    pieces = [piece for node in _project.arg2nodes(nodes) for piece in node.sources] if options.get("split") else []
    _project.Depends([*nodes, *(piece for piece in pieces if "__" in piece.name)], code)
    return nodes


def Result(
    name: str, source: Names, flow: str = "", *, number: str = "", caption: str = "", checked: bool = False
) -> None:
    """Fig/name.png, from `flow` or else from the function `name` of figures.py, which gets the sources by name.

    `number` is the paper's for this figure. If it is `checked`, the function `name` of claims.py gives its claims.
    """
    picture = f"Fig/{name}.png"
    if flow:
        Flow(picture, source, flow, suffix=".png")
    else:
        _call("figures", name, picture, source)
    if checked:
        _call("claims", name, f"Fig/{name}.json", source)
    _entries.append(Entry(name, number, " ".join(caption.split()), checked))


def _call(script: str, function: str, target: str, source: Names) -> None:
    command = [sys.executable, "-m", "deghost.book.run", script, function, "$TARGET", "$SOURCES"]
    node = _project.Command(target, _files(source), Action([command], "making $TARGET"))
    _project.Depends(node, code_of(Path(f"{script}.py").absolute(), RUNNER))
    _project.Default(node)


def Adopt(target: str, path: str) -> None:
    """Link a file of the user's in as `target`, so that its name never reaches a shell."""
    original = Path(path).expanduser().resolve()
    if not original.is_file():
        sys.exit(f"scons: there is no file {path}; give the path of one, from this folder")

    def link(**_: Any) -> None:
        Path(target).unlink(missing_ok=True)
        Path(target).symlink_to(original)

    status = original.stat()
    state = _project.Value(f"{status.st_ino} {status.st_size} {status.st_mtime_ns}")
    _project.Command(target, state, Action(link, "linking $TARGET"))


def End() -> None:
    """Close the flow. `scons check` then compares the claims with what was computed."""
    contents = json.dumps(_entries, indent=1)

    def write_contents(**_: Any) -> None:
        CONTENTS.write_text(contents)

    def check(source: list[Any], **_: Any) -> int:
        return claims.report(map(str, source))

    _project.Default(_project.Command(str(CONTENTS), _project.Value(contents), Action(write_contents, None)))
    checked = [f"Fig/{entry.name}.json" for entry in _entries if entry.checked]
    _project.AlwaysBuild(_project.Alias("check", checked, Action(check, None)))
    if HAS_MADAGASCAR:
        _project.End()
