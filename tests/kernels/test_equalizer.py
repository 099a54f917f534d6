# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose, assert_array_equal

from support import dense

CASES = {
    "afdm": (ngma.Afdm(128, 8, 3 / 256, 0.01), dense.afdm_matrix(128, 8, 3 / 256, 0.01)),
    "afdm, odd": (ngma.Afdm(45, 6, 0.037, 0.2), dense.afdm_matrix(45, 6, 0.037, 0.2)),
    "afdm, tiny": (ngma.Afdm(7, 6, 0.11, 0), dense.afdm_matrix(7, 6, 0.11, 0)),
    "otfs": (ngma.Otfs(16, 8, 8), dense.otfs_matrix(16, 8, 8)),
    "ofdm": (ngma.Ofdm(128, 8), dense.afdm_matrix(128, 8, 0, 0)),
}


def cross(rng, name, symbols, noise, doppler_bins=0.1):
    """Returns the cells, what arrives, the taps, and the dense receiver's answers."""
    waveform, matrix = CASES[name]
    cells = dense.gaussian(rng, symbols, waveform.n)
    taps = [dense.moving_taps(rng, len(matrix), 6, doppler_bins / waveform.n) for _ in cells]
    channels = [dense.convolve(own, matrix) for own in taps]
    received = np.array([channel @ x for channel, x in zip(channels, cells, strict=True)])
    received += np.sqrt(noise) * dense.gaussian(rng, *received.shape)
    answers = [
        dense.lmmse(channel[waveform.prefix :], r[waveform.prefix :], noise)
        for channel, r in zip(channels, received, strict=True)
    ]
    estimates, variances = map(np.array, zip(*answers, strict=True))
    return cells, received, np.array(taps), estimates, variances


@pytest.mark.parametrize("name", CASES)
def test_exact_method_is_the_dense_lmmse(name, rng, each_instruction_set):
    _, received, taps, expected, expected_variances = cross(rng, name, 11, 0.03, doppler_bins=1.5)
    cells, variances = ngma.Equalizer(CASES[name][0]).equalize(received, taps, 0.03)
    # Cells share variances, so compare before the bias is removed.
    assert_allclose(cells / (1 + variances), expected / (1 + expected_variances), atol=2e-4)
    assert_allclose(
        (variances / (1 + variances)).mean(axis=1),
        (expected_variances / (1 + expected_variances)).mean(axis=1),
        rtol=0.05 if name == "ofdm" else 1e-3,
    )


def test_each_ofdm_subcarrier_gets_its_own_variance(rng):
    for doppler_bins, tolerance in [(0, 1e-3), (0.1, 0.25)]:
        _, received, taps, _, expected = cross(rng, "ofdm", 4, 0.03, doppler_bins)
        _, variances = ngma.Equalizer(CASES["ofdm"][0]).equalize(received, taps, 0.03)
        assert_allclose(variances, expected, rtol=tolerance)


@pytest.mark.parametrize("noise", [0.1, 1e-2, 1e-3])
@pytest.mark.parametrize("name", ["afdm", "otfs"])
def test_windowed_method_loses_under_a_tenth_of_a_decibel(name, noise, rng, each_instruction_set):
    sent, received, taps, expected, expected_variances = cross(rng, name, 30, noise)
    cells, variances = ngma.Equalizer(CASES[name][0], "windowed").equalize(received, taps, noise)
    assert dense.nmse_db(cells, sent) < dense.nmse_db(expected, sent) + 0.1
    excess_db = 10 * np.log10(variances.mean(axis=1) / expected_variances.mean(axis=1))
    assert abs(excess_db.mean()) < 0.1


@pytest.mark.parametrize("method", ["exact", "windowed"])
def test_a_bad_symbol_is_erased_and_spoils_no_other(method, rng):
    _, received, taps, _, _ = cross(rng, "afdm", 5, 0.01)
    equalizer = ngma.Equalizer(CASES["afdm"][0], method)
    clean, _ = equalizer.equalize(received, taps, 0.01)
    received[1, 40], taps[2, 50, 1], taps[3] = np.nan, np.inf, 0
    cells, variances = equalizer.equalize(received, taps, 0.01)
    assert_array_equal(cells[[0, 4]], clean[[0, 4]])
    assert np.isfinite(cells).all()
    assert (variances[1:4] > 1e3).all()


def test_no_noise_gives_the_cells_back(rng):
    sent, received, taps, _, _ = cross(rng, "afdm", 8, 0)
    cells, _ = ngma.Equalizer(CASES["afdm"][0]).equalize(received, taps, 0)
    assert dense.nmse_db(cells, sent) < -25


def test_taps_beyond_the_prefix_are_refused():
    with pytest.raises(ValueError, match="is 4; it must be from 1 to 3"):
        ngma.Equalizer(ngma.Ofdm(8, 2)).equalize(np.ones(10), np.ones((10, 4)), 1)


@pytest.mark.parametrize("delay", [1, 8])
def test_ofdms_variances_hold_where_two_rays_cancel_briefly(delay, rng):
    ofdm, noise = ngma.Ofdm(512, 16), 1e-3
    cells = ngma.Qam("qpsk").map(rng.integers(0, 2, (30, 1024)))
    sent, turns = ofdm.modulate(cells), np.arange(30 * 528).reshape(30, 528) / 512
    taps = np.zeros((*sent.shape, 9), complex)
    taps[..., 0], taps[..., delay] = np.exp(2j * np.pi * turns), np.exp(-2j * np.pi * turns)
    received = taps[..., 0] * sent + taps[..., delay] * np.roll(sent, delay, axis=1)
    received += np.sqrt(noise) * dense.gaussian(rng, *sent.shape)
    found, variances = ngma.Equalizer(ofdm).equalize(received, taps, noise)
    assert np.mean(abs(found - cells) ** 2 / variances) == pytest.approx(1, abs=0.25)
