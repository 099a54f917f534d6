# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's transmitter, channel and receiver."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._native import (
    Afdm,
    Detection,
    Detector,
    Gfdm,
    Ldpc,
    Ofdm,
    Otfs,
    Qam,
    QuadratureDelay,
    ScmaEncoder,
    Waveform,
)
from .._types import Samples
from ..codebook import Codebook
from ._channels import BlockChannel
from ._own_parts import NO_PARTS, OwnParts
from ._peaks import count_peaks
from ._scenario import NAMES, Scenario
from ._tally import Errors, FrameSize
from ._values import require

Bits = NDArray[np.uint8]
MAX_FRAME_SAMPLES = 1 << 18


def make_waveform(scenario: Scenario, parts: OwnParts = NO_PARTS) -> Waveform:
    chosen = parts.choice(scenario, "waveform")
    if isinstance(chosen, str):
        require("waveform", chosen, list(NAMES["waveform"]))
    if scenario._model == "rayleigh":
        # Every cell fades on its own, so the cells are sent as they are.
        return Otfs(scenario.n, 1, scenario.prefix)
    if isinstance(chosen, Waveform):
        return chosen
    # The papers size these four by other rules than a link does.
    if chosen not in ("afdm", "ofdm", "otfs", "gfdm"):
        return _native.make_waveform(
            n=scenario.n,
            channel_taps=scenario.prefix,
            waveform=chosen,
            **scenario._added() | dict.fromkeys(["pilots", "pilot_boost_db", "antennas"]),
        )
    if scenario.waveform == "afdm":
        return Afdm(scenario.n, scenario.prefix, scenario.c1, scenario.c2)
    if scenario.waveform == "ofdm":
        return Ofdm(scenario.n, scenario.prefix)
    key = "subsymbols" if scenario.waveform == "gfdm" else "doppler_bins"
    if (rows := getattr(scenario, key)) < 1 or scenario.n % rows:
        raise ValueError(f"{key} is {rows}; it must divide n = {scenario.n}")
    if scenario.waveform == "otfs":
        return Otfs(scenario.n // rows, rows, scenario.prefix)
    return Gfdm(
        scenario.n // rows, rows, scenario.gfdm_rolloff, scenario.prefix, scenario.prototype
    )


def _code_sizes(scenario: Scenario, symbol_bits: int) -> dict[str, int]:
    """Where the user does not give them as they are."""
    if scenario.code_rate:
        require("code_rate", scenario.code_rate, (0.05, 0.95))
        require(
            "symbols", scenario.symbols, (1, max(int(8448 / scenario.code_rate / symbol_bits), 1))
        )
        rate, symbols = scenario.code_rate, scenario.symbols
    elif scenario._has_pilots and 0 < scenario.code_k < scenario.code_n:
        rate, symbols = (
            scenario.code_k / scenario.code_n,
            max(round(scenario.code_n / symbol_bits), 1),
        )
    else:
        return {}
    return {"code_k": round(rate * symbols * symbol_bits), "code_n": symbols * symbol_bits}


def _code_of(scenario: Scenario, symbol_bits: int) -> Ldpc | None:
    if not (scenario.code_k or scenario.code_n):
        return None
    if not 0 < scenario.code_k < scenario.code_n:
        raise ValueError(
            f"code_k is {scenario.code_k} and code_n is {scenario.code_n}; a code needs both, with "
            f"code_k the smaller and code_n a multiple of {symbol_bits}. Without a code both are 0"
        )
    require("code_k", scenario.code_k, (1, 8448))
    require("code_n", scenario.code_n, (2, 1 << 22))
    return Ldpc(scenario.code_k, scenario.code_n)


class System:
    """Symbols without pilots, over a channel that the receiver is given."""

    def __init__(self, scenario: Scenario, codebook: Codebook, parts: OwnParts = NO_PARTS) -> None:
        if scenario.access == "rsma":
            raise ValueError("access is 'rsma'; here it must be another")
        if scenario._has_pilots:
            raise ValueError(
                f"realism is {scenario._level!r}, with estimator {scenario.estimator!r}; "
                "here both must be 'known'"
            )
        self.waveform = make_waveform(scenario, parts)
        self.encoder = ScmaEncoder(codebook, scenario.n, scenario.allocation)
        self._size_frames(scenario, codebook, parts, scenario.n, 1)
        delay = scenario.quadrature_delay if scenario.access == "scma" else 0
        self._detector = Detector(
            self.waveform,
            Qam(scenario.modulation) if scenario.access == "single" else codebook,
            parts.choice(scenario, "receiver"),
            allocation=scenario.allocation,
            uplink=self.uplink,
            code=self.code,
            interleaver=self.interleaver.tolist(),
            iterations=scenario.iterations,
            damping=scenario.damping,
            ldpc_iterations=scenario.ldpc_iterations,
            mpa_iterations=scenario.mpa_iterations,
            mpa_algorithm=scenario.mpa_algorithm,
            quadrature_delay=delay,
            hybrid_snr_db=scenario.hybrid_snr_db,
            antennas=scenario._antennas,
        )
        self._delay = QuadratureDelay(scenario.n, delay)

    def _size_frames(
        self,
        scenario: Scenario,
        codebook: Codebook,
        parts: OwnParts,
        data_cells: int,
        uncoded_symbols: int,
    ) -> None:
        self.scenario, self.codebook, self.channel = (
            scenario,
            codebook,
            BlockChannel(scenario, parts),
        )
        self.uplink = scenario._has_own_channels
        self.codeword_bits = codebook.size.bit_length() - 1
        symbol_bits = data_cells // codebook.resources * self.codeword_bits
        sizes = _code_sizes(scenario, symbol_bits)
        self.code = _code_of(scenario._settled(**sizes), symbol_bits)
        # The keys that turned out otherwise than the scenario says.
        self.settled: dict[str, Any] = {} if scenario.code_rate else dict(sizes)
        self.sent_bits = self.code.n if self.code else symbol_bits * uncoded_symbols
        self.info_bits = self.code.k if self.code else self.sent_bits
        self.symbols, spare = divmod(self.sent_bits, symbol_bits)
        if self.code and (spare or self.symbols * scenario.n > MAX_FRAME_SAMPLES):
            raise ValueError(
                f"code_n is {scenario.code_n}; it must be a multiple of a user's "
                f"{symbol_bits} bits in a symbol, and fill at most "
                f"{MAX_FRAME_SAMPLES // scenario.n} symbols"
            )
        bits_per_cell = codebook.users * self.info_bits / (self.symbols * scenario.n)
        self.frame = FrameSize(
            self.symbols * scenario.n,
            self.symbols * (scenario.n + scenario.prefix),
            self.code is not None,
            float(10 * np.log10(bits_per_cell)),
        )
        self.interleaver = np.random.default_rng(0).permutation(self.sent_bits)

    def noise(self, ebn0_db: float) -> float:
        """A codeword has energy 1; the prefix is not counted."""
        require("ebn0_db", ebn0_db, (-50, 200))
        return float(self.sent_bits / (self.info_bits * self.codeword_bits) * 10 ** (-ebn0_db / 10))

    def draw_taps(self, rng: np.random.Generator, frames: int) -> Samples:
        users = [self.codebook.users] if self.uplink else []
        return self.channel.antennas.draw(
            rng, lambda: self.channel.draw(rng, frames, *users, self.symbols)
        )

    def draw_bits(self, rng: np.random.Generator, frames: int) -> tuple[Bits, Bits]:
        """Information bits and sent bits, each (frames, users, b)."""
        info = rng.integers(0, 2, (frames, self.codebook.users, self.info_bits), np.uint8)
        return info, self.code.encode(info)[..., self.interleaver] if self.code else info

    def modulate(self, sent: Bits) -> Samples:
        """(frames, symbols, prefix + n), with an uplink's users before the symbols."""
        if self.uplink:
            users = range(self.codebook.users)
            cells = np.stack([self.encoder.encode(sent[:, user], user) for user in users], axis=1)
        else:
            cells = self._delay.apply(self.encoder.encode(sent))
        return self.waveform.modulate(cells.reshape(*cells.shape[:-1], self.symbols, -1))

    def receive(
        self, rng: np.random.Generator, samples: Samples, taps: Samples, noise: float
    ) -> tuple[Detection, NDArray[np.float64] | None]:
        """Over the channel. Returns the misfit of its estimate too, if there is one."""
        received = self.channel.carry(rng, samples, taps, noise, self.uplink)
        return self._detector.detect(received, taps, noise), None

    def peaks(self, samples: Samples) -> NDArray[np.int64] | None:
        has_waveform = self.scenario._model != "rayleigh"
        return count_peaks(samples[..., self.waveform.prefix :]) if has_waveform else None

    def run(self, rng: np.random.Generator, ebn0_db: float, frames: int, peaks: bool) -> Errors:
        taps = self.draw_taps(rng, frames)
        info, sent = self.draw_bits(rng, frames)
        samples = self.modulate(sent)
        found, misfit = self.receive(rng, samples, taps, self.noise(ebn0_db))
        errors = self.count_errors(info, sent, found.bits, found.llr)
        return replace(errors, misfit=misfit, peaks=self.peaks(samples) if peaks else None)

    def count_errors(
        self, info: Bits, sent: Bits, bits: NDArray[Any], llr: NDArray[np.float32]
    ) -> Errors:
        wrong = ((llr < 0) != sent).reshape(*sent.shape[:2], -1, self.codeword_bits).any(axis=-1)
        users = self.codebook.users
        return Errors(
            (bits != info).sum(axis=-1),
            wrong.sum(axis=-1),
            [self.info_bits] * users,
            [wrong.shape[-1]] * users,
        )
