"""Which source files a program or a figure runs, so that a flow is rebuilt when one of them changes."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from deghost.selfdoc import PACKAGE


@cache
def _imported(path: Path) -> set[Path]:
    names: list[str] = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return {file for name in names for file in _files(name, path.parent)}


def _files(name: str, beside: Path) -> Iterator[Path]:
    """Of this package, or of a script's own folder."""
    place = PACKAGE.parent if name.startswith("deghost") else beside
    for part in name.split("."):
        place /= part
        yield from (file for file in (place.with_suffix(".py"), place / "__init__.py") if file.is_file())


def code_of(*scripts: Path) -> list[str]:
    found, waiting = set(scripts), list(scripts)
    while waiting:
        new = _imported(waiting.pop()) - found
        found |= new
        waiting += new
    return sorted(map(str, found))
