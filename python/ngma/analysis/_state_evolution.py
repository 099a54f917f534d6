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
from ..sim import Scenario
from ..sim._channels import Samples, gaussian
from ..sim._scenario import require
from ..sim._system import System, qam_points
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
    """After each pass, on the channels that `state_evolution` draws from the same seed."""
    errors = []
    for passes in range(1, system_of(scenario, keys).scenario.iterations + 1):
        system = system_of(scenario, keys | {"iterations": passes, "damping": 1})
        rng = np.random.default_rng(seed)
        taps = system.draw_taps(rng, frames)
        _, sent = system.draw_bits(rng, frames)
        errors.append(
            _squared_errors(system.carry(rng, sent, taps, system.noise(ebn0_db)).llr, sent).mean()
        )
    return np.array(errors)


def state_evolution(
    scenario: str | Path | Scenario, ebn0_db: float, *, frames: int = 10, seed: int = 0, **keys: Any
) -> Floats:
    """For oamp and oamp-dense, and for cross-domain without a code; averaged over the frames' channels."""
    system = system_of(scenario, keys)
    receivers = ["oamp", "oamp-dense", *([] if system.code else ["cross-domain"])]
    require("the receiver, for state evolution,", system.scenario.receiver, receivers)
    require("n, for state evolution,", system.scenario.n, (1, 1024))
    rng = np.random.default_rng(seed)
    taps, noise = system.draw_taps(rng, frames), system.noise(ebn0_db)
    if system.scenario.receiver == "cross-domain":
        return _cross_domain(system, taps[:, 0], noise, rng)
    return np.asarray(np.mean([_oamp(system, frame, noise, rng) for frame in taps], axis=0))


def _cross_domain(system: System, taps: Samples, noise: float, rng: np.random.Generator) -> Floats:
    codebook, scenario = system.codebook, system.scenario
    bits = rng.integers(0, 2, (codebook.users, 20_000 * system.codeword_bits), np.uint8)
    cells = ScmaEncoder(codebook).encode(bits)
    unit_noise = gaussian(rng, len(cells))
    mpa = Mpa(codebook, iterations=scenario.mpa_iterations, algorithm=scenario.mpa_algorithm)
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

    identity = np.eye(scenario.n)
    gains = np.array(
        [np.linalg.svd(responses(system, own, identity), compute_uv=False) ** 2 for own in taps]
    )
    ceiling = codebook.users / codebook.resources
    prior, errors = np.full(len(taps), ceiling), []
    for _ in range(scenario.iterations):
        told = 1 / np.mean(gains / (prior[:, None] * gains + noise), axis=1) - prior
        posterior, error = (np.exp(np.interp(np.log(told), np.log(grid), row)) for row in logs)
        prior = _extrinsic(posterior, told, ceiling)
        errors.append(error.mean())
    return np.array(errors)


def _grams(system: System, taps: Samples) -> Matrix:
    """The covariance that each user adds at unit variance: (symbols, users, n, n)."""
    signatures = (system.codebook.codewords[:, 0] / qam_points(system.scenario.modulation)[0]).T
    cells = placed(system, signatures).swapaxes(0, 1)
    if _treats_cells_as_white(system):
        power = np.mean(abs(signatures) ** 2, axis=1)
        cells = np.sqrt(power)[:, None, None] * np.eye(system.scenario.n)
    by_user = taps if system.uplink else [taps] * len(cells)
    columns = np.array(
        [
            [responses(system, t, own) for t in symbols]
            for symbols, own in zip(by_user, cells, strict=True)
        ]
    )
    return np.asarray((columns @ columns.conj().swapaxes(-1, -2)).swapaxes(0, 1))


def _treats_cells_as_white(system: System) -> bool:
    return system.uplink and system.scenario.receiver == "oamp"


def _oamp(system: System, taps: Samples, noise: float, rng: np.random.Generator) -> Floats:
    grams, scenario, resources = _grams(system, taps), system.scenario, system.codebook.resources
    own_share = 1 / resources if _treats_cells_as_white(system) else 1
    prior, errors = np.ones(grams.shape[:2]), []
    for _ in range(scenario.iterations):
        inverse = np.linalg.inv(
            np.einsum("sj,sjab->sab", prior, grams) + noise * np.eye(scenario.n)
        )
        gains = np.einsum("sab,sjab->sj", inverse.conj(), grams).real * resources / scenario.n
        told = 1 / gains - own_share * prior
        posterior, error = _decoder_errors(system, told, rng)
        prior = _extrinsic(posterior, told, 1)
        errors.append(error)
    return np.array(errors)


def _decoder_errors(
    system: System, variances: Floats, rng: np.random.Generator
) -> tuple[Floats, float]:
    """The soft symbols' error for each (symbol, user) after Gaussian noise, and the soft bits' mean one."""
    qam = Qam(system.scenario.modulation)
    _, sent = system.draw_bits(rng, TRIALS)
    symbols = qam.map(sent)
    each = np.repeat(variances.T, symbols.shape[-1] // len(variances), axis=1)
    llr = qam.demap(symbols + np.sqrt(each) * gaussian(rng, *symbols.shape), each)
    if system.code:
        result = system.code.decode_soft(
            llr[..., np.argsort(system.interleaver)], system.scenario.ldpc_iterations
        )
        llr = (result.llr * np.where(result.converged, 1e3, 1)[..., None])[..., system.interleaver]
    zeros = (1 + np.tanh(llr.reshape(*symbols.shape, -1) / 2)) / 2
    chances = np.ones((*symbols.shape, 1))
    for bit in range(qam.bits_per_symbol):
        pair = np.stack([zeros[..., bit], 1 - zeros[..., bit]], axis=-1)
        chances = (chances[..., None] * pair[..., None, :]).reshape(*symbols.shape, -1)
    misses = abs(chances @ qam_points(system.scenario.modulation) - symbols) ** 2
    by_symbol = misses.reshape(TRIALS, *variances.T.shape, -1).mean(axis=(0, 3)).T
    return by_symbol, float(_squared_errors(llr, sent).mean())
