# SPDX-License-Identifier: GPL-3.0-or-later
"""Quick points of the independent model's tables."""

import pytest
from gnuradio.ngma import sim

from support.figures import agrees


def point(scenario, ebn0_db, frames, **keys):
    return sim.run(scenario, ebn0_db=ebn0_db, frames=frames, **keys).points[0]


@pytest.mark.parametrize(
    ("keys", "frames", "ser"),
    [
        ({"receiver": "zf"}, 300, 8.8e-2),
        ({"receiver": "two-stage"}, 300, 6.8e-2),
        ({"receiver": "bep"}, 50, 6.4e-2),
        ({"receiver": "bep-smud"}, 30, 2.6e-1),
        ({"receiver": "two-stage", "waveform": "ofdm"}, 300, 7.5e-2),
    ],
    ids=str,
)
def test_gfdm_scma(keys, frames, ser):
    assert agrees(point("gfdm-scma", 10, frames, **keys).ser, ser)


@pytest.mark.parametrize(
    ("delay", "ebn0_db", "ber"),
    [(0, 12, 1.2e-2), (0, 16, 1.5e-3), (16, 12, 7.4e-3), (16, 16, 4.4e-4)],
)
def test_ssd_scma(delay, ebn0_db, ber):
    assert agrees(point("ssd-scma", ebn0_db, 2000, quadrature_delay=delay).ber, ber)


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
    assert agrees(point("otfs-scma-cooperative", 0, 200, codebook=huang, **keys).ber, ber)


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
