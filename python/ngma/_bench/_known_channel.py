# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss of the receiver as it runs, and of the same receiver given true taps and timing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from .._link_config import LinkConfig
from .._native import Channel, Modem, Packet, Synchronizer
from ..blocks._uplink import user_settings

PULSE_HALF_SPAN = 8
PREAMBLE_LENGTH = 288
Samples = NDArray[np.complex64]


def root_raised_cosine(config: LinkConfig, advance: float = 0) -> NDArray[np.float64]:
    """The pulse from its spectrum, `advance` symbol periods early, with a sum of squares of 1."""
    oversampling, rolloff = config.settings["samples_per_symbol"], config.settings["rolloff"]
    frequency = np.fft.fftfreq(1024, 1 / oversampling)
    spectrum = np.cos(np.pi / 2 * np.clip((abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1))
    reach = round(PULSE_HALF_SPAN * oversampling)
    pulse = np.fft.ifft(spectrum * np.exp(2j * np.pi * frequency * advance)).real
    return np.asarray(pulse[np.arange(1 - reach, reach)] / np.linalg.norm(pulse))


class Downlink:
    """Transmitter and channel over EVA, and what they would do to the next frame."""

    def __init__(self, config: LinkConfig, **settings: Any) -> None:
        self.config = config
        self.channel = Channel("eva", config, **settings)
        self.first_path_tap = 5
        self._modem = Modem(config)

    def send(self, packets: Sequence[bytes | None], sequence: int = 0) -> Samples:
        return self.channel.process(self._modem.transmit(packets, sequence))

    def latency(self) -> int:
        return self.channel.latency

    def paths(self, instants: NDArray[Any]) -> list[NDArray[Any]]:
        """For each transmitter, its taps at these outputs."""
        return [self.channel.taps(instants)]


class Uplink(Downlink):
    """As ngma.uplink_channel does it."""

    def __init__(self, config: LinkConfig, **settings: Any) -> None:
        front_end = {k: v for k, v in settings.items() if k != "doppler_hz"}
        self.config, self.channel = config, Channel(config=config, **front_end)
        self.first_path_tap = 3
        self._elapsed = 0
        self._users = [
            (Modem(config.replace(user=user)), amplitude, Channel(config=config, **own))
            for user, (amplitude, own) in enumerate(
                user_settings(config, {"model": "eva", **settings})
            )
        ]

    def send(self, packets: Sequence[bytes | None], sequence: int = 0) -> Samples:
        echoes = [
            amplitude * channel.process(modem.transmit([packet], sequence))
            for (modem, amplitude, channel), packet in zip(self._users, packets, strict=True)
        ]
        self._elapsed += len(echoes[0])
        return self.channel.process(np.sum(echoes, axis=0))

    def latency(self) -> int:
        return 2 * self.channel.latency

    def paths(self, instants: NDArray[Any]) -> list[NDArray[Any]]:
        ahead, result = instants - self.channel.latency, []
        for _, amplitude, channel in self._users:
            cycles = channel.settings["cfo_hz"] / self.config.sample_rate * (self._elapsed + ahead)
            taps = amplitude * np.exp(2j * np.pi * cycles)[:, None] * channel.taps(ahead)
            result.append(np.pad(taps, [(0, 0), (self.channel.latency, 0)]))
        return result


def receive_knowing(link: Downlink, modem: Modem, packets: list[bytes]) -> list[Packet]:
    """With the true taps and noise, at the timing that catches the most energy."""
    config = link.config
    oversampling = round(config.settings["samples_per_symbol"])
    frame_format, _ = modem.encode(packets[: config.users // config.transmitters])
    shape = frame_format.symbols, config.waveform.prefix + config.waveform.n
    first = PULSE_HALF_SPAN + PREAMBLE_LENGTH - link.first_path_tap
    instants = link.latency() + oversampling * (first + np.arange(np.prod(shape)))
    knots = np.linspace(instants[0], instants[-1], 16 * frame_format.symbols)
    paths = link.paths(knots)
    lags = link.latency() + oversampling * (np.arange(config.channel_taps) - link.first_path_tap)
    gain = np.sqrt(config.signal_power * oversampling)

    def taps_through(matched: NDArray[np.float64]) -> NDArray[Any]:
        response = gain * np.convolve(root_raised_cosine(config), matched)
        times = np.arange(len(response)) - len(matched) + 1
        return np.array(
            [
                own @ np.interp(lags - np.arange(own.shape[1])[:, None], times, response, 0, 0)
                for own in paths
            ]
        )

    filters = [root_raised_cosine(config, eighth / 8) for eighth in range(-4, 4)]
    matched = max(filters, key=lambda matched: float(np.linalg.norm(taps_through(matched))))
    taps = CubicSpline(knots, taps_through(matched), axis=1)(instants)
    samples = np.convolve(link.send(packets), matched, "same")[instants]
    return modem.receive_with_known_channel(frame_format, samples, taps, link.channel.noise_power)


def losses(
    config: LinkConfig, snr_db: float, frames: int, known: bool, doppler_hz: float = 1111
) -> NDArray[np.float64]:
    """Each frame's share of 100-byte packets lost over EVA. An uplink's users move every fifth.

    The known-channel receiver has no carrier or clock offset; the other has 10 kHz and 20 ppm.
    """
    settings = {"doppler_hz": doppler_hz, "snr_db": snr_db} | (
        {} if known else {"cfo_hz": 10e3, "clock_ppm": 20}
    )
    modem, synchronizer = Modem(config), Synchronizer(config)
    rng = np.random.default_rng(0)
    link, delivered = Downlink(config, **settings), np.zeros(frames)
    for frame in range(frames):
        if config.transmitters > 1 and frame % 5 == 0:
            link = Uplink(config, seed=frame, **settings)
        sent = [rng.bytes(100) for _ in range(config.users)]
        if known:
            packets = receive_knowing(link, modem, sent)
        else:
            packets = [
                p for found in synchronizer.process(link.send(sent)) for p in modem.receive(found)
            ]
        delivered[frame] = sum(packet.data == sent[packet.user] for packet in packets)
    return 1 - delivered / config.users


def loss(
    config: LinkConfig, snr_db: float, frames: int, known: bool, doppler_hz: float = 1111
) -> float:
    return float(losses(config, snr_db, frames, known, doppler_hz).mean())
