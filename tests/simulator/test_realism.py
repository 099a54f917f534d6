# SPDX-License-Identifier: GPL-3.0-or-later
"""The three levels: a known channel, pilots, and whole frames."""

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma._settings import SETTINGS

from support import losses
from support.commands import result_of
from support.figures import Rate, agrees

pytestmark = pytest.mark.filterwarnings("error")
LEVELS = ["known", "pilots", "frames"]


def point(scenario="single", **keys):
    return sim.run(scenario, **keys).points[0]


@pytest.mark.parametrize(
    "keys",
    [{"waveform": name} for name in SETTINGS["waveform"].names]
    + [{"access": name} for name in ("scma", "scma-uplink", "rsma")]
    + [{"access": "scma", "codebook": "orthogonal"}],
    ids=str,
)
def test_every_waveform_and_access_has_every_level(keys):
    found = sim.curves(
        "single",
        {"realism": LEVELS},
        snr_db=[-5, 30],
        frames=4,
        code_rate=0.3,
        doppler_hz=100,
        **keys,
    )
    for curve in found.curves:
        low, high = curve.points
        assert low.bler > 0.5 and high.bler < 0.1
        assert low.goodput < high.goodput and 3 < high.papr_db < 16
        assert (high.nmse_db is not None) == (curve.label == "pilots")


@pytest.mark.parametrize(
    "keys", [{}, {"access": "rsma", "realism": "frames"}, {"realism": "pilots"}]
)
def test_a_stored_scenario_runs_as_it_ran(keys, tmp_path):
    sim.run("single", snr_db=8, frames=8, **keys).save(tmp_path / "result.json")
    stored = sim.Result.load(tmp_path / "result.json")
    assert sim.run(stored.scenario, frames=8).points == stored.points


def test_the_papers_systems_get_sizes_that_hold_a_pilot():
    result = sim.run("afdm-scma-downlink-coded", realism="pilots", ebn0_db=15, frames=2)
    scenario = result.scenario
    assert (scenario.prefix, scenario.doppler_bins, result.points[0].bler) == (6, 2, 0)
    assert scenario.code_k / scenario.code_n == pytest.approx(2 / 3, abs=1e-3)
    with pytest.warns(UserWarning, match=r"code_n is 1000, .* the code is \(494, 988\)"):
        sim.run(scenario, code_k=500, code_n=1000, frames=1)


@pytest.mark.parametrize("boost_db", [-6, 6])
def test_a_boosted_pilot_takes_its_power_from_the_data(boost_db):
    plain, boosted = (ngma.Modem(ngma.LinkConfig(pilot_boost_db=own)) for own in (0, boost_db))
    powers = [abs(modem.map(*modem.encode(bytes(100)))[1]) ** 2 for modem in (plain, boosted)]
    ratios = [own.max() / own[-1] for own in powers]
    assert powers[1].mean() == pytest.approx(1)
    assert 10 * np.log10(ratios[1] / ratios[0]) == pytest.approx(boost_db, abs=1e-3)

    keys = {"estimator": "basis", "refinements": 0, "doppler_hz": 0, "snr_db": 15, "frames": 300}
    found = [point("embedded-pilot", pilot_boost_db=own, **keys).nmse_db for own in (0, boost_db)]
    # The estimator leans on its prior where the pilot is weak, so the error follows only in part.
    assert 0.4 < (found[0] - found[1]) / (10 * np.log10(powers[1].max() / 128)) < 1.1


def test_the_nmse_is_that_of_the_estimate():
    class Halved(ngma.parts.Estimator):
        def estimate(self, seen):
            return np.full((*seen.samples.shape, 1), 0.5), 1e-4, 0

    assert point(channel="awgn", estimator=Halved(), snr_db=40, frames=32).nmse_db == pytest.approx(
        -6, abs=0.1
    )


def test_whole_frames_lose_what_the_live_link_loses():
    ours, handicapped = (Rate.of(point("live", snr_db=db, frames=1000), "bler") for db in (3, 2))
    expected = losses.loss(ngma.LinkConfig(), 3, 1000, known=False)
    assert agrees(ours, expected, 1000)
    assert not agrees(handicapped, expected, 1000)
    assert point("live", snr_db=3, frames=200, estimator="known").bler < ours.value


def test_goodput_is_the_commands_throughput():
    command = result_of("link", "--packets", 20, "--packet-bytes", 300)
    assert point("live", snr_db=30, frames=4, packet_bytes=300).goodput == pytest.approx(
        command["throughput_bps"] / 1.92e6, rel=1e-3
    )
    assert point(channel="equal", ebn0_db=80, frames=4).goodput == pytest.approx(2 * 256 / 259)


@pytest.mark.parametrize("realism", LEVELS)
@pytest.mark.parametrize(
    "fault",
    [
        {"amplifier_backoff_db": -6},
        {"converter_bits": 2},
        {
            "interference": np.exp(2j * np.pi * np.random.default_rng(0).random(999)),
            "interference_dbc": -3,
        },
    ],
    ids=lambda fault: next(iter(fault)),
)
def test_the_hardware_acts_at_every_level(realism, fault):
    keys = {"realism": realism, "channel": "awgn", "modulation": "64qam", "snr_db": 35, "frames": 4}
    keys |= {"code_rate": 0.85, "packet_bytes": 1000} if realism == "frames" else {}
    assert point(**keys).ber == 0 < point(**keys, **fault).ber - 0.01


@pytest.mark.parametrize("keys", [{"cfo_hz": 100}, {"packet_bytes": 9}, {"pilot_boost_db": 3}])
def test_a_key_of_another_level_draws_a_warning(keys):
    with pytest.warns(UserWarning, match=f"{next(iter(keys))} is .* no effect: .*realism"):
        point(frames=1, **keys)
