# SPDX-License-Identifier: GPL-3.0-or-later
"""The RSMA scenario's transmitter, channel and receivers."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._link_config import LinkConfig, quiet_link
from .._native import ChannelEstimator, Detection, Ldpc, Qam, Rsma, RsmaDetector
from .._types import Samples
from ._channels import BlockChannel, gaussian
from ._own_parts import NO_PARTS, OwnParts
from ._peaks import count_peaks
from ._scenario import NAMES, Scenario
from ._tally import Errors, FrameSize, misfit_of
from ._values import require

LINK_KEYS = (
    *("n", "sample_rate", "modulation", "common_modulation", "users", "c1_prime"),
    *("guard", "pilot_db", "pilot_layout", "common_load", "power_ratio_db"),
    *("doppler_bins", "iterations", "damping", "ldpc_iterations", "antennas"),
)


def _link_of(scenario: Scenario, parts: OwnParts) -> LinkConfig:
    estimator = parts.choice(scenario, "estimator")
    if isinstance(estimator, str):
        require("estimator", estimator, list(NAMES["estimator"]))
    require("prefix", scenario.prefix, (2, 128))
    require("ports", scenario.ports, (1, 64))
    require("users", scenario.users, (1, 32))
    require("symbols", scenario.symbols, (1, 256))
    if bool(scenario.common_rate) != bool(scenario.private_rate):
        raise ValueError("only one of common_rate and private_rate is 0; both must be, or neither")
    link = quiet_link(
        access="rsma",
        channel_taps=scenario.prefix,
        common_rate=scenario.common_rate or None,
        private_rate=scenario.private_rate or None,
        estimator=None if estimator == "known" else estimator,
        precoders=np.ones((1 + scenario.users, scenario.ports)),
        **{key: getattr(scenario, key) for key in LINK_KEYS},
        **{key: parts.choice(scenario, key) for key in ("waveform", "receiver")},
    )
    # Whether a code would decode means nothing without one, or for a stand-in channel.
    if scenario.common_rate and scenario.ports == 1 and link.plan and link.plan.warning:
        warnings.warn(link.plan.warning, stacklevel=2)
    return link


def _likeness_of_report(scenario: Scenario) -> float:
    """The correlation of the ports' channel with what the transmitter takes it to be.

    A report is the channel plus an error, and the channel has since aged as in Jakes's model.
    """
    from scipy.special import j0

    require("csit_age_cycles", scenario.csit_age_cycles, (0, 1000))
    error = 0.0
    if scenario.csit_error_db is not None:
        require("csit_error_db", scenario.csit_error_db, (-200, 40))
        error = 10 ** (scenario.csit_error_db / 10)
    return float(j0(2 * np.pi * scenario.csit_age_cycles) / np.sqrt(1 + error))


class RsmaSystem:
    """Its "users" are the streams, the common one first."""

    def __init__(self, scenario: Scenario, parts: OwnParts = NO_PARTS) -> None:
        # Longer delays would alias on the pilot's comb.
        longest = max(scenario.n // max(scenario.c1_prime, 1), 2)
        scenario = scenario.replace(prefix=min(scenario.prefix, longest))
        if scenario.code_rate:
            scenario = scenario.replace(
                common_rate=scenario.code_rate, private_rate=scenario.code_rate
            )
        if scenario.ports > 1 and scenario._values()["amplifier_backoff_db"] is not None:
            raise ValueError(f"ports is {scenario.ports}; with an amplifier it must be 1")
        self.settled: dict[str, Any] = {"prefix": scenario.prefix}
        self.scenario, self.symbols = scenario, scenario.symbols
        self._link, self._channel = _link_of(scenario, parts), BlockChannel(scenario, parts)
        if scenario.estimator != "known":
            self._channel.require_within(scenario.prefix)
        if scenario.ports > 1:
            Rsma.precoders(np.ones((scenario.users, scenario.ports)), scenario.precoders)
        self._likeness = _likeness_of_report(scenario)
        self._rsma, self._estimator = Rsma(self._link), ChannelEstimator(self._link)
        privates = scenario.users
        self._qams = [Qam(scenario.common_modulation), *[Qam(scenario.modulation)] * privates]
        cells = [len(self._rsma.common_cells), *map(len, self._rsma.private_cells)]
        self._sent_bits = [
            self.symbols * count * qam.bits_per_symbol
            for count, qam in zip(cells, self._qams, strict=True)
        ]
        rates = [scenario.common_rate, *[scenario.private_rate] * privates]
        self._info_bits = [
            round(bits * (rate or 1)) for bits, rate in zip(self._sent_bits, rates, strict=True)
        ]
        is_coded = bool(scenario.common_rate)
        self._codes = list(map(Ldpc, self._info_bits, self._sent_bits)) if is_coded else []
        self._orders = [np.random.default_rng(0).permutation(code.n) for code in self._codes]
        self._detectors = [
            RsmaDetector(self._link.replace(user=user), self._codes, self._orders)
            for user in range(privates if scenario.ports > 1 else 1)
        ]
        data_energy = self.symbols * (scenario.n - 10 ** (scenario.pilot_db / 10))
        self.frame = FrameSize(
            self.symbols * scenario.n,
            self.symbols * (scenario.n + scenario.prefix),
            is_coded,
            float(10 * np.log10(sum(self._info_bits) / data_energy)),
        )

    def noise(self, ebn0_db: float) -> float:
        """A symbol has unit power, with its pilot."""
        require("ebn0_db", ebn0_db, (-50, 200))
        return float(10 ** (-(ebn0_db + self.frame.snr_over_ebn0_db) / 10))

    def _draw_gains(self, rng: np.random.Generator, frames: int) -> Samples:
        """Of each stream at each receiver: (receivers, frames, streams)."""
        scenario = self.scenario
        if scenario.ports == 1:
            return np.ones((1, frames, 1 + scenario.users), np.complex64)
        channels = reports = gaussian(rng, frames, scenario.users, scenario.ports)
        if self._likeness < 1:
            unknown = np.sqrt(1 - self._likeness**2) * gaussian(rng, *reports.shape)
            channels = self._likeness * reports + unknown
        gains = [
            channel @ Rsma.precoders(report, scenario.precoders).T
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
        known, detector = self.scenario.estimator == "known", self._detectors[user]
        taps = self._channel.antennas.draw(
            rng, lambda: self._channel.draw(rng, len(gains), self.symbols)
        )
        received = self._channel.carry(rng, self._modulate(points, gains, not known), taps, noise)
        taps = taps * gains[:, 0].reshape(-1, *[1] * (taps.ndim - 1))
        if known:
            return detector.detect(received, taps, np.float32(noise)), None
        # Each symbol has a channel of its own, and so is estimated alone.
        received, estimate, errors = self._estimator.estimate(received[..., None, :], noise=noise)
        estimate = estimate[..., 0, :, :]
        found = detector.detect(received[..., 0, :], estimate, errors[..., 0])
        body = slice(self.scenario.prefix, None)
        return found, misfit_of(estimate[..., body, :], taps[..., body, :])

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
                self._receive(rng, user, points, gains, self.noise(ebn0_db))
                for user, gains in enumerate(self._draw_gains(rng, frames))
            ),
            strict=True,
        )
        # With several ports, each has peaks of its own.
        has_peaks = peaks and self.scenario.ports == 1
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
            None if samples is None else count_peaks(samples[..., self.scenario.prefix :]),
        )
