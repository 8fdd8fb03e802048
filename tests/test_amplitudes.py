"""Operators that are designed on one record and applied to others, and the amplitudes that they keep."""

import gc
import weakref
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deghost
from deghost import Axis, InputError
from deghost.modeling.events import PlaneWave, reflection
from deghost.modeling.flat_sea import model_flat_sea
from deghost.modeling.noise import add_noise, noisy_shot
from deghost.modeling.raw_shot import model_raw_shot, stratified_earth
from deghost.modeling.wavelets import Wavelet
from deghost.qc.measures import error_db, excerpt
from support import read_header, read_rsf, write_rsf

pytestmark = pytest.mark.filterwarnings("ignore:found ", "ignore:the weights")
TIME, CHANNELS = Axis(600, 0.004), Axis(96, 12.5, 150.0)
GUN, UNDER_NOTCH = Wavelet("airgun", low=4, high=90), Wavelet(low=12, high=45)
SLANTED, UNEVEN = np.linspace(10, 16, CHANNELS.n), 12 + 2 * np.sin(np.arange(CHANNELS.n) / 1.5)


@cache
def raw(depth=12.0, snr=15):
    earth = stratified_earth(0.5, TIME.n * TIME.d, GUN)
    return noisy_shot(model_raw_shot(earth, TIME, CHANNELS, depth=depth, source_depth=6.0, wavelet=GUN), snr, GUN)


def damaged(record):
    """With something for each step of the conditioning to do."""
    data = record.data.copy()
    data[20], data[50], data[70, 400], data[:, -30:] = 0, -data[50], 50 * record.peak, 0
    return record.like(data)


DESIGNS = {
    "level": lambda p, vz, **more: deghost.design_deghosting(p, depth=12, repair=True, **more),
    "both ghosts": lambda p, vz, **more: deghost.design_deghosting(p, depth=12, source_depth=6, **more),
    "slanted": lambda p, vz, **more: deghost.design_deghosting(p, depth=SLANTED, datum=8, **more),
    "uneven": lambda p, vz, **more: deghost.design_deghosting(p, depth=UNEVEN, **more),
    "published": lambda p, vz, **more: deghost.design_deghosting(p, depth=12, method="regularized", **more),
    "separation": lambda p, vz, **more: deghost.design_separation(p, vz, depth=12, mode="total", datum=8, **more),
    "slanted separation": lambda p, vz, **more: deghost.design_separation(p, vz, depth=SLANTED, mode="down", **more),
    "odg": lambda p, vz, **more: deghost.design_odg(p, vz, depth=12, **more),
    "robust odg": lambda p, vz, **more: deghost.design_odg(p, vz, depth=12, method="rodg", **more),
    "automatic": lambda p, vz, **more: deghost.design_automatic(p, side="both", **more).operator,
    "automatic with vy": lambda p, vz, **more: deghost.design_automatic(p, vz * -3, vz, **more).operator,
    "profile": lambda p, vz, **more: deghost.design_automatic(p, depth=12, section=True, **more).operator,
}


@cache
def operator(name, preserve=False):
    return DESIGNS[name](damaged(raw().p), damaged(raw().vz), preserve=preserve)


@pytest.mark.parametrize("name", DESIGNS)
@settings(max_examples=2)
@given(seed=st.integers(0, 99), factor=st.floats(0.1, 10), preserve=st.booleans())
def test_an_operator_obeys_superposition(name, seed, factor, preserve):
    apply, a = operator(name, preserve), (raw().p, raw().vz)
    b = [record.like(record.data.std() * np.random.default_rng(seed).normal(size=record.data.shape)) for record in a]
    together = apply(*(own * factor - other for own, other in zip(a, b, strict=True)))
    assert error_db(apply(*a) * factor - apply(*b), together, trim=0) < -90


@pytest.mark.parametrize("name", DESIGNS)
def test_applied_to_its_design_it_gives_the_methods_own_result(name):
    applied = operator(name)(damaged(raw().p), damaged(raw().vz) * (-3 if "vy" in name else 1))
    assert error_db(applied, operator(name).own_field(), trim=0) < -100


def test_an_operator_outlives_the_array_that_it_was_designed_on():
    p = raw().p * 1
    apply = deghost.design_deghosting(p, depth=12)
    p.data[:] = raw(12.1).p.data
    assert np.array_equal(apply(p).data, deghost.design_deghosting(raw().p, depth=12)(raw(12.1).p).data)


def test_the_design_of_a_clean_record_does_not_blow_up_another_at_the_cables_ends():
    clean = model_flat_sea([reflection(0.8, 2500)], TIME, CHANNELS, depth=12.0, wavelet=GUN)
    other = model_flat_sea([PlaneWave(-30, 0, 1.1)], TIME, CHANNELS, depth=12.0, wavelet=GUN)
    apply = deghost.design_separation(clean.p, clean.vz, preserve=True)
    assert apply(other.p, other.vz).peak < 2 * other.up.peak


PRESERVING = {
    "sfdeghost": lambda f: deghost.remove_ghost(f.p, depth=12, preserve=True),
    "sfpzsum": lambda f: deghost.separate(f.p, f.vz, depth=12, preserve=True),
    "sfodg": lambda f: deghost.optimal_deghost(f.p, f.vz, depth=12, preserve=True),
    "sfautodeghost": lambda f: deghost.auto_deghost(f.p, depth=12, preserve=True).field,
    "sfautodeghost vz=": lambda f: deghost.auto_deghost(f.p, f.vz, depth=12, preserve=True).field,
}


def event(time, size=1.0, depth=12.0, channels=CHANNELS):
    field = model_flat_sea([reflection(time, 2500)], TIME, channels, depth=depth, wavelet=UNDER_NOTCH)
    return field._make(record * (size / field.p.peak) for record in field)


def plus(field, other):
    return field._replace(p=field.p + other.p, vz=field.vz + other.vz)


def share_kept(result, truth, axis=None):
    return (result.data * truth.data).sum(axis, float) / np.square(truth.data).sum(axis, float)


@pytest.mark.parametrize("name", PRESERVING)
@pytest.mark.parametrize("time", [0.65, 0.95, 1.9], ids=["ahead", "beside", "after"])
def test_a_weak_event_near_a_loud_one_keeps_its_amplitude(name, time):
    record, weak = add_noise(event(0.8), snr=40), event(time, 0.01)
    change = PRESERVING[name](plus(record, weak)) - PRESERVING[name](record)
    assert share_kept(change, weak.up) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("depth", [12.0, SLANTED, UNEVEN], ids=["level", "slanted", "uneven"])
def test_an_event_under_the_noise_fades_unless_it_is_preserved(depth):
    record = add_noise(event(0.8, depth=depth), snr=20).p
    weak = event(1.9, 0.3 * excerpt(record, (1.8, 2.2)).data.std(), depth)
    faded, kept = (deghost.design_deghosting(record, depth=depth, preserve=preserve)(weak.p) for preserve in (0, 1))
    assert share_kept(faded, weak.up) < 0.5 and share_kept(kept, weak.up) == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("name", PRESERVING)
def test_amplitude_against_angle(name):
    """An image source 1200 m under the cable, which ends at 51 degrees. A gain error of 2 % fails this."""
    field = model_flat_sea([reflection(0.8, 1500)], TIME, Axis(240, 6.25), depth=12.0, wavelet=UNDER_NOTCH)
    kept = share_kept(PRESERVING[name](field), field.up, axis=1)[field.p.x <= 1200]
    assert kept == pytest.approx(1, abs=0.03) and kept.mean() == pytest.approx(1, abs=0.009)


@pytest.mark.parametrize("name", ["level", "automatic"])
def test_a_monitor_gets_the_bases_weights_and_its_own_ghost(name):
    base, monitor = raw(12.0, 40), raw(12.5, 40)
    apply = DESIGNS[name](base.p, None) if name == "level" else deghost.design_automatic(base.p).operator
    own, borrowed = (error_db(apply(monitor.p, depth=depth), monitor.up) for depth in (12.5, None))
    assert own < error_db(deghost.remove_ghost(monitor.p, depth=12.5), monitor.up) + 1 and own < borrowed - 2


def test_a_level_design_serves_a_slanted_monitor():
    monitor = model_flat_sea([reflection(0.8, 2500)], TIME, CHANNELS, depth=SLANTED, wavelet=UNDER_NOTCH)
    assert error_db(deghost.design_deghosting(event(0.8).p, depth=12)(monitor.p, depth=SLANTED), monitor.up) < -20


def test_an_operator_refuses_other_records():
    with pytest.raises(InputError, match="another grid than the design"):
        operator("level")(excerpt(raw().p, (0, 1)))
    with pytest.raises(InputError, match="give it both"):
        operator("odg")(raw().p)


@pytest.fixture
def surveys(sh):
    """Two gathers each of a base at 12 m and of a monitor at 12.5 m."""
    for name, depth in (("base", 12.0), ("monitor", 12.5)):
        for sensor in ("p", "vz"):
            gathers = [getattr(raw(depth, snr), sensor).data for snr in (15, 40)]
            write_rsf(f"{name}_{sensor}.rsf", gathers, f"d1=0.004 d2=12.5 o2=150 depth={depth}")


@pytest.mark.parametrize(
    ("program", "design"),
    [
        ("sfdeghost repair=y", lambda p, vz: deghost.design_deghosting(p, depth=12, repair=True, preserve=True)),
        ("sfpzsum vz=monitor_vz.rsf", lambda p, vz: deghost.design_separation(p, vz, depth=12, preserve=True)),
        ("sfodg vz=monitor_vz.rsf", lambda p, vz: deghost.design_odg(p, vz, depth=12, preserve=True)),
        ("sfautodeghost", lambda p, vz: deghost.design_automatic(p, depth=12, preserve=True).operator),
    ],
    ids=["sfdeghost", "sfpzsum", "sfodg", "sfautodeghost"],
)
def test_programs_design_gather_by_gather(sh, surveys, program, design):
    designs = "design=base_p.rsf" + " designvz=base_vz.rsf" * ("vz" in program)
    sh(f"{program} < monitor_p.rsf {designs} preserve=y {'pool=1' * ('auto' in program)} > up.rsf")
    for result, snr in zip(read_rsf("up.rsf"), (15, 40), strict=True):
        base, monitor = raw(12.0, snr), raw(12.5, snr)
        assert error_db(base.p.like(result), design(base.p, base.vz)(monitor.p, monitor.vz, depth=12.5)) < -70
    assert read_header("up.rsf")["depth"] == "12.5"


def test_the_same_nominal_depth_gives_the_same_operator(sh, surveys):
    sh("echo depth=16 >> base_p.rsf; cp base_p.rsf same.rsf; sfautodeghost < base_p.rsf > a.rsf")
    sh("sfautodeghost < same.rsf design=base_p.rsf depthout=d.rsf > b.rsf")
    assert read_rsf("d.rsf") == pytest.approx(12, rel=0.02)
    assert read_rsf("b.rsf") == pytest.approx(read_rsf("a.rsf"), abs=1e-5 * float(read_rsf("a.rsf").max()))


def test_a_design_that_does_not_match_is_refused(sh, surveys):
    write_rsf("short.rsf", read_rsf("base_p.rsf")[..., :500], "d1=0.004 d2=12.5 o2=150")
    write_rsf("one.rsf", raw().p.data, "d1=0.004 d2=12.5 o2=150")
    sh.refuses("sfdeghost < monitor_p.rsf design=short.rsf > up.rsf", "short.rsf", "another grid")
    sh.refuses("sfdeghost < monitor_p.rsf design=one.rsf > up.rsf", "one.rsf", "number of gathers")
    sh.refuses("sfpzsum < monitor_p.rsf vz=monitor_vz.rsf design=base_p.rsf > up.rsf", "designvz=")
    sh.refuses("sfpzsum < monitor_p.rsf vz=monitor_vz.rsf designvz=base_vz.rsf > up.rsf", "give design=")
    sh.refuses("sfautodeghost < monitor_p.rsf design=base_p.rsf designvz=base_vz.rsf > up.rsf", "same sensors")


@pytest.mark.parametrize("name", DESIGNS)
def test_an_operator_is_freed_without_the_garbage_collector(name):
    """A cycle would keep each gather's spectra until the next collection."""
    gc.disable()
    try:
        apply = DESIGNS[name](raw().p, raw().vz)
        apply.own_field()
        conditioned = weakref.ref(apply._design.p)
        del apply
        assert conditioned() is None
    finally:
        gc.enable()
