import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, ndimage

import deghost
from deghost import Gather
from deghost.physics.waves import vertical_wavenumber
from deghost.qc.measures import error_db
from deghost.transforms import taup
from deghost.transforms.depth_nodes import depth_nodes
from deghost.transforms.extension import extend_ends
from deghost.transforms.fk import PlaneWaves
from deghost.transforms.gaps import fill_dead
from deghost.transforms.median import median_filter
from deghost.transforms.moveout import flatten, unflatten
from deghost.transforms.noise import estimate_noise
from deghost.transforms.patches import Patches
from deghost.transforms.screen import Screen
from deghost.transforms.windows import Windows
from support import shot

SEEDS = st.integers(0, 2**16)


def normal(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape, np.float32)


def complex_normal(seed, *shape):
    return normal(seed, *shape) + 1j * normal(seed + 1, *shape)


@given(st.integers(1, 40), st.integers(1, 70), st.sampled_from([-25.0, 6.25]), SEEDS)
def test_fk_round_trip_at_any_size(nx, nt, dx, seed):
    gather = Gather(normal(seed, nx, nt), dt=0.004, dx=dx)
    plane = PlaneWaves(gather.grid)
    assert plane.inverse(plane.forward(gather)) == pytest.approx(gather.data, abs=2e-4)


@given(st.floats(0.1, 1500), st.floats(0, 5), st.floats(-2, 2))
def test_the_vertical_wavenumber_solves_the_dispersion_relation_and_decays(omega, damping, kx):
    kz = vertical_wavenumber(omega - 1j * damping, 1500, kx)
    assert kz**2 + kx**2 == pytest.approx(((omega - 1j * damping) / 1500) ** 2, abs=1e-9)
    assert kz.real >= 0 >= kz.imag


@given(st.integers(1, 200), st.integers(1, 80), st.booleans(), SEEDS)
def test_windows_give_back_what_they_split(length, size, tapered, seed):
    windows, data = Windows(length, size), normal(seed, length, 3)
    assert windows.merge(windows.split(data, 0, tapered), 0, tapered) == pytest.approx(data, abs=1e-5)


def test_prediction_continues_a_plane_wave():
    wave = np.exp(0.7j * np.arange(-20, 80)).astype(np.complex64)[:, None]
    padded = np.zeros((200, 1), np.complex64)
    padded[:60] = wave[20:80]
    extend_ends(padded, 60, 60)
    assert padded[60:63] == pytest.approx(wave[80:83], abs=0.02)
    assert padded[-3:] == pytest.approx(wave[17:20], abs=0.02)


@given(SEEDS)
def test_slant_stack_dot_product(seed):
    """With heavy damping, the least-squares transform is the synthesis' adjoint over that damping."""
    plane, px = PlaneWaves(deghost.gather.Grid(32, 0.004, 12, 12.5)), np.linspace(-6e-4, 6e-4, 9)
    stack = taup.SlantStack(plane, 10, 12.5 * np.arange(12), px, damping=1e6)
    slants, record = complex_normal(seed, 10, 9, 1), complex_normal(seed + 2, 10, 12, 1)
    assert np.vdot(record, stack.inverse(slants)) == pytest.approx(
        9e6 * np.vdot(stack.forward(record), slants), abs=0.01
    )


@given(SEEDS)
def test_screen_dot_product(seed):
    k = np.linspace(0.01, 0.4, 12, dtype=np.float32)
    kz = vertical_wavenumber(k, 1.0, 2 * np.pi * fft.fftfreq(32, 5.0)[:, None])
    screen, a, b = Screen(kz, k, 15.0, normal(seed, 32)), complex_normal(seed, 32, 12), complex_normal(seed + 2, 32, 12)
    assert np.vdot(b, screen.reflect(a)) == pytest.approx(np.vdot(screen.reflect(b, adjoint=True), a), abs=1e-3)


@pytest.mark.parametrize("kept", [2**23, 0])
def test_taup_round_trip_within_a_per_cent(monkeypatch, kept):
    monkeypatch.setattr(taup, "KEPT_ELEMENTS", kept)
    p = shot(nx=48).p
    assert np.abs((taup.inverse_taup(taup.taup(p), *p.axes) - p).data).max() < 0.01 * p.peak


def test_a_linear_event_focuses_at_its_intercept_and_slowness():
    x, t = -200 + 6.25 * np.arange(64)[:, None], 0.004 * np.arange(150)
    panel = taup.taup(Gather(np.exp(-(((t - 0.3 - 3e-4 * x) / 0.01) ** 2)), dt=0.004, dx=6.25, x0=-200), damping=0.01)
    slowness, intercept = np.unravel_index(panel.data.argmax(), panel.data.shape)
    assert panel.axes[0].values[intercept] == pytest.approx(0.3, abs=0.004)
    assert panel.axes[1].values[slowness] == pytest.approx(3e-4, abs=2e-5)


@given(SEEDS, st.sampled_from([(5, 5), (1, 5), (3, 3)]))
def test_the_median_equals_scipys(seed, size):
    values = normal(seed, 2, 12, 20) * (normal(seed + 1, 2, 12, 20) > 0)
    assert np.array_equal(median_filter(values, size), ndimage.median_filter(values, (1, *size), mode="nearest"))


def test_patches_are_a_tight_frame():
    data = normal(0, 32, 48)
    assert Patches((16, 12)).shrink(data, 0.0) == pytest.approx(data, abs=1e-5)


@given(st.floats(0.1, 40), st.floats(0, 1))
def test_depth_nodes_add_up_to_the_phase_shift(span, kz):
    depths = np.linspace(8, 8 + span, 50)
    total = sum(share * np.exp(1j * kz * node) for node, share in depth_nodes(depths, 1.0))
    assert total == pytest.approx(np.exp(1j * kz * depths), abs=0.1 if kz > 0.8 else 0.01)


def test_moveout_flattens_a_hyperbola_and_comes_back():
    t = 0.004 * np.arange(200)
    trace = np.exp(-(((t - 0.5) / 0.012) ** 2))
    flat = flatten(trace, t, 0.3)
    assert t[flat.argmax()] == pytest.approx(0.4)
    assert unflatten(flat, t, 0.3) == pytest.approx(trace, abs=0.01)


def test_noise_is_measured_through_the_signal():
    p = shot().p
    assert np.median(estimate_noise(p + p.like(0.01 * normal(0, *p.data.shape))).power) == pytest.approx(1e-4, rel=0.3)


def test_dead_channels_are_rebuilt_and_live_ones_kept():
    p, live = shot().p, np.ones((160, 1))
    live[[30, 70, 71, 72, 120]] = 0
    filled = fill_dead(p * live)
    assert error_db(filled, p) < -40
    assert np.array_equal((filled * live).data, (p * live).data)
