"""The book as one HTML page."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from deghost.book import claims
from deghost.qc import page

CONTENTS = Path("Fig", "contents.json")


class Entry(NamedTuple):
    name: str
    number: str
    caption: str
    checked: bool


def _order(entry: Entry) -> list[str]:
    return [part.zfill(3) for part in re.findall(r"\b[AB]\b|\d+", entry.number)]


def _chapter(folder: Path) -> Iterator[str]:
    experiments = [path.parent for path in sorted(folder.glob("*/SConstruct")) if (path.parent / CONTENTS).exists()]
    entries = [(Entry(*row), at / "Fig") for at in experiments for row in json.loads((at / CONTENTS).read_text())]
    for entry, figures in sorted(entries, key=lambda pair: _order(pair[0])):
        yield page.tag("h3", entry.number or entry.name)
        yield page.picture((figures / f"{entry.name}.png").read_bytes(), entry.caption)
        if entry.checked:
            rows = ((c.text, f"{c.value:.4g}", c.bounds, c.status) for c in claims.load(figures / f"{entry.name}.json"))
            yield page.table(("Claim", "Computed", "Expected", "Result"), rows)


def write_page(target: Path, chapters: Mapping[Path, str]) -> None:
    """`chapters` gives the title of each folder."""
    links = "".join(f'<a href="#{folder.name}">{folder.name}</a>' for folder in chapters)
    parts = [
        page.tag("p", "Every figure here is computed from modelled data. The numbers are the papers' own."),
        f"<nav>{links}</nav>",
    ]
    for folder, title in chapters.items():
        parts += [f'<section id="{folder.name}">', page.tag("h2", title), *_chapter(folder), "</section>"]
    target.write_text(page.page("The deghost book", parts), encoding="utf-8")
