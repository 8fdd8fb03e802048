"""A program's documentation, read from its source as Madagascar's sfdoc does.

A parameter is declared where it is read: `par.float("depth", 15.0)  # [>0] what it is`. The brackets are optional,
and are enforced. A call that hands `par` first to the `program` package brings in the parameters read there.
This file needs only the standard library, so that an installer can load it.
"""

import ast
import re
import textwrap
from functools import cache
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parent
USE_OF_PAR = re.compile(
    r'par\.(?P<kind>bool|int|floats?|string)\("(\w+)"(?:, ([^)]*))?\)(?:.*?  # (?:\[(.*?)\] )?(.*))?'
    r"|\b(?P<function>\w+)\(\s*par[,)]"
)
"""A declaration with its comment, or a call that hands `par` on."""


class Parameter(NamedTuple):
    kind: str
    name: str
    default: str
    allowed: str
    meaning: str
    required: bool

    @property
    def description(self) -> str:
        return self.meaning + " (required)" * self.required


class Manual(NamedTuple):
    name: str
    summary: str
    comments: str
    example: str
    parameters: dict[str, Parameter]


def mains() -> dict[str, Path]:
    """The source of each program, by its sf name."""
    return {f"sf{path.stem[1:]}": path for path in sorted(PACKAGE.glob("M*.py"))}


@cache
def _shared_functions() -> dict[str, str]:
    """Their sources by name. Every run reads its manual, so only those that it calls are searched."""
    parts = [part for path in sorted(PACKAGE.glob("program/*.py")) for part in path.read_text("utf-8").split("\n\n\n")]
    return {part[4 : part.index("(")]: part for part in reversed(parts) if part.startswith("def ")}


@cache
def _declarations(source: str) -> list[Parameter]:
    found = []
    for use in USE_OF_PAR.finditer(source):
        if use["kind"]:
            found.append(_parameter(*use.groups("")[:5]))
        elif use["function"] in _shared_functions():
            found += _declarations(_shared_functions()[use["function"]])
    return found


def _parameter(kind: str, name: str, written: str, allowed: str, meaning: str) -> Parameter:
    required = written.endswith("REQUIRED")
    value = ast.literal_eval(written) if written and not required else ""
    default = "ny"[value] if isinstance(value, bool) else f"{value:g}" if isinstance(value, float) else str(value)
    return Parameter(kind, name, default, allowed, meaning, required)


def manual(main: Path) -> Manual:
    source = main.read_text("utf-8")
    summary, _, rest = (ast.get_docstring(ast.parse(source)) or "").partition("\n")
    comments, _, example = rest.partition("Example:")
    parameters: dict[str, Parameter] = {}
    for parameter in _declarations(source):
        parameters.setdefault(parameter.name, parameter)
    return Manual(f"sf{main.stem[1:]}", summary, comments.strip(), textwrap.dedent(example).strip(), parameters)


def help_text(doc: Manual) -> str:
    """In the layout of Madagascar's self-documentation."""
    rows = []
    for par in sorted(doc.parameters.values(), key=lambda par: par.name):
        allowed = "y/n" if par.kind == "bool" else par.allowed
        rows.append(f"{par.kind:7} {par.name}={par.default} {f'[{allowed}]' if allowed else ''}\t{par.description}")
    sections = {
        "NAME": doc.name,
        "DESCRIPTION": doc.summary,
        "SYNOPSIS": " ".join([doc.name, *(f"{par.name}={par.default}" for par in doc.parameters.values())]),
        "COMMENTS": doc.comments,
        "PARAMETERS": "\n".join(rows),
        "EXAMPLE": doc.example,
        "SOURCE": f"user/deghost/M{doc.name[2:]}.py",
    }
    return "".join(f"{title}\n{textwrap.indent(body, chr(9))}\n" for title, body in sections.items() if body)


def sfdoc_source(doc: Manual) -> str:
    """The main with its shared parameters written out, for sfdoc, which reads one file."""
    lines = [f'"""{doc.summary}\n\n{doc.comments}\n\nExample:\n{doc.example}\n"""'.replace("\\\n", "")]
    for par in doc.parameters.values():
        default = f", {par.default}" if par.default else ""
        allowed = f"[{par.allowed}] " if par.allowed else ""
        lines.append(f'par.{par.kind.replace("floats", "string")}("{par.name}"{default})  # {allowed}{par.description}')
    return "\n".join(lines) + "\n"


def reference_page() -> str:
    """docs/programs.md."""
    docs = [manual(path) for path in mains().values()]
    page = ["# Programs\n", "Generated from the mains by `scons docs`. `--help` prints the same for one program.\n"]
    page += ["| program | job |", "|---|---|", *(f"| [`{doc.name}`](#{doc.name}) | {doc.summary} |" for doc in docs)]
    for doc in docs:
        page += [f"\n## {doc.name}\n", doc.summary, "", doc.comments, "", "```sh", doc.example, "```\n"]
        page += ["| parameter | type | allowed | meaning |", "|---|---|---|---|"]
        for par in doc.parameters.values():
            allowed = f"`{par.allowed}`" if par.allowed else ""
            page.append(f"| `{par.name}={par.default}` | {par.kind} | {allowed} | {par.description} |")
    return "\n".join(page) + "\n"
