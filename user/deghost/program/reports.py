"""Pictures and pages on standard output."""

from itertools import islice
from typing import Any

from deghost.gather import Gather
from deghost.messages import InputError
from deghost.program.survey import Survey

FORMATS = ("png", "pdf", "html")


def write_report(survey: Survey, kind: str | None, number: int, title: str, truth: Any, **inputs: Any) -> None:
    """`inputs` are the feeds `after` and `depth`. Without a `kind`, the output's name decides."""
    from deghost.qc import comparison, line_report, measures, plots

    output = survey.par.files.destination()
    kind = kind or next((path.suffix[1:].lower() for path in output.paths if path.suffix[1:].lower() in FORMATS), "png")
    if kind == "html":
        shots = survey.results(line_report.inspect_shot, water=survey.water, **inputs)
        output.write_bytes(line_report.line_report(shots, title, survey.water).encode(errors="replace"))
        return

    def bundle(before: Gather, **others: Any) -> dict[str, Any]:
        return {"before": before, **others}

    chosen = next(islice(survey.results(bundle, truth=truth, **inputs), number - 1, None), None)
    if chosen is None:
        raise InputError(f"gather={number} is past the input's last; choose an earlier one")
    if (exact := chosen.pop("truth")) is not None:
        errors = (measures.error_db(chosen[name], exact) for name in ("before", "after"))
        verdict = "error against the true upgoing field: {:.1f} dB before, {:.1f} dB after".format(*errors)
        survey.par.say(verdict)
        title = f"{title}: {verdict}" if title else verdict.capitalize().replace("db", "dB")
    if chosen["depth"] is None:
        chosen["depth"] = line_report.inspect_shot(**chosen, water=survey.water).depths
    output.write_bytes(plots.encoded(comparison.compare(**chosen, title=title, water=survey.water), kind))
