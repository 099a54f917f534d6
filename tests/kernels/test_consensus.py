# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma

from support import dense

GRAPH = [[1], [0, 2, 3], [1, 3], [1, 2]]
WEIGHTS = np.array([[9, 3, 0, 0], [3, 3, 3, 3], [0, 3, 5, 4], [0, 3, 4, 5]]) / 12


@pytest.fixture
def beliefs(rng):
    return dense.gaussian(rng, 4, 10), rng.uniform(0.5, 2, (4, 10))


@pytest.mark.parametrize("rounds", [0, 1, 3])
def test_the_rounds_are_powers_of_the_weights(rounds, beliefs):
    means, variances = beliefs
    mixing = np.linalg.matrix_power(WEIGHTS, rounds)
    precisions = mixing @ (1 / variances)
    found, printed = ngma.Consensus(GRAPH, rounds, averaging="printed").agree(*beliefs)
    assert found == pytest.approx(mixing @ (means / variances) / precisions, abs=1e-5)
    assert printed == pytest.approx(1 / precisions, rel=1e-5)
    rescaled = ngma.Consensus(GRAPH, rounds).agree(*beliefs)[1]
    assert rescaled == pytest.approx(printed * np.sum(mixing**2, axis=1, keepdims=True), rel=1e-5)


@pytest.mark.parametrize("options", [{"rounds": 60}, {"links": "central"}], ids=str)
def test_consensus_reaches_the_product_of_the_beliefs(options, beliefs):
    means, variances = beliefs
    precision = np.sum(1 / variances, axis=0)
    found, spread = ngma.Consensus(GRAPH, **options).agree(*beliefs)
    assert abs(found - np.sum(means / variances, axis=0) / precision).max() < 1e-4
    assert abs(spread * precision - 1).max() < 1e-4


def test_only_the_most_reliable_share_is_sent(beliefs):
    means, variances = (values[:2] for values in beliefs)
    found, spread = ngma.Consensus([[1], [0]], 1, sharing_rate=0.3).agree(means, variances)
    shared = np.isin(range(10), np.argsort(variances[1])[:3])
    assert spread[0] == pytest.approx(np.where(shared, 1 / np.sum(1 / variances, 0), variances[0]))
    assert found[0, ~shared] == pytest.approx(means[0, ~shared])


def test_the_vanishing_step_bounds_the_noise_of_the_links():
    def drift(rounds):
        consensus = ngma.Consensus([[1], [0]], rounds, links="noisy", link_noise=4)
        return np.mean(abs(consensus.agree(np.zeros((2, 4000)), 1e-3)[0].sum(axis=0) * 1e3) ** 2)

    # The two nodes' sum gathers the noise of both links, times the step and the weight 1 / 2.
    for rounds in (1, 100):
        assert drift(rounds) == pytest.approx(
            2 * np.sum(1 / np.arange(1, rounds + 1) ** 2), rel=0.1
        )


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ([[1], [0], []], "reaches 2 of 3"),
        ([[1], []], "each list the other"),
        ([[5]], "neighbour is 5"),
    ],
)
def test_a_broken_graph_is_refused(graph, message):
    with pytest.raises(ValueError, match=message):
        ngma.Consensus(graph)
