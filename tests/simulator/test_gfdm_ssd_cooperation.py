# SPDX-License-Identifier: GPL-3.0-or-later
"""Quick points of the independent model's tables."""

import pytest
from gnuradio.ngma.sim import Scenario

from support.figures import check, point


@pytest.mark.parametrize(
    ("keys", "frames", "ser"),
    [
        ({"receiver": "zf"}, 1200, 8.8e-2),
        ({"receiver": "two-stage"}, 1200, 6.8e-2),
        ({"receiver": "bep"}, 150, 6.4e-2),
        ({"receiver": "bep-smud"}, 100, 2.6e-1),
        ({"receiver": "two-stage", "waveform": "ofdm"}, 1200, 7.5e-2),
    ],
    ids=str,
)
def test_gfdm_scma(keys, frames, ser):
    check("gfdm-scma", 10, ser, 600, frames, 1 if frames > 1000 else 2, "ser", **keys)


@pytest.mark.parametrize(
    ("delay", "ebn0_db", "ber"),
    [(0, 12, 1.2e-2), (0, 16, 1.5e-3), (16, 12, 7.4e-3), (16, 16, 4.4e-4)],
)
def test_ssd_scma(delay, ebn0_db, ber):
    # The reference has 1.44e6 bits, and a frame has 3 bits in a cell.
    frames = 1_440_000 // (3 * Scenario.load("ssd-scma").n)
    check(
        "ssd-scma", ebn0_db, ber, frames, frames, 0.5 if ber > 1e-3 else 1, quadrature_delay=delay
    )


def test_bicm_gains_from_its_iterations_and_from_the_delay():
    once, plain, full = (
        point("ssd-scma-coded", 7.7, 60, **keys).bler
        for keys in ({"iterations": 1}, {"quadrature_delay": 0}, {})
    )
    assert full < min(once, plain)


@pytest.mark.parametrize(
    ("keys", "ber"),
    [({"averaging": "printed"}, 9.1e-2), ({}, 2.1e-2), ({"links": "central"}, 5.4e-3)],
    ids=str,
)
def test_cooperation(keys, ber, reference_file):
    huang = reference_file("codebooks/lowRate_MED=1.3.mat")
    check("otfs-scma-cooperative", 0, ber, 100, 200, 1, codebook=huang, **keys)


@pytest.mark.parametrize("waveform", ["otfs", "afdm"])
def test_sharing_more_helps_more(waveform):
    rates = [
        point("otfs-scma-cooperative", 2, 64, waveform=waveform, sharing_rate=rate).ber
        for rate in (0, 0.5, 1)
    ]
    assert rates[0] == pytest.approx(point("otfs-scma", 2, 400, waveform=waveform).ber, rel=0.15)
    assert rates[0] > rates[1] > rates[2]


def test_any_connected_graph():
    line, complete = (
        point("otfs-scma-cooperative", 0, 64, graph=graph).ber
        for graph in ("0-1 1-2, 2-3 3-4 4-5", "complete")
    )
    assert line > complete
    with pytest.raises(ValueError, match="must be connected"):
        point("otfs-scma-cooperative", 0, 1, graph="0-1")
