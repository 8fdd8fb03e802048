"""Self-contained HTML pages. Every piece of text is escaped here."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

VIEWPORT = '<meta name="viewport" content="width=device-width">'
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; color: #1a1a1a; }
img { max-width: 100%; } figure { margin: 1rem 0 2rem; } figcaption { color: #444; }
table { border-collapse: collapse; margin: 1rem 0; }
th, td { padding: .2rem .9rem; border-bottom: 1px solid #ddd; text-align: left; }
.alert { border-left: .3rem solid #D55E00; background: #fdf0e6; padding: .5rem .9rem; font-weight: 600; }
.table { overflow-x: auto; } summary { cursor: pointer; }
nav a { margin-right: 1.5rem; }
"""


def tag(name: str, text: object) -> str:
    return f"<{name}>{escape(str(text))}</{name}>"


def alert(text: str) -> str:
    return f'<p class="alert">{escape(text)}</p>'


def folded(title: str, markup: str) -> str:
    return f"<details>{tag('summary', title)}{markup}</details>"


def picture(png: bytes, caption: str) -> str:
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<figure><img alt="{escape(caption)}" src="{source}">{tag("figcaption", caption)}</figure>'


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["".join(tag("th", head) for head in heads), *("".join(tag("td", cell) for cell in row) for row in rows)]
    return '<div class="table"><table>' + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table></div>"


def page(title: str, parts: Iterable[str]) -> str:
    head = f'<meta charset="utf-8">{VIEWPORT}{tag("title", title)}<style>{STYLE}</style>'
    return (
        f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{tag("h1", title)}\n'
        + "\n".join(parts)
        + "</body></html>\n"
    )
