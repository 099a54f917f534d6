# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's transmitters and their channels on NumPy arrays, with the truth about those channels."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._link_config import LinkConfig
from ._native import Channel, Modem, Packet
from ._uplink_users import front_end_settings, spare_delay_s, user_settings

# In symbol periods.
PULSE_HALF_SPAN, PREAMBLE_LENGTH = 8, 288
Samples = NDArray[np.complex64]


@functools.lru_cache(maxsize=32)
def _root_raised_cosine(oversampling: int, rolloff: float, advance: float) -> NDArray[np.float64]:
    """The pulse from its spectrum, `advance` symbol periods early, with a sum of squares of 1."""
    frequency = np.fft.fftfreq(512 * oversampling, 1 / oversampling)
    spectrum = np.cos(np.pi / 2 * np.clip((abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1))
    reach = PULSE_HALF_SPAN * oversampling
    pulse = np.fft.ifft(spectrum * np.exp(2j * np.pi * frequency * advance)).real
    return np.asarray(pulse[np.arange(1 - reach, reach)] / np.linalg.norm(pulse))


class EmulatedLink:
    """What ngma.channel_emulator does to one transmitter, and ngma.uplink_channel to several."""

    def __init__(self, config: LinkConfig) -> None:
        self.config, self._settings = config, config.settings
        self._modems = [
            Modem(config.replace(user=user) if config.transmitters > 1 else config)
            for user in range(config.transmitters)
        ]
        self.start()

    def start(self, spreads: dict[str, Any] | None = None, **settings: Any) -> None:
        """A new channel. `spreads` are an uplink_channel's own arguments."""
        config, spreads = self.config, spreads or {}
        self._elapsed, self._lateness_s = 0, 0.0
        self._users: list[tuple[complex, Channel]] = []
        if config.transmitters > 1:
            users = user_settings(config, settings, **spreads)
            self._users = [(gain, Channel(config=config, **own)) for gain, own in users]
            self._lateness_s = spreads.get("max_delay_s", spare_delay_s(config))
            settings = front_end_settings(settings)
        self._channel = Channel(config=config, **settings)

    def transmit(self, packets: Sequence[bytes | None], sequence: int = 0) -> list[Samples]:
        """Each transmitter's burst."""
        each = len(packets) // len(self._modems)
        return [
            modem.transmit(list(packets[own * each : (own + 1) * each]), sequence)
            for own, modem in enumerate(self._modems)
        ]

    def carry(self, bursts: Sequence[Samples]) -> Samples:
        self._elapsed += len(bursts[0])
        pairs = zip(self._users, bursts, strict=False)
        echoes = [gain * channel.process(burst) for (gain, channel), burst in pairs]
        return self._channel.process(np.sum(echoes or bursts, axis=0))

    def send(self, packets: Sequence[bytes | None], sequence: int = 0) -> Samples:
        return self.carry(self.transmit(packets, sequence))

    def _true_taps(self, instants: NDArray[Any]) -> list[NDArray[Any]]:
        """For each transmitter, its taps at these outputs to come."""
        ahead, taps = instants - self._channel.latency, []
        for gain, channel in self._users:
            cycles = channel.settings["cfo_hz"] / self.config.sample_rate * (self._elapsed + ahead)
            own = gain * np.exp(2j * np.pi * cycles)[:, None] * channel.taps(ahead)
            taps.append(np.pad(own, [(0, 0), (self._channel.latency, 0)]))
        return taps or [self._channel.taps(instants)]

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
        frame_format, _ = modem.encode(packets[: config.users // config.transmitters])
        length = frame_format.symbols * (config.waveform.prefix + config.waveform.n)
        latency, first_tap = self._timing()
        first = PULSE_HALF_SPAN + PREAMBLE_LENGTH - first_tap
        instants = latency + oversampling * (first + np.arange(length))
        knots = np.linspace(instants[0], instants[-1], 16 * frame_format.symbols)
        paths = self._true_taps(knots)
        lags = latency + oversampling * (np.arange(config.channel_taps) - first_tap)
        gain = np.sqrt(config.signal_power * oversampling)

        def taps_through(matched: NDArray[np.float64]) -> NDArray[Any]:
            response = gain * np.convolve(pulse(0), matched)
            times = np.arange(len(response)) - len(matched) + 1
            return np.array(
                [
                    own @ np.interp(lags - np.arange(own.shape[1])[:, None], times, response, 0, 0)
                    for own in paths
                ]
            )

        filters = [pulse(eighth / 8) for eighth in range(-4, 4)]
        matched = max(filters, key=lambda matched: float(np.linalg.norm(taps_through(matched))))
        taps = CubicSpline(knots, taps_through(matched), axis=1)(instants)
        bursts = self.transmit(packets)
        bursts = [np.pad(burst, (0, max(instants[-1] + 1 - len(burst), 0))) for burst in bursts]
        samples = np.convolve(self.carry(bursts), matched, "same")[instants]
        noise = self._channel.noise_power
        return modem.receive_with_known_channel(frame_format, samples, taps, noise)
