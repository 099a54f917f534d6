# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma

from support import dense, losses

HUAWEI = ngma.Codebook.named("huawei")


def gfdm_matrix(subcarriers, subsymbols, rolloff, prototype="rc"):
    n = subcarriers * subsymbols
    # Just beside the closed forms' removable singularities.
    t = np.minimum(np.arange(n), n - np.arange(n)) / subcarriers + 1e-7
    if prototype == "rc":
        pulse = np.sinc(t) * np.cos(np.pi * rolloff * t) / (1 - (2 * rolloff * t) ** 2)
    else:
        wings = np.sin(np.pi * t * (1 - rolloff)) + 4 * rolloff * t * np.cos(
            np.pi * t * (1 + rolloff)
        )
        pulse = wings / (np.pi * t * (1 - (4 * rolloff * t) ** 2))
    tones = np.exp(2j * np.pi * np.outer(np.arange(n), np.arange(subcarriers)) / subcarriers)
    shifted = [np.roll(pulse, m * subcarriers)[:, None] * tones for m in range(subsymbols)]
    return np.hstack(shifted) / np.linalg.norm(pulse)


@pytest.mark.parametrize("prototype", ["rc", "rrc"])
@pytest.mark.parametrize("shape", [(32, 7, 0.5), (8, 5, 0.1), (5, 4, 1), (12, 1, 0.3)], ids=str)
def test_against_the_dense_matrix(shape, prototype, rng):
    gfdm, matrix = ngma.Gfdm(*shape, 3, prototype), gfdm_matrix(*shape, prototype)
    cells = dense.gaussian(rng, 2, gfdm.n)
    body = cells @ matrix.T
    sent = np.hstack([body[:, -3:], body])
    assert gfdm.modulate(cells) == pytest.approx(sent, abs=1e-4)
    assert gfdm.demodulate(sent) == pytest.approx(cells, abs=1e-4)
    assert gfdm.match(sent) == pytest.approx(body @ matrix.conj(), abs=1e-4)


def test_a_singular_block_is_refused():
    assert np.linalg.matrix_rank(gfdm_matrix(8, 4, 0.5), 1e-5) < 32
    with pytest.raises(ValueError, match=r"subsymbols is 4; .* must be odd"):
        ngma.Gfdm(8, 4, 0.5, 0)


@pytest.fixture
def block(rng):
    """A waveform, its dense channel, what arrived, and the taps."""
    gfdm, response, noise = ngma.Gfdm(8, 5, 0.5, 2), dense.gaussian(rng, 3) / np.sqrt(3), 0.05
    matrix = sum(np.roll(gfdm_matrix(8, 5, 0.5), d, 0) * gain for d, gain in enumerate(response))
    cells = ngma.ScmaEncoder(HUAWEI).encode(rng.integers(0, 2, (6, 20)))
    received = matrix @ cells + np.sqrt(noise) * dense.gaussian(rng, 40)
    taps = np.broadcast_to(response, (1, 42, 3))

    def detect(receiver, **options):
        detector = ngma.Detector(gfdm, HUAWEI, receiver, allocation="localized", **options)
        return detector.detect(np.r_[0, 0, received][None], taps, noise).llr

    return matrix, received, noise, detect


def expectation_propagation(matrix, received, noise, iterations):
    """Algorithm 1. Returns the cavities, and the chance of each sum on each cell."""
    graph = HUAWEI.factor_graph
    alphabets = [sum(np.ix_(*HUAWEI.codewords[k][:, graph[k]].T)).ravel() for k in range(4)]
    sums = np.tile(alphabets, (10, 1))
    precision, weighted = np.full(40, 1 / 1.5), np.zeros(40, complex)
    for _ in range(iterations + 1):
        covariance = np.linalg.inv(matrix.conj().T @ matrix / noise + np.diag(precision))
        mean, own = (
            covariance @ (matrix.conj().T @ received / noise + weighted),
            covariance.diagonal().real,
        )
        variance = own / (1 - own * precision)
        cavity = variance * (mean / own - weighted)
        chances = np.exp(-(abs(cavity[:, None] - sums) ** 2) / variance[:, None])
        chances /= chances.sum(axis=1, keepdims=True)
        first = np.sum(chances * sums, axis=1)
        spread = np.maximum(np.sum(chances * abs(sums - first[:, None]) ** 2, axis=1), 1e-4)
        fresh = (precision + 1 / spread - 1 / variance) / 2
        weighted = np.where(
            fresh > 0, (weighted + first / spread - cavity / variance) / 2, weighted
        )
        precision = np.where(fresh > 0, fresh, precision)
    return cavity, variance, chances


@pytest.mark.parametrize(("receiver", "iterations"), [("mmse", 0), ("bep", 1), ("bep", 4)])
def test_bep_and_mmse_are_the_papers(receiver, iterations, block):
    *problem, detect = block
    cavity, variance, _ = expectation_propagation(*problem, iterations)
    found = detect(receiver, iterations=iterations or 1, damping=0.5)
    assert found == pytest.approx(ngma.Mpa(HUAWEI).detect(cavity, variance), rel=0.01, abs=0.02)


def test_the_look_up_table_trusts_each_users_most_reliable_resource(block):
    *problem, detect = block
    chances = expectation_propagation(*problem, 3)[2].reshape(10, 4, 64)
    labels = (detect("bep-smud", iterations=3, damping=0.5) < 0).reshape(6, 10, 2) @ [2, 1]
    for user, group in np.ndindex(6, 10):
        own = np.flatnonzero(HUAWEI.factor_graph[:, user])
        resource = own[chances[group, own].max(axis=1).argmax()]
        place = HUAWEI.factor_graph[resource, :user].sum()
        assert (
            labels[user, group]
            == np.unravel_index(chances[group, resource].argmax(), [4] * 3)[place]
        )


def test_the_hybrid_switches_on_the_snr(block):
    detect = block[-1]
    assert (detect("hybrid", hybrid_snr_db=40) == detect("mmse")).all()
    assert (detect("hybrid", hybrid_snr_db=0) == detect("bep-smud")).all()


def test_the_matched_filter_keeps_its_own_interference(rng):
    gfdm, qam, matrix = ngma.Gfdm(8, 5, 0.9, 0), ngma.Qam("qpsk"), gfdm_matrix(8, 5, 0.9)
    cells, gram = qam.map(rng.integers(0, 2, 80)), matrix.conj().T @ matrix
    taps = np.full((1, 40, 1), 0.5j)
    llr = ngma.Detector(gfdm, qam, "mf").detect(0.5j * gfdm.modulate(cells[None]), taps, 1e-6).llr
    assert llr[0] == pytest.approx(qam.demap(gram @ cells, np.sum(abs(gram[0, 1:]) ** 2)), rel=0.01)


def test_the_banded_equalizer_is_unbiased_and_knows_its_error(rng):
    gfdm, response = ngma.Gfdm(32, 7, 0.5, 3), np.array([0.7, -0.5j, 0.2, 0.45])
    cells = dense.gaussian(rng, 400, 224)
    taps = np.broadcast_to(response, (400, 227, 4))
    sent = gfdm.modulate(cells)
    received = sum(gain * np.roll(sent, d, 1) for d, gain in enumerate(response))
    found, variances = ngma.Equalizer(gfdm).equalize(
        received + 0.2 * dense.gaussian(rng, 400, 227), taps, 0.04
    )

    def by_subcarrier(values):
        return values.reshape(-1, 32).mean(axis=0)

    assert by_subcarrier(found * cells.conj()) / by_subcarrier(abs(cells) ** 2) == pytest.approx(
        np.ones(32), abs=0.05
    )
    assert by_subcarrier(variances) == pytest.approx(
        by_subcarrier(abs(found - cells) ** 2), rel=0.2
    )


@pytest.mark.parametrize(
    "settings",
    [{}, {"prototype": "rrc"}, {"access": "scma"}, {"access": "scma", "receiver": "two-stage"}],
    ids=str,
)
@pytest.mark.parametrize("doppler_hz", [70, 1111])
def test_the_live_link(settings, doppler_hz):
    config = ngma.LinkConfig(waveform="gfdm", **settings)
    assert losses.loss(config, 28, 100, known=False, doppler_hz=doppler_hz) <= 0.02


def test_the_live_link_with_bep():
    config = ngma.LinkConfig(waveform="gfdm", access="scma", receiver="bep", iterations=3)
    assert losses.loss(config, 28, 2, known=False, doppler_hz=70) == 0
