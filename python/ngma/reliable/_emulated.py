# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations and a channel each way, in the signal's own time."""

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from .._native import Channel
from ..support._types import Samples
from ._station import Station


class _Direction:
    def __init__(self, channel: Channel, snr_steps: Iterable[tuple[float, float]]) -> None:
        self.busy_until_s = self.signal_s = 0.0
        self._channel, self._steps = channel, sorted(snr_steps, reverse=True)
        self._rate = channel.settings["sample_rate"]

    def carry(self, burst: Samples, start_s: float) -> Samples:
        self._channel.wait(start_s - self.busy_until_s)
        self.signal_s += len(burst) / self._rate
        self.busy_until_s = start_s + len(burst) / self._rate
        pieces, done = [], 0
        while self._steps and self._steps[-1][0] < self.busy_until_s:
            time_s, snr_db = self._steps.pop()
            end = max(round((time_s - start_s) * self._rate), done)
            pieces.append(self._channel.process(burst[done:end]))
            self._channel.update(snr_db=snr_db)
            done = end
        return np.concatenate([*pieces, self._channel.process(burst[done:])], axis=-1)


class EmulatedPair:
    """`channels` are those from each station. From each time of `snr_steps` on, both have its SNR.

    Decoding takes no time here, so the round trip must include that.
    """

    def __init__(
        self,
        stations: Sequence[Station],
        channels: Sequence[Channel],
        round_trip_s: float,
        snr_steps: Sequence[tuple[float, float]] = (),
    ) -> None:
        self.stations, self.now_s, self._delay_s = stations, 0.0, round_trip_s / 2
        self.directions = [_Direction(channel, snr_steps) for channel in channels]
        self._under_way: list[tuple[float, int, int, Samples]] = []
        self._order = itertools.count()

    def step(self) -> bool:
        """Goes on to the next burst that starts or has arrived. False if there will be none."""
        starts_s = [
            max(station.due_s(), own.busy_until_s, self.now_s)
            for station, own in zip(self.stations, self.directions, strict=True)
        ]
        if self._under_way and self._under_way[0][0] <= min(starts_s):
            self.now_s, _, hearer, samples = heapq.heappop(self._under_way)
            self.stations[hearer].hear(samples, self.now_s, last=True)
            return True
        if min(starts_s) == math.inf:
            return False
        self.now_s, sender = min(zip(starts_s, (0, 1), strict=True))
        if (burst := self.stations[sender].transmit(self.now_s)) is not None:
            samples = self.directions[sender].carry(burst, self.now_s)
            arrival_s = self.directions[sender].busy_until_s + self._delay_s
            heapq.heappush(self._under_way, (arrival_s, next(self._order), 1 - sender, samples))
        return True
