# SPDX-License-Identifier: GPL-3.0-or-later
"""The RSMA scenario's transmitter, channel and receivers."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import Detection, Ldpc, Qam, Rsma, RsmaDetector
from ..channel._draws import gaussian
from ..link._config import LinkConfig
from ..support._types import Samples
from ..support._values import as_text, require
from ._experiment import Experiment, Run, choices_of
from ._peaks import count_peaks
from ._tally import Errors, FrameSize, misfit_of


def _link_of(experiment: Experiment, prefix: int) -> LinkConfig:
    link = experiment.link
    require("prefix", prefix, (2, 128))
    require("ports", link["ports"], (1, 64))
    require("users", link["users"], (1, 32))
    if bool(link["common_rate"]) != bool(link["private_rate"]):
        raise ValueError("only one of common_rate and private_rate is 0; both must be, or neither")
    if link["ports"] > 1:
        experiment.require("several ports", amplifier_backoff_db=None)
        Rsma.precoders(
            np.ones((link["users"], link["ports"])), as_text("precoders", link["precoders"])
        )
    precoders = np.ones((1 + link["users"], link["ports"]))
    config = experiment.config(channel_taps=prefix, precoders=precoders, ports=None, refinements=0)
    # Whether a code would decode means nothing without one, or for a stand-in channel.
    if link["common_rate"] and link["ports"] == 1 and config.plan and config.plan.warning:
        warnings.warn(config.plan.warning, stacklevel=2)
    return config


def _likeness_of_report(run: Run) -> float:
    """The correlation of the ports' channel with what the transmitter takes it to be.

    A report is the channel plus an error, and the channel has since aged as in Jakes's model.
    """
    from scipy.special import j0

    error = 0 if run.csit_error_db is None else 10 ** (run.csit_error_db / 10)
    return float(j0(2 * np.pi * run.csit_age_cycles) / np.sqrt(1 + error))


class RsmaSystem:
    """Its "users" are the streams, the common one first. Each symbol has a channel of its own."""

    def __init__(self, experiment: Experiment) -> None:
        link, self.symbols = experiment.link, experiment.run.symbols
        self._users, self._ports, self._aim = link["users"], link["ports"], link["precoders"]
        # Longer delays would alias on the pilot's comb.
        self._prefix = min(link["channel_taps"], max(link["n"] // max(link["c1_prime"], 1), 2))
        self._link, self._estimates = _link_of(experiment, self._prefix), experiment.estimates
        self.settled: dict[str, Any] = {"prefix": self._prefix} | choices_of(self._link)
        self._channel = experiment.block_channel(channel_taps=self._prefix)
        self._likeness, self._rsma = _likeness_of_report(experiment.run), Rsma(self._link)
        self._qams = [Qam(link["common_modulation"]), *[Qam(link["modulation"])] * self._users]
        cells = [len(self._rsma.common_cells), *map(len, self._rsma.private_cells)]
        self._sent_bits = [
            self.symbols * count * qam.bits_per_symbol
            for count, qam in zip(cells, self._qams, strict=True)
        ]
        rates = [link["common_rate"], *[link["private_rate"]] * self._users]
        self._info_bits = [
            round(bits * (rate or 1)) for bits, rate in zip(self._sent_bits, rates, strict=True)
        ]
        is_coded = bool(link["common_rate"])
        self._codes = list(map(Ldpc, self._info_bits, self._sent_bits)) if is_coded else []
        self._orders = [np.random.default_rng(0).permutation(code.n) for code in self._codes]
        self._detectors = [
            RsmaDetector(self._link.replace(user=user), self._codes, self._orders)
            for user in range(self._users if self._ports > 1 else 1)
        ]
        # A symbol has unit power, with its pilot.
        data_energy = self.symbols * (link["n"] - 10 ** (link["pilot_db"] / 10))
        self.frame = FrameSize(
            self.symbols * link["n"],
            self.symbols * (link["n"] + self._prefix),
            is_coded,
            float(10 * np.log10(sum(self._info_bits) / data_energy)),
        )

    def _draw_gains(self, rng: np.random.Generator, frames: int) -> Samples:
        """Of each stream at each receiver: (receivers, frames, streams)."""
        if self._ports == 1:
            return np.ones((1, frames, 1 + self._users), np.complex64)
        channels = reports = gaussian(rng, frames, self._users, self._ports)
        if self._likeness < 1:
            unknown = np.sqrt(1 - self._likeness**2) * gaussian(rng, *reports.shape)
            channels = self._likeness * reports + unknown
        gains = [
            channel @ Rsma.precoders(report, self._aim).T
            for channel, report in zip(channels, reports, strict=True)
        ]
        return np.stack(gains, axis=1).astype(np.complex64)

    def _modulate(self, points: list[Samples], gains: Samples, pilot: bool) -> Samples:
        frames = zip(points[0], np.stack(points[1:], axis=1), gains.tolist(), strict=True)
        return self._link.waveform.modulate([self._rsma.combine(*f, pilot=pilot) for f in frames])

    def _receive(
        self,
        rng: np.random.Generator,
        user: int,
        points: list[Samples],
        gains: Samples,
        noise: float,
    ) -> tuple[Detection, NDArray[np.float64] | None]:
        detector = self._detectors[user]
        taps = self._channel.antennas.draw(
            rng, lambda: self._channel.draw(rng, len(gains), self.symbols)
        )
        received = self._channel.carry(
            rng, self._modulate(points, gains, self._estimates), taps, noise
        )
        taps = taps * gains[:, 0].reshape(-1, *[1] * (taps.ndim - 1))
        if not self._estimates:
            return detector.detect(received, taps, np.float32(noise)), None
        found, estimate = detector._estimate_and_detect(self._link, received, noise)
        body = slice(self._prefix, None)
        return found, misfit_of(estimate[..., 0, :, body, :], taps[..., body, :])

    def run(self, rng: np.random.Generator, ebn0_db: float, frames: int, peaks: bool) -> Errors:
        info = [rng.integers(0, 2, (frames, bits), np.uint8) for bits in self._info_bits]
        sent = [
            code.encode(bits)[:, order]
            for code, order, bits in zip(self._codes, self._orders, info, strict=False)
        ] or info
        points: list[Samples] = [
            qam.map(bits).reshape(frames, self.symbols, -1)
            for qam, bits in zip(self._qams, sent, strict=True)
        ]
        found, misfits = zip(
            *(
                self._receive(rng, user, points, gains, self.frame.noise(ebn0_db))
                for user, gains in enumerate(self._draw_gains(rng, frames))
            ),
            strict=True,
        )
        # With several ports, each has peaks of its own.
        has_peaks = peaks and self._ports == 1
        samples = (
            self._modulate(points, self._draw_gains(rng, frames)[0], True) if has_peaks else None
        )
        bit_errors, symbol_errors = [], []
        for stream, qam in enumerate(self._qams):
            # The users are alike, so the first stands for all in the common stream.
            own = found[max(stream - 1, 0) % len(found)]
            bits = np.split(own.bits, np.cumsum(self._info_bits), axis=1)[stream]
            llr = np.split(own.llr, np.cumsum(self._sent_bits), axis=1)[stream]
            bit_errors.append((bits != info[stream]).sum(axis=1))
            wrong = ((llr < 0) != sent[stream]).reshape(frames, -1, qam.bits_per_symbol)
            symbol_errors.append(wrong.any(axis=2).sum(axis=1))
        return Errors(
            np.transpose(bit_errors),
            np.transpose(symbol_errors),
            self._info_bits,
            [own[0].size for own in points],
            None if misfits[0] is None else np.sum(misfits, axis=0),
            None if samples is None else count_peaks(samples[..., self._prefix :]),
        )
