# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured channels in the forms that other programs save them in."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from scipy.io import savemat

from support import dense

RATES = {"snapshot_rate_hz": 14e3, "tap_rate_hz": 1.92e6}
GAINS, DELAYS_S = np.array([1, 0.7j, 0.5]), np.array([0.2e-6, 1e-6, 2.3e-6])
BAND_HZ = np.linspace(-1.2e6, 1.2e6, 61)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def response_of(gains, delays_s, hz=BAND_HZ):
    return gains @ np.exp(-2j * np.pi * np.outer(delays_s, hz))


def played(found, hz=BAND_HZ):
    delays_s = (np.arange(found.taps.shape[1]) - found.lead) / found.tap_rate_hz
    return response_of(found.taps, delays_s, hz)


def test_a_column_is_taps_unless_it_is_smooth_and_the_doubt_is_named():
    savemat("h.mat", {"h": np.array([[1, 0, 0.7j, 0, 0.5]]).T, **RATES})
    with pytest.warns(match="read as 5 taps; .* :axes=time-first"):
        assert ngma.MeasuredChannel.load("h.mat").taps.shape == (1, 5)
    assert ngma.MeasuredChannel.load("h.mat:axes=time-first").taps.shape == (5, 1)
    savemat("h.mat", {"h": np.exp(0.3j * np.arange(50))[:, None], **RATES})
    with pytest.warns(match="read as 50 snapshots"):
        assert ngma.MeasuredChannel.load("h.mat").taps.shape == (50, 1)


@pytest.mark.filterwarnings("error")
def test_this_modules_own_column_stays_a_history():
    ngma.MeasuredChannel([[1], [-1], [1j]], 100, 1e6).save("h.mat")
    assert ngma.MeasuredChannel.load("h.mat").taps.shape == (3, 1)


HISTORY = GAINS[:, None] * np.exp(1j * np.outer([0.1, -0.2, 0.3], np.arange(14)))  # (paths, time)


@pytest.mark.parametrize(
    "variables",
    [
        {"a": HISTORY.reshape(1, 1, 1, 1, 1, 3, 14), "tau": DELAYS_S.reshape(1, 1, 1, 3)},
        {"c": {"coeff": HISTORY[None, None], "delay": np.tile(DELAYS_S[:, None], 14)}},
        {"pathGains": HISTORY.T, "pathDelays": DELAYS_S},
        {"a": np.pad(HISTORY, [(0, 1), (0, 0)])[None], "tau": [*DELAYS_S, -1]},
    ],
    ids=["Sionna", "QuaDRiGa", "MATLAB", "with a path that is not there"],
)
@pytest.mark.filterwarnings("error")
def test_gains_with_delays(variables):
    savemat("h.mat", variables)
    found = ngma.MeasuredChannel.load("h.mat:snapshot_rate_hz=14k")
    expected = response_of(HISTORY.T, DELAYS_S) / np.linalg.norm(GAINS)
    assert dense.nmse_db(played(found), expected) < -45


def test_delays_that_only_label_the_taps_change_nothing():
    np.savez("h.npz", h=HISTORY.T, delay=np.arange(3) / 1.92e-3, **RATES)
    assert ngma.MeasuredChannel.load("h.npz").taps.shape == (14, 3)


def test_delays_in_another_unit_are_refused():
    np.savez("h.npz", h=HISTORY.T, delay=1e9 * DELAYS_S, **RATES)
    with pytest.raises(ValueError, match="delay reaches 2300; it must be in seconds"):
        ngma.MeasuredChannel.load("h.npz")


@pytest.mark.parametrize("carriers", [64, 255, 1200])
@pytest.mark.parametrize("delay_s", [0.1e-6, 0.9e-6, 2.5e-6])
def test_a_path_between_two_taps_is_no_longer_than_it_is(delay_s, carriers):
    hz = (np.arange(carriers) - carriers // 2) * 3.84e6 / carriers
    response = response_of(np.array([[1, 0.5]]), [0, delay_s], hz)
    found = ngma.MeasuredChannel.from_frequency_response(response, 100, 3.84e6 / carriers)
    assert found.taps.shape[1] / found.tap_rate_hz < delay_s + 2e-6
    # A delay common to both paths is lost.
    assert (
        dense.nmse_db(abs(played(found, hz)), abs(response) / np.sqrt(np.mean(abs(response) ** 2)))
        < -48
    )
    beyond_hz = np.linspace(-3.84e6, 3.84e6, 99)
    assert abs(played(found, beyond_hz)).max() < 3


def test_octaves_text():
    Path("h.mat").write_text(
        "# Created by Octave 7.3.0\n# name: h\n# type: complex matrix\n# rows: 1\n# columns: 2\n"
        " (0.6,0) (0,0.8)\n\n\n# name: snapshot_rate_hz\n# type: scalar\n100\n\n\n"
        "# name: tap_rate_hz\n# type: scalar\n1920000\n\n\n"
    )
    found = ngma.MeasuredChannel.load("h.mat")
    assert (found.taps[0].tolist(), found.tap_rate_hz) == (pytest.approx([0.6, 0.8j]), 1.92e6)
