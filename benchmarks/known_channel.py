# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss of the receiver as it runs, and of the same receiver given true taps and timing."""

import numpy as np
from gnuradio import ngma
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

PULSE_HALF_SPAN = 8
PREAMBLE_LENGTH = 288
# Where a path of no delay lies among the receiver's taps.
FIRST_PATH_TAP = 5


def root_raised_cosine(config: ngma.LinkConfig, advance: float = 0) -> NDArray[np.float64]:
    """The pulse from its spectrum, `advance` symbol periods early, with a sum of squares of 1."""
    oversampling, rolloff = config.settings["samples_per_symbol"], config.settings["rolloff"]
    frequency = np.fft.fftfreq(1024, 1 / oversampling)
    spectrum = np.cos(np.pi / 2 * np.clip((abs(frequency) - (1 - rolloff) / 2) / rolloff, 0, 1))
    reach = round(PULSE_HALF_SPAN * oversampling)
    pulse = np.fft.ifft(spectrum * np.exp(2j * np.pi * frequency * advance)).real
    return np.asarray(pulse[np.arange(1 - reach, reach)] / np.linalg.norm(pulse))


class KnownChannelLink:
    """Receives with the true taps and noise, at the timing that catches the most energy."""

    def __init__(self, config: ngma.LinkConfig, channel: ngma.Channel) -> None:
        self._config, self._channel, self._modem = config, channel, ngma.Modem(config)
        self._oversampling = round(config.settings["samples_per_symbol"])
        self._filters = [root_raised_cosine(config, eighth / 8) for eighth in range(-4, 4)]
        self._paths_to_taps = [self._shaping(matched) for matched in self._filters]

    def _shaping(self, matched: NDArray[np.float64]) -> NDArray[np.float64]:
        response = np.convolve(root_raised_cosine(self._config), matched)
        response *= np.sqrt(self._config.signal_power * self._oversampling)
        lags = self._oversampling * (np.arange(self._config.channel_taps) - FIRST_PATH_TAP)
        delays = np.arange(self._channel.taps(0).size) - self._channel.latency
        times = np.arange(len(response)) - len(matched) + 1
        return np.asarray(np.interp(lags - delays[:, None], times, response, 0, 0))

    def carry(self, packets: list[bytes]) -> list[ngma.Packet]:
        frame_format, _ = self._modem.encode(packets)
        shape = frame_format.symbols, self._config.waveform.prefix + self._config.waveform.n
        first = PULSE_HALF_SPAN + PREAMBLE_LENGTH - FIRST_PATH_TAP
        instants = self._channel.latency + self._oversampling * (first + np.arange(np.prod(shape)))

        knots = np.linspace(instants[0], instants[-1], 8 * frame_format.symbols)
        paths = self._channel.taps(knots)
        timing = np.argmax([np.linalg.norm(paths @ shaping) for shaping in self._paths_to_taps])
        taps = CubicSpline(knots, paths @ self._paths_to_taps[timing])(instants)

        received = self._channel.process(self._modem.transmit(packets))
        samples = np.convolve(received, self._filters[timing], "same")[instants]
        return self._modem.receive_with_known_channel(
            frame_format,
            samples.reshape(shape),
            taps.reshape(*shape, -1),
            self._channel.noise_power,
        )


def loss(config: ngma.LinkConfig, snr_db: float, frames: int, known: bool, seed: int = 0) -> float:
    """The share of 100-byte packets lost over EVA at 1111 Hz.

    The known-channel receiver has no carrier or clock offset; the other has 10 kHz and 20 ppm.
    """
    offsets = {} if known else {"cfo_hz": 10e3, "clock_ppm": 20}
    channel = ngma.Channel("eva", config, doppler_hz=1111, snr_db=snr_db, seed=seed, **offsets)
    modem, synchronizer = ngma.Modem(config), ngma.Synchronizer(config)
    known_link = KnownChannelLink(config, channel)
    rng = np.random.default_rng(seed)
    delivered = 0
    for _ in range(frames):
        sent = [rng.bytes(100) for _ in range(config.users)]
        if known:
            packets = known_link.carry(sent)
        else:
            found = synchronizer.process(channel.process(modem.transmit(sent)))
            packets = [packet for frame in found for packet in modem.receive(frame)]
        delivered += sum(packet.data == sent[packet.user] for packet in packets)
    return 1 - delivered / (frames * config.users)


def snr_at_tenth_lost(config: ngma.LinkConfig, known: bool, frames: int = 1500) -> float:
    """In dB, interpolated on a logarithmic scale between whole decibels."""
    snr_db = 0
    while loss(config, snr_db + 1, frames // 10, known) > 0.2:
        snr_db += 1
    above = loss(config, snr_db, frames, known)
    while (below := loss(config, snr_db + 1, frames, known)) > 0.1:
        snr_db, above = snr_db + 1, below
    return float(snr_db + np.log(above / 0.1) / np.log(above / below))


def main() -> None:
    print("SNR in dB at 10% packet loss\nwaveform  access  estimated  known  gap")
    for waveform in ("afdm", "otfs", "ofdm"):
        for access in ("single", "scma"):
            config = ngma.LinkConfig(waveform=waveform, access=access)
            estimated, known = (snr_at_tenth_lost(config, known) for known in (False, True))
            print(f"{waveform:9} {access:7} {estimated:9.1f} {known:6.1f} {estimated - known:4.1f}")


if __name__ == "__main__":
    main()
