"""How the package tells its user about bad input and about its own choices."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

TALLY = "tally: "
_notes: ContextVar[list[tuple[str, str]] | None] = ContextVar("notes", default=None)


class InputError(ValueError):
    """Input that cannot be processed. The message gives the cause, then the cure."""


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name}={value} is not known; use one of {', '.join(choices)}")


def note(text: str, topic: str = "") -> None:
    """Tell the user something that does not stop the work: a warning, unless a program collects it.

    A program prints only the first note on a `topic`.
    """
    collected = _notes.get()
    if collected is None:
        warnings.warn(text, stacklevel=2)
    else:
        collected.append((text, topic))


def report(text: str, topic: str) -> None:
    """A note on a routine choice, which only a program prints."""
    if _notes.get() is not None:
        note(text, topic)


def tally(what: str, counts: Mapping[str, int]) -> None:
    """Add to counts that a program prints once, at its end. Outside a program, they are dropped."""
    collected = _notes.get()
    if collected is not None:
        collected += [(name, TALLY + what) for name, count in counts.items() for _ in range(count)]


def counted(counts: Mapping[str, int]) -> str:
    """Such as "1 spike, 2 bursts of swell noise"."""

    def plural(name: str) -> str:
        head, of, rest = name.partition(" of ")
        return f"{head}s{of}{rest}"

    return ", ".join(f"{count} {name if count == 1 else plural(name)}" for name, count in counts.items() if count)


def numbers(ascending: Sequence[int], most: int = 12) -> str:
    """Such as "2, 5-8". Runs past the first few are left out."""
    runs: list[list[int]] = []
    for number in ascending:
        if runs and number <= runs[-1][-1] + 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("-".join(map(str, run)) for run in runs[:most]) + ", ..." * (len(runs) > most)


@contextmanager
def collect_notes() -> Iterator[list[tuple[str, str]]]:
    """Gather this thread's notes, so that they can travel back from a worker with its result."""
    collected: list[tuple[str, str]] = []
    token = _notes.set(collected)
    try:
        yield collected
    finally:
        _notes.reset(token)
