# SPDX-License-Identifier: GPL-3.0-or-later
"""Error patterns: each user sends one codeword, and another is taken for it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Codewords = NDArray[np.complex128]
Floats = NDArray[np.float64]
# Of the differences on a resource, to what that resource adds or multiplies in.
Metric = Callable[[Codewords], Floats]

MAX_TABLE = 1 << 24


@dataclass(frozen=True)
class Differences:
    """One user's distinct differences between two codewords. The first is that of no error."""

    values: Codewords  # (K, D)
    weights: Floats  # How many ordered pairs make each, over M.
    bit_errors: Floats  # Their mean number.

    @classmethod
    def of(cls, codewords: Codewords) -> "Differences":
        size = codewords.shape[1]
        sent, taken = np.nonzero(1 - np.eye(size))
        values = codewords[:, sent] - codewords[:, taken]
        _, first, kinds = np.unique(
            np.round(values.T, 9) + 0, axis=0, return_index=True, return_inverse=True
        )
        counts = np.bincount(kinds.ravel())
        flips = [int(label).bit_count() for label in sent ^ taken]
        return cls(
            np.pad(values[:, first], [(0, 0), (1, 0)]),
            np.r_[1, counts / size],
            np.r_[0, np.bincount(kinds.ravel(), flips) / counts],
        )


def factor_graph(codewords: Codewords) -> NDArray[np.bool_]:
    return np.asarray((codewords != 0).any(axis=1))


def users_on_resources(codewords: Codewords) -> list[list[int]]:
    return [np.flatnonzero(row).tolist() for row in factor_graph(codewords)]


def differences_by_user(codewords: Codewords) -> list[Differences]:
    return [Differences.of(own) for own in np.moveaxis(codewords, 2, 0)]


def single_user_errors(codewords: Codewords) -> Iterator[Codewords]:
    """The differences between one user's codewords, as (its resources, pairs), in small batches."""
    for own in np.moveaxis(codewords, 2, 0):
        used = own[own.any(axis=1)]
        for first in range(used.shape[1] - 1):
            yield used[:, first + 1 :] - used[:, first, None]


def all_sums(values: list[Codewords]) -> Codewords:
    """With an axis for each of the vectors."""
    return np.asarray(sum(np.ix_(*values)), complex)
