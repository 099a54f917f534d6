# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.ngma import sim

from support.commands import result_of
from support.figures import Rate, agrees

# The reference does not give its size. Its bound of 1e-5 on 392 common bits a frame implies this.
REFERENCE_FRAMES = 1000


def rates(snr_db=25, **keys):
    """Of the common stream, and of the private ones together."""
    runs = [
        sim.run("rsma", snr_db=snr_db, frames=150, seed=seed, **keys).points[0].users["ber"]
        for seed in range(20)
    ]
    common, private = [run[0] for run in runs], [np.mean(run[1:]) for run in runs]
    return Rate.of_runs(common, 150), Rate.of_runs(private, 150)


@pytest.mark.parametrize(
    ("cells", "ratio_db", "common", "without_sic", "with_sic"),
    [(196, 10, 7.6e-4, 0.37, 6.8e-3), (196, 13, None, 0.41, 7e-5), (49, 6, 2.3e-2, 0.15, 5.8e-3)],
)
def test_the_independent_models_figures(cells, ratio_db, common, without_sic, with_sic):
    keys = {"common_load": cells / 196, "power_ratio_db": ratio_db}
    found_common, found_without = rates(receiver="sic-free", **keys)
    assert agrees(found_common, common, REFERENCE_FRAMES) if common else found_common.value < 2.5e-5
    assert agrees(found_without, without_sic, REFERENCE_FRAMES)
    assert agrees(rates(receiver="sic", **keys)[1], with_sic, REFERENCE_FRAMES)


def test_thirteen_common_cells_do_no_worse_than_in_the_independent_model():
    # With at most two chirps in a class, their sum never outweighs a private point alone.
    keys = {"common_load": 13 / 196, "power_ratio_db": 6}
    common, private = rates(receiver="sic-free", **keys)
    assert agrees(common, 2.3e-2, REFERENCE_FRAMES)
    assert 3e-3 < private.value < 1.4e-2
    assert agrees(rates(receiver="sic", **keys)[1], 3.5e-4, REFERENCE_FRAMES)


def test_the_joint_receiver_separates_what_sic_cannot():
    joint, sic = (rates(receiver=name, power_ratio_db=9) for name in ("joint", "sic"))
    assert sum(rate.value for rate in joint) < sum(rate.value for rate in sic) / 4


def test_half_a_decibel_less_common_power_would_show():
    common, _ = rates(receiver="sic-free", common_load=1, power_ratio_db=9.5)
    assert not agrees(common, 7.6e-4, REFERENCE_FRAMES)


def test_coded_frames_reach_their_rate_with_an_estimated_channel():
    keys = {"common_rate": 0.5, "private_rate": 0.5, "power_ratio_db": 5, "symbols": 8}
    keys |= {"channel": "equal", "doppler_hz": 2250, "estimator": "basis"}
    low, high = sim.run("rsma", snr_db=[0, 25], frames=20, **keys).points
    assert low.bits_per_cell < 0.1
    assert high.bits_per_cell == pytest.approx((196 + 224) / 256, rel=0.05)


def test_zero_forcing_beats_matched_precoders_at_high_snr():
    def private(precoders):
        keys = {"ports": 4, "precoders": precoders, "power_ratio_db": 13}
        return np.mean(sim.run("rsma", snr_db=35, frames=200, **keys).points[0].users["ber"][1:])

    assert private("zero-forcing") < private("matched") / 2


def test_points_may_be_given_as_snr_or_as_ebn0():
    (point,) = result_of("sim", "rsma", "--snr", 12, "--frames", 20)["points"]
    assert point["snr_db"] == 12
    assert point["ebn0_db"] == pytest.approx(12 - 10 * np.log10(840 / (256 - 10**1.5)))
    assert sim.run("rsma", ebn0_db=point["ebn0_db"], frames=20).points[0].ber == point["ber"]
