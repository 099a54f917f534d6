# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates and mutual information of a downlink without multipath, under exhaustive search.

`channel` is "awgn", "rayleigh" (independent on each resource) or "ssd" (also for I and Q).
"""

import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import Codebook
from ._contraction import Table, contract, largest_table
from ._differences import (
    MAX_TABLE,
    Codewords,
    Differences,
    Floats,
    Metric,
    all_sums,
    differences_by_user,
    users_on_resources,
)

CHANNELS = ("awgn", "rayleigh", "ssd")
SAMPLED_PATTERNS = 200_000

# Craig's form of the Q function, by Gauss-Legendre: Q(x) = sum w exp(-x^2 / 2 s).
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
CRAIG = list(zip(np.sin(np.pi / 4 * (_NODES + 1)) ** 2, _WEIGHTS / 4, strict=True))


def noise_for(size: int, ebn0_db: float) -> float:
    if not -50 <= ebn0_db <= 100:
        raise ValueError(f"ebn0_db is {ebn0_db:g}; it must be from -50 to 100")
    return float(10 ** (-ebn0_db / 10) / np.log2(size))


def _check(channel: str) -> None:
    if channel not in CHANNELS:
        raise ValueError(f"channel is {channel!r}; it must be one of {', '.join(CHANNELS)}")


def chernoff_factor(channel: str, noise: float, gaps: Codewords) -> Floats:
    """The mean of exp(-|h gap|^2 / 4 N0) over the fading."""
    _check(channel)
    real, imaginary = gaps.real**2 / (4 * noise), gaps.imag**2 / (4 * noise)
    if channel == "awgn":
        return np.asarray(np.exp(-real - imaginary))
    return np.asarray(1 / (1 + real + imaginary + (real * imaginary if channel == "ssd" else 0)))


class PatternSum:
    """Sums a product over the resources across all error patterns, or across a random sample."""

    def __init__(self, codewords: Codewords, max_table: int = MAX_TABLE // 4) -> None:
        self._users, self._graph = differences_by_user(codewords), users_on_resources(codewords)
        self._sizes = [len(user.weights) for user in self._users]
        self.is_exact = largest_table(self._graph, self._sizes) <= max_table
        if not self.is_exact:
            self._sample = self._draw(self._users)

    @staticmethod
    def _draw(users: list[Differences]) -> tuple[Codewords, Floats, Floats]:
        """Patterns of few wrong users matter most at high SNR, so each number is as likely."""
        from scipy.special import comb

        rng, count = (
            np.random.default_rng(0),
            min(SAMPLED_PATTERNS, MAX_TABLE // len(users[0].values)),
        )
        wrong = rng.integers(1, len(users) + 1, count)
        ranks = rng.random((len(users), count)).argsort(axis=0)
        gaps, flips = np.zeros((len(users[0].values), count), complex), np.zeros(count)
        weights = len(users) * comb(len(users), wrong) / count
        for user, rank in zip(users, ranks, strict=True):
            others = user.weights[1:].sum()
            picks = 1 + rng.choice(len(user.weights) - 1, count, p=user.weights[1:] / others)
            picks[rank >= wrong] = 0
            gaps += user.values[:, picks]
            flips += user.bit_errors[picks]
            weights *= np.where(picks, others, 1)
        return gaps, weights, flips

    def total(self, metric: Metric, by_bit_errors: bool = False) -> float:
        """On average over what is sent. Without `by_bit_errors`, the pattern of no error counts."""
        if not self.is_exact:
            gaps, weights, flips = self._sample
            terms = metric(gaps).prod(axis=0) * weights
            return float(terms @ flips if by_bit_errors else 1 + terms.sum())
        # With weights 1 + j e n, the product's imaginary part is e times the sum of the n.
        small = 1e-12
        tables: list[Table] = []
        waiting = set(range(len(self._users)))
        for resource, users in enumerate(self._graph):
            table: NDArray[np.inexact] = metric(
                all_sums([self._users[user].values[resource] for user in users])
            )
            for axis, user in enumerate(users):
                if user in waiting:
                    waiting.remove(user)
                    own = self._users[user]
                    factors = own.weights * (
                        1 + 1j * small * own.bit_errors if by_bit_errors else 1
                    )
                    table = table * factors.reshape(-1, *[1] * (len(users) - 1 - axis))
            tables.append((np.asarray(table)[None], tuple(users)))
        (result,) = contract(tables, self._sizes)
        return float(result.imag / small if by_bit_errors else result)


def _pattern_sum(codebook: Codebook) -> PatternSum:
    patterns = PatternSum(codebook.codewords)
    if not patterns.is_exact:
        warnings.warn("this bound is an estimate from a sample of the error patterns", stacklevel=4)
    return patterns


def pairwise_error(
    codebook: Codebook, sent: ArrayLike, taken: ArrayLike, ebn0_db: float, channel: str = "rayleigh"
) -> float:
    """The chance that a receiver prefers `taken` to `sent`. Each lists every user's codeword."""
    sums = []
    for name, labels in {"sent": np.asarray(sent), "taken": np.asarray(taken)}.items():
        if labels.shape != (codebook.users,) or not np.isin(labels, range(codebook.size)).all():
            raise ValueError(
                f"{name} is {labels.tolist()}; it must be {codebook.users} numbers "
                f"from 0 to {codebook.size - 1}"
            )
        sums.append(codebook.codewords[:, labels.astype(int), range(codebook.users)].sum(axis=1))
    noise = noise_for(codebook.size, ebn0_db)
    return float(
        sum(w * chernoff_factor(channel, s * noise, sums[0] - sums[1]).prod() for s, w in CRAIG)
    )


def union_bound(codebook: Codebook, ebn0_db: ArrayLike, channel: str = "rayleigh") -> Floats:
    """An upper bound on the BER at each of `ebn0_db`, from the exact pairwise errors."""
    return _bit_error_bound(codebook, ebn0_db, channel, CRAIG)


def chernoff_bound(codebook: Codebook, ebn0_db: ArrayLike, channel: str) -> Floats:
    """The same with Q(x) < exp(-x^2 / 2) / 2."""
    return _bit_error_bound(codebook, ebn0_db, channel, [(1, 0.5)])


def _bit_error_bound(
    codebook: Codebook, ebn0_db: ArrayLike, channel: str, q_terms: list[tuple[float, float]]
) -> Floats:
    patterns = _pattern_sum(codebook)

    def bound(noise: float) -> float:
        return float(
            sum(
                w * patterns.total(partial(chernoff_factor, channel, s * noise), True)
                for s, w in q_terms
            )
        )

    bounds = [bound(noise_for(codebook.size, value)) for value in np.ravel(ebn0_db)]
    bits = codebook.users * (codebook.size.bit_length() - 1)
    return np.reshape(bounds, np.shape(ebn0_db)) / bits


@dataclass(frozen=True)
class Information:
    """The bits that one group of K cells can carry, for all users together."""

    ami: float  # The average mutual information, from random trials.
    standard_error: float  # Of `ami`, which is a mean over random trials.
    lower_bound: float  # The cutoff rate, which lies below it.
    upper_bound: float  # A bound that lies above it.


def cutoff_rate(
    patterns: PatternSum, shape: tuple[int, ...], ebn0_db: float, channel: str
) -> float:
    _, size, users = shape
    confusion = patterns.total(partial(chernoff_factor, channel, noise_for(size, ebn0_db)))
    return float(users * np.log2(size) - np.log2(confusion))


def _log_likelihood_sums(
    codewords: Codewords, sent: NDArray[np.int64], gains: Floats, noise: Codewords
) -> Floats:
    """log2 of sum_x p(y | x) / p(y | sent). Gains (cases, K, 2) and noise are scaled to N0 = 1."""
    _, size, users = codewords.shape
    graph, sizes = users_on_resources(codewords), [size] * users
    if (largest := largest_table(graph, sizes)) > MAX_TABLE // 4:
        raise ValueError(
            f"the AMI of this codebook needs a table of {largest} entries; "
            f"it must need at most {MAX_TABLE // 4}"
        )
    logs = []
    for cases in np.array_split(
        range(len(sent)), min(len(sent), -(-len(sent) * largest >> 20) or 1)
    ):
        tables: list[Table] = []
        for k, own in enumerate(graph):
            sums = all_sums([codewords[k, :, user] for user in own])
            gaps = codewords[k, sent[cases], range(users)].sum(axis=1)[:, None] - sums.ravel()
            heard = noise[cases, k, None]
            misses = (gains[cases, k, :1] * gaps.real + heard.real) ** 2
            misses += (gains[cases, k, 1:] * gaps.imag + heard.imag) ** 2
            tables.append((np.exp(abs(heard) ** 2 - misses).reshape(-1, *sums.shape), tuple(own)))
        logs.append(np.log2(contract(tables, sizes)))
    return np.concatenate(logs)


def mutual_information(
    codebook: Codebook, ebn0_db: float, channel: str = "rayleigh", trials: int = 2000, seed: int = 0
) -> Information:
    """The average mutual information and its bounds. `trials` is the number of random draws."""
    _check(channel)
    if not 2 <= trials <= 10**7:
        raise ValueError(f"trials is {trials}; it must be from 2 to 10000000")
    codewords, rng = codebook.codewords, np.random.default_rng(seed)
    resources, size, users = codewords.shape
    unit = np.full((trials, resources, 2), noise_for(size, ebn0_db) ** -0.5)
    fades = np.sqrt(rng.exponential(size=(trials, resources, 2 if channel == "ssd" else 1)))
    noise = rng.normal(0, np.sqrt(0.5), (trials, 2 * resources)).view(complex)
    sent = rng.integers(0, size, (trials, users))
    doubts = _log_likelihood_sums(
        codewords, sent, unit * (1 if channel == "awgn" else fades), noise
    )
    entropy = users * np.log2(size)
    return Information(
        float(entropy - doubts.mean()),
        float(doubts.std(ddof=1) / np.sqrt(trials)),
        cutoff_rate(_pattern_sum(codebook), codewords.shape, ebn0_db, channel),
        float(entropy - _log_likelihood_sums(codewords, sent, unit, 0 * noise).mean()),
    )
