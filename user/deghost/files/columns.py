"""Columns of numbers in a text file, as people and other programs write them."""

import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from unicodedata import normalize

import numpy as np

from deghost.gather import Array
from deghost.messages import InputError

COMMENT = re.compile(r"(#|%|!|//|\*).*")
NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)", re.ASCII)
PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", '"': " ", "'": " ", "\x1a": " ", "\ufeff": " ", "\u200b": " "})


def read_columns(raw: bytes, name: str) -> Array:
    """As (row, column). Comments are skipped, and so is other text ahead of the numbers and after them."""
    is_wide = raw.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
    text = normalize("NFKC", raw.decode("utf-16" if is_wide else "utf-8", errors="replace")).translate(PLAIN).lower()
    if "\0" in text:
        raise InputError(f"{name} is neither RSF nor text; convert it to one of those")
    lines = {number: COMMENT.sub("", line).strip() for number, line in enumerate(text.splitlines(), 1)}
    lines = {number: line for number, line in lines.items() if line.strip(",; \t")}
    readings = [{number: _numbers(line, comma) for number, line in lines.items()} for comma in (False, True)]
    rows = readings[_has_decimal_commas([lines[number] for number, row in readings[0].items() if row])]
    numeric = [number for number, row in rows.items() if row]
    if not numeric:
        raise InputError(f"{name} is empty, or holds no line of numbers; give one column, or time and amplitude")
    width = len(rows[numeric[-1]])
    for number in (number for number in rows if numeric[0] <= number <= numeric[-1]):
        if len(rows[number]) != width:
            raise InputError(
                f"line {number} of {name} is {lines[number][:40]!r}, among lines of {width} number{'s' * (width > 1)}; "
                "correct it, or start it with #"
            )
    return np.array([rows[number] for number in numeric])


def _numbers(line: str, has_decimal_commas: bool) -> list[float]:
    """Empty unless all of it is numbers. Fortran writes its exponents with a D."""
    line = re.sub(r"(?<=[\d.])d(?=[+-]?\d)", "e", line.replace(",", ".") if has_decimal_commas else line)
    cells = re.split(r"[\s,;|]+", line.strip(",;| \t"))
    return [float(cell) for cell in cells] if all(map(NUMBER.fullmatch, cells)) else []


def _has_decimal_commas(lines: list[str]) -> bool:
    """Where no number has a point. Two columns of whole numbers, as in 4,120, have times that rise evenly."""
    if any("." in line for line in lines) or not any(re.search(r"\d,\d", line) for line in lines):
        return False
    if any(re.search(r"\d[\s;|]+[+-]?\d", line) for line in lines):
        return True
    steps = set(np.diff([_numbers(line, False)[0] for line in lines]).tolist())
    return len(steps) != 1 or min(steps) <= 0
