"""A first look at each gather, pooled over a window that slides along the line, ahead of the work on it."""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Protocol

from deghost.gather import Axis
from deghost.program.feeds import known
from deghost.program.layout import Layout
from deghost.program.loop import Killed, Pool
from deghost.program.tasks import Task

SAME_SPACING = 0.02  # The fits of one cable's spacing differ by less.
ACROSS = ("cable", "crossline", "shot line")  # Labels of an axis that counts a shot's cables, or a receiver's lines.


class Place(NamedTuple):
    """Of a gather: its shot, counted through the whole input, and what tells its cable and its line from others."""

    shot: int
    cable: Hashable
    section: int = 0
    """Its first channel, on a cable with several spacings."""


def places_on_axes(outer: list[Axis]) -> Callable[[int], Place]:
    """By a gather's index. The line runs along the axis of shots, or else the first that counts no cables."""
    labels = [axis.label.lower() for axis in outer]
    others = [index for index, label in enumerate(labels) if label not in ACROSS]
    along = labels.index("shot") if "shot" in labels else next(iter(others), len(outer))
    cables, shots = 1, outer[along].n if along < len(outer) else 1
    for axis in outer[:along]:
        cables *= axis.n
    return lambda index: Place(index // cables, (index % cables, index // cables // shots))


class FirstLook(Protocol):
    """Gives each task the argument `pooled`, from gathers that are at most `reach` shots away."""

    @property
    def reach(self) -> int: ...

    def attach(self, tasks: Iterable[Task], place_of: Callable[[Layout], Place], pool: Pool) -> Iterator[Task]: ...


class Looked(NamedTuple):
    task: Task
    place: Place
    scan: Callable[[], Any]


class Pooling(NamedTuple):
    """`scan` is a method that takes a first look. `split` gives the places among some scans at which a new line starts,
    and `combine` makes the argument `pooled` of the others. Only scans with the usual count of `sensors` join."""

    size: int
    scan: Callable[..., Any]
    split: Callable[[list[Any]], list[int]]
    combine: Callable[[list[Any]], Any]
    borrow: Callable[[Any, list[Any]], Any]
    """A section's answer, given those of its cable's other sections."""

    @property
    def hop(self) -> int:
        """So many shots share a window."""
        return max(self.size // 2, 1)

    @property
    def reach(self) -> int:
        """In shots, no window goes further from a gather."""
        return self.size // 2 + self.hop

    def attach(self, tasks: Iterable[Task], place_of: Callable[[Layout], Place], pool: Pool) -> Iterator[Task]:
        """The `tasks`, each with what its window gives. It holds only the scans, and the gathers within reach ahead."""
        ahead, past, answers = deque[Looked](), deque[tuple[Place, Axis, Any]](), dict[Hashable, Any]()
        unread: deque[Looked] = deque()

        def ready() -> Task:
            task, place, _ = ahead.popleft()
            while unread and unread[0].place.shot <= place.shot + self.reach:
                looked = unread.popleft()
                with suppress(Killed):  # The gather's own job will tell of that.
                    past.append((looked.place, looked.task.layout.axes[1], looked.scan()))
            while past and past[0][0].shot < place.shot - self.reach:
                past.popleft()
            sections = {own.section: axis for own, axis, _ in past if own[:2] == place[:2]}
            by_section = {
                section: self._pooled(place._replace(section=section), axis, past, answers, len(sections) > 1)
                for section, axis in (sections | {place.section: task.layout.axes[1]}).items()
            }
            pooled = self.borrow(by_section.pop(place.section), list(by_section.values()))
            return task._replace(recipes={**task.recipes, "pooled": known(pooled)})

        for task in tasks:
            ahead.append(Looked(task, place_of(task.layout), pool.submit(partial(task.look, self.scan))))
            unread.append(ahead[-1])
            # The scans that a window needs are then done by the time that it is asked for.
            while len(ahead) > pool.width and ahead[-1 - pool.width].place.shot > ahead[0].place.shot + self.reach:
                yield ready()
        while ahead:
            yield ready()

    def _pooled(
        self,
        place: Place,
        axis: Axis,
        past: Iterable[tuple[Place, Axis, Any]],
        answers: dict[Hashable, Any],
        is_section: bool,
    ) -> Any:
        """None for a whole cable that has only its own scan."""
        first = place.shot // self.hop * self.hop + self.hop // 2 - self.size // 2
        scans = {
            other.shot: scan
            for other, own, scan in past
            if scan and other[1:] == place[1:] and first <= other.shot < first + self.size
            if own.n == axis.n and abs(own.d / axis.d - 1) < SAME_SPACING
        }
        if not scans:
            return None
        usual = Counter(scan.sensors for scan in scans.values()).most_common(1)[0][0]
        scans = {shot: scan for shot, scan in scans.items() if scan.sensors == usual}
        shots = list(scans)
        starts = [shots[index] for index in self.split(list(scans.values()))]
        shots = [
            shot for shot in shots if not any(min(shot, place.shot) < at <= max(shot, place.shot) for at in starts)
        ]
        if not shots or shots == [place.shot] and not is_section:
            return None
        if answers.get(place[1:], (None,))[0] != shots:
            if len(answers) > 256:  # Earlier lines' cables.
                answers.clear()
            answers[place[1:]] = shots, self.combine([scans[shot] for shot in shots])
        return answers[place[1:]][1]
