# SPDX-License-Identifier: GPL-3.0-or-later
"""The RSMA scenario's transmitter, channel and receivers."""

import warnings

import numpy as np

from .._link_config import LinkConfig, quiet_link
from .._native import ChannelEstimator, Detection, Ldpc, Qam, Rsma, RsmaDetector
from ._channels import BlockChannel, Samples, convolve, gaussian
from ._own_parts import NO_PARTS, OwnParts
from ._scenario import NAMES, Scenario, require
from ._tally import Errors

LINK_KEYS = (
    *("n", "sample_rate", "modulation", "common_modulation", "users", "c1_prime"),
    *("guard", "pilot_db", "pilot_layout", "common_load", "power_ratio_db"),
    *("doppler_bins", "iterations", "damping", "ldpc_iterations"),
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


class RsmaSystem:
    """Its "users" are the streams, the common one first."""

    def __init__(self, scenario: Scenario, parts: OwnParts = NO_PARTS) -> None:
        # Longer delays would alias on the pilot's comb.
        longest = max(scenario.n // max(scenario.c1_prime, 1), 2)
        scenario = scenario.replace(prefix=min(scenario.prefix, longest))
        self.scenario, self.symbols = scenario, scenario.symbols
        self._link, self._channel = _link_of(scenario, parts), BlockChannel(scenario)
        if scenario.estimator != "known":
            self._channel.require_within(scenario.prefix)
        if scenario.ports > 1:
            Rsma.precoders(np.ones((scenario.users, scenario.ports)), scenario.precoders)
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
        self.is_coded = bool(scenario.common_rate)
        self._codes = list(map(Ldpc, self._info_bits, self._sent_bits)) if self.is_coded else []
        self._orders = [np.random.default_rng(0).permutation(code.n) for code in self._codes]
        self._detectors = [
            RsmaDetector(self._link.replace(user=user), self._codes, self._orders)
            for user in range(privates if scenario.ports > 1 else 1)
        ]
        data_energy = self.symbols * (scenario.n - 10 ** (scenario.pilot_db / 10))
        self.snr_over_ebn0_db = float(10 * np.log10(sum(self._info_bits) / data_energy))

    def noise(self, ebn0_db: float) -> float:
        """A symbol has unit power, with its pilot."""
        require("ebn0_db", ebn0_db, (-50, 200))
        return float(10 ** (-(ebn0_db + self.snr_over_ebn0_db) / 10))

    def _draw_gains(self, rng: np.random.Generator, frames: int) -> Samples:
        """Of each stream at each receiver: (receivers, frames, streams)."""
        scenario = self.scenario
        if scenario.ports == 1:
            return np.ones((1, frames, 1 + scenario.users), np.complex64)
        channels = gaussian(rng, frames, scenario.users, scenario.ports)
        gains = [channel @ Rsma.precoders(channel, scenario.precoders).T for channel in channels]
        return np.stack(gains, axis=1).astype(np.complex64)

    def _receive(
        self,
        rng: np.random.Generator,
        user: int,
        points: list[Samples],
        gains: Samples,
        noise: float,
    ) -> Detection:
        known, privates = self.scenario.estimator == "known", np.stack(points[1:], axis=1)
        cells = [
            self._rsma.combine(*frame, pilot=not known)
            for frame in zip(points[0], privates, gains.tolist(), strict=True)
        ]
        taps = self._channel.draw(rng, len(gains), self.symbols)
        received = convolve(taps, self._link.waveform.modulate(cells))
        received += np.float32(np.sqrt(noise)) * gaussian(rng, *received.shape)
        if known:
            return self._detectors[user].detect(
                received, taps * gains[:, :1, None, None], np.float32(noise)
            )
        # Each symbol has a channel of its own, and so is estimated alone.
        received, taps, errors = self._estimator.estimate(received[..., None, :], noise=noise)
        return self._detectors[user].detect(received[:, :, 0], taps[:, :, 0], errors[..., 0])

    def run(self, rng: np.random.Generator, ebn0_db: float, frames: int) -> Errors:
        info = [rng.integers(0, 2, (frames, bits), np.uint8) for bits in self._info_bits]
        sent = [
            code.encode(bits)[:, order]
            for code, order, bits in zip(self._codes, self._orders, info, strict=False)
        ] or info
        points: list[Samples] = [
            qam.map(bits).reshape(frames, self.symbols, -1)
            for qam, bits in zip(self._qams, sent, strict=True)
        ]
        found = [
            self._receive(rng, user, points, gains, self.noise(ebn0_db))
            for user, gains in enumerate(self._draw_gains(rng, frames))
        ]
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
        )
