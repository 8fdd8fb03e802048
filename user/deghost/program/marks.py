"""The header keys that say which ghosts are gone, and whether the wavelet was shaped."""

from deghost.program.survey import Survey

KEY, SHAPED = "deghosted", "shaped"
SIDES = {"receiver": {"receiver"}, "source": {"source"}, "both": {"receiver", "source"}}


def gone(survey: Survey) -> set[str]:
    """From the input."""
    return SIDES.get(survey.file.header.string(KEY), set())


def value_of(sides: set[str]) -> str:
    return next((name for name, own in SIDES.items() if own == sides), "none")


def mark(survey: Survey, side: str = "receiver", is_gone: bool = True, warns: bool = True) -> None:
    """Released flows may chain methods on purpose, so removing a ghost twice gets only a warning."""
    before = gone(survey)
    if is_gone and warns and before & SIDES[side]:
        survey.par.say(f"warning: the input is marked {KEY}={value_of(before)}, and is deghosted again")
    if is_gone or before:
        survey.header.put(KEY, value_of(before | SIDES[side] if is_gone else before - SIDES[side]))
