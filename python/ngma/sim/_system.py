# SPDX-License-Identifier: GPL-3.0-or-later
"""An experiment's transmitter, channel and receiver."""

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
from .._settings import SETTINGS, Scheme
from ..channel._draws import RAYLEIGH
from ..codebook import Codebook
from ..support._types import Samples
from ..support._values import require
from ._experiment import Experiment, Run
from ._peaks import count_peaks
from ._tally import Errors, FrameSize

Bits = NDArray[np.uint8]
MAX_FRAME_SAMPLES = 1 << 18


def alphabet_of(scheme: Scheme, modulation: str, codebook: Codebook) -> Qam | Codebook:
    return codebook if scheme.reads("codebook") or scheme.streams > 1 else Qam(modulation)


def waveform_of(experiment: Experiment) -> Waveform:
    """Without room for a pilot."""
    link = experiment.link
    chosen, n, prefix = link["waveform"], link["n"], link["channel_taps"]
    if experiment.channel["model"] == RAYLEIGH:
        # Every cell fades on its own, so the cells are sent as they are.
        return Otfs(n, 1, prefix)
    if isinstance(chosen, Waveform):
        return chosen
    # The papers size these four by other rules than a link does.
    if chosen == "afdm":
        return Afdm(n, prefix, link["c1"], link["c2"])
    if chosen == "ofdm":
        return Ofdm(n, prefix)
    if chosen not in ("otfs", "gfdm"):
        own = {name: link[name] for name in link if SETTINGS[name].part == "waveform"}
        return _native.make_waveform(channel_taps=prefix, **own | {"c1": None, "c2": None})
    key = "subsymbols" if chosen == "gfdm" else "doppler_bins"
    if (rows := link[key]) < 1 or n % rows:
        raise ValueError(f"{key} is {rows}; it must divide n = {n}")
    if chosen == "otfs":
        return Otfs(n // rows, rows, prefix)
    return Gfdm(n // rows, rows, link["gfdm_rolloff"], prefix, link["prototype"])


def _code_sizes(run: Run, symbol_bits: int) -> tuple[int, int]:
    """Beside a pilot, a code is resized to fill whole symbols."""
    if run.code_rate:
        require("code_rate", run.code_rate, (0.05, 0.95))
        require("symbols", run.symbols, (1, max(int(8448 / run.code_rate / symbol_bits), 1)))
        rate, symbols = run.code_rate, run.symbols
    elif run.realism == "pilots" and 0 < run.code_k < run.code_n:
        rate, symbols = run.code_k / run.code_n, max(round(run.code_n / symbol_bits), 1)
    else:
        return run.code_k, run.code_n
    return round(rate * symbols * symbol_bits), symbols * symbol_bits


def _code_of(k: int, n: int, symbol_bits: int) -> Ldpc | None:
    if not (k or n):
        return None
    if not 0 < k < n:
        raise ValueError(
            f"code_k is {k} and code_n is {n}; a code needs both, with code_k the smaller and "
            f"code_n a multiple of {symbol_bits}. Without a code both are 0"
        )
    require("code_k", k, (1, 8448))
    return Ldpc(k, n)


class System:
    """Symbols without pilots, over a channel that the receiver is given."""

    def __init__(self, experiment: Experiment) -> None:
        link, scheme = experiment.link, experiment.scheme
        if scheme.has_layers:
            raise ValueError(f"access is {scheme.name!r}; here it must be another")
        experiment.require("this job", realism="known")
        self.waveform = waveform_of(experiment)
        self.encoder = ScmaEncoder(experiment.codebook, link["n"], link["allocation"])
        self._size_frames(experiment, link["n"], 1)
        delay = link["quadrature_delay"] if scheme.reads("quadrature_delay") else 0
        self._detector = Detector(
            self.waveform,
            alphabet_of(scheme, link["modulation"], self.codebook),
            uplink=self.uplink,
            code=self.code,
            interleaver=self.interleaver.tolist(),
            quadrature_delay=delay,
            allocation=link["allocation"],
            **{name: link[name] for name in link if SETTINGS[name].part == "detector"},
        )
        self._delay = QuadratureDelay(link["n"], delay)

    def _size_frames(self, experiment: Experiment, data_cells: int, uncoded_symbols: int) -> None:
        n, codebook = self.waveform.n, experiment.codebook
        self.experiment, self.codebook = experiment, codebook
        self.channel, self.uplink = (
            experiment.block_channel(n=n),
            experiment.scheme.has_own_channels,
        )
        self.codeword_bits = codebook.size.bit_length() - 1
        symbol_bits = data_cells // codebook.resources * self.codeword_bits
        code_k, code_n = _code_sizes(experiment.run, symbol_bits)
        self.code = _code_of(code_k, code_n, symbol_bits)
        # The keys whose values the system has chosen.
        self.settled: dict[str, Any] = {"code_k": code_k, "code_n": code_n}
        self.sent_bits = self.code.n if self.code else symbol_bits * uncoded_symbols
        self.info_bits = self.code.k if self.code else self.sent_bits
        self.symbols, spare = divmod(self.sent_bits, symbol_bits)
        if self.code and (spare or self.symbols * n > MAX_FRAME_SAMPLES):
            raise ValueError(
                f"code_n is {code_n}; it must be a multiple of a user's {symbol_bits} bits in a "
                f"symbol, and fill at most {MAX_FRAME_SAMPLES // n} symbols"
            )
        bits_per_cell = codebook.users * self.info_bits / (self.symbols * n)
        self.frame = FrameSize(
            self.symbols * n,
            self.symbols * (n + self.waveform.prefix),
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
        has_waveform = self.channel.model != RAYLEIGH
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
