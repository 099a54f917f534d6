# SPDX-License-Identifier: GPL-3.0-or-later
"""Each returns this module's work and its baseline's."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, channels, digital, fft
from numpy.typing import NDArray

from .._native import Afdm, Channel, Equalizer, Ldpc, Mpa
from .._native_blocks import channel_emulator, modulator
from ..codebook import Codebook
from ._flowgraphs import noise, replay
from ._timing import Work, measure

SYMBOL_RATE, DOPPLER_HZ = 1.92e6, 1111


def blas_name() -> str:
    """Also holds OpenBLAS to one thread, since idle ones spin and would slow the baseline."""
    try:
        ctypes.CDLL("libblas.so.3").openblas_set_num_threads(1)
    except (OSError, AttributeError):
        return "another BLAS"
    return "OpenBLAS"


def counting(items: int, call: Callable[[], object], calls: int = 1) -> Work:
    def work() -> float:
        for _ in range(calls):
            call()
        return items * calls

    return work


def modulation() -> tuple[Work, Work]:
    n, prefix, symbols = 512, 16, 20_000
    ours = replay(
        blocks.vector_source_c(noise(64 * n), True),
        symbols * n,
        modulator(Afdm(n, prefix, 2 / n, 1e-3)),
    )
    theirs = replay(
        blocks.vector_source_c(noise(64 * n), True, n),
        symbols,
        fft.fft_vcc(n, False, [], False),
        digital.ofdm_cyclic_prefixer(n, n + prefix),
    )
    return ours, lambda: n * theirs()


def emulation() -> tuple[Work, Work]:
    settings: dict[str, Any] = {"sample_rate": SYMBOL_RATE, "doppler_hz": DOPPLER_HZ}
    paths = Channel("eva", **settings).paths
    theirs = channels.selective_fading_model(
        8,
        DOPPLER_HZ / SYMBOL_RATE,
        False,
        4,
        0,
        [1 + delay * SYMBOL_RATE for delay, _, _ in paths],
        [abs(gain) for _, gain, _ in paths],
        8,
    )
    return (
        replay(
            blocks.vector_source_c(noise(1 << 16), True),
            1 << 22,
            channel_emulator("eva", **settings),
        ),
        replay(blocks.vector_source_c(noise(1 << 16), True), 1 << 16, theirs),
    )


def _equalizer_inputs(n: int, symbols: int) -> tuple[Afdm, NDArray[Any], NDArray[Any]]:
    waveform = Afdm(n, 6, 1 / n, 1e-3)
    turns = np.exp(2j * np.pi * DOPPLER_HZ / SYMBOL_RATE * np.outer(range(n + 6), np.cos(range(6))))
    taps = (noise(symbols * 6).reshape(symbols, 1, 6) * turns / np.sqrt(12)).astype(np.complex64)
    return waveform, noise(symbols * (n + 6)).reshape(symbols, -1), taps


def _banded(n: int) -> Work:
    waveform, samples, taps = _equalizer_inputs(n, max(8192 // n, 8))
    # Short symbols are faster whole, and long ones in stretches that stay in the cache.
    equalizer = Equalizer(waveform, "exact" if n <= 128 else "windowed")
    cells = len(samples) * n
    return counting(cells, lambda: equalizer.equalize(samples, taps, 0.05), (1 << 21) // cells)


def equalisation() -> tuple[Work, Work]:
    n, symbols = 128, 64
    waveform, samples, taps = _equalizer_inputs(n, symbols)
    # The channel in the cells' own domain is given to the baseline for nothing.
    columns = waveform.modulate(np.eye(n))
    echoes = sum(taps[:, None, :, delay] * np.roll(columns, delay, 1) for delay in range(6))
    matrices = np.ascontiguousarray(waveform.demodulate(echoes).swapaxes(1, 2))
    cells = waveform.demodulate(samples)[..., None]

    def dense() -> object:
        adjoints = matrices.conj().swapaxes(1, 2)
        inverses = np.linalg.inv(
            adjoints @ matrices + np.float32(0.05) * np.eye(n, dtype=np.float32)
        )
        return inverses @ (adjoints @ cells), inverses.diagonal(axis1=1, axis2=2).real

    return _banded(n), counting(symbols * n, dense)


def decoding(k: int, n: int) -> tuple[Work, Work]:
    code, words = Ldpc(k, n), (1 << 17) // n
    llr = 2 + noise(words * n).real.reshape(words, -1).copy()

    def with_rule(algorithm: str) -> Work:
        return counting(
            words * k, lambda: code.decode_soft(llr, 8, algorithm, early_stop=False), 100
        )

    return with_rule("8-bit"), with_rule("sum-product")


def _numpy_mpa(codebook: Codebook, cells: NDArray[Any], variance: float) -> NDArray[Any]:
    """Sum-product for three users on each resource and two resources for each user."""
    users = [np.flatnonzero(row) for row in codebook.factor_graph]
    values = codebook.codewords.astype(np.complex64)
    sums = np.array([sum(np.ix_(*values[k][:, own].T)) for k, own in enumerate(users)])
    misses = cells.T[:, None, None, None] - sums[..., None]
    tables = np.exp((misses.real**2 + misses.imag**2) / np.float32(-variance))
    by_user = np.argsort(np.ravel(users), kind="stable").reshape(-1, 2)
    partners = np.empty(by_user.size, int)
    partners[by_user] = by_user[:, ::-1]
    heard = np.ones((by_user.size, codebook.size, len(cells)), np.float32)
    for _ in range(5):
        first, second, third = (
            heard[partners].reshape(len(users), 3, codebook.size, -1).swapaxes(0, 1)
        )
        pairs = np.einsum("kabcg,kcg->kabg", tables, third)
        heard = np.stack(
            [
                np.einsum("kabg,kbg->kag", pairs, second),
                np.einsum("kabg,kag->kbg", pairs, first),
                np.einsum("kabcg,kabg->kcg", tables, first[:, :, None] * second[:, None]),
            ],
            axis=1,
        ).reshape(heard.shape)
        heard /= heard.max(axis=1, keepdims=True)
    beliefs = heard[by_user].prod(axis=1).reshape(-1, 2, 2, len(cells))
    by_bit = np.stack([beliefs.sum(axis=2), beliefs.sum(axis=1)], axis=-1)
    return np.asarray(np.log(by_bit[:, 0] / by_bit[:, 1]).reshape(len(by_user), -1))


def detection() -> tuple[Work, Work]:
    codebook, cells = Codebook.named("huawei"), 0.8 * noise(4096)
    mpa = Mpa(codebook, iterations=5)
    return (
        counting(len(cells), lambda: mpa.detect(cells, 0.3), 400),
        counting(len(cells), lambda: _numpy_mpa(codebook, cells.reshape(-1, 4), 0.3), 40),
    )


def scaling(repeats: int) -> dict[int, float]:
    """The equaliser's CPU time for a cell, its FFT included, in nanoseconds, by N."""
    sizes = (128, 512, 4096)
    rates = measure(repeats, *map(_banded, sizes))
    return {n: 1e9 / rate.cpu for n, rate in zip(sizes, rates, strict=True)}
