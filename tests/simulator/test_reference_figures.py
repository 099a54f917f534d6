# SPDX-License-Identifier: GPL-3.0-or-later
"""A quick point of each row of the dense reference model, within its sampling error."""

import numpy as np
import pytest
from gnuradio.ngma import analysis, sim

from support.figures import check, point

DOWN, CODED, UP = "afdm-scma-downlink", "afdm-scma-downlink-coded", "afdm-scma-uplink-coded"


# The last figure is the handicap in dB. It is larger where the curve is flatter.
@pytest.mark.parametrize(
    ("keys", "ebn0_db", "expected", "handicap_db"),
    [
        ({}, 15, 9.6e-3, 1),
        ({"waveform": "otfs"}, 15, 9.3e-3, 1),
        ({"waveform": "ofdm"}, 15, 3.6e-3, 1),
        ({"receiver": "cross-domain"}, 15, 2.2e-3, 1),
        ({"receiver": "two-stage-printed"}, 20, 1.8e-3, 1.5),
        ({"receiver": "two-stage-printed", "waveform": "ofdm"}, 25, 1.1e-3, 3),
    ],
    ids=str,
)
def test_uncoded(keys, ebn0_db, expected, handicap_db):
    check(DOWN, ebn0_db, expected, 3000, 6000, handicap_db, **keys)


@pytest.mark.parametrize(
    ("ebn0_db", "expected", "handicap_db"), [(8, 6.7e-3, 0.5), (10, 1.6e-3, 1)]
)
def test_uncoded_without_fading(ebn0_db, expected, handicap_db):
    check("scma-flat", ebn0_db, expected, 3750, 3750, handicap_db)


@pytest.mark.parametrize(
    ("scenario", "name", "receiver", "ebn0_db", "expected", "reference_frames"),
    [
        (DOWN, "NearOPT_downLink.mat", "two-stage", 15, 2.1e-2, 3000),
        ("otfs-scma", "lowRate_MED=1.3.mat", "two-stage", 12, 3.5e-2, 2000),
        ("otfs-scma", "lowRate_MED=1.3.mat", "cross-domain", 12, 3.9e-3, 2000),
    ],
)
def test_with_published_codebooks(
    scenario, name, receiver, ebn0_db, expected, reference_frames, reference_file
):
    keys = {"receiver": receiver, "codebook": reference_file(f"codebooks/{name}")}
    check(scenario, ebn0_db, expected, reference_frames, 3000, 1, **keys)


# The reference has at most 30 frames a point, which is most of the tolerance.
@pytest.mark.parametrize(
    ("scenario", "keys", "ebn0_db", "expected", "frames", "handicap_db"),
    [
        (CODED, {}, 6, 0.16, 120, 1),
        (CODED, {"receiver": "turbo"}, 7, 0.13, 120, 1),
        (CODED, {"receiver": "two-stage"}, 7, 0.63, 120, 1),
        (CODED, {"receiver": "two-stage", "waveform": "ofdm"}, 7, 0.41, 120, 1),
        (UP, {}, 6, 0.29, 60, 1),
    ],
    ids=str,
)
def test_coded(scenario, keys, ebn0_db, expected, frames, handicap_db):
    check(scenario, ebn0_db, expected, 30, frames, handicap_db, "bler", **keys)


@pytest.mark.parametrize(
    ("scenario", "keys", "ebn0_db", "expected"),
    [(CODED, {"waveform": "ofdm"}, 6, 0.35), (UP, {}, 5.5, 0.48)],
    ids=str,
)
def test_the_dense_curves_cross_the_reference_within_a_third_of_a_decibel(
    scenario, keys, ebn0_db, expected
):
    before, after = sim.run(
        scenario, frames=6, ebn0_db=[ebn0_db - 0.3, ebn0_db + 0.3], receiver="oamp-dense", **keys
    ).points
    assert before.bler > expected > after.bler


def test_cross_domain_detection_has_no_floor_from_confident_errors():
    moderate, high = (
        point("otfs-scma", ebn0_db, 3000, codebook="huawei").ber for ebn0_db in (18, 30)
    )
    assert high < moderate / 3


def test_a_single_user_matches_the_closed_form():
    ebn0 = 10.0
    flat = {
        "access": "single",
        "channel": "equal",
        "paths": 1,
        "doppler_hz": 0,
        "n": 4,
        "prefix": 0,
    }
    low, high = point(DOWN, 10, 30_000, receiver="lmmse", **flat).intervals["ber"]
    assert low < (1 - np.sqrt(ebn0 / (1 + ebn0))) / 2 < high < 1.15 * low


def test_iterating_helps_a_single_user():
    once, iterated = (
        point(DOWN, 10, 1000, access="single", receiver=r).ber for r in ("lmmse", "oamp")
    )
    assert iterated < 0.7 * once


def test_the_union_bound_is_exact_for_one_bit():
    flat = {"access": "single", "modulation": "bpsk", "paths": 1, "n": 1, "prefix": 0}
    expected = (1 - np.sqrt(10 / 11)) / 2
    assert analysis.union_bound("afdm-scma-uplink", 10, **flat) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "keys", [{}, {"access": "scma", "codebook": "io-downlink", "n": 4}], ids=str
)
def test_the_union_bound_is_above_the_simulation_and_near_it(keys):
    bound = analysis.union_bound("afdm-scma-uplink", 17, **keys)
    for receiver in ["ml"] if keys else ["ml", "mpa"]:
        simulated = point("afdm-scma-uplink", 17, 30_000, receiver=receiver, **keys)
        assert simulated.intervals["ber"][0] < bound < 3 * simulated.ber


@pytest.mark.parametrize(
    ("scenario", "ebn0_db", "keys"),
    [
        (DOWN, 10, {"receiver": "cross-domain", "frames": 200}),
        (CODED, 5, {"frames": 2}),
        (UP, 5, {"frames": 2}),
    ],
    ids=str,
)
def test_state_evolution_is_within_a_decibel(scenario, ebn0_db, keys):
    predicted, simulated = (
        function(scenario, ebn0_db, iterations=4, **keys)
        for function in (analysis.state_evolution, analysis.simulated_mse)
    )
    assert abs(10 * np.log10(predicted / simulated)).max() < 1
    assert simulated[-1] < 0.9 * simulated[0]
