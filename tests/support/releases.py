# SPDX-License-Identifier: GPL-3.0-or-later
"""The folders in which tests/releases/pin.py has stored each release."""

from pathlib import Path

from gnuradio import ngma

RELEASES = sorted(path.parent for path in Path(__file__).parents[1].glob("releases/*/manual.json"))


def two_way_bursts(packet):
    """What a station sends, with a fixed token, until its peer has confirmed the packet."""
    near, far = (ngma.Station(ngma.LinkConfig(), adapt=False, seed=seed) for seed in (1, 2))
    near.send(packet)
    bursts, now_s = [], 0.0
    while not near.is_idle:
        now_s += 0.005
        for sender, hearer in [(near, far), (far, near)]:
            if (burst := sender.transmit(now_s)) is not None:
                hearer.hear(burst, now_s, last=True)
                bursts += [burst] * (sender is near)
    return bursts
