"""The source's signature, the filters that shape it, and the low cut."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

import deghost
from deghost import Axis, Gather, Panel
from deghost.files.columns import read_columns
from deghost.modeling.noise import noisy_shot
from deghost.modeling.raw_shot import model_raw_shot, stratified_earth
from deghost.modeling.wavelets import Wavelet
from support import read_header, read_rsf, write_rsf

pytestmark = pytest.mark.filterwarnings("ignore:found ")
DT, GRID = 0.004, "d1=0.004 o1=0 unit1=s d2=12.5 o2=150 unit2=m"
GUN, PULSE = Wavelet("airgun", low=4, high=80), Wavelet("boomer", low=4, high=80)


def sampled(wavelet, dt=DT, seconds=1.0, delay=0.0, ghost=0.0):
    """In closed form, with the ghost of a source at that depth."""
    f = np.fft.rfftfreq(round(8 / dt), dt)
    spectrum = wavelet(f) * np.exp(-2j * np.pi * f * delay) * (1 - bool(ghost) * np.exp(-4j * np.pi * f * ghost / 1500))
    return np.fft.irfft(spectrum * np.exp(-((f / 110) ** 24)))[: round(seconds / dt)] / dt


def panel(samples, dt=DT, start=0.0):
    return Panel(samples, (Axis(len(samples), dt, start),))


def error_db(result, truth):
    return 10 * np.log10(np.square(result - truth).sum() / np.square(truth).sum())


@cache
def line(wavelet=GUN, seabed=0.9, shots=6):
    earths = (stratified_earth(seabed + 0.02 * index, 2.8, GUN, seed=index) for index in range(shots))
    axes = Axis(700, DT), Axis(32, 12.5, 150)
    clean = (model_raw_shot(earth, *axes, depth=12.0, source_depth=9.0, wavelet=wavelet) for earth in earths)
    noisy = [noisy_shot(shot, 15, GUN, seed=index) for index, shot in enumerate(clean)]
    return tuple(np.stack([getattr(shot, name).data for shot in noisy]) for name in ("p", "up"))


def scaled(result, truth):
    return result * np.vdot(result, truth) / np.vdot(result, result)


@pytest.mark.parametrize("origin", ["autocorrelation", "direct"])
def test_the_lines_signature_takes_the_bubble_off(sh, origin):
    p, up = line()
    write_rsf("p.rsf", p, GRID)
    write_rsf("up.rsf", up, GRID)
    said = sh(f"cat p.rsf | sfsignature from={origin} > signature.rsf").stderr
    assert "bubble period 11" in said and "peak-to-bubble ratio" in said
    assert float(read_header("signature.rsf")["bubble_period"]) == pytest.approx(0.113, abs=0.004)
    sh("sfdesignature < up.rsf signature=signature.rsf > out.rsf")
    truth = line(PULSE)[1]
    assert error_db(scaled(up, truth), truth) > -9 and error_db(scaled(read_rsf("out.rsf"), truth), truth) < -20


def test_no_ghost_is_part_of_the_signature():
    shots = [Gather(shot, dt=DT, dx=12.5, x0=150) for shot in line(PULSE)[0][:3]]
    found = deghost.estimate_signature(shots, depth=12.0, source_depth=9.0)
    assert found.bubble_period is None and found.summary == "found no bubble"
    levels = 20 * np.log10(np.abs(np.fft.rfft(found.wavelet.data, 250)[12:72] / PULSE(np.arange(12, 72))))
    assert np.ptp(levels) < 7


def test_the_direct_wave_gives_the_true_phase_and_time():
    found = deghost.estimate_signature([Gather(line()[0][0], dt=DT, dx=12.5, x0=150)], direct=True).wavelet
    truth = sampled(GUN, delay=-found.axes[0].o)[: len(found.data)]
    assert error_db(scaled(found.data, truth), truth) < -15


def test_shallow_water_hides_the_direct_wave_and_its_multiples_are_no_bubble(sh):
    write_rsf("p.rsf", line(PULSE, 0.08, 3)[0], GRID)
    sh.refuses("sfsignature < p.rsf from=direct > signature.rsf", "seabed", "from=direct")
    assert "found no bubble" in sh("sfsignature < p.rsf > signature.rsf").stderr


def test_debubbling_leaves_the_first_pulse_alone():
    trace = Gather(sampled(GUN, seconds=2, delay=0.4)[None], dt=DT, dx=1)
    result = deghost.designature(trace, panel(sampled(GUN))).data[0]
    assert error_db(result[:116], trace.data[0, :116]) < -60
    assert error_db(result, sampled(PULSE, seconds=2, delay=0.4)) < -22


@pytest.mark.parametrize(("dt", "ghost"), [(DT, 0.0), (0.0005, 0.0), (0.0005, 6.0), (0.002, 10.0)])
def test_zero_phase_against_a_known_signature(dt, ghost):
    trace = Gather(sampled(GUN, seconds=4, delay=2.0)[None], dt=DT, dx=1)
    signature = panel(sampled(GUN, dt, ghost=ghost), dt)
    result = deghost.designature(trace, signature, phase="zero", source_depth=ghost or None).data[0]
    assert abs(signal.resample(result, 16000).argmax() / 16 - 500) < 0.25
    f, spectrum = np.fft.rfftfreq(1000, DT), np.fft.rfft(np.roll(result, -500))
    band = (f >= 5) & (f <= 90)
    assert np.abs(np.angle(spectrum[band], deg=True)).max() < 5
    assert np.abs(spectrum * DT)[band & (f > 12)] == pytest.approx(np.abs(PULSE(f))[band & (f > 12)], rel=0.15)


def test_a_target_and_the_filter_that_makes_it(sh):
    square = (np.pi * 25 * DT * np.arange(-30, 31)) ** 2
    ricker, trace = (1 - 2 * square) * np.exp(-square), sampled(GUN, seconds=3, delay=1.2)
    write_rsf("ricker.rsf", ricker, "d1=4 o1=-120 unit1=ms")
    write_rsf("p.rsf", np.stack([trace, -trace]), GRID)
    np.savetxt("far.txt", np.c_[np.arange(1000), sampled(GUN, 0.001)], header="time (ms), bar m", delimiter=";")
    sh("sfdesignature < p.rsf signature=far.txt target=ricker.rsf filterout=filter.rsf > out.rsf")
    result, lead = read_rsf("out.rsf")[0], -round(float(read_header("filter.rsf")["o1"]) / DT)
    assert error_db(result, np.pad(ricker, (270, 419))) < -35
    assert error_db(np.convolve(trace, read_rsf("filter.rsf"))[lead : lead + 750], result) < -100


@given(
    st.sampled_from([" ", "\t", ",", ";", ", ", " | "]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "latin-1"]),
    st.sampled_from(["", "# 6 m, 2000 psi\n", "Far field, 20 °C\ntime amplitude\n\n"]),
    st.booleans(),
)
def test_columns_as_people_write_them(separator, end, encoding, title, has_decimal_commas):
    table = np.array([[0, 0.5], [0.002, -12.25], [0.004, 3e-5]])
    text = "\n".join(separator.join(map(str, row)) for row in table)
    text = text.replace(".", ",") if has_decimal_commas and "," not in separator else text
    assert np.array_equal(read_columns((title + text).replace("\n", end).encode(encoding), "file"), table)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# nothing\n", "empty"),
        ("0\n0\n", "all zero"),
        ("1\nnan\n", "NaN"),
        ("1\n" * 600, "longer than the record"),
        ("0 1\n0.002 x\n0.004 1\n", "line 2"),
        ("1 0\n0.5 0.002\n2 0.004\n", "time and amplitude, in that order"),
        ("0 1 2\n1 1 2\n", "3 columns"),
    ],
)
def test_a_bad_signature_is_refused(sh, text, words):
    write_rsf("p.rsf", np.ones((2, 500)), GRID)
    Path("far.txt").write_text(text)
    interval = "" if " " in text else "sigdt=0.004"
    sh.refuses(f"sfdesignature < p.rsf signature=far.txt {interval} > out.rsf", words)


def test_sfautodeghost_debubbles_on_request(sh):
    write_rsf("p.rsf", line()[0], GRID)
    sh("sfautodeghost < p.rsf > plain.rsf")
    assert "6 debubbled" in sh("sfautodeghost < p.rsf debubble=y > out.rsf").stderr
    truth = line(PULSE)[1][..., 220:]
    plain, debubbled = (error_db(scaled(read_rsf(name)[..., 220:], truth), truth) for name in ("plain.rsf", "out.rsf"))
    assert debubbled < plain - 4


@cache
def under_swell():
    """Smooth along the cable, so that no repair finds it, and 30 times the late signal."""
    clean = model_raw_shot(
        stratified_earth(0.5, 6, GUN), Axis(1500, DT), Axis(64, 12.5, 150), depth=12.0, source_depth=6.0, wavelet=GUN
    )
    swell = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(64, 1500)), (6, 12))
    swell *= 30 * clean.p.data[:, -200:].std() / swell.std()
    return noisy_shot(clean, 15, GUN).p + clean.p.like(swell), swell


@pytest.mark.parametrize("depth", [12.0, np.linspace(11, 13, 64)])
def test_the_low_cut_keeps_swell_from_growing(depth):
    p, swell = under_swell()
    none, found, stated = (
        deghost.remove_ghost(p, depth=depth, lowcut=lowcut).data[:, 1000:].var() / swell[:, 1000:].var()
        for lowcut in (0, None, 8)
    )
    assert none > 4 and found < 1.5 and stated < 1


@pytest.mark.parametrize(
    "command", ["sfdeghost", "sfdeghost method=regularized", "sfautodeghost", "sfemin", "sfssad pool=n"]
)
def test_no_gain_under_a_stated_low_cut(sh, command):
    p = under_swell()[0].data
    write_rsf("p.rsf", p, GRID + " depth=12")
    sh(f"{command} < p.rsf lowcut=8 > out.rsf")
    before, after = (np.abs(np.fft.rfft(own[:, 500:] * np.hanning(1000))[:, 4:28]) for own in (p, read_rsf("out.rsf")))
    assert np.all(np.square(after).sum(axis=0) < 1.3 * np.square(before).sum(axis=0))


def test_the_page_warns_of_a_boost_without_signal(sh):
    write_rsf("p.rsf", under_swell()[0].data, GRID + " depth=12")
    assert "low cut at" in sh("sfdeghost < p.rsf > up.rsf; sfdeghost < p.rsf lowcut=0 > boosted.rsf").stderr
    sh("sfghostqc < p.rsf after=up.rsf > up.html; sfghostqc < p.rsf after=boosted.rsf > boosted.html")
    fine, boosted = (Path(name).read_text() for name in ("up.html", "boosted.html"))
    assert "has no signal under it" in boosted and "No low octave is boosted" in fine and "A bubble of 11" in fine


def test_noise_ahead_of_the_first_break_keeps_its_character():
    p = Gather(line()[0][0], dt=DT, dx=12.5, x0=150)
    p = p.like(np.where(np.arange(700) < 200, np.random.default_rng(0).normal(size=p.data.shape) * 1e-8, p.data))
    assert error_db(deghost.remove_ghost(p, depth=12).data[:, :180], p.data[:, :180] / 2) < -20


def test_sfautodeghost_takes_mode_and_datum(sh):
    p = line()[0][0]
    write_rsf("p.rsf", p, GRID)
    sh("sfautodeghost < p.rsf > up.rsf; sfautodeghost < p.rsf mode=down > down.rsf")
    assert error_db(read_rsf("up.rsf") + read_rsf("down.rsf"), p) < -40 and "deghosted" not in read_header("down.rsf")
    sh("sfautodeghost < p.rsf datum=0 > surface.rsf; sfredatum < up.rsf depth=12 datum=0 > moved.rsf")
    assert error_db(read_rsf("surface.rsf")[:, 200:], read_rsf("moved.rsf")[:, 200:]) < -20
    assert read_header("surface.rsf")["depth"] == "0"
    sh.refuses("sfautodeghost < p.rsf side=both mode=down > out.rsf", "side=both", "mode=")
