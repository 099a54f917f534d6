# SPDX-License-Identifier: GPL-3.0-or-later
"""The union bound on the bit error rate of maximum-likelihood detection."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codebook._bounds import CRAIG
from ..sim import Scenario
from ..sim._system import System
from ._matrices import Matrix, placed, responses, system_of

Floats = NDArray[np.float64]
MAX_PATTERNS = 1 << 22
CHUNK = 1 << 14


def rayleigh_pep(eigenvalues: Floats, noise: float) -> Floats:
    """The mean of Q(sqrt(sum_i l_i |h_i|^2 / 2 N0)) over unit Rayleigh h, by Craig's integral."""
    terms = (w / np.prod(1 + eigenvalues / (4 * noise * s), axis=-1) for s, w in CRAIG)
    return np.asarray(sum(terms))


def differences(codewords: Matrix) -> tuple[Matrix, Floats, Floats]:
    """One user's distinct differences (D, K), their pairs over M, and their mean bit errors."""
    size = codewords.shape[1]
    gaps = (codewords.T[:, None] - codewords.T).reshape(size * size, -1)
    _, first, group = np.unique(
        np.round(gaps, 6) + 0, axis=0, return_index=True, return_inverse=True
    )
    flipped = [(sent ^ taken).bit_count() for sent in range(size) for taken in range(size)]
    pairs = np.bincount(group.ravel())
    return gaps[first], pairs / size, np.bincount(group.ravel(), flipped) / pairs


def union_bound(
    scenario: str | Path | Scenario,
    ebn0_db: ArrayLike,
    *,
    draws: int = 4,
    seed: int = 0,
    **keys: Any,
) -> Floats:
    """An upper bound on the BER at each of `ebn0_db`, for a small scenario without a code.

    It suits a downlink or an uplink, and is the mean over `draws` sets of random Doppler shifts.
    """
    system = system_of(scenario, keys | {"receiver": "auto"})
    if system.code or not (system.channel.fades.size and system.channel.fades.all()):
        raise ValueError(
            "the scenario has a code or a still path; the bound needs Rayleigh paths and no code"
        )
    users = [differences(system.codebook.codewords[..., j]) for j in range(system.codebook.users)]
    groups = system.waveform.n // system.codebook.resources
    if math.prod(len(gaps) for gaps, _, _ in users) ** groups > MAX_PATTERNS:
        raise ValueError(
            f"n is {system.waveform.n}; it must make at most {MAX_PATTERNS} error patterns"
        )
    rng = np.random.default_rng(seed)
    is_random = (
        system.channel.settings["doppler_spectrum"] != "fixed"
        and system.channel.settings["doppler_hz"] > 0
    )
    noises = [system.noise(value) for value in np.ravel(ebn0_db)]
    bounds = [_bound(system, users, noises, rng) for _ in range(draws if is_random else 1)]
    return np.asarray(np.mean(bounds, axis=0).reshape(np.shape(ebn0_db)))


def _bound(
    system: System,
    users: list[tuple[Matrix, Floats, Floats]],
    noises: list[float],
    rng: np.random.Generator,
) -> Floats:
    channel, n = system.channel, system.waveform.n
    paths = len(channel.delays)
    transmitters = len(users) if system.uplink else 1
    each_path = np.diag(channel.amplitudes).astype(np.complex64)
    taps = [channel.taps(each_path, shifts[None]) for shifts in channel.shifts(rng, transmitters)]

    # For each user and group: every difference's echo (D, n, paths), and the two weights.
    words = [
        (
            user % transmitters,
            np.stack([responses(system, t, cells).T for t in taps[user % transmitters]], axis=-1),
            pairs,
            flips,
        )
        for user, (gaps, pairs, flips) in enumerate(users)
        for cells in placed(system, gaps)
    ]
    sizes = [len(pairs) for _, _, pairs, _ in words]
    # Sorted differences lie symmetric about zero, and a pattern is as likely as its negative.
    half = math.prod(sizes) // 2
    total = np.zeros(len(noises))
    for start in range(0, half, CHUNK):
        choices = np.unravel_index(np.arange(start, min(start + CHUNK, half)), sizes)
        matrix = np.zeros((len(choices[0]), n, transmitters, paths), complex)
        share, errors = np.full(len(matrix), 2.0), np.zeros(len(matrix))
        for (transmitter, echoes, pairs, flips), choice in zip(words, choices, strict=True):
            matrix[:, :, transmitter] += echoes[choice]
            share *= pairs[choice]
            errors += flips[choice]
        eigenvalues = np.linalg.svd(matrix.reshape(len(matrix), n, -1), compute_uv=False) ** 2
        total += [share * errors @ rayleigh_pep(eigenvalues, noise) for noise in noises]
    return total / (len(words) * system.codeword_bits)
