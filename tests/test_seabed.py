"""Receiver gathers of the seabed: reading, calibration, separation, up/down deconvolution and the source's ghost."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deghost
from crews import File, assert_close, attempt, axes, changed, line, refuses, run, waves
from deghost import Axis, Gather
from deghost.modeling.events import layered_earth
from deghost.modeling.flat_sea import model_flat_sea
from deghost.modeling.node import Geophone, model_node
from deghost.modeling.noise import noisy_node
from deghost.modeling.wavelets import Wavelet
from deghost.qc.gain import gained_error_db
from deghost.qc.measures import error_db, excerpt
from support import read_header, read_rsf, write_rsf

pytestmark = [pytest.mark.usefixtures("sh"), pytest.mark.filterwarnings("ignore:calibrated ", "ignore:the multiples")]
DT, GUN = 0.004, Wavelet("airgun", low=5, high=60)
GRID = "d1=0.004 o1=0 unit1=s d2=12.5 o2=-1000 unit2=m"
SHOTS = 25.0 * np.arange(-12, 12)


def recorded(place=0j, x=SHOTS, y=0.0, depth=900.0, codes=(11, 12, 13, 14)):
    """A node's traces, component by component, with lengths in cm on a UTM grid."""
    node = 512_000 + 6_410_000j + place * np.exp(0.7j)
    sources = 512_000 + 6_410_000j + (x + 1j * y) * np.exp(0.7j)
    common = {"gx": 100 * node.real, "gy": 100 * node.imag, "gelev": -100 * depth, "sdepth": 600, "channel": 0}
    common |= {"scalel": -100, "scalco": -100, "ns": 60, "dt": 4000, "place": place, "y": y}
    return [
        common | {"trid": code, "fldr": round(1e4 + along + 20 * y), "along": along, "samples": samples}
        | {"sx": 100 * source.real, "sy": 100 * source.imag}
        for code in codes
        for along, source, samples in zip(
            x, sources, waves(len(x), 60, [code, round(abs(place)), round(abs(y))]), strict=True
        )
    ]  # fmt: skip


def component(traces, code):
    return np.array([trace["samples"] for trace in traces if trace["trid"] == code])


@settings(max_examples=5)
@given(st.sampled_from(["place", "fldr", "trid"]), st.sampled_from([90.0, 10_900.0]))
def test_nodes_in_any_order_come_back_with_their_other_components(order, depth):
    nodes = recorded(depth=depth) + recorded(100 + 0j, depth=depth)
    traces = sorted(nodes, key=lambda trace: abs(trace[order]))
    File(traces).write()
    run("sfshotread key=gx vz=vz.rsf", "a", "p.rsf")
    header = read_header("p.rsf")
    assert axes(keys="d2 n3 depth sdepth") == pytest.approx([-25, 2, depth, 6], abs=0.05)
    assert (header["seabed"], header["label3"]) == ("y", "Receiver")
    for path, code in (("p.rsf", 11), ("vz.rsf", 12)):
        gathers = read_rsf(path)  # On one grid of offsets, which the two nodes fill from opposite ends.
        assert_close(np.r_[gathers[0, 4:], gathers[1, :24]], component(nodes, code))
    (2 * read_rsf("p.rsf")).tofile("p.rsf@")
    run("sfshotwrite template=a", "p.rsf", "b")
    File(changed(traces, lambda trace: trace["trid"] == 11, samples=lambda trace: 2 * trace["samples"])).write("c")
    assert Path("b").read_bytes() == Path("c").read_bytes()


def test_shots_are_placed_by_their_coordinates():
    kept = np.delete(np.arange(24), [5, 6, 17])
    traces = recorded(x=(SHOTS + np.random.default_rng(0).normal(0, 1.5, 24))[kept])
    File(traces).write()
    run("sfshotread key=gx", "a", "p.rsf")
    p = read_rsf("p.rsf")
    assert axes(keys="n2 d2 o2") == pytest.approx([24, -25, 300], abs=1.5)
    assert_close(p[kept], component(traces, 11))
    assert not p[[5, 6, 17]].any()


def test_each_shot_line_is_a_gather():
    traces = [trace for y in (-50.0, 0.0, 50.0) for trace in recorded(y=y)]
    File(traces).write()
    run("sfshotread key=gx", "a", "p.rsf")
    count, step, first = axes(keys="n3 d3 o3")
    assert (count, abs(step), abs(first)) == pytest.approx((3, 50, 50), abs=0.1)
    assert_close(read_rsf("p.rsf")[1], component(recorded(), 11))


def test_nodes_are_not_read_as_shots():
    File(recorded() + recorded(100 + 0j)).write()
    refuses("sfshotread", "key=gx")


@cache
def node(depth=300.0, sensor=Geophone(), snr=20):  # noqa: B008
    grid = Axis(900, DT), Axis(161, 12.5, -1000)
    return noisy_node(model_node(*grid, depth=depth, source_depth=8.0, wavelet=GUN, geophone=sensor), snr, GUN)


def write_node(keys="", **how):
    for name, record in node(**how)._asdict().items():
        write_rsf(f"{name}.rsf", record.data, f"{GRID} {keys}")
    return node(**how)


def result(path):
    return node().p.like(read_rsf(path))


def test_the_model_meets_the_seabeds_condition():
    """Ahead of all else, the seabed sends up 0.3 of the direct wave, and rho c Vz is down less up."""
    first = (excerpt(record, (0.15, 0.3), (0, 0)) for record in node(snr=200))
    _, _, vz, up, down, _ = first
    assert error_db(up, down * 0.3) < -50
    assert error_db(vz * deghost.Water().impedance, down - up) < -25  # The rest is the near field.


@pytest.mark.parametrize(
    ("depth", "sensor"), [(300.0, Geophone()), (110.0, Geophone(2e-3, 15, 45)), (700.0, Geophone(5, 4.5, 120))]
)
def test_the_filter_is_the_geophones_inverse(depth, sensor):
    record = node(depth, sensor)
    found = deghost.calibrate_geophone(record.p, record.geophone)
    f = np.arange(10.0, 50.0)
    response = np.exp(-2j * np.pi * f[:, None] * found.filter.axes[0].values) @ found.filter.data
    assert np.abs(response * sensor.response(f) - 1).max() < 0.12
    assert found.depth == pytest.approx(depth, abs=0.5) and found.misfit < -12


def test_a_stored_filter_gives_the_same_vz():
    true = write_node()
    assert "misfit of -2" in run("sfpzcal vz=geophone.rsf filterout=filter.rsf", "p.rsf", "fitted.rsf")
    assert gained_error_db(result("fitted.rsf"), true.vz) < -15
    run("sfpzcal vz=geophone.rsf filter=filter.rsf", "p.rsf", "again.rsf")
    assert_close(read_rsf("again.rsf"), read_rsf("fitted.rsf"))


def test_a_window_with_too_little_in_it_is_refused():
    write_node("depth=300")
    refuses("sfpzcal vz=geophone.rsf tmin=2 tmax=2.2", "too short", "tmin=", source="p.rsf")
    write_rsf("noise.rsf", waves(161, 900, 0), GRID)
    refuses("sfpzcal vz=noise.rsf", "too little", source="p.rsf")


@pytest.mark.parametrize("mode", ["up", "down"])
@pytest.mark.parametrize("command", ["sfpzsum vz=vz.rsf seabed=y depth=300", "sfautodeghost vz=geophone.rsf seabed=y"])
def test_the_fields_above_the_seabed(command, mode):
    true = write_node()
    run(f"{command} mode={mode}", "p.rsf", "out.rsf")
    assert gained_error_db(result("out.rsf"), getattr(true, mode)) < -16


def test_a_nodes_operator_is_linear():
    p, geophone = node()[:2]
    operator = deghost.design_automatic(p, geophone, seabed=True).operator
    assert error_db(operator(p, geophone * 0) + operator(p * 0, geophone), operator.own_field()) < -80


@pytest.mark.parametrize("program", ["sfpzsum", "sfautodeghost"])
def test_a_node_taken_for_a_streamer_gets_a_warning(program):
    write_node()
    assert "seabed=y" in attempt(f"{program} vz=geophone.rsf", "p.rsf", "out.rsf")[1]


@pytest.mark.parametrize("sensors", ["down=down.rsf", "vz=vz.rsf"])
def test_the_first_surface_multiple_goes(sensors):
    true = write_node("seabed=y depth=300")
    run(f"sfupdown {sensors} flow=6 fhigh=45 datum=0", "up.rsf" if "down" in sensors else "p.rsf", "out.rsf")

    def multiple(record):
        later, first = (excerpt(record, (t - 0.03, t + 0.03), (-50, 50)).data for t in (0.6, 0.2))
        return 10 * np.log10(np.square(later).sum() / np.square(first).sum())

    assert multiple(true.up) - multiple(result("out.rsf")) > 20


def test_updown_gives_a_layered_earths_reflectivity():
    """Plane waves over two faster layers, with all internal multiples, from a line source with ghost and bubble."""
    size, count, rate = 2048, 1024, 1.0
    omega = 2 * np.pi * np.fft.rfftfreq(size, DT) - 1j * rate
    kx = 2 * np.pi * np.fft.fftfreq(count, 12.5)[:, None]
    water, mud, rock = (-1j * np.sqrt(kx**2 - (omega / speed) ** 2) for speed in (1500, 1600, 1900))
    top, base = (1.5 * water - mud) / (1.5 * water + mud), (2.0 * mud - 1.5 * rock) / (2.0 * mud + 1.5 * rock)
    deeper = base * np.exp(-2j * mud * 220)
    reflectivity = (top + deeper) / (1 + top * deeper)
    source = GUN(omega / (2 * np.pi)) * (np.exp(-1j * water * 292) - np.exp(-1j * water * 308)) / (2j * water)
    down = source / (1 + reflectivity * np.exp(-2j * water * 300))

    def gather(spectra):
        traces = np.fft.irfft(np.fft.ifft(spectra, axis=0)) * np.exp(rate * DT * np.arange(size))
        return Gather(np.roll(traces, 120, axis=0)[:241, :750], dt=DT, dx=12.5, x0=-1500)

    lags = DT * np.arange(-40, 41)
    ricker = (1 - 2 * (np.pi * 22 * lags) ** 2) * np.exp(-((np.pi * 22 * lags) ** 2))
    target = deghost.Panel(ricker, (Axis(81, DT, lags[0]),))
    found = deghost.updown_deconvolve(gather(reflectivity * down), gather(down), target=target)
    true = gather(reflectivity * (np.exp(-1j * omega[:, None] * lags) @ ricker))
    near = ((0.15, 2.0), (-200, 200))
    assert error_db(excerpt(found, *near), excerpt(true, *near), trim=0) < -20
    # The sum over the shots is the vertical plane wave.
    assert found.data[:, 0].sum() == pytest.approx(top[0, 100].real, rel=0.05)


def test_updown_needs_both_fields_and_a_band():
    write_node()
    refuses("sfupdown", "down=", "vz=", source="up.rsf")
    refuses("sfupdown down=down.rsf flow=50 fhigh=20", "no band", source="up.rsf")


@pytest.mark.parametrize("stated", ["", "sdepth=16"])
def test_the_sources_ghost_goes_from_a_receiver_gather(stated):
    grid, how = (Axis(900, DT), Axis(161, 12.5, -1000)), {"depth": 300.0, "wavelet": GUN, "geophone": Geophone()}
    ghosted = noisy_node(model_node(*grid, source_depth=16.0, **how), 20, GUN).p
    write_rsf("p.rsf", ghosted.data, f"{GRID} seabed=y depth=300")
    run(f"sfautodeghost side=source {stated}", "p.rsf", "out.rsf")
    header = read_header("out.rsf")
    assert (float(header["sdepth"]), float(header["depth"])) == pytest.approx((16, 300), rel=0.03)
    assert header["deghosted"] == "source"
    assert gained_error_db(result("out.rsf"), model_node(*grid, source_depth=16.0, **how, source_ghost=False).p) < -9


def test_shots_are_no_receiver_gathers():
    File(line()).write()
    run("sfshotread", "a", "p.rsf")
    refuses("sfautodeghost side=source", "one receiver", "key=gx", source="p.rsf")


def test_a_streamer_with_silence_between_its_events_gets_no_warning():
    events = layered_earth(0.5, 2.0, 4, seed=0)
    field = model_flat_sea(events, Axis(2001, 0.002), Axis(64, 6.25, 100), depth=15.0, wavelet=Wavelet("airgun"))
    for name in ("p", "vz"):
        write_rsf(f"{name}.rsf", getattr(field, name).data, "d1=0.002 d2=6.25 o2=100 unit2=m")
    assert not run("sfpzsum vz=vz.rsf", "p.rsf", "out.rsf")
