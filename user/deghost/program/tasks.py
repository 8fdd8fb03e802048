"""The work on one gather, as a worker gets it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from deghost.gather import Array, Gather
from deghost.messages import InputError, collect_notes
from deghost.program.feeds import Recipe, Record
from deghost.program.layout import Layout


class Task(NamedTuple):
    """One evenly spaced section of the gather `number`, counted from 0. Most gathers have one."""

    number: int
    record: Record
    condition: Callable[[Gather], Gather]
    recipes: dict[str, Recipe]

    @property
    def layout(self) -> Layout:
        return self.record.layout

    def run(
        self, method: Callable[..., Any], finish: Callable[[Any, Layout, Array], Any]
    ) -> tuple[Any, list[tuple[str, str]]]:
        """The finished result, or the exception that came in its place, and the notes."""
        with collect_notes() as notes, np.errstate(all="ignore"):
            try:
                gather, samples = self.record.load()
                gather = self.condition(gather)
                result = method(gather, **{name: recipe(gather) for name, recipe in self.recipes.items()})
                return finish(result, self.layout, samples), notes
            except Exception as failure:
                if not isinstance(failure, InputError):
                    from traceback import format_exc

                    failure.add_note(format_exc())
                return failure, []

    def look(self, method: Callable[..., Any]) -> Any:
        """The method's result alone, or None if it fails."""
        result = self.run(method, lambda result, *_: result)[0]
        return None if isinstance(result, Exception) else result


class Done(NamedTuple):
    """A gather's sections with their results. If one of them failed, the `failure` stands for all."""

    tasks: list[Task]
    results: list[Any]
    failure: Exception | None

    @property
    def number(self) -> int:
        return self.tasks[0].number

    def checked(self, is_one_of_several: bool) -> list[tuple[Layout, Any]]:
        is_named = f"gather {self.tasks[0].layout.index + 1}" in str(self.failure)
        if isinstance(self.failure, InputError) and is_one_of_several and not is_named:
            raise InputError(f"gather {self.number + 1}: {self.failure}")
        if self.failure:
            raise self.failure
        return [(task.layout, result) for task, result in zip(self.tasks, self.results, strict=True)]
