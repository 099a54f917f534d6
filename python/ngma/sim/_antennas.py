# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's draws for several antennas, mixed as the emulator mixes its own."""

from collections.abc import Callable

import numpy as np

from .._native import Channel
from .._types import Samples
from ._emulated import antenna_settings
from ._scenario import Scenario


class Antennas:
    """H = at_antennas (turns o W) at_ports, where W's entries are drawn each on their own."""

    def __init__(self, scenario: Scenario) -> None:
        self.count, self._ports = scenario._antennas, scenario._streams
        self._has_directions = scenario.access == "scma-uplink" and scenario.correlation == "low"
        at_antennas, turns, at_ports = np.array(
            Channel(**antenna_settings(scenario))._mixing, np.complex64
        )
        self._at_antennas = at_antennas[: self.count, : self.count]
        self._turns = turns[: self.count, : self._ports]
        self._at_ports = at_ports[: self._ports, : self._ports]

    def draw(self, rng: np.random.Generator, draw_one: Callable[[], Samples]) -> Samples:
        """From taps (frames, ...), whose next axis is any ports or users, (frames, antennas, ...).

        One antenna gets no axis.
        """
        if self.count == 1:
            gain = self._at_antennas[0, 0]
            return draw_one() if gain == 1 else gain * draw_one()
        links = np.stack([draw_one() for _ in range(self.count)], axis=1)
        turns = self._turns
        if self._has_directions:
            cycles = rng.random((len(links), 1, links.shape[2])) * np.arange(self.count)[:, None]
            turns = np.exp(2j * np.pi * cycles).astype(np.complex64)
        links *= turns.reshape(*turns.shape, *[1] * (links.ndim - 3))
        if self._ports > 1:
            links = np.einsum("fap...,pq->faq...", links, self._at_ports)
        mixed = self._at_antennas @ links.reshape(len(links), self.count, -1)
        return np.asarray(mixed.reshape(links.shape))
