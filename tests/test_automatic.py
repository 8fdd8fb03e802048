"""The automatic method on whole raw shots, which are modelled from image sources."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import deghost
from deghost import Axis
from deghost.modeling.noise import ambient_noise, noisy_shot
from deghost.modeling.profile import heaving_depths, model_profile
from deghost.modeling.raw_shot import model_raw_shot, stratified_earth
from deghost.modeling.wavelets import Wavelet
from deghost.qc.measures import error_db
from support import read_header, read_rsf, shot, write_rsf

pytestmark = pytest.mark.filterwarnings("ignore:found ")
GUN, BOOMER = Wavelet("airgun", low=4, high=90), Wavelet("boomer", low=300, high=4000)


@cache
def raw(depth=12.0, source=6.0, seabed=0.5, nx=48, scale=1.0, bubble=0.11):
    gun = Wavelet("airgun", low=4 / scale, high=90 / scale, bubble=bubble * scale)
    time, channels = Axis(700, 0.004 * scale), Axis(nx, 12.5 * scale, 150 * scale)
    depths = np.linspace(*depth, nx) if isinstance(depth, tuple) else depth
    earth = stratified_earth(seabed * scale, time.n * time.d, gun)
    clean = model_raw_shot(earth, time, channels, depth=depths * scale, source_depth=source * scale, wavelet=gun)
    return noisy_shot(clean, 15, gun)


@cache
def coarse_and_broad(depth, source, high, seabed=0.35):
    gun, time = Wavelet("airgun", low=5, high=high), Axis(1800, 0.002)
    earth = stratified_earth(seabed, time.n * time.d, gun)
    clean = model_raw_shot(earth, time, Axis(72, 25.0, 150), depth=depth, source_depth=source, wavelet=gun)
    return noisy_shot(clean, 15, gun).p


def gained_error(result, truth):
    energy = np.square(truth.data, dtype=float)
    level = ndimage.uniform_filter(energy, (5, truth.nt // 10), mode="nearest")
    gain = (np.cumsum(energy, axis=1) > 1e-5 * energy.sum(axis=1, keepdims=True)) / np.sqrt(np.abs(level) + 1e-40)
    return error_db(getattr(result, "field", result) * gain, truth * gain, trim=0)


@pytest.mark.parametrize(("depth", "limit"), [(10.0, -14), (15.0, -12), (30.0, -8)])
def test_the_depth_is_found_on_a_raw_shot(depth, limit):
    result = deghost.auto_deghost(raw(depth).p)
    assert result.depths.data == pytest.approx(depth, rel=0.03)
    assert gained_error(result, raw(depth).up) < limit


@pytest.mark.parametrize(("depth", "source", "high"), [(17.0, 5.0, 120), (30.0, 8.0, 180)])
def test_neither_an_overtone_nor_the_guns_notch_is_taken_for_the_cables(depth, source, high):
    assert deghost.auto_deghost(coarse_and_broad(depth, source, high)).depths.data == pytest.approx(depth, rel=0.03)


@pytest.mark.parametrize(("depth", "scale", "nx"), [(15.0, 1 / 75, 8), (40.0, 1 / 200, 24)])
def test_a_site_survey_at_a_fifth_of_a_metre(depth, scale, nx):
    result = deghost.auto_deghost(raw(depth, nx=nx, scale=scale).p)
    assert result.depths.data == pytest.approx(0.2, rel=0.03)
    assert gained_error(result, raw(depth, nx=nx, scale=scale).up) < -7


def test_an_air_gun_that_is_sampled_far_too_finely():
    time = Axis(8000, 0.00025)
    earth = stratified_earth(0.4, 2.0, GUN)
    clean = model_raw_shot(earth, time, Axis(24, 12.5, 150), depth=15.0, source_depth=7.0, wavelet=GUN)
    assert deghost.auto_deghost(noisy_shot(clean, 15, GUN).p).depths.data == pytest.approx(15, rel=0.03)


def test_a_slanted_cable_is_followed_with_one_sensor_or_two():
    slanted, depths = raw((10.0, 18.0), nx=96), np.linspace(10, 18, 96)
    for vz, limit in ((None, -10), (slanted.vz, -22)):
        result = deghost.auto_deghost(slanted.p, vz)
        assert result.depths.data == pytest.approx(depths, rel=0.05)
        assert gained_error(result, slanted.up) < limit


@pytest.mark.parametrize("seabed", [0.04, 0.05, 0.075])
def test_a_water_layer_and_a_bubble_are_no_ghosts(seabed):
    assert deghost.auto_deghost(raw(seabed=seabed).p).depths.data == pytest.approx(12, rel=0.05)


@pytest.mark.parametrize("seabed", [0.04, 0.075, 0.5])
def test_they_alone_give_no_depth(seabed):
    bare = raw(seabed=seabed).bare
    assert not deghost.auto_deghost(bare + ambient_noise(bare, 15, GUN, np.random.default_rng(0))).depths.data.any()


def test_a_stated_depth_is_used_where_the_data_show_no_notch():
    result = deghost.auto_deghost(raw(5.0).p, depth=5)
    assert "stated depth of 5 m was used" in result.summary and result.confidence.data[0] == 0
    assert gained_error(result, raw(5.0).up) < -17


@pytest.mark.parametrize("stated", [6, 10, 25])
def test_clear_notches_override_a_stated_depth_and_say_so(stated):
    result = deghost.auto_deghost(raw(15.0).p, depth=stated)
    assert result.depths.data == pytest.approx(15, rel=0.03)
    assert f"overrides the stated {stated} m" in result.summary


def test_a_deeper_gun_does_not_override_a_cable_whose_notch_is_past_the_band():
    result = deghost.auto_deghost(raw(7.0, 10.0).p, depth=7, side="both")
    assert np.all(result.depths.data == 7) and gained_error(result, raw(7.0, 10.0).bare) < -9


@pytest.mark.parametrize("seed", range(3))
def test_data_without_a_ghost_or_a_stated_depth_pass_through(seed):
    up = shot(seed=seed).up
    result = deghost.auto_deghost(up)
    assert np.array_equal(result.field.data, up.data) and result.confidence.data[0] == 0
    assert "no ghost" in result.summary and "give depth=" in result.summary


@settings(max_examples=8)
@given(st.sampled_from([5.0, 12.0, 30.0]), st.sampled_from([-1, 1]), st.floats(-4, 6))
def test_vz_of_any_polarity_and_scale_is_calibrated(depth, sign, exponent):
    result = deghost.auto_deghost(raw(depth).p, raw(depth).vz * (sign * 10**exponent))
    assert gained_error(result, raw(depth).up) < -22
    assert ("reversed" in result.summary) == (sign < 0)


def test_with_vz_a_shot_without_a_ghost_is_still_separated():
    wave = shot(water=deghost.Water(r0=0))
    result = deghost.auto_deghost(wave.p, wave.vz)
    assert "separated" in result.summary and error_db(result.field, wave.up) < -25


def test_waves_from_the_side_shorten_the_delay_tile_by_tile():
    outer = shot(y=300.0, seabed=0.3)
    found, flat = deghost.auto_deghost(outer.p).field, deghost.remove_ghost(outer.p, depth=15)
    assert error_db(found, outer.up) < error_db(flat, outer.up) - 3


def test_both_ghosts_at_stated_depths():
    both = deghost.remove_ghost(raw(15.0, 9.0).p, depth=15, source_depth=9)
    assert gained_error(both, raw(15.0, 9.0).bare) < -10
    slanted = raw((10.0, 18.0), nx=96)
    assert (
        gained_error(deghost.remove_ghost(slanted.p, depth=np.linspace(10, 18, 96), source_depth=6), slanted.bare) < -10
    )


@pytest.mark.parametrize("with_vz", [False, True])
def test_both_ghosts_are_found_and_the_deeper_is_the_cables(with_vz):
    both = raw(15.0, 10.0)
    result = deghost.auto_deghost(both.p, both.vz if with_vz else None, side="both")
    assert result.depths.data == pytest.approx(15, rel=0.03)
    assert float(result.summary.partition("source at ")[2].split()[0]) == pytest.approx(10, rel=0.04)
    assert gained_error(result, both.bare) < (-13 if with_vz else -9)


@pytest.mark.parametrize(("depth", "bubble"), [(8.0, 0.02), (15.0, 0.03)])
def test_a_bubbles_trough_is_not_taken_for_the_sources_notch(depth, bubble):
    shallow = raw(depth, 3.0, bubble=bubble)
    result = deghost.auto_deghost(shallow.p, shallow.vz, side="both")
    assert "no source notch" in result.summary
    assert gained_error(result, shallow.up) < -15


def test_both_ghosts_from_the_command_line(sh):
    write_rsf("p.rsf", raw(15.0, 9.0).p.data, "d1=0.004 d2=12.5 o2=150 depth=15")
    sh.refuses("sfdeghost < p.rsf side=both > a.rsf", "sdepth=")
    sh("sfdeghost < p.rsf side=both sdepth=9 > a.rsf")
    assert np.allclose(
        read_rsf("a.rsf"), deghost.remove_ghost(raw(15.0, 9.0).p, depth=15, source_depth=9).data, atol=1e-8
    )
    assert read_header("a.rsf")["sdepth"] == "9"


def stormy(seed):
    """Two bursts of swell, of which one is wide, three spikes, a noisy channel and a reversed one."""
    p, random = raw(nx=96).p, np.random.default_rng(seed)
    data, level = p.data.copy(), p.data[:, -100:].std()
    swell = ndimage.gaussian_filter1d(random.normal(size=data.shape), 8)
    for channels, samples in ((slice(10, 24), slice(400, 650)), (slice(70, 73), slice(450, 600))):
        data[channels, samples] += 40 * level * (swell / swell.std())[channels, samples] * np.hanning(len(p.t[samples]))
    data[[33, 55, 88], random.integers(500, 680, 3)] += 300 * level
    data[44] += 30 * level * random.normal(size=p.nt)
    data[62] *= -1
    return p.like(data)


@pytest.mark.parametrize("seed", range(3))
def test_spikes_swell_and_bad_channels_are_repaired_and_counted(seed):
    record, faults = deghost.repair(stormy(seed))
    assert faults == (3, 2, 1, 1)
    assert gained_error(record, raw(nx=96).p) < -13 < 0 < gained_error(stormy(seed), raw(nx=96).p)
    result = deghost.auto_deghost(stormy(seed))
    assert "repaired 3 spikes, 2 bursts of swell noise, 1 noisy channel, 1 reversed channel" in result.summary
    assert gained_error(result, raw(nx=96).up) < -11


def test_programs_count_what_they_repair(sh):
    write_rsf("p.rsf", [stormy(0).data, raw(nx=96).p.data, stormy(1).data], "d1=0.004 d2=12.5 o2=150 depth=12")
    for command in ("sfautodeghost", "sfdeghost repair=y"):
        said = sh(f"{command} < p.rsf > up.rsf").stderr
        assert said.endswith("repaired 6 spikes, 4 bursts of swell noise, 2 noisy channels, 2 reversed channels\n")
        assert gained_error(raw(nx=96).p.like(read_rsf("up.rsf")[2]), raw(nx=96).up) < -11
    assert "repaired" not in sh("sfautodeghost < p.rsf repair=n > up.rsf").stderr


def test_a_clean_shot_is_left_alone():
    for record in (raw().p, raw().vz, raw(seabed=0.05).p, raw(15.0, nx=8, scale=1 / 75).p, shot().p):
        repaired, faults = deghost.repair(record)
        assert not any(faults) and np.array_equal(repaired.data, record.data)


@pytest.mark.parametrize("order", [1, -1])
def test_a_steep_direct_wave_on_a_coarse_cable_is_no_spike(order):
    p = coarse_and_broad(19.0, 6.0, 180, seabed=0.95)
    p = p.like(p.data[::order])
    assert np.array_equal(deghost.repair(p).field.data, p.data)


@pytest.mark.parametrize("channel", [0, 1, 95])
def test_a_spike_at_the_cables_end_is_repaired(channel):
    p = raw(nx=96).p
    data = p.data.copy()
    data[channel, 600] += 300 * data[:, -100:].std()
    record, faults = deghost.repair(p.like(data))
    assert faults.spikes == 1 and gained_error(record, p) < -30


@settings(max_examples=10)
@given(st.integers(0, 47), st.integers(1, 3))
def test_reversed_channels_anywhere_are_turned_back(first, count):
    signs = np.ones((48, 1))
    signs[first : first + (count if 0 < first < 44 else 1)] = -1
    assert np.array_equal(deghost.repair(raw().p * signs).field.data, raw().p.data)


@cache
def profile(count):
    depths = heaving_depths(count, 0.6, 0.3)
    p, up = model_profile(Axis(900, 5e-5), depths, seabed=0.012, offset=1.0, wavelet=BOOMER)
    return p + ambient_noise(p, 15, BOOMER, np.random.default_rng(0)), up, depths


def test_a_profile_gets_its_delay_trace_by_trace():
    p, up, depths = profile(150)
    result = deghost.auto_deghost(p, section=True)
    assert result.depths.data == pytest.approx(depths, rel=0.03)
    assert gained_error(result, up) < -9


def test_a_long_profile_goes_through_in_blocks(sh):
    p, up, depths = profile(150)
    write_rsf("p.rsf", np.tile(np.concatenate([p.data, p.data[::-1]]), (3, 1))[:803], 'd1=5e-5 d2=1 label2="Trace"')
    sh.refuses("sfautodeghost < p.rsf > up.rsf", "section=y")
    sh("sfautodeghost < p.rsf section=y depthout=d.rsf confidence=c.rsf > up.rsf")
    sh("echo section=y >> p.rsf; sfautodeghost < p.rsf depths=d.rsf depthout=again.rsf > again_up.rsf")
    assert read_rsf("again.rsf") == pytest.approx(read_rsf("d.rsf"), rel=0.01)
    assert read_rsf("d.rsf")[600:750] == pytest.approx(depths, rel=0.03) and read_rsf("c.rsf").shape == (803,)
    assert gained_error(up.like(read_rsf("up.rsf")[300:450]), up) < -9


@pytest.mark.parametrize("shape", [(1, 101), (2, 3), (5, 1), (37, 211)])
def test_tiny_and_silent_profiles(shape):
    for level in (0, 1):
        p = deghost.Gather(level * np.random.default_rng(0).normal(size=shape), dt=0.004, dx=1)
        result = deghost.auto_deghost(p, section=True, depth=12, side="both", source_depth=6).field
        assert np.isfinite(result.data).all() and (level or not result.data.any())
