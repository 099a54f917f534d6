# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario's transmitter, channel and receiver."""

from pathlib import Path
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
from ..codebook import Codebook
from ._channels import BlockChannel, Samples, convolve, gaussian
from ._own_parts import NO_PARTS, OwnParts
from ._scenario import GIVEN_CODEBOOK, NAMES, Scenario, require
from ._tally import Errors

Bits = NDArray[np.uint8]
MAX_FRAME_SAMPLES = 1 << 18


def make_waveform(scenario: Scenario, parts: OwnParts = NO_PARTS) -> Waveform:
    chosen = parts.choice(scenario, "waveform")
    if isinstance(chosen, str):
        require("waveform", chosen, list(NAMES["waveform"]))
    if scenario.channel == "rayleigh":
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
            **scenario._added() | {"pilots": None},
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


def qam_points(modulation: str) -> Samples:
    qam = Qam(modulation)
    labels = np.arange(2**qam.bits_per_symbol)[:, None] >> np.arange(qam.bits_per_symbol)[::-1]
    return qam.map((labels & 1).ravel())


def codebook_of(scenario: Scenario, given: Codebook | None = None) -> Codebook:
    """QAM is a codebook too: one user on one resource."""
    require("access", scenario.access, list(NAMES["access"]))
    points = qam_points(scenario.modulation)[:, None]
    if scenario.access in ("single", "rsma"):
        return Codebook(points[None])
    if given is None and scenario.codebook == GIVEN_CODEBOOK:
        raise ValueError("codebook was a Codebook, which a scenario does not keep; give it again")
    codebook = given or Codebook.find(scenario.codebook)
    if scenario.modulation == "qpsk":
        return codebook
    signatures = codebook.codewords[:, :1] / qam_points("qpsk")[0]
    if codebook.size != 4 or not np.allclose(
        signatures * qam_points("qpsk")[:, None], codebook.codewords, atol=1e-3
    ):
        raise ValueError(
            f"modulation is {scenario.modulation!r}; only a linear codebook takes another"
        )
    return Codebook(signatures * points)


def scenario_and_codebook(
    scenario: str | Path | Scenario, keys: dict[str, Any]
) -> tuple[Scenario, Codebook]:
    """With these keys changed. Among them, `codebook` may be a Codebook or its array."""
    given = keys.get("codebook")
    is_given = isinstance(given, _native.Codebook | np.ndarray)
    loaded = scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)
    chosen = loaded.replace(**keys | ({"codebook": GIVEN_CODEBOOK} if is_given else {}))
    require("n", chosen.n, (1, 65536))
    require("ldpc_iterations", chosen.ldpc_iterations, (1, 1000))
    own = Codebook(getattr(given, "codewords", np.asarray(given))) if is_given else None
    return chosen, codebook_of(chosen, own)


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
            raise ValueError("access is 'rsma'; here it must be single, scma or scma-uplink")
        if scenario._has_pilots:
            raise ValueError(
                f"estimator is {scenario.estimator!r} and pilots is "
                f"{scenario._added()['pilots']!r}; "
                "here they must be 'known' and 'auto'"
            )
        self.waveform = make_waveform(scenario, parts)
        self.encoder = ScmaEncoder(codebook, scenario.n, scenario.allocation)
        self._size_frames(scenario, codebook, scenario.n, 1)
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
        )
        self._delay = QuadratureDelay(scenario.n, delay)

    def _size_frames(
        self, scenario: Scenario, codebook: Codebook, data_cells: int, uncoded_symbols: int
    ) -> None:
        self.scenario, self.codebook, self.channel = scenario, codebook, BlockChannel(scenario)
        self.uplink = scenario.access == "scma-uplink"
        self.codeword_bits = codebook.size.bit_length() - 1
        symbol_bits = data_cells // codebook.resources * self.codeword_bits
        self.code = _code_of(scenario, symbol_bits)
        self.sent_bits = self.code.n if self.code else symbol_bits * uncoded_symbols
        self.info_bits = self.code.k if self.code else self.sent_bits
        self.symbols, spare = divmod(self.sent_bits, symbol_bits)
        if self.code and (spare or self.symbols * scenario.n > MAX_FRAME_SAMPLES):
            raise ValueError(
                f"code_n is {scenario.code_n}; it must be a multiple of a user's "
                f"{symbol_bits} bits in a symbol, and fill at most "
                f"{MAX_FRAME_SAMPLES // scenario.n} symbols"
            )
        self.is_coded = self.code is not None
        bits_per_cell = codebook.users * self.info_bits / (self.symbols * scenario.n)
        self.snr_over_ebn0_db = float(10 * np.log10(bits_per_cell))
        self.interleaver = np.random.default_rng(0).permutation(self.sent_bits)

    def noise(self, ebn0_db: float) -> float:
        """A codeword has energy 1; the prefix is not counted."""
        require("ebn0_db", ebn0_db, (-50, 200))
        return float(self.sent_bits / (self.info_bits * self.codeword_bits) * 10 ** (-ebn0_db / 10))

    def draw_taps(self, rng: np.random.Generator, frames: int) -> Samples:
        users = [self.codebook.users] if self.uplink else []
        return self.channel.draw(rng, frames, *users, self.symbols)

    def draw_bits(self, rng: np.random.Generator, frames: int) -> tuple[Bits, Bits]:
        """Information bits and sent bits, each (frames, users, b)."""
        info = rng.integers(0, 2, (frames, self.codebook.users, self.info_bits), np.uint8)
        return info, self.code.encode(info)[..., self.interleaver] if self.code else info

    def carry(self, rng: np.random.Generator, sent: Bits, taps: Samples, noise: float) -> Detection:
        if self.uplink:
            users = range(self.codebook.users)
            cells = np.stack([self.encoder.encode(sent[:, user], user) for user in users], axis=1)
        else:
            cells = self._delay.apply(self.encoder.encode(sent))
        received = convolve(
            taps, self.waveform.modulate(cells.reshape(*cells.shape[:-1], self.symbols, -1))
        )
        if self.uplink:
            received = received.sum(axis=1)
        received += np.float32(np.sqrt(noise)) * gaussian(rng, *received.shape)
        return self._detector.detect(received, taps, noise)

    def run(self, rng: np.random.Generator, ebn0_db: float, frames: int) -> Errors:
        taps = self.draw_taps(rng, frames)
        info, sent = self.draw_bits(rng, frames)
        found = self.carry(rng, sent, taps, self.noise(ebn0_db))
        return self.count_errors(info, sent, found.bits, found.llr)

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
