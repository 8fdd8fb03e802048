"""Receiver gathers of the seabed: calibration, separation, up/down deconvolution and the source's ghost."""

from functools import cache

import numpy as np
import pytest

import deghost
from crews import File, assert_close, attempt, line, refuses, run, waves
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


def test_primaries_calibrate_a_record_that_ends_before_the_first_multiple():
    record = node(2000.0)
    found = deghost.calibrate_geophone(record.p, record.geophone)
    assert error_db(found.field, record.vz) < -15 and found.depth == pytest.approx(2000, rel=0.01)


def test_spikes_and_dead_shots_do_not_reach_the_filter():
    p, geophone = (own.like(own.data.copy()) for own in node()[:2])
    clean = deghost.calibrate_geophone(p, geophone)
    geophone.data[83, 600] = 3 * geophone.peak
    p.data[[78, 79, 85]] = geophone.data[[78, 79, 85]] = 0
    found = deghost.calibrate_geophone(p, geophone)
    assert found.misfit < clean.misfit + 1
    assert np.linalg.norm(found.filter.data - clean.filter.data) < 0.1 * np.linalg.norm(clean.filter.data)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_nodes_lines_share_the_filter_of_the_nearest_live_one(sh, threads):
    """The outer line is noise, on which no fit succeeds. Two nodes have geophones of their own."""
    p, geophone, vz = (own.data for own in node()[:3])
    noise, dead, keys = waves(161, 900, 0), 0 * p, f"{GRID} label3=Crossline d3=100 o3=-200 unit3=m seabed=y depth=300"
    write_rsf("p.rsf", [[noise, p, dead]] * 2, keys)
    write_rsf("geophone.rsf", [[noise[::-1], gain * geophone, dead] for gain in (1, -2)], keys)
    sh(f"cat p.rsf | sfpzcal vz=geophone.rsf filterout=filter.rsf threads={threads} > vz.rsf")
    filters = read_rsf("filter.rsf")
    assert np.array_equal(filters, filters[:, [1, 1, 1]])
    assert_close(filters[1], filters[0] / -2, 1e-3)
    assert gained_error_db(node().p.like(read_rsf("vz.rsf")[1, 1]), node().p.like(vz)) < -15
    assert "6 calibrated" in sh(f"sfautodeghost < p.rsf vz=geophone.rsf threads={threads} > up.rsf").stderr
    assert gained_error_db(node().p.like(read_rsf("up.rsf")[1, 1]), node().up) < -16
    assert "as far to the side as" in sh("sfupdown < p.rsf vz=vz.rsf > section.rsf").stderr
    assert not read_rsf("section.rsf")[:, 2].any()


def test_a_geophone_that_is_not_calibrated_gets_a_warning():
    write_node("seabed=y depth=300")
    for program in ("sfpzsum", "sfupdown"):
        assert "sfpzcal" in run(f"{program} vz=geophone.rsf", "p.rsf", "out.rsf")
        assert "warning" not in run(f"{program} vz=vz.rsf", "p.rsf", "out.rsf")
    assert "for towed cables" in run("sfpzlocal vz=vz.rsf slow=vz.rsf", "p.rsf", "out.rsf")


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


def test_a_missing_shot_does_not_diffract():
    true = write_node("seabed=y depth=300")
    run("sfupdown vz=vz.rsf fhigh=45", "p.rsf", "whole.rsf")
    for name in ("p", "vz"):
        write_rsf(f"{name}.rsf", getattr(true, name).data * (np.arange(161) != 70)[:, None], GRID)
    run("sfupdown vz=vz.rsf fhigh=45", "p.rsf", "out.rsf")
    assert error_db(result("out.rsf"), result("whole.rsf")) < -30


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
