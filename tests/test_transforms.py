import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, ndimage

import deghost
from deghost import Gather
from deghost.conditioning.gaps import dead_channels, design_gap_filling
from deghost.estimation.band import dominant_period
from deghost.estimation.noise import estimate_noise
from deghost.physics.water import SEAWATER
from deghost.physics.waves import vertical_wavenumber
from deghost.qc.measures import error_db
from deghost.solvers.banded import BandSystems
from deghost.solvers.shrinkage import strong_waves
from deghost.transforms import fft, linear, taup, toeplitz
from deghost.transforms.depth_nodes import depth_nodes
from deghost.transforms.extension import end_filters, past_ends
from deghost.transforms.local_waves import LocalWaves, local_waves
from deghost.transforms.moveout import flatten, unflatten
from deghost.transforms.plane_waves import PlaneWaves, band_centre
from deghost.transforms.smoothing import running_mean
from deghost.transforms.tiles import Tiles
from deghost.transforms.tiling import PLAIN, SMOOTH, Tiling
from deghost.transforms.windows import Windows
from support import shot

SEEDS = st.integers(0, 2**16)


def normal(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape, np.float32)


def complex_normal(seed, *shape):
    return normal(seed, *shape) + 1j * normal(seed + 1, *shape)


@given(st.integers(1, 150), st.integers(1, 400), st.sampled_from([SMOOTH, PLAIN, None]), SEEDS)
def test_tiles_give_back_a_gather_of_any_size(nx, nt, shape, seed):
    gather = Gather(normal(seed, nx, nt), dt=0.004, dx=-25.0)
    tiling = Tiling.local(gather.grid, 0.016, 1500, shape=shape) if shape else Tiling.whole(gather.grid, 2.5)
    waves = LocalWaves(PlaneWaves(tiling), Tiles(tiling, gather))
    assert waves.filter(gather, np.ones_like(waves.plane.kx)).data == pytest.approx(gather.data, abs=2e-4)


@given(st.integers(1, 150), st.integers(1, 400), SEEDS)
def test_filtering_some_tiles_is_filtering_the_rest_by_zero(nx, nt, seed):
    gather = Gather(normal(seed, nx, nt), dt=0.004, dx=25.0)
    tiling = Tiling.local(gather.grid, 0.016, 1500)
    waves = LocalWaves(PlaneWaves(tiling), Tiles(tiling, gather))
    mask = normal(seed + 2, nx, nt)
    tiles = waves.guide.of_correction(gather * mask).fk
    responses = normal(seed, *tiles.shape) * (normal(seed + 1, *tiles.shape[:2], 1, 1) > 0)
    chosen, left = [np.flatnonzero(own.any(axis=(1, 2))) for own in responses], gather.data.copy()
    tiling.subtract_filtered(
        left, lambda *place: mask[place], {w: (own, responses[w, own]) for w, own in enumerate(chosen) if len(own)}
    )
    assert gather.data - left == pytest.approx(waves.synthesize(lambda w: tiles[w] * responses[w]).data, abs=1e-4)


@given(st.integers(1, 30), st.integers(1, 70), SEEDS)
def test_the_running_mean_equals_scipys(count, size, seed):
    values = normal(seed, count, 2)
    expected = ndimage.uniform_filter1d(values, size | 1, axis=0)
    assert running_mean(values, size, 0) == pytest.approx(expected, abs=1e-5)


@given(st.floats(0.1, 1500), st.floats(0, 5), st.floats(-2, 2))
def test_the_vertical_wavenumber_solves_the_dispersion_relation_and_decays(omega, damping, kx):
    kz = vertical_wavenumber(omega - 1j * damping, 1500, kx)
    assert kz**2 + kx**2 == pytest.approx(((omega - 1j * damping) / 1500) ** 2, abs=1e-9)
    assert kz.real >= 0 >= kz.imag


@given(st.integers(1, 200), st.integers(1, 80), st.floats(0.1, 0.5), st.booleans(), SEEDS)
def test_windows_give_back_what_they_split(length, size, overlap, tapered, seed):
    windows, data = Windows(length, size, overlap), normal(seed, length, 3)
    assert windows.merge(windows.split(data, 0, tapered), 0, tapered) == pytest.approx(data, abs=1e-5)


def test_prediction_continues_a_plane_wave():
    wave = np.exp(0.7j * np.arange(-20, 80)).astype(np.complex64)[:, None]
    before, after = past_ends(wave[20:80], end_filters(wave[20:80], 0), 60, 0)
    longer = np.concatenate([before, wave[20:80], after])
    assert longer[120:123] == pytest.approx(wave[80:83], abs=0.02)
    assert longer[57:60] == pytest.approx(wave[17:20], abs=0.02)


@given(SEEDS)
def test_slant_stack_dot_product(seed):
    """With heavy damping, the least-squares transform is the synthesis' adjoint over that damping."""
    f, grid = 2.0 * np.arange(10), deghost.gather.Grid(32, 0.004, 12, 12.5)
    band = band_centre(f, grid, SEAWATER, None)
    stack = taup.SlantStack(f, 12.5 * np.arange(12), np.linspace(-6e-4, 6e-4, 9), 1e6, band, 0.1)
    panels, record = complex_normal(seed, 10, 9, 1), complex_normal(seed + 2, 10, 12, 1)
    assert np.vdot(record, stack.inverse(panels)) == pytest.approx(
        9e6 * np.vdot(stack.forward(record), panels), abs=0.01
    )


def test_the_kept_matrices_and_the_chirps_are_one_transform():
    f, x, px = 2.0 * np.arange(30), 12.5 * (np.arange(24) - 11.5), np.linspace(-6e-4, 6e-4, 21)
    kept, chirps = (taup.SlantStack(f, x, px, 0.03, 0 * f, 0.1, reused) for reused in (True, False))
    record = complex_normal(0, 30, 24, 2)
    assert kept.forward(record) == pytest.approx(chirps.forward(record), abs=1e-3)
    assert kept.inverse(record[:, :21]) == pytest.approx(chirps.inverse(record[:, :21]), abs=1e-3)


@pytest.mark.parametrize("metres", [0, 120])
@pytest.mark.parametrize("damping", [1e-4, 1e-7])
def test_taup_round_trip_within_a_per_cent(damping, metres):
    p = shot(nx=48).p
    panel = taup.taup(p, damping=damping, metres=metres)
    assert np.abs((taup.inverse_taup(panel, *p.axes) - p).data).max() < 0.01 * p.peak


@pytest.mark.parametrize("dx", [6.25, -6.25])
def test_each_window_has_a_linear_event_at_the_time_of_its_middle(dx):
    x, t = dx * np.arange(128)[:, None], 0.004 * np.arange(200)
    gather = Gather(np.exp(-(((t - 0.4 - 3e-4 * x) / 0.01) ** 2)), dt=0.004, dx=dx)
    panel = taup.taup(gather, damping=0.01, metres=300)
    tau, px, middles = panel.axes
    slownesses, intercepts = np.divmod(panel.data.reshape(middles.n, -1).argmax(axis=1), tau.n)
    assert middles.n == 4 and tau.values[intercepts] == pytest.approx(0.4 + 3e-4 * middles.values, abs=0.004)
    assert px.values[slownesses] == pytest.approx(3e-4, abs=3e-5)
    with pytest.raises(deghost.InputError, match="do not cover"):
        taup.inverse_taup(deghost.Panel(panel.data[1:], (tau, px, middles._replace(n=3))), *gather.axes)


def test_a_linear_event_focuses_at_its_intercept_and_slowness():
    x, t = -200 + 6.25 * np.arange(64)[:, None], 0.004 * np.arange(150)
    panel = taup.taup(Gather(np.exp(-(((t - 0.3 - 3e-4 * x) / 0.01) ** 2)), dt=0.004, dx=6.25, x0=-200), damping=0.01)
    slowness, intercept = np.unravel_index(panel.data.argmax(), panel.data.shape)
    assert panel.axes[0].values[intercept] == pytest.approx(0.3, abs=0.004)
    assert panel.axes[1].values[slowness] == pytest.approx(3e-4, abs=2e-5)


def test_shrinking_by_nothing_changes_nothing():
    gather = Gather(normal(0, 32, 48), dt=0.004, dx=12.5)
    assert strong_waves(gather, np.zeros_like, 125.0, 1500.0, 0.0).data == pytest.approx(gather.data, abs=1e-5)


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
    noisy = p + p.like(0.01 * normal(0, *p.data.shape))
    assert np.median(estimate_noise(local_waves(noisy, dominant_period(noisy)).guide).ambient.power) == pytest.approx(
        1e-4, rel=0.3
    )


def test_waves_that_fade_towards_a_cables_end_leave_no_dead_channel():
    fading = np.minimum(0.3 ** (np.arange(160.0) - 152), 1)[:, None]
    assert not dead_channels((shot().p * fading).data).any()


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_gram_systems_are_solved(dtype):
    matrices, values = complex_normal(0, 3, 9, 14).astype(dtype).mT, complex_normal(1, 14, 3).T
    found = linear.solve_gram(matrices, values)[..., None]
    assert (matrices @ matrices.conj().mT @ found + found)[..., 0] == pytest.approx(values, abs=1e-4)


def test_dead_channels_are_rebuilt_and_live_ones_kept():
    p, live = shot().p, np.ones((160, 1))
    live[[30, 70, 71, 72, 120]] = 0
    filled = p * live
    design_gap_filling(filled, live[:, 0] == 0, Tiling.local(p.grid, 0.03, 1500))(filled.data)
    assert error_db(filled, p) < -40
    assert np.array_equal((filled * live).data, (p * live).data)


@given(SEEDS, st.integers(1, 20), st.integers(1, 5))
def test_band_systems_equal_a_dense_solve(seed, rows, width):
    factor = np.triu(np.tril(complex_normal(seed, rows, rows)), 1 - width)
    matrix, values = factor @ factor.conj().T + np.eye(rows), complex_normal(seed + 2, rows, 1)
    bands = np.stack([np.pad(np.diagonal(matrix, -d), (0, min(d, rows))) for d in range(width)], axis=1)[..., None]
    assert BandSystems(bands).solve(values.copy()) == pytest.approx(np.linalg.solve(matrix, values), abs=1e-4)


@given(SEEDS, st.integers(1, 40), st.integers(1, 40))
def test_chirp_sums_and_toeplitz_systems_equal_dense_ones(seed, count, other):
    x, px, values = 100 - 6.25 * np.arange(count), np.linspace(-6e-4, 7e-4, other), complex_normal(seed, 1, 1, count)
    waves = np.exp(300j * np.outer(px, x))
    assert toeplitz.chirp_sums(values, np.array([300.0]), x, px)[0, 0] == pytest.approx(waves @ values[0, 0], abs=1e-3)
    column = (waves.conj().T @ waves)[:, 0] + 0.01 * other * np.eye(count)[0]
    solution = toeplitz.solve_toeplitz(column[None, None], values)[0, 0]
    assert linalg.toeplitz(column) @ solution == pytest.approx(values[0, 0], abs=2e-3)


def test_numpys_ffts_give_the_same_result_as_duccs(monkeypatch):
    usual = deghost.remove_ghost(shot().p, depth=15)
    monkeypatch.setattr(fft, "ducc", None)
    assert error_db(deghost.remove_ghost(shot().p, depth=15), usual, trim=0) < -60
