# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel's draws for several antennas, mixed as the emulator mixes its own."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._native import Channel
from .._settings import among
from ..support._types import Samples


class Antennas:
    """H = at_antennas (turns o W) at_ports, where W's entries are drawn each on their own."""

    def __init__(self, channel: Mapping[str, Any], users_lie_apart: bool) -> None:
        self.count, self._ports = channel.get("antennas", 1), channel.get("ports", 1)
        mixed = Channel(antennas=self.count, ports=self._ports, **among(channel, "antennas"))
        self._has_directions = users_lie_apart and mixed.settings["correlation"] == "low"
        at_antennas, turns, at_ports = np.array(mixed._mixing, np.complex64)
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
