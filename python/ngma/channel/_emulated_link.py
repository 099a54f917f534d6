# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's transmitters and their channels on NumPy arrays, with the truth about those channels."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import PREAMBLE_LENGTH, PULSE_HALF_SPAN, Channel, Modem, Packet
from .._settings import among
from ..link._config import LinkConfig
from ..support._types import Samples
from ._ports import port_gains, receivers_of
from ._uplink_users import front_end_settings, spare_delay_s, user_settings


@functools.lru_cache(maxsize=32)
def _root_raised_cosine(oversampling: int, rolloff: float, advance: float) -> NDArray[np.float64]:
    """The pulse from its spectrum, `advance` symbol periods early, with a sum of squares of 1."""
    frequency = np.fft.fftfreq(512 * oversampling, 1 / oversampling)
    spectrum = np.cos(np.pi / 2 * np.clip((abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1))
    reach = PULSE_HALF_SPAN * oversampling
    pulse = np.fft.ifft(spectrum * np.exp(2j * np.pi * frequency * advance)).real
    return np.asarray(pulse[np.arange(1 - reach, reach)] / np.linalg.norm(pulse))


class EmulatedLink:
    """What ngma.channel_emulator, uplink_channel or port_channel does, as `user` hears it."""

    def __init__(self, config: LinkConfig, user: int = 0) -> None:
        self.config, self._settings = config, config.settings
        self._aimed = port_gains(config, user) if receivers_of(config) > 1 else None
        if config.transmitters > 1:
            senders = [config.replace(user=user) for user in range(config.transmitters)]
        else:
            senders = [config.replace(port=port) for port in range(config.ports)]
        self._modems = list(map(Modem, senders))
        self.start()

    def start(self, **settings: Any) -> None:
        """A new channel."""
        config, spreads = self.config, among(settings, "users")
        settings = {name: value for name, value in settings.items() if name not in spreads}
        if self._aimed:
            settings["ports"] = 1 if self._aimed[1] else config.ports
        self._elapsed, self._lateness_s = 0, 0.0
        self._users: list[tuple[complex, Channel]] = []
        if config.transmitters > 1:
            users = user_settings(config, settings, **spreads)
            self._users = [(gain, Channel(config=config, **own)) for gain, own in users]
            self._lateness_s = spreads.get("max_delay_s", spare_delay_s(config))
            settings = front_end_settings(config, settings)
        self._channel = Channel(config=config, **settings)

    def transmit(self, packets: Sequence[bytes | None], sequence: int = 0) -> list[Samples]:
        """Each transmitter's burst, or each port's."""
        if self.config.transmitters == 1:
            return [modem.transmit(list(packets), sequence) for modem in self._modems]
        each = len(packets) // len(self._modems)
        return [
            modem.transmit(list(packets[own * each : (own + 1) * each]), sequence)
            for own, modem in enumerate(self._modems)
        ]

    def carry(self, bursts: Sequence[Samples]) -> Samples:
        """Returns (t), or (antennas, t)."""
        self._elapsed += len(bursts[0])
        if self._aimed:
            bursts = [gain * burst for gain, burst in zip(self._aimed[0], bursts, strict=True)]
            bursts = [np.sum(bursts, axis=0)] if self._aimed[1] else bursts
        if not self._users:
            return self._channel.process(np.stack(bursts) if len(bursts) > 1 else bursts[0])
        pairs = zip(self._users, bursts, strict=True)
        echoes = [gain * channel.process(burst) for (gain, channel), burst in pairs]
        return self._channel.process(np.sum(echoes, axis=0))

    def send(self, packets: Sequence[bytes | None], sequence: int = 0) -> Samples:
        return self.carry(self.transmit(packets, sequence))

    def _true_taps(self, instants: NDArray[Any]) -> list[NDArray[Any]]:
        """For each transmitter, its taps (instants, antennas, delays) at these outputs to come."""

        def by_port(channel: Channel, ahead: NDArray[Any]) -> list[NDArray[Any]]:
            taps = channel.taps(ahead)
            shape = len(ahead), self.config.antennas, -1, taps.shape[-1]
            return list(np.moveaxis(taps.reshape(shape), 2, 0))

        ahead, taps = instants - self._channel.latency, []
        at_antennas = np.reshape(self._channel.settings["antenna_gains"] or 1, (-1, 1))
        for gain, channel in self._users:
            cycles = channel.settings["cfo_hz"] / self.config.sample_rate * (self._elapsed + ahead)
            turn = gain * np.exp(2j * np.pi * cycles)[:, None, None] * at_antennas
            own = turn * by_port(channel, ahead)[0]
            taps.append(np.pad(own, [(0, 0), (0, 0), (self._channel.latency, 0)]))
        return taps or by_port(self._channel, instants)

    def _timing(self) -> tuple[int, int]:
        """The first path's latency in samples, and the tap for it that centres the response."""
        config, channel = self.config, self._users[0][1] if self._users else self._channel
        first_s, last_s, _, _ = channel._extent
        span = (last_s - first_s + self._lateness_s) * config.symbol_rate
        first_s -= channel.settings["delay_s"] if self._users else 0
        latency = channel.latency * (2 if self._users else 1) + round(first_s * config.sample_rate)
        return latency, min(max(int((config.channel_taps - span) / 2), 3), config.channel_taps // 2)

    def receive_knowing(self, modem: Modem, packets: list[bytes]) -> list[Packet]:
        """Known-channel mode: the true taps and noise, at the timing that catches the most energy.

        The oversampling must be whole, and the receiver's oscillators without fault.
        """
        from scipy.interpolate import CubicSpline

        config, oversampling = self.config, round(self._settings["samples_per_symbol"])
        pulse = functools.partial(_root_raised_cosine, oversampling, self._settings["rolloff"])
        frame_format, _ = modem.encode(packets[:: config.transmitters])
        length = frame_format.symbols * (config.waveform.prefix + config.waveform.n)
        latency, first_tap = self._timing()
        first = PULSE_HALF_SPAN + PREAMBLE_LENGTH - first_tap
        instants = latency + oversampling * (first + np.arange(length))
        knots = np.linspace(instants[0], instants[-1], 16 * frame_format.symbols)
        paths = self._true_taps(knots)
        lags = latency + oversampling * (np.arange(config.channel_taps) - first_tap)
        gain = np.sqrt(config.signal_power * oversampling / config.ports)

        def taps_through(matched: NDArray[np.float64]) -> NDArray[Any]:
            response = gain * np.convolve(pulse(0), matched)
            times = np.arange(len(response)) - len(matched) + 1
            return np.array(
                [
                    own @ np.interp(lags - np.arange(own.shape[-1])[:, None], times, response, 0, 0)
                    for own in paths
                ]
            )

        filters = [pulse(eighth / 8) for eighth in range(-4, 4)]
        matched = max(filters, key=lambda matched: float(np.linalg.norm(taps_through(matched))))
        taps = CubicSpline(knots, taps_through(matched), axis=1)(instants)
        bursts = self.transmit(packets)
        bursts = [np.pad(burst, (0, max(instants[-1] + 1 - len(burst), 0))) for burst in bursts]
        arrived = np.atleast_2d(self.carry(bursts))
        samples = [np.convolve(row, matched, "same")[instants] for row in arrived]
        return modem.receive_with_known_channel(
            frame_format, samples, np.moveaxis(taps, 2, 0), self._channel.noise_power
        )
