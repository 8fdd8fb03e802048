"""How the package tells its user about bad input and about its own choices."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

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


@contextmanager
def collect_notes() -> Iterator[list[tuple[str, str]]]:
    """Gather this thread's notes, so that they can travel back from a worker with its result."""
    collected: list[tuple[str, str]] = []
    token = _notes.set(collected)
    try:
        yield collected
    finally:
        _notes.reset(token)
