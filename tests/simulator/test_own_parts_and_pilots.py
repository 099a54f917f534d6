# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from chirp_permuted_afdm import ChirpPermutedAfdm
from comb_pilots import CombPilots
from gnuradio.ngma import sim
from mrc_detector import MrcDetector
from omp_estimator import OmpEstimator
from scipy.special import erfc

from support.figures import Rate, agrees
from support.parts import BREAKABLE

PARTS = [
    {"waveform": ChirpPermutedAfdm()},
    {"waveform": "ofdm", "pilots": CombPilots()},
    {"estimator": OmpEstimator()},
    {"receiver": MrcDetector()},
]


@pytest.mark.parametrize("parts", PARTS, ids=lambda parts: list(parts)[-1])
def test_any_number_of_workers_gives_the_same_curve(parts, tmp_path):
    one, several = (
        sim.run("embedded-pilot", frames=24, snr_db=[8, 20], workers=count, **parts)
        for count in (1, 3)
    )
    assert one == several
    assert one.points[0].ber > 0.01 > one.points[1].ber
    one.save(tmp_path / "result.json")
    stored = sim.Result.load(tmp_path / "result.json").scenario
    with pytest.raises(ValueError, match=r"was \(own\) \w+, .* give it again"):
        sim.run(stored)


@pytest.mark.parametrize(
    ("keys", "data_power"),
    [
        ({"pilots": "embedded"}, 1),
        ({"pilots": "inserted", "waveform": ChirpPermutedAfdm()}, 1),
        ({"pilots": CombPilots(), "waveform": "ofdm"}, 512 / (400 + 224)),
        ({"waveform": ChirpPermutedAfdm(), "receiver": MrcDetector()}, 1),
        ({"waveform": "dft-s-ofdm", "dft_size": 8}, 1),
    ],
)
def test_a_known_channel_without_fading_has_the_error_rate_of_qpsk(keys, data_power):
    def rate(snr_db):
        options = {"channel": "awgn", "estimator": "known", "frames": 100, "snr_db": snr_db}
        return Rate.of(sim.run("embedded-pilot", **options, **keys).points[0])

    exact = erfc(np.sqrt(10**0.6 * data_power / 2)) / 2
    assert agrees(rate(6), exact, np.inf)
    assert not agrees(rate(5.5), exact, np.inf)


@pytest.mark.parametrize("access", ["single", "scma"])
def test_the_decoder_refines_the_estimate(access):
    keys = {
        "access": access,
        "grid": "delay",
        "code_k": 1024,
        "code_n": 1536,
        "snr_db": 4 if access == "single" else 8,
    }
    known, refined, unrefined = (
        sim.run("embedded-pilot", frames=60, **keys, **own).points[0].ber
        for own in ({"estimator": "known", "pilots": "embedded"}, {}, {"refinements": 0})
    )
    assert known < refined < unrefined


def test_rsma_takes_an_estimator():
    assert sim.run("rsma", frames=4, snr_db=25, estimator=OmpEstimator()).points[0].ber < 0.2


@pytest.mark.parametrize("setting", BREAKABLE)
def test_a_failing_part_ends_the_sweep_with_its_name(setting):
    part = BREAKABLE[setting]()
    part.fault = "nan"
    with pytest.raises(ValueError, match=type(part).__name__):
        sim.run("embedded-pilot", workers=2, **{setting: part})
