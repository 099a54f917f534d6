# SPDX-License-Identifier: GPL-3.0-or-later
"""The binary switching algorithm, for the permutations and the labels of a design."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ._differences import Codewords, Floats

Order = NDArray[np.intp]


def binary_switching(size: int, cost: Callable[[Order], float], restarts: int = 0) -> Order:
    """Makes the best swap of two entries until none helps. Of equals, the first order stays."""
    rng = np.random.default_rng(0)
    best: Order = np.arange(size)
    best_cost = np.inf
    for order in [best, *(rng.permutation(size) for _ in range(restarts))]:
        least = cost(order)
        while True:
            trials = []
            for pair in itertools.combinations(range(size), 2):
                trials.append(order.copy())
                trials[-1][[*pair]] = order[[*pair[::-1]]]
            costs = np.array([cost(trial) for trial in trials])
            if costs.min() >= least - 1e-9 * abs(least):
                break
            order, least = (
                trials[np.argmax(costs <= costs.min() + 1e-9 * abs(costs.min()))],
                costs.min(),
            )
        if least < best_cost - 1e-9 * abs(least):
            best, best_cost = order, least
    return best


def relabelled(codewords: Codewords, confusions: Callable[[Codewords], Floats]) -> Codewords:
    """Orders each user's codewords for the least sum of confusions (M, M) times bit flips."""
    size = codewords.shape[1]
    flips = np.array([[(a ^ b).bit_count() for a in range(size)] for b in range(size)], float)

    def in_order(own: Codewords) -> Codewords:
        table = confusions(own)
        order = binary_switching(size, lambda o: float(np.vdot(table[np.ix_(o, o)], flips)), 10)
        return own[:, order]

    return np.stack([in_order(own) for own in np.moveaxis(codewords, 2, 0)], axis=2)
