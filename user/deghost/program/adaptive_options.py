"""Parameters that the methods on local plane waves share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from deghost.estimation.tgr import Ratio
from deghost.program.opening import gathers
from deghost.program.options import cable_depth, direct_wave, low_cut, moveout, output_field, water
from deghost.program.parameters import Par
from deghost.transforms.taup_panels import Windowing


def windowing(par: Par) -> Windowing:
    metres = par.float("xwin")  # [>=0] length of a window along the cable in m; 0 for all of it; else by the band
    pmax = par.float("pmax", 0.000714)  # [1e-4..2e-3] largest inline slowness of the tau-p transform in s/m
    damping = par.float("damping", 0.03)  # [>0] damping of the tau-p transform, as a share of its diagonal
    fmax = par.float("fmax")  # [>0] highest frequency to adapt in Hz; else where the signal ends
    return Windowing(metres, None, pmax, damping, fmax)


def cell_windowing(par: Par) -> Windowing:
    seconds = par.float("twin")  # [>=0] length of a time window in s; 0 for the whole trace; else 6 ghost delays
    return replace(windowing(par), seconds=seconds)


def ratio(par: Par) -> Ratio:
    smoothing = par.string("smoothing", "ratio")  # [ratio,median,median1d,none] ratio is least squares
    derivative = par.string("derivative", "fourier")  # [fourier,stencil] how time derivatives are taken
    threshold = par.float("threshold", 0.01)  # [0..1] share of the peak of dP/dt under which a sample is ignored
    seconds = par.float("tsmooth")  # [>=0] reach of smoothing=ratio in s; else about a period of the waves
    size = par.int("median", 5)  # [1..25] samples along each side of the median filter
    passes = par.int("passes", 2)  # [0..10] how often the median is applied
    return Ratio(smoothing, derivative, threshold, seconds, size, passes)


def single_sensor(par: Par, method: Callable[..., Any], **own: Any) -> None:
    """Run one of the methods that pick the ghost's delay from pressure alone."""
    margin = par.float("margin")  # [0..200] how far from depth= the cable may be, in m; else 40 per cent
    pool = par.bool("pool", True)  # pool the picks into one depth for each spatial window; n is as published
    depths = par.string("depthout")  # output for the estimated depth by channel, as depths= reads it
    delays = par.string("delayout")  # output for the delay in s by time window, inline slowness and spatial window
    survey = gathers(par)
    survey.process(
        method,
        {"depths": depths, "delays": delays},
        margin=margin,
        pool=pool,
        windowing=cell_windowing(par),
        water=water(par, survey),
        depth=cable_depth(par, survey),
        vlmo=moveout(par),
        fit_direct=direct_wave(par),
        lowcut=low_cut(par),
        **output_field(par, survey),
        **own,
    )
