"""The ways to open standard input as a survey, and the parameters that they read."""

from collections.abc import Callable

from deghost.files import units
from deghost.files.header import Header
from deghost.files.rsf_input import Input
from deghost.messages import InputError
from deghost.program.loop import thread_count
from deghost.program.parameters import TRUTH, Par
from deghost.program.profiles import Profile
from deghost.program.survey import Settings, Survey


def settings(par: Par) -> Settings:
    threads = thread_count(par)
    scheduler = par.string("scheduler")  # address or scheduler file of a Dask cluster that runs the gathers
    nonfinite = par.string("nonfinite", "refuse")  # [refuse,zero,dead] zero NaN and Inf, or the channels that have any
    verbose = par.bool("verb", False)  # show progress even if messages do not go to a terminal
    return Settings(threads, scheduler, verbose, nonfinite)


def writing_settings(par: Par) -> Settings:
    bad = par.string("badgather", "stop")  # [stop,pass,zero] what to do with a gather that cannot be processed
    resume = par.string("resume")  # the partial result that a failed run kept, to go on from
    return settings(par)._replace(bad_gather=bad, resume=resume)


def shot_settings(par: Par) -> Settings:
    mute = par.float("mute")  # [0..10] seconds to mute from the direct arrival on, by the stated offsets
    return writing_settings(par)._replace(mute=mute)


def method_settings(par: Par) -> Settings:
    repair = par.bool("repair", False)  # first repair spikes, bursts of swell noise, and noisy or reversed channels
    return shot_settings(par)._replace(repair=repair)


def gathers(par: Par) -> Survey:
    """One cable at a time."""
    return _cables(par, method_settings(par), par.files.input(), "dx= in m, or tfile=")


def gathers_or_profile(par: Par) -> Survey:
    """For a program that repairs its records itself."""
    return _cables_or_profile(par, shot_settings(par))


def gathers_to_inspect(par: Par) -> Survey:
    mute = par.float("mute")  # [0..10] seconds to mute from the direct arrival on, by the stated offsets
    return _cables_or_profile(par, settings(par)._replace(mute=mute))


def _cables_or_profile(par: Par, options: Settings) -> Survey:
    section = par.bool("section")  # each trace is its own shot, as in a profile or a stack; else as the header says
    file = par.files.input()
    if not (TRUTH.get(file.header.string("section").lower()) if section is None else section):
        return _cables(par, options, file, "dx= in m, tfile= or section=y")
    return Profile(par, options._replace(is_profile=True), file)


def _cables(par: Par, options: Settings, file: Input, cure: str) -> Survey:
    dx = par.float("dx")  # channel spacing in m; else from axis 2 or from tfile
    tfile = par.string("tfile")  # Madagascar trace headers, for gather boundaries, spacing and depth
    feet = par.bool("feet", False)  # the lengths in tfile are in feet
    time = units.in_seconds(file.header.axis(1), file.name)
    if tfile:
        return _with_trace_headers(Survey(par, options, file, (time,)), tfile, dx, "ft" if feet else "m")
    channels = units.with_spacing(file.header.axis(2), 2, dx, file.name, cure)
    return _with_own_geometry(Survey(par, options, file, (time, channels)))


def spreads(par: Par, cure: str = "use a 2D program such as sfpzsum") -> Survey:
    """All cables of a shot at a time."""
    dx = par.float("dx")  # channel spacing in m; else from axis 2
    dy = par.float("dy")  # cable spacing in m; else from axis 3
    options, file = method_settings(par), par.files.input()
    header, name = file.header, file.name
    if header.size(3) == 1 or header.axis(3).label.lower() == "shot":
        raise InputError(f"{name} is a single cable; put the cables on axis 3, or {cure}")
    channels = units.with_spacing(header.axis(2), 2, dx, name, "dx= in m")
    cables = units.with_spacing(header.axis(3), 3, dy, name, "dy= in m")
    if abs(cables.d) < abs(channels.d) and cables.n > channels.n:
        raise InputError(
            f"{name} seems to have cables on axis 2 and channels on axis 3; swap them with sftransp plane=23"
        )
    return _with_own_geometry(Survey(par, options, file, (units.in_seconds(header.axis(1), name), channels, cables)))


def sections(par: Par, is_stacked: Callable[[Header], bool] | None = None) -> Survey:
    """Traces in time, with axis 2 taken as it is. So is axis 3, if the header shows that it `is_stacked`."""
    options, file = writing_settings(par), par.files.input()
    others = [file.header.axis(index) for index in ((2, 3) if is_stacked and is_stacked(file.header) else (2,))]
    time = units.in_seconds(file.header.axis(1), file.name)
    return Survey(par, options, file, (time, *(axis._replace(d=axis.d or 1.0) for axis in others)))


def _with_own_geometry(survey: Survey) -> Survey:
    if survey.header.string("geometry") not in ("", "none"):
        from deghost.program.corrections import follow_geometry

        follow_geometry(survey)
    return survey


def _with_trace_headers(survey: Survey, path: str, dx: float | None, unit: str) -> Survey:
    from deghost.program.trace_headers import from_trace_headers

    files, traces = survey.par.files, survey.file.size // survey.axes[0].n
    try:
        tfile = files.input(path, "tfile")
    except InputError:
        if not survey.file.piped:
            raise
        survey.file.drain()  # sfsegyread, upstream, completes the tfile only as it ends.
        tfile = files.input(path, "tfile")
    keys = tfile.header.size(1)
    if keys < 71 or tfile.size != keys * traces:
        raise InputError(
            f"{tfile.name} is not the headers of these {traces} traces; "
            "give the tfile that sfsegyread wrote, windowed like the data"
        )
    survey.layouts = from_trace_headers(lambda: files.input(path, "tfile"), survey.axes[0], dx, unit)
    return survey
