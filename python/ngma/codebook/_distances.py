# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures of merit of codewords (K, M, J). Distances are not squared."""

import numpy as np

from ._differences import Codewords, Floats, single_user_errors
from ._search import Least, least_sum

# Published codebooks are rounded to about four places.
COLLISION_DISTANCE = 1e-3
NO_DIFFERENCE = 1e-5


def _squared(values: Codewords) -> Floats:
    return np.asarray(values.real**2 + values.imag**2)


def minimum_euclidean_distance(codewords: Codewords) -> Least:
    least = least_sum(codewords, _squared)
    return Least(float(np.sqrt(least.value)), least.is_exact)


def sums_collide(codewords: Codewords) -> bool:
    return least_sum(codewords, _squared, COLLISION_DISTANCE**2).value < COLLISION_DISTANCE**2


def _parts(values: Codewords, separate_quadrature: bool) -> Floats:
    """What fades on its own, along a new first axis."""
    return np.abs([values.real, values.imag] if separate_quadrature else [values])


def _products(differences: Codewords, separate_quadrature: bool) -> Floats:
    gaps = _parts(differences, separate_quadrature)
    differs = gaps > NO_DIFFERENCE
    return np.asarray(differs.any(axis=(0, 1)) * np.where(differs, gaps, 1).prod(axis=(0, 1)))


def product_distances(codewords: Codewords, separate_quadrature: bool) -> Floats:
    """Between each two codewords (K, M, ...), over the parts in which they differ: (M, M, ...)."""
    return _products(codewords[:, :, None] - codewords[:, None], separate_quadrature)


def minimum_product_distance(codewords: Codewords, separate_quadrature: bool = False) -> float:
    errors = single_user_errors(np.atleast_3d(codewords))
    return float(min(_products(own, separate_quadrature).min() for own in errors))


def diversity_order(codewords: Codewords, separate_quadrature: bool) -> Least:
    def differing(values: Codewords) -> Floats:
        return np.asarray(np.sum(_parts(values, separate_quadrature) > NO_DIFFERENCE, 0), float)

    return least_sum(codewords, differing)


def _reach(points: Codewords) -> Floats:
    """How far they go in each of 1440 directions."""
    angles = 2 * np.pi * np.arange(1440) / 1440
    directions, parts = np.array([np.cos(angles), np.sin(angles)]), np.c_[points.real, points.imag]
    # Every 20th direction shows how far out a point must lie to matter at all.
    inner = (parts @ directions[:, ::20]).max(axis=0).min() - abs(points).max() * np.pi / 72
    return np.asarray((parts[abs(points) >= inner] @ directions).max(axis=0))


def peak_to_average_db(codewords: Codewords) -> float:
    """The largest sum on a resource. In any direction, each user reaches out on its own."""
    peak = max(sum(map(_reach, own.T[own.any(axis=0)]), np.zeros(1)).max() for own in codewords)
    mean_power = np.mean(codewords.var(axis=1).sum(axis=1) + abs(codewords.mean(1).sum(1)) ** 2)
    return float(10 * np.log10(peak**2 / mean_power))
