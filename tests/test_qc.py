import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import fft

import deghost
from deghost import Axis, Water
from deghost.modeling.noise import noisy_shot
from deghost.modeling.profile import heaving_depths, model_profile
from deghost.modeling.raw_shot import model_raw_shot, stratified_earth
from deghost.modeling.wavelets import Wavelet
from deghost.qc.comparison import compare
from deghost.qc.false_energy import LIMIT_DB, false_energy
from deghost.qc.gain import gained_error_db
from deghost.qc.inspection import inspect_section, inspect_shot
from deghost.qc.measures import error_db
from support import read_rsf, shot, write_rsf


def test_repeatability_finds_shift_rotation_and_gain():
    base = shot(nx=4).p
    change = 2 * np.exp(-2j * np.pi * fft.rfftfreq(base.nt, base.dt) * 0.003 + 1j * np.radians(25))
    attributes = deghost.repeatability(base, base.like(fft.irfft(fft.rfft(base.data) * change))).data[0]
    assert attributes[4:] == pytest.approx((0.003, 25, 2), rel=0.02)


@pytest.mark.parametrize(("factor", "nrms"), [(1, 0), (0.5, 200 / 3), (-1, 200), (0, 200)])
def test_nrms(factor, nrms):
    base = shot(nx=4).p
    assert deghost.repeatability(base, base * factor, start=0.4, end=1.0).data[:, 2] == pytest.approx(nrms)


@cache
def raw(scale=1.0):
    wavelet = Wavelet("airgun", low=4 / scale, high=70 / scale, bubble=0.11 * scale)
    earth = stratified_earth(0.5 * scale, 4.4 * scale, wavelet)
    axes = Axis(1100, 0.004 * scale), Axis(64, 12.5 * scale, 100 * scale)
    clean = model_raw_shot(earth, *axes, depth=15 * scale, source_depth=6 * scale, wavelet=wavelet)
    return noisy_shot(clean, 15, wavelet)


def with_late_event(result, level):
    """A dipping pulse near sample 900, which peaks at `level`."""
    square = (0.35 * (np.arange(result.nt) - 880 - 0.5 * np.arange(result.nx)[:, None])) ** 2
    return result.like(result.data + level * (1 - 2 * square) * np.exp(-square))


def planted(record):
    return with_late_event(record.up, 10 * record.p.data[:, 850:950].std())


@pytest.mark.parametrize("scale", [1.0, 0.02])
def test_false_energy_is_found_where_it_is_and_nowhere_else(scale):
    record = raw(scale)
    right = (record.p, record.up, record.bare, deghost.remove_ghost(record.p, depth=15 * scale))
    assert max(false_energy(record.p, result).decibels for result in right) < LIMIT_DB - 2
    found = false_energy(record.p, planted(record))
    assert found.is_found and found.time / record.p.dt == pytest.approx(900, abs=40)
    assert false_energy(record.p, deghost.remove_ghost(record.p, depth=15 * scale, method="complex")).is_found


@pytest.mark.parametrize("unit", [1e-25, 1e25])
def test_the_measures_ignore_the_unit(unit):
    record = raw()
    plain, scaled = (inspect_shot(record.p * u, planted(record) * u, depth=15.0, water=Water()) for u in (1, unit))
    assert (scaled.false.decibels, scaled.misfit) == pytest.approx((plain.false.decibels, plain.misfit), abs=0.1)


def test_a_filled_dead_channel_is_no_false_energy():
    record = raw()
    assert not false_energy(record.p * (np.arange(64)[:, None] < 40), record.up).is_found


def test_gained_measures_see_a_late_fault_that_plain_ones_miss():
    record = raw()
    half_done = record.up.like(np.where(np.arange(1100) < 600, record.up.data, record.p.data))
    assert error_db(half_done, record.up) < -20 < -6 < gained_error_db(half_done, record.up) < 0
    right, wrong = (inspect_shot(record.p, up, depth=15.0, water=Water()).misfit for up in (record.up, half_done))
    assert right < -15 < -6 < wrong


def test_the_misfit_allows_for_both_ghosts():
    record = raw()
    up, bare = (inspect_shot(record.p, up, depth=15.0, water=Water(), source_depth=6) for up in record[2:])
    assert bare.both_ghosts and not up.both_ghosts and bare.misfit < -12


def test_a_section_gives_up_its_depths():
    depths = heaving_depths(40, 0.8, 0.3)
    p, up = model_profile(
        Axis(600, 1e-4), depths, seabed=0.02, offset=0.0, wavelet=Wavelet("boomer", low=100, high=2400)
    )
    right, untouched = (inspect_section(p, result, water=Water()) for result in (up, p))
    assert right.depths == pytest.approx(depths, abs=0.02) and right.misfit < -20 and not right.false.is_found
    assert untouched.misfit == pytest.approx(0, abs=0.1) and untouched.depths is None


@pytest.mark.parametrize("gained", [True, False])
def test_the_three_gathers_share_one_gain(gained):
    record = raw()
    figure = compare(inspect_shot(record.p, record.p * 0.25, depth=15.0, water=Water()), gained=gained)
    before, after, difference = (ax.images[0] for ax in figure.axes[:3])
    shown = np.asarray(before.get_array())
    assert np.allclose(after.get_array(), 0.25 * shown) and np.allclose(difference.get_array(), 0.75 * shown)
    assert before.get_clim() == after.get_clim() == difference.get_clim()
    assert (shown[900:].std() > 0.5 * shown[200:300].std()) == gained


def test_pictures_take_their_format_from_the_name_and_warn_of_any_shot(sh):
    record = raw()
    write_rsf("p.rsf", [record.p.data] * 3)
    write_rsf("up.rsf", [record.up.data, record.bare.data, planted(record).data])
    warned = sh("sfghostqc < p.rsf after=up.rsf depth=15 title='$\\nothing$' > a.png").stderr
    assert re.findall(r"false energy in shot (\d+)", warned) == ["3"]
    assert "false" not in sh("sfghostqc < p.rsf after=up.rsf gather=2 gain=n > a.pdf").stderr
    assert Path("a.png").read_bytes().startswith(b"\x89PNG") and Path("a.pdf").read_bytes().startswith(b"%PDF")
    sh.refuses("sfghostqc < p.rsf after=up.rsf gather=4 > b.png", "gather=4")


def table_of(page):
    return [re.findall(r"<td>(.*?)</td>", row) for row in re.findall(r"<tr>(<td>.*?)</tr>", page)]


def test_the_page_puts_the_worst_shot_first_and_keeps_text_text(sh):
    record = raw()
    write_rsf("p.rsf", [record.p.data] * 3)
    write_rsf("up.rsf", [record.up.data, record.p.data, planted(record).data])
    warned = sh("sfghostqc < p.rsf after=up.rsf depth=14 title='<script>x</script>' > line.html").stderr
    page = Path("line.html").read_text()
    names, false, _, misfits, depths, *_ = zip(*table_of(page), strict=True)
    assert names == ("3", "2", "1") and "false energy in shot 3," in warned
    assert float(false[0]) > LIMIT_DB > float(false[2]) and float(misfits[1]) > -1 > -15 > float(misfits[2])
    assert [float(depth) for depth in depths] == pytest.approx([15] * 3, abs=0.5)
    assert "<script" not in page and not re.search(r'(src|href)="(?!data:)', page)


def test_the_page_counts_the_faults_of_the_input(sh):
    signs = np.where(np.arange(raw().p.nx) == 9, -1, 1)[:, None]
    write_rsf("p.rsf", raw().p.data * signs)
    write_rsf("up.rsf", raw().up.data)
    sh("sfghostqc < p.rsf after=up.rsf > line.html")
    ((*_, misfit, _, _, _, faults),) = table_of(Path("line.html").read_text())
    assert faults == "1 reversed channel" and float(misfit) < -15


def test_a_long_section_is_checked_in_blocks(sh):
    before = np.random.default_rng(0).standard_normal((2100, 200))
    after = before / 2
    after[1500:1540, 150] += 40
    for name, data in (("p.rsf", before), ("up.rsf", after)):
        write_rsf(name, data, "d1=0.0001 d2=1 label2=Trace section=y")
    warned = sh("sfghostqc < p.rsf after=up.rsf > line.html").stderr
    assert int(re.search(r"false energy.* shot (\d+)", warned)[1]) == pytest.approx(1520, abs=20)
    blocks = [row[0] for row in table_of(Path("line.html").read_text())]
    assert len(blocks) == 5 and blocks[0] == "1261 to 1680"
    sh.refuses("sfghostqc < p.rsf after=up.rsf section=n > a.png", "section=y")


def test_attributes_as_a_file(sh, gathers):
    sh("sfrepeat4d < p.rsf monitor=p.rsf tmin=0.4 > a.rsf")
    assert read_rsf("a.rsf")[..., 3] == pytest.approx(np.ones((3, 24)))
