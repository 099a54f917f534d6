# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures of merit of codewords (K, M, J). Distances are not squared."""

import numpy as np

from ._differences import Codewords, Floats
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


def product_distances(codewords: Codewords, separate_quadrature: bool) -> Floats:
    """Between each two codewords (K, M, ...), over the parts in which they differ: (M, M, ...)."""
    gaps = _parts(codewords[:, :, None] - codewords[:, None], separate_quadrature)
    differs = gaps > NO_DIFFERENCE
    return np.asarray(differs.any(axis=(0, 1)) * np.where(differs, gaps, 1).prod(axis=(0, 1)))


def minimum_product_distance(codewords: Codewords, separate_quadrature: bool = False) -> float:
    pairs = np.triu_indices(codewords.shape[1], 1)
    by_user = np.moveaxis(np.atleast_3d(codewords), 2, 0)
    return float(min(product_distances(own, separate_quadrature)[pairs].min() for own in by_user))


def diversity_order(codewords: Codewords, separate_quadrature: bool) -> Least:
    def differing(values: Codewords) -> Floats:
        return np.asarray(np.sum(_parts(values, separate_quadrature) > NO_DIFFERENCE, 0), float)

    return least_sum(codewords, differing)


def peak_to_average_db(codewords: Codewords) -> float:
    """The largest sum on a resource. In any direction, each user reaches out on its own."""
    directions = np.exp(-2j * np.pi * np.arange(1440) / 1440)
    peak = max(
        (own[..., None] * directions).real.max(axis=0).sum(axis=0).max() for own in codewords
    )
    mean_power = np.mean(codewords.var(axis=1).sum(axis=1) + abs(codewords.mean(1).sum(1)) ** 2)
    return float(10 * np.log10(peak**2 / mean_power))
