"""Pictures and pages on standard output, and warnings about what they show."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from deghost.gather import Gather
from deghost.messages import InputError
from deghost.program.line_log import read_log
from deghost.program.profiles import Profile
from deghost.program.survey import Survey
from deghost.qc.false_energy import FalseEnergy, false_energy
from deghost.qc.gain import gained_error_db
from deghost.qc.inspection import Inspection, inspect_section, inspect_shot
from deghost.qc.measures import error_db

FORMATS = ("png", "pdf", "html")
WARNED = 10


class Request(NamedTuple):
    """Without a `kind`, the output's name decides. Without a `number`, a picture is of the first gather."""

    kind: str | None
    number: int | None
    title: str
    gained: bool
    log: str | None = None
    is_shaped: bool = False


def write_report(survey: Survey, request: Request, after: Any, truth: Any, **geometry: Any) -> None:
    """`after` and `truth` are feeds. `geometry` is what `inspect_shot` takes, and a section has none."""
    from deghost.qc.line_report import line_report

    used = read_log(survey.par, request.log) if request.log else []
    if request.log and survey.count not in (None, len(used)):
        raise InputError(f"log={request.log} has {len(used)} rows for {survey.count} gathers; give the log of this run")
    output = survey.par.files.destination()
    named = (path.suffix[1:].lower() for path in output.paths)
    kind = request.kind or next((name for name in named if name in FORMATS), "png")
    inspect = inspect_section if isinstance(survey, Profile) else inspect_shot
    if kind == "html":
        shots = _warning(survey, enumerate(survey.results(inspect, after=after, water=survey.water, **geometry), 1))
        shots = map(Inspection.shaped, shots) if request.is_shaped else shots
        report = line_report(shots, request.title, survey.water, request.gained, used)
        output.write_bytes(report.encode(errors="replace"))
        return

    if used:
        survey.par.say("only the page shows the log; give format=html")
    # Every gather is checked for false energy, unless one was asked for.
    glances = enumerate(survey.results(_glance, after=after, truth=truth, **geometry), 1)
    checked = _warning(survey, islice(glances, request.number - 1, request.number) if request.number else glances)
    chosen = next(checked, None)
    if chosen is None:
        raise InputError(f"gather={request.number} is past the input's last; choose an earlier one")
    for _ in checked:
        pass
    shot = inspect(chosen.before, chosen.after, water=survey.water, **chosen.geometry)
    output.write_bytes(_picture(survey, request, kind, shot.shaped() if request.is_shaped else shot, chosen.truth))


class Glance(NamedTuple):
    before: Gather
    after: Gather
    false: FalseEnergy
    truth: Gather | None
    geometry: dict[str, Any]


Checked = TypeVar("Checked", Glance, Inspection)


def _glance(before: Gather, after: Gather, truth: Gather | None, **geometry: Any) -> Glance:
    return Glance(before, after, false_energy(before, after), truth, geometry)


def _warning(survey: Survey, shots: Iterable[tuple[int, Checked]]) -> Iterator[Checked]:
    """Hand the numbered shots on, and at their end name the worst of those with false energy."""
    found = []
    for number, shot in shots:
        if (false := shot.false).is_found:
            place = f"shot {number}, near channel {false.channel}"
            if isinstance(survey, Profile):
                place = f"the section, near shot {shot.before.x[false.channel - 1]:.0f}"
            found.append((false.decibels, f"{place} at {false.time:.3g} s"))
        yield shot
    for level, place in sorted(found, key=lambda pair: -pair[0])[:WARNED]:
        survey.par.say(f"warning: false energy in {place}: {level:+.0f} dB over the input there")
    if len(found) > WARNED:
        survey.par.say(f"warning: weaker false energy in {len(found) - WARNED} more; format=html lists them all")


def _picture(survey: Survey, request: Request, kind: str, shot: Inspection, truth: Gather | None) -> bytes:
    from deghost.qc import comparison, plots

    titles = [request.title] if request.title else []
    if survey.count != 1 and not shot.is_section:
        titles.append(f"Shot {request.number or 1}")
    if truth is not None:
        plain, gained = (
            f"{error(shot.before, truth):.1f} dB before, {error(shot.after, truth):.1f} dB after"
            for error in (error_db, gained_error_db)
        )
        survey.par.say(f"error against the true upgoing field: {plain}; under gain, {gained}")
        titles.append(
            f"Error against the true field{', under gain' * request.gained}: {(plain, gained)[request.gained]}"
        )
    return plots.encoded(
        comparison.compare(shot, title=". ".join(titles), gained=request.gained, water=survey.water), kind
    )
