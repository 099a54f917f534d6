# SPDX-License-Identifier: GPL-3.0-or-later
"""The mean square error of an iterative receiver, pass by pass: predicted, and as simulated.

The error is that of the soft bits tanh(LLR / 2), which for QPSK is that of the soft symbols.
State evolution knows no damping, so both functions run without it.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import Mpa, Qam, ScmaEncoder
from ..channel._draws import gaussian
from ..sim import Scenario
from ..sim._choices import qam_points
from ..sim._system import System
from ..support._types import Samples
from ..support._values import require
from ._matrices import Matrix, placed, responses, system_of

Floats = NDArray[np.float64]
TRIALS = 4  # Of the decoder on Gaussian noise, for each frame and pass.


def _squared_errors(llr: NDArray[Any], bits: NDArray[np.uint8]) -> Floats:
    return np.asarray((np.tanh(llr.astype(float) / 2) - (1 - 2.0 * bits)) ** 2)


def _extrinsic(posterior: Floats, told: Floats, ceiling: float) -> Floats:
    return np.asarray(1 / np.maximum(1 / np.maximum(posterior, 1e-9) - 1 / told, 1 / ceiling))


def simulated_mse(
    scenario: str | Path | Scenario, ebn0_db: float, *, frames: int = 10, seed: int = 0, **keys: Any
) -> Floats:
    """The soft bits' mean square error (passes,) after each pass of the receiver, as simulated.

    It meets the same channels as `state_evolution` does with the same seed.
    """
    errors = []
    for passes in range(1, system_of(scenario, keys).experiment.link["iterations"] + 1):
        system = system_of(scenario, keys | {"iterations": passes, "damping": 1})
        rng = np.random.default_rng(seed)
        taps = system.draw_taps(rng, frames)
        _, sent = system.draw_bits(rng, frames)
        found, _ = system.receive(rng, system.modulate(sent), taps, system.noise(ebn0_db))
        errors.append(_squared_errors(found.llr, sent).mean())
    return np.array(errors)


def state_evolution(
    scenario: str | Path | Scenario, ebn0_db: float, *, frames: int = 10, seed: int = 0, **keys: Any
) -> Floats:
    """The soft bits' mean square error (passes,) after each pass of the receiver, as predicted.

    It is the mean over `frames` channels. The scenario must have OAMP with a code, or the
    cross-domain receiver without one.
    """
    system = system_of(scenario, keys)
    receivers = ["oamp", "oamp-dense"] if system.code else ["cross-domain"]
    require("the receiver, for state evolution,", system.experiment.link["receiver"], receivers)
    require("n, for state evolution,", system.experiment.link["n"], (1, 1024))
    rng = np.random.default_rng(seed)
    taps, noise = system.draw_taps(rng, frames), system.noise(ebn0_db)
    if system.experiment.link["receiver"] == "cross-domain":
        return _cross_domain(system, taps[:, 0], noise, rng)
    return np.asarray(np.mean([_oamp(system, frame, noise, rng) for frame in taps], axis=0))


def _cross_domain(system: System, taps: Samples, noise: float, rng: np.random.Generator) -> Floats:
    codebook, link = system.codebook, system.experiment.link
    bits = rng.integers(0, 2, (codebook.users, 20_000 * system.codeword_bits), np.uint8)
    cells = ScmaEncoder(codebook).encode(bits)
    unit_noise = gaussian(rng, len(cells))
    mpa = Mpa(codebook, iterations=link["mpa_iterations"], algorithm=link["mpa_algorithm"])
    grid = np.logspace(-2.5, 1, 29)
    table = []
    for variance in grid:
        seen = cells + np.sqrt(variance) * unit_noise
        table.append(
            [
                mpa.estimate(seen, variance)[1].mean(),
                _squared_errors(mpa.detect(seen, variance), bits).mean(),
            ]
        )
    logs = np.log(np.maximum(table, 1e-30)).T

    identity = np.eye(link["n"])
    gains = np.array(
        [np.linalg.svd(responses(system, own, identity), compute_uv=False) ** 2 for own in taps]
    )
    ceiling = codebook.users / codebook.resources
    prior: Floats = np.full(len(taps), ceiling)
    errors = []
    for _ in range(link["iterations"]):
        told = 1 / np.mean(gains / (prior[:, None] * gains + noise), axis=1) - prior
        posterior, error = (np.exp(np.interp(np.log(told), np.log(grid), row)) for row in logs)
        prior = _extrinsic(posterior, told, ceiling)
        errors.append(error.mean())
    return np.array(errors)


def _grams(system: System, taps: Samples, cells: Matrix) -> Matrix:
    """The covariance (symbols, users, n, n) of each user's rows of cells, at unit variance."""
    by_user = taps if system.uplink else [taps] * len(cells)
    columns = np.array(
        [
            [responses(system, t, own) for t in symbols]
            for symbols, own in zip(by_user, cells, strict=True)
        ]
    )
    return np.asarray((columns @ columns.conj().swapaxes(-1, -2)).swapaxes(0, 1))


def _oamp(system: System, taps: Samples, noise: float, rng: np.random.Generator) -> Floats:
    link = system.experiment.link
    signatures = (system.codebook.codewords[:, 0] / qam_points(link["modulation"])[0]).T
    cells, copies = placed(system, signatures).swapaxes(0, 1), 1
    if system.uplink and link["receiver"] == "oamp":
        # The banded form passes messages on all K cells of a group, not on its one symbol.
        copies = system.codebook.resources
        cells = np.linalg.norm(signatures, axis=1)[:, None, None] * np.eye(link["n"])
    grams = _grams(system, taps, cells)
    prior, errors = np.full(grams.shape[:2], 1 / copies), []
    for _ in range(link["iterations"]):
        inverse = np.linalg.inv(np.einsum("sj,sjab->sab", prior, grams) + noise * np.eye(link["n"]))
        told = cells.shape[1] / np.einsum("sab,sjab->sj", inverse.conj(), grams).real - prior
        posterior, error = _decoder_errors(system, told, rng)
        prior = _extrinsic(posterior / copies, told, 1 / copies)
        errors.append(error)
    return np.array(errors)


def _decoder_errors(
    system: System, variances: Floats, rng: np.random.Generator
) -> tuple[Floats, float]:
    """After Gaussian noise: the soft symbols' error by (symbol, user), and the soft bits' mean."""
    qam = Qam(system.experiment.link["modulation"])
    _, sent = system.draw_bits(rng, TRIALS)
    symbols = qam.map(sent)
    each = np.repeat(variances.T, symbols.shape[-1] // len(variances), axis=1)
    llr = qam.demap(symbols + np.sqrt(each) * gaussian(rng, *symbols.shape), each)
    assert system.code
    result = system.code.decode_soft(
        llr[..., np.argsort(system.interleaver)], system.experiment.link["ldpc_iterations"]
    )
    llr = (result.llr * np.where(result.converged, 1e3, 1)[..., None])[..., system.interleaver]
    zeros = (1 + np.tanh(llr.reshape(*symbols.shape, -1) / 2)) / 2
    chances = np.ones((*symbols.shape, 1))
    for bit in range(qam.bits_per_symbol):
        pair = np.stack([zeros[..., bit], 1 - zeros[..., bit]], axis=-1)
        chances = (chances[..., None] * pair[..., None, :]).reshape(*symbols.shape, -1)
    misses = abs(chances @ qam_points(system.experiment.link["modulation"]) - symbols) ** 2
    by_symbol = misses.reshape(TRIALS, *variances.T.shape, -1).mean(axis=(0, 3)).T
    return by_symbol, float(_squared_errors(llr, sent).mean())
