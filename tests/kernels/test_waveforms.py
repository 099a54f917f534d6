# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from support import dense


def check_against(matrix, waveform):
    cells = dense.gaussian(np.random.default_rng(0), 2, 3, waveform.n)
    samples = cells @ matrix.T
    assert_allclose(waveform.modulate(cells), samples, atol=1e-5)
    assert_allclose(waveform.demodulate(samples), cells, atol=1e-5)


@given(st.integers(1, 130), st.floats(0, 1), st.floats(-3, 3), st.floats(-3, 3))
def test_afdm_is_its_equation_continued_into_the_prefix(n, share, c1, c2):
    prefix = int(share * n)
    check_against(dense.afdm_matrix(n, prefix, c1, c2), ngma.Afdm(n, prefix, c1, c2))


def test_a_long_chirp_keeps_its_phase():
    n, c1, c2 = 16384, 0.3719, 0.1234
    t = np.arange(-64, n)
    expected = np.exp(2j * np.pi * (c1 * t**2 + c2 * (n - 1) ** 2 + t * (n - 1) / n))
    samples = ngma.Afdm(n, 64, c1, c2).modulate(np.arange(n) == n - 1)
    assert_allclose(samples * np.sqrt(n), expected, atol=1e-5)


def test_presets():
    check_against(dense.afdm_matrix(48, 7, 0, 0), ngma.Ofdm(48, 7))
    check_against(dense.afdm_matrix(32, 4, 1 / 64, 1 / 64), ngma.Afdm.ocdm(32, 4))


@given(st.integers(1, 17), st.integers(1, 9), st.floats(0, 1))
def test_otfs_is_its_kronecker_product(delay_bins, doppler_bins, share):
    grid = delay_bins, doppler_bins, int(share * delay_bins * doppler_bins)
    check_against(dense.otfs_matrix(*grid), ngma.Otfs(*grid))


def test_the_plan_gives_each_path_its_own_cell_within_the_guard():
    n, rate = 256, 1e6
    plan = ngma.plan_waveform(n, rate, max_delay_s=3e-6, max_doppler_hz=rate / n, pulse_taps=0)
    afdm = ngma.Afdm(n, plan.prefix, plan.c1, plan.c2)
    pilot = afdm.modulate(np.arange(n) == 128)
    cells = set()
    for delay in range(4):
        for shift in (-1, 0, 1):
            echo = np.roll(pilot, delay) * np.exp(2j * np.pi * shift * np.arange(len(pilot)) / n)
            magnitudes = abs(afdm.demodulate(echo))
            assert magnitudes.max() == pytest.approx(1, abs=1e-5)
            cells.add(magnitudes.argmax())
    assert len(cells) == 12
    assert max(cells) - min(cells) <= plan.guard


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: ngma.Ofdm(0, 0), "n is 0; it must be from 1"),
        (lambda: ngma.Ofdm(8, 9), "prefix is 9; it must be from 0 to 8"),
        (lambda: ngma.Afdm(8, 1, np.nan, 0), "c1 is nan"),
        (lambda: ngma.Otfs(4096, 4096, 0), "doppler_bins is 4096"),
        (lambda: ngma.Ofdm(8, 2).modulate(np.ones(9)), r"shape \(9\); it must be \(..., 8\)"),
        (lambda: ngma.plan_waveform(64, 1e6, 1e-4, 1e3), "must fit in n = 64"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
