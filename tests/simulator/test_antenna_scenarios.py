# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator with several antennas and ports."""

import numpy as np
import pytest
from gnuradio.ngma import sim
from scipy.special import j0

from support.closed_forms import FLAT, q_rayleigh
from support.figures import Rate, agrees


def check_ber(expected, ebn0_db, frames=20_000, **keys):
    result = sim.run("single", ebn0_db=[ebn0_db, ebn0_db - 0.5], frames=frames, **FLAT | keys)
    assert [agrees(Rate.of(own), expected, np.inf) for own in result.points] == [True, False]


@pytest.mark.parametrize(("antennas", "ebn0_db"), [(2, 4), (3, 0), (4, -1)])
def test_the_error_rate_is_that_of_maximum_ratio_combining(antennas, ebn0_db):
    check_ber(q_rayleigh(antennas * 10 ** (ebn0_db / 10), antennas), ebn0_db, antennas=antennas)


@pytest.mark.parametrize(
    ("keys", "powers"),
    [({"correlation": "high"}, [1.9, 0.1]), ({"antenna_gains": [1, 0.5]}, [1, 0.25])],
)
def test_unequal_branches_have_their_error_rate(keys, powers):
    """Proakis, 14.5-28, over the eigenvalues of the antennas' correlation."""
    first, second = 10**0.4 * np.array(powers)
    expected = (first * q_rayleigh(first) - second * q_rayleigh(second)) / (first - second)
    check_ber(expected, 4, antennas=2, **keys)


def test_two_streams_lie_between_zero_forcing_and_a_stream_alone():
    """Zero forcing costs one antenna's diversity (Winters, Salz and Gitlin, 1994)."""
    keys = {"access": "two-stream", "antennas": 3, "ebn0_db": 2, "frames": 10_000}
    low, high = sim.run("single", **FLAT | keys).points[0].intervals["ber"]
    assert q_rayleigh(3 * 10**0.2, 3) < low < high < q_rayleigh(2 * 10**0.2, 2)


@pytest.mark.parametrize("realism", ["known", "pilots", "frames"])
@pytest.mark.parametrize("access", ["single", "scma", "scma-uplink", "rsma", "two-stream"])
def test_more_antennas_help_every_scheme_at_every_level(access, realism):
    keys = {"realism": realism, "access": access, "snr_db": 5, "frames": 4, "workers": 1}
    if realism == "frames":
        keys |= {"snr_db": -2 if access == "single" else 1, "frames": 3}
    elif access == "scma-uplink":
        keys["n"] = 1024
    scenario = "live" if realism == "frames" else "single"
    two, four = (sim.run(scenario, antennas=own, **keys).points[0].ber for own in (2, 4))
    assert four < 0.8 * two


@pytest.mark.parametrize("access", ["single", "scma-uplink", "two-stream"])
def test_frames_with_a_known_channel_use_every_antenna(access):
    keys = {"access": access, "estimator": "known", "frames": 3, "snr_db": 12, "antennas": 3}
    assert sim.run("live", antenna_gains=[0, 1, 1], **keys).points[0].bler == 0
    assert sim.run("live", antenna_gains=[0, 0.1, 0.1], **keys).points[0].bler == 1


def test_an_old_report_is_as_bad_as_one_with_the_same_error():
    def private_ber(**keys):
        point = sim.run("rsma", ports=2, snr_db=40, power_ratio_db=20, frames=300, **keys).points[0]
        return np.mean(point.users["ber"][1:])

    error_db = 10 * np.log10(1 / j0(2 * np.pi * 0.1) ** 2 - 1)
    aged = private_ber(csit_age_cycles=0.1)
    assert aged == pytest.approx(private_ber(csit_error_db=error_db), rel=0.01)
    assert aged > 2 * private_ber()


def test_keys_without_antennas_or_ports_draw_a_warning():
    for key, value in {"correlation": "high", "csit_error_db": -10}.items():
        with pytest.warns(UserWarning, match=f"{key} is .* no effect"):
            sim.run("single", frames=1, **{key: value})
    with pytest.raises(ValueError, match="antennas is 2; with cooperation"):
        sim.run("otfs-scma-cooperative", frames=1, antennas=2)
