# SPDX-License-Identifier: GPL-3.0-or-later
"""Distances, not squared, of codewords (K, M, J)."""

import numpy as np
from numpy.typing import NDArray

MAX_SUMS = 1 << 18


def minimum_euclidean_distance(codewords: NDArray[np.complex128]) -> float:
    # SciPy takes longer to import than the rest of the module.
    from scipy.spatial import KDTree

    resources, size, users = codewords.shape
    if size**users > MAX_SUMS:
        raise ValueError(
            f"the codebook has {size}^{users} sums of codewords; "
            f"the MED is found for at most {MAX_SUMS}"
        )
    sums = np.zeros((1, resources), complex)
    for user in range(users):
        sums = (sums[:, None, :] + codewords[:, :, user].T).reshape(-1, resources)
    points = np.hstack([sums.real, sums.imag])
    distances, _ = KDTree(points).query(points, k=2)
    return float(distances[:, 1].min())


def minimum_product_distance(codewords: NDArray[np.complex128]) -> float:
    first, second = np.triu_indices(codewords.shape[1], 1)
    gaps = np.abs(codewords[:, first] - codewords[:, second])
    differs = gaps > 1e-9
    products = np.where(differs, gaps, 1).prod(axis=0)
    return float(np.where(differs.any(axis=0), products, 0).min())
