# SPDX-License-Identifier: GPL-3.0-or-later
"""The scenario `single` against theory."""

import itertools

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import analysis, sim

from support.closed_forms import FLAT, q_awgn, q_rayleigh
from support.figures import Rate, agrees


def gray_ber(modulation, ebn0_db, q):
    ebn0 = 10 ** (ebn0_db / 10)
    if modulation == "qpsk":
        return q(ebn0)
    return (3 * q(0.4 * ebn0) + 2 * q(9 * 0.4 * ebn0) - q(25 * 0.4 * ebn0)) / 4


@pytest.mark.parametrize("modulation", ["qpsk", "16qam"])
@pytest.mark.parametrize(
    ("channel", "q", "ebn0_db", "frames"),
    [({"channel": "awgn"}, q_awgn, 6, 1000), (FLAT, q_rayleigh, 10, 40_000)],
    ids=["awgn", "rayleigh"],
)
def test_qam_has_its_error_rate(modulation, channel, q, ebn0_db, frames):
    levels = [ebn0_db, ebn0_db - 0.5]
    result = sim.run("single", modulation=modulation, ebn0_db=levels, frames=frames, **channel)
    ours, handicapped = map(Rate.of, result.points)
    assert agrees(ours, gray_ber(modulation, ebn0_db, q), np.inf)
    assert not agrees(handicapped, gray_ber(modulation, ebn0_db, q), np.inf)


def test_a_one_tap_equaliser_has_ofdms_floor_under_doppler():
    def floor(shift):
        """A subcarrier keeps sinc^2 of each path's power, and the rest disturbs its neighbours."""
        kept = np.mean(np.sinc(shift * np.cos(np.linspace(0, np.pi, 2001))) ** 2)
        return q_rayleigh(kept / (1 - kept) / 2)

    keys = {"waveform": "ofdm", "paths": 64, "doppler_hz": 0.1 * 7500, "ebn0_db": 60, "frames": 400}
    one_tap, banded = (
        sim.run("single", receiver=own, **keys).points[0] for own in ("one-tap", "lmmse")
    )
    assert agrees(Rate.of(one_tap), floor(0.1), np.inf)
    assert not agrees(Rate.of(one_tap), floor(0.11), np.inf)
    assert banded.ber < one_tap.ber / 20


@pytest.mark.parametrize(
    ("waveform", "paths"), [("afdm", 1), ("afdm", 2), ("afdm", 3), ("ofdm", 3)]
)
def test_the_diversity_order_under_exhaustive_search(waveform, paths):
    """It is the least rank of an error pattern's echoes (Tarokh, Seshadri and Calderbank, 1998)."""
    keys = {"waveform": waveform, "n": 6, "paths": paths, "doppler_hz": 0, "modulation": "bpsk"}
    result = sim.run("single", receiver="ml", ebn0_db=[8, 12], frames=60_000, **keys)
    own, order = result.scenario, paths if waveform == "afdm" else 1
    made = ngma.Afdm(6, own.prefix, *((own.c1, own.c2) if waveform == "afdm" else (0, 0)))
    matrices = np.array([analysis.effective_channel(made, row) for row in np.eye(paths)])
    patterns = np.array([own for own in itertools.product([-2, 0, 2], repeat=6) if any(own)])
    echoes = np.einsum("pab,eb->eap", matrices, patterns)
    assert np.linalg.matrix_rank(echoes, tol=1e-4).min() == order

    # At these SNRs no curve has its final slope yet, so the fall is held against the closed form's.
    fall_db = 10 * np.log10(result.points[0].ber / result.points[1].ber)
    falls_db = [10 * np.log10(q_rayleigh(10**0.8, n) / q_rayleigh(10**1.2, n)) for n in range(1, 6)]
    assert 1 + np.argmin(np.abs(np.subtract(falls_db, fall_db))) == order


@pytest.mark.parametrize(
    ("keys", "nmse_db", "bers"),
    [
        ({"estimator": "known", "pilots": "embedded"}, None, [3.1e-2, 4.7e-3]),
        ({"estimator": "threshold"}, [-11, -12], [7.2e-2, 4.2e-2]),
        ({"refinements": 0}, [-16, -21], [4.0e-2, 7.6e-3]),
        ({"refinements": 2}, [-19, -26], [3.6e-2, 6.0e-3]),
    ],
)
def test_the_embedded_pilot_is_as_good_as_the_dense_models(keys, nmse_db, bers):
    """Its figures are from 150 symbols, and in whole decibels."""
    sizes = {
        "prefix": 12,
        "doppler_bins": 5,
        "symbols": 1,
        "receiver": "lmmse",
        "snr_db": [10, 15],
        "frames": 600,
    }
    for index, point in enumerate(sim.run("embedded-pilot", **sizes, **keys).points):
        assert point.ber < bers[index] or agrees(Rate.of(point), bers[index], 150)
        assert point.nmse_db is None if nmse_db is None else point.nmse_db < nmse_db[index] + 0.5


def test_the_peaks_of_ofdm_are_those_of_gaussian_noise():
    """Van Nee and de Wild (1998): as many independent samples as 2.8 times the subcarriers."""
    (point,) = sim.run("single", waveform="ofdm", channel="awgn", ebn0_db=20, frames=4000).points
    expected_db = 10 * np.log10(-np.log(1 - 0.99 ** (1 / (2.8 * 256))))
    assert point.papr_db == pytest.approx(expected_db, abs=0.25)
    assert point.papr_ccdf[round(4 * point.papr_db)] == pytest.approx(0.01, rel=0.5)
