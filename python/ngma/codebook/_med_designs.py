# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches for the largest MED of six users on four resources, with M = 4.

The codewords are linear in their two bits, +-a +-b, so the sum of all users is a real 8 x 12 matrix
times signs, and an error pattern is a vector of -1, 0 and 1.
"""

import itertools
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ._differences import Codewords, Floats
from ._ssd_designs import RESOURCES

# Equation (42) of the AFDM-SCMA paper: which of z1, z2 and z3 each user takes on its resources.
SIGNATURES = np.array([[0, 2], [0, 2], [1, 1], [1, 1], [2, 0], [2, 0]])
SIGNS = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
HALF_PATTERNS = np.array(list(itertools.product((-1.0, 0.0, 1.0), repeat=6)))


@cache
def _entries() -> tuple[NDArray[np.intp], ...]:
    """The matrix's 48 places, by user, resource, bit, and real or imaginary part."""
    user, slot, bit, part = np.indices((6, 2, 2, 2)).reshape(4, -1)
    return 2 * RESOURCES[user, slot] + part, 2 * user + bit


def _matrix(values: Floats) -> Floats:
    matrix = np.zeros((8, 12))
    matrix[_entries()] = values
    return matrix


def _codewords(values: Floats) -> Codewords:
    matrix = _matrix(values)
    return np.asarray((matrix[::2] + 1j * matrix[1::2]).reshape(4, 6, 2) @ SIGNS).swapaxes(1, 2)


def _near_patterns(values: Floats, count: int) -> Floats:
    """The nearest error patterns, one of each pair of opposites."""
    matrix, middle = _matrix(values), len(HALF_PATTERNS) // 2
    left, right = HALF_PATTERNS[middle:] @ matrix[:, :6].T, HALF_PATTERNS @ matrix[:, 6:].T
    squares = 2 * left @ right.T + (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1)
    squares[0, : middle + 1] = np.inf
    rows, columns = np.divmod(np.argpartition(squares, count, axis=None)[:count], len(right))
    return np.hstack([HALF_PATTERNS[middle + rows], HALF_PATTERNS[columns]])


def _squares(values: Floats, patterns: Floats) -> tuple[Floats, Floats]:
    """The patterns' squared distances at unit mean energy, and their gaps on the way there."""
    gaps = patterns @ _matrix(values).T
    return np.einsum("pk,pk->p", gaps, gaps) * 24 / (values @ values), gaps


def _med(values: Floats) -> float:
    return float(np.sqrt(_squares(values, _near_patterns(values, 1))[0][0]))


def _soft_minimum(values: Floats, patterns: Floats, sharpness: float) -> tuple[float, Floats]:
    """Negated, with its gradient."""
    squares, gaps = _squares(values, patterns)
    weights = np.exp(-sharpness * (squares - squares.min()))
    value = squares.min() - np.log(weights.sum()) / sharpness
    weights /= weights.sum()
    slope = 24 * ((gaps.T * weights) @ patterns)[_entries()] - (weights @ squares) * values
    return -value, -2 * slope / (values @ values)


def _scaled(values: Floats, groups: int) -> tuple[Floats, Floats]:
    """To unit mean energy in each of this many groups of users. Returns the divisors too."""
    rows = values.reshape(groups, -1)
    norms = np.linalg.norm(rows, axis=1, keepdims=True) * np.sqrt(groups / 6)
    return (rows / norms).ravel(), norms


def _loss(values: Floats, groups: int, patterns: Floats, sharpness: float) -> tuple[float, Floats]:
    scaled, norms = _scaled(values, groups)
    loss, slope = _soft_minimum(scaled, patterns, sharpness)
    rows, slopes = scaled.reshape(groups, -1), slope.reshape(groups, -1)
    outward = np.sum(rows * slopes, axis=1, keepdims=True) * groups / 6
    return loss, ((slopes - outward * rows) / norms).ravel()


def _climb(values: Floats, groups: int, sharpnesses: Iterable[float], count: int) -> Floats:
    from scipy.optimize import minimize

    for sharpness in sharpnesses:
        # Patterns that are left out now may come near, so steps stay short.
        reach = 1 / np.sqrt(4 * sharpness)
        moved = minimize(
            _loss,
            values,
            (groups, _near_patterns(values, count), sharpness),
            "L-BFGS-B",
            jac=True,
            bounds=np.add.outer(values, [-reach, reach]),
            options={"maxiter": 25 if sharpness < 200 else 200, "ftol": 1e-12},
        )
        values, _ = _scaled(moved.x, groups)
    return values


def largest_med(starts: Iterable[np.random.Generator], equal_power: bool) -> Codewords:
    """Every entry is free. A soft minimum is sharpened by degrees; the best starts go on."""
    groups = 6 if equal_power else 1
    rough = [
        _climb(_scaled(rng.standard_normal(48), groups)[0], groups, np.geomspace(3, 100, 12), 2000)
        for rng in starts
    ]
    best = sorted(rough, key=_med)[-1 - len(rough) // 50 :]
    fine = [_climb(values, groups, np.geomspace(100, 1e5, 12), 1500) for values in best]
    return _codewords(max(fine, key=_med))


def io_inspired(starts: Iterable[np.random.Generator]) -> tuple[Codewords, list[float]]:
    """QPSK times a signature of z1, z2 and z3. Returns their sizes, and the last two's angles."""
    from scipy.optimize import minimize

    def values_of(trial: Floats) -> Floats:
        factors = abs(np.r_[1, trial[:2]]) * np.exp(1j * np.pi * np.r_[0, trial[2:]])
        return np.asarray((factors[SIGNATURES][..., None] * [1, 1j]).ravel().view(float))

    results = [
        minimize(
            lambda trial: -_med(values_of(trial)),
            rng.uniform(0, [1, 1, 0.5, 0.5]),
            method="Nelder-Mead",
            options={"maxfev": 200},
        )
        for rng in starts
    ]
    best = min(results, key=lambda result: result.fun).x
    return _codewords(values_of(best)), [1.0, *abs(best[:2]).tolist(), *best[2:].tolist()]
