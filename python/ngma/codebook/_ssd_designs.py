# SPDX-License-Identifier: GPL-3.0-or-later
"""P-CB and AMI-CB of the SSD-SCMA paper: six users rotate one two-dimensional constellation."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from ._bounds import PatternSum, chernoff_factor, cutoff_rate, noise_for
from ._differences import MAX_TABLE, Codewords, Floats, all_sums
from ._distances import NO_DIFFERENCE, minimum_product_distance, product_distances
from ._switching import binary_switching, relabelled

# Equation (41): each user's two resources, and which of the three angles it takes on them.
RESOURCES = np.array([[1, 3], [0, 2], [0, 1], [2, 3], [0, 3], [1, 2]])
ROTATIONS = np.array([[1, 0], [2, 1], [0, 2], [0, 1], [1, 2], [0, 2]])

_SIXTH = np.exp(1j * np.pi / 3)
CONSTELLATIONS = {
    "qpsk": np.array([1 - 1j, 1 + 1j, -1 - 1j, -1 + 1j]),
    "4-tri": np.array([-1, 3**0.5 * 1j, -(3**0.5) * 1j, 1]),
    "8-ns-qam": np.array([2 + 1.5j, 2 - 1.5j, 1, 1.5j, -1.5j, -1, -2 + 1.5j, -2 - 1.5j]),
    "8-tri": np.r_[0, _SIXTH ** np.arange(6), 3**0.5 * 1j],
}


def spread(mothers: Sequence[Codewords], angles: Sequence[float]) -> Codewords:
    """Each user's (2, M) onto its resources, with angles in units of pi, at unit mean energy."""
    codewords = np.zeros((4, mothers[0].shape[1], 6), complex)
    turns = np.exp(1j * np.pi * np.asarray(angles))
    for user, mother in enumerate(mothers):
        codewords[RESOURCES[user], :, user] = turns[ROTATIONS[user], None] * mother
    return np.asarray(codewords / np.sqrt(4 * np.mean(abs(codewords) ** 2)))


def _gaps(values: Codewords) -> Floats:
    """Between neighbouring real parts and between neighbouring imaginary parts, rising."""
    return np.sort(np.diff(np.sort([values.real, values.imag])), axis=None)


def _best_angle(merit: Callable[[float], float], high: float) -> float:
    """The merits have many narrow peaks, so a fine grid picks the one that SciPy then climbs."""
    from scipy.optimize import minimize_scalar

    grid, step = np.linspace(0, high, round(2000 * high) + 1, retstep=True)
    merits = np.array([merit(angle) for angle in grid])
    start = grid[np.argmax(merits >= merits.max() * (1 - 1e-9))]
    return float(
        minimize_scalar(
            lambda a: -merit(a),
            bounds=(start - step, start + step),
            method="bounded",
            options={"xatol": 1e-8},
        ).x
    )


def _rotated_merit(points: Codewords, angle: float) -> float:
    turned = points * np.exp(1j * np.pi * angle)
    # A part that two points share would lose an order of diversity.
    full_diversity = _gaps(turned)[0] > NO_DIFFERENCE
    return minimum_product_distance(turned[None], True) if full_diversity else 0.0


def _superposed_merit(points: Codewords, first: float, third: float) -> float:
    """Equation (52), without the ties that two opposite angles make whatever the third is."""

    def gaps(angle: float) -> Floats:
        turns = np.exp(1j * np.pi * np.array([first, -first, angle]))
        return _gaps(all_sums([turn * points for turn in turns]).ravel())

    return float(gaps(third)[np.count_nonzero(gaps(1 / np.e) < 1e-12)])


def product_codebook(
    constellation: str, angles: Sequence[float] | None
) -> tuple[Codewords, list[float]]:
    """Algorithm 3. Given angles take the place of its steps 3 and 4."""
    points = CONSTELLATIONS[constellation] - CONSTELLATIONS[constellation].mean()
    points = points / np.sqrt(2 * np.mean(abs(points) ** 2))
    order = binary_switching(
        len(points), lambda o: -minimum_product_distance(np.array([points, points[o]])), 30
    )
    mother = np.array([points, points[order]])
    if angles is None:
        first = _best_angle(partial(_rotated_merit, points), 0.24)
        angles = [first, -first, _best_angle(partial(_superposed_merit, points, first), 2)]

    def confusions(own: Codewords) -> Floats:
        return 1 / (product_distances(own, True) ** 2 + np.eye(len(points)))

    return relabelled(spread([mother] * 6, angles), confusions), list(angles)


def _confusions(noise: float, channel: str, own: Codewords) -> Floats:
    return np.asarray(chernoff_factor(channel, noise, own[:, :, None] - own[:, None]).prod(axis=0))


def _golden_angle_codewords(size: int, noise: float, parameters: Sequence[float]) -> Codewords:
    """Algorithm 1 and equation (45), from xi, psi and the three angles."""
    offset, twist, *angles = parameters
    counts = np.arange(1, size + 1)
    spiral = np.sqrt(counts + offset) * np.exp(2j * np.pi * ((1 - 5**0.5) / 2 + twist) * counts)
    halves = spiral.reshape(-1, 2).T / np.sqrt(2 * np.mean(abs(spiral) ** 2))
    first, second = np.hstack([halves, -halves])
    tables = [_confusions(noise, "rayleigh", row[None]) for row in (first, second)]
    order = binary_switching(size, lambda o: float(np.vdot(tables[0], tables[1][np.ix_(o, o)])))
    mother = np.array([first, second[order]])
    return spread([mother, mother[::-1]] * 3, angles)


def information_codebook(
    size: int,
    ebn0_db: float,
    parameters: Sequence[float] | None,
    starts: Iterable[np.random.Generator],
) -> tuple[Codewords, list[float]]:
    """Algorithm 2. Given parameters take the place of its search."""
    from scipy.optimize import minimize

    noise = noise_for(size, ebn0_db)

    def loss(trial: Sequence[float]) -> float:
        codewords = _golden_angle_codewords(size, noise, trial)
        return -cutoff_rate(PatternSum(codewords, MAX_TABLE), codewords.shape, ebn0_db, "ssd")

    if parameters is None:
        bounds = np.array([(-0.99, size / 2), (0, 1), *[(0, 1)] * 3])
        results = [
            minimize(
                loss, rng.uniform(*bounds.T), method="SLSQP", bounds=bounds, options={"maxiter": 25}
            )
            for rng in starts
        ]
        parameters = min(results, key=lambda result: result.fun).x.tolist()
    codewords = _golden_angle_codewords(size, noise, parameters)
    labelled = relabelled(codewords, partial(_confusions, noise, "ssd"))
    return labelled, list(parameters)
