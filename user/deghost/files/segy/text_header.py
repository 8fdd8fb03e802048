"""New lines in the free cards of a SEG-Y text header."""

import re
import textwrap
from collections.abc import Sequence

from deghost.files.segy.words import TEXT_BYTES
from deghost.messages import note

CARD, LABEL = 80, 4  # Columns of a card, and of its "C 1 ".
WIDTH = CARD - LABEL - 2  # Some writers end each card with a line break.
FREE = re.compile(r"([Cc][ \d]{0,2})?[ \0\r\n\x85]*")


def with_lines(file_header: bytes, lines: Sequence[str]) -> bytes:
    """In the header's own encoding. No text is overwritten: what finds no room is left out, with a note."""
    text = file_header[:TEXT_BYTES]
    if not text:
        note("history=y wrote nothing, as SU has no text header")
        return file_header
    encoding = max(("cp037", "latin-1"), key=lambda name: len(re.findall(r"[ A-Za-z0-9]", text.decode(name))))
    cards = [text[start : start + CARD].decode(encoding) for start in range(0, TEXT_BYTES, CARD)]
    free = [index for index, card in enumerate(cards) if FREE.fullmatch(card)]
    plain = (line.encode("ascii", "replace").decode() for line in lines)
    new = [part for line in plain for part in textwrap.wrap(line, WIDTH, subsequent_indent="  ")]
    # Together, if there is a run of free cards that holds them.
    runs = (free[at : at + len(new)] for at in range(len(free)))
    chosen = next((run for run in runs if len(run) == len(new) == run[-1] - run[0] + 1), free)
    if len(free) < len(new):
        note(f"the text header has no room for {len(new) - len(free)} of the history's {len(new)} lines; free some")
    for index, line in zip(chosen, new, strict=False):
        label = cards[index][:LABEL] if cards[index][0] in "Cc" else f"C{index + 1:2}"
        cards[index] = re.sub(r"\s|\0", " ", label).ljust(LABEL) + line.ljust(WIDTH) + cards[index][-2:]
    return "".join(cards).encode(encoding) + file_header[TEXT_BYTES:]
