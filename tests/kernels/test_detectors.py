# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose, assert_array_equal

from support import dense

N, PREFIX = 32, 3
C1, C2 = 0.047, 0.01
MATRIX = dense.afdm_matrix(N, PREFIX, C1, C2)
QPSK = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)


class Case:
    """One symbol of a link, and its dense matrix over the users' symbols."""

    def __init__(self, rng, name, uplink, noise, n=N):
        self.codebook, self.noise, self.uplink = ngma.Codebook.named(name), noise, uplink
        self.waveform = ngma.Afdm(n, PREFIX, C1, C2)
        matrix, groups = dense.afdm_matrix(n, PREFIX, C1, C2), n // 4
        taps = [dense.moving_taps(rng, n + PREFIX, 3, 0.2 / n) for _ in range(6 if uplink else 1)]
        self.channels = [dense.convolve(own, matrix) for own in taps]
        signatures = self.codebook.codewords[:, 0] / QPSK[0]
        self.columns = np.hstack(
            [
                self.channels[j * uplink] @ np.kron(signatures[:, [j]], np.eye(groups))
                for j in range(6)
            ]
        )
        self.bits = rng.integers(0, 2, (6, 2 * groups))
        self.received = self.columns @ QPSK[self.bits.reshape(-1, 2) @ [2, 1]]
        self.received += np.sqrt(noise) * dense.gaussian(rng, n + PREFIX)
        self.taps = np.array(taps)[:, None] if uplink else np.array(taps)

    def detect(self, receiver, **options):
        detector = ngma.Detector(
            self.waveform, self.codebook, receiver, uplink=self.uplink, **options
        )
        return detector.detect(self.received[None], self.taps, self.noise)


def dense_oamp(case, iterations):
    """Equations (53) to (64) with their corrections, undamped and without a code."""
    matrix, received = case.columns[PREFIX:], case.received[PREFIX:]
    groups = matrix.shape[1] // 6
    means, prior = np.zeros((6, groups), complex), np.ones((6, 1))
    for _ in range(iterations):
        variances = prior.repeat(groups)
        weights = (matrix * variances).conj().T @ np.linalg.inv(
            (matrix * variances) @ matrix.conj().T + case.noise * np.eye(len(matrix))
        )
        posterior = means + (weights @ (received - matrix @ means.ravel())).reshape(6, -1)
        spread = (
            (variances * (1 - (weights @ matrix).diagonal().real)).reshape(6, -1).mean(1)[:, None]
        )
        told = 1 / (1 / spread - 1 / prior)
        estimates = told * (posterior / spread - means / prior)
        llr = np.sqrt(8) * estimates.view(float) / told
        soft = np.tanh(llr / 2).view(complex) / np.sqrt(2)
        spread = 1 - np.mean(abs(soft) ** 2, axis=1, keepdims=True)
        prior = np.minimum(1 / np.maximum(1 / spread - 1 / told, 1e-9), 1)
        means = soft + prior / told * (soft - estimates)
    return llr


@pytest.mark.parametrize(("name", "uplink"), [("io-downlink", False), ("io-uplink", True)])
@pytest.mark.parametrize("iterations", [1, 3])
def test_dense_oamp_is_the_papers(name, uplink, iterations, rng):
    case = Case(rng, name, uplink, 0.3)
    llr = case.detect("oamp-dense", iterations=iterations, damping=1).llr
    assert_allclose(llr, dense_oamp(case, iterations), atol=2e-3)


@pytest.mark.parametrize("modulation", ["16qam", "256qam"])
def test_oamp_takes_the_exact_posterior_of_dense_qam(modulation, rng, each_instruction_set):
    qam, noise = ngma.Qam(modulation), 0.01
    points = qam.map(dense.labels(qam.bits_per_symbol).ravel())
    taps = dense.moving_taps(rng, N + PREFIX, 3, 0.2 / N)
    channel = dense.convolve(taps, MATRIX)
    received = channel @ rng.choice(points, N) + np.sqrt(noise) * dense.gaussian(rng, N + PREFIX)
    channel, means, prior = channel[PREFIX:], np.zeros(N), 1
    for _ in range(2):
        covariance = np.linalg.inv(channel.conj().T @ channel / noise + np.eye(N) / prior)
        found = (
            means + covariance @ channel.conj().T @ (received[PREFIX:] - channel @ means) / noise
        )
        spread = covariance.diagonal().real.mean()
        told = 1 / (1 / spread - 1 / prior)
        estimates = told * (found / spread - means / prior)
        metrics = -(abs(estimates[:, None] - points) ** 2) / told
        weights = np.exp(metrics - np.logaddexp.reduce(metrics, axis=1, keepdims=True))
        soft = weights @ points
        spread = np.mean(weights @ abs(points) ** 2 - abs(soft) ** 2)
        prior = min(1 / max(1 / spread - 1 / told, 1e-9), 1)
        means = soft + prior / told * (soft - estimates)
    detector = ngma.Detector(ngma.Afdm(N, PREFIX, C1, C2), qam, "oamp-dense", iterations=2)
    llr = detector.detect(received[None], taps[None], noise).llr[0]
    assert dense.nmse_db(llr, dense.bit_llrs(metrics).ravel()) < -45


def test_a_banded_uplink_pass_is_its_dense_equation(rng, each_instruction_set):
    case = Case(rng, "io-uplink", True, 0.2, n=128)
    channels = [channel[PREFIX:] for channel in case.channels]
    inverse = np.linalg.inv(sum(h @ h.conj().T for h in channels) / 4 + 0.2 * np.eye(128))
    expected = []
    for user, channel in enumerate(channels):
        gain = np.trace(channel.conj().T @ inverse @ channel).real / 128
        cells = channel.conj().T @ inverse @ case.received[PREFIX:] / gain
        signature = case.codebook.codewords[:, 0, user] / QPSK[0]
        expected.append(
            np.sqrt(8) * (signature.conj() @ cells.reshape(4, -1)).view(float) / (1 / gain - 1 / 4)
        )
    assert dense.nmse_db(case.detect("oamp", iterations=1).llr, np.array(expected)) < -30


def test_a_banded_downlink_pass_is_the_equaliser_and_a_small_lmmse(rng, each_instruction_set):
    case = Case(rng, "io-downlink", False, 0.3, n=132)
    scale = np.sqrt(1.5)
    cells, variances = dense.lmmse(scale * case.channels[0][PREFIX:], case.received[PREFIX:], 0.3)
    error = np.mean(variances / (1 + variances))
    cells, variance = scale * cells / (1 + variances) / (1 - error), 1.5 * error / (1 - error)
    signatures = case.codebook.codewords[:, 0] / QPSK[0]
    groups = [dense.lmmse(signatures, group, variance) for group in cells.reshape(4, -1).T]
    expected = np.array([np.sqrt(8) * symbols / spread for symbols, spread in groups]).T.copy()
    assert dense.nmse_db(case.detect("oamp", iterations=1).llr, expected.view(float)) < -30


@pytest.mark.parametrize(("name", "uplink"), [("io-downlink", False), ("io-uplink", True)])
def test_ml_is_the_nearest_of_all_choices(name, uplink, rng):
    case = Case(rng, name, uplink, 0.5, n=4)
    choices = np.array(list(itertools.product(range(4), repeat=6)))
    distances = np.sum(abs(case.received - QPSK[choices] @ case.columns.T)[:, PREFIX:] ** 2, axis=1)
    assert_allclose(
        case.detect("ml").llr.ravel(), dense.bit_llrs(-distances / 0.5, True), atol=1e-4
    )


def test_zero_forcing_is_the_inverse(rng):
    taps = dense.moving_taps(rng, N + PREFIX, 3, 0.2 / N) + np.array([2, 0, 0])
    channel, received = dense.convolve(taps, MATRIX)[PREFIX:], dense.gaussian(rng, N + PREFIX)
    variance = 0.5 * np.linalg.norm(np.linalg.inv(channel)) ** 2 / N
    expected = np.sqrt(8) * np.linalg.solve(channel, received[PREFIX:]).view(float) / variance
    detector = ngma.Detector(ngma.Afdm(N, PREFIX, C1, C2), ngma.Qam("qpsk"), "zf")
    assert dense.nmse_db(detector.detect(received[None], taps[None], 0.5).llr[0], expected) < -60


@pytest.mark.parametrize("algorithm", ["sum-product", "max-log"])
def test_the_mpas_moments_are_exact_on_a_tree(algorithm, rng, each_instruction_set):
    codebook = ngma.Codebook(
        dense.gaussian(rng, 2, 4, 3) * np.array([[1, 1, 0], [0, 1, 1]])[:, None]
    )
    sums = np.array(
        [codebook.codewords[:, m, range(3)].sum(1) for m in itertools.product(range(4), repeat=3)]
    )
    cells = dense.gaussian(rng, 9, 2)
    weights = np.exp(-np.sum(abs(cells[:, None] - sums) ** 2, axis=2) / 0.3)
    weights /= weights.sum(axis=1, keepdims=True)
    means, variances = ngma.Mpa(codebook, algorithm=algorithm).estimate(cells, 0.3)
    tolerance = 1e-4 if algorithm == "sum-product" else 0.3
    assert_allclose(means, weights @ sums, atol=tolerance)
    assert_allclose(variances, weights @ abs(sums) ** 2 - abs(weights @ sums) ** 2, atol=tolerance)


DOWNLINK = ["two-stage", "two-stage-printed", "zf", "cross-domain", "oamp", "oamp-dense"]


@pytest.mark.parametrize("receiver", DOWNLINK)
def test_no_noise_and_nan_are_survived(receiver, rng):
    case = Case(rng, "io-downlink", False, 0, n=128)
    assert_array_equal(case.detect(receiver, iterations=30).bits, case.bits)
    case.received[50] = np.nan
    assert np.isfinite(case.detect(receiver).llr).all()


def test_iteration_stops_once_every_codeword_holds(rng):
    waveform, qam, code = ngma.Ofdm(64, 0), ngma.Qam("16qam"), ngma.Ldpc(128, 256)
    bits = rng.integers(0, 2, (3, 2, 128))
    samples = waveform.modulate(qam.map(code.encode(bits)))
    found = ngma.Detector(waveform, qam, code=code).detect(samples, np.ones((3, 2, 64, 1)), 0.01)
    assert_array_equal(found.bits, bits.reshape(3, 1, -1))
    assert_array_equal(found.iterations, 1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda rng: Case(rng, "huawei", False, 1).detect("oamp"), "needs a linear codebook"),
        (lambda rng: Case(rng, "huawei", False, 1).detect("ml"), "carries 96 bits"),
        (lambda rng: Case(rng, "io-uplink", True, 0.01).detect("mpa"), "too many paths.*Use oamp"),
        (lambda rng: Case(rng, "io-uplink", True, 1).detect("zf"), "one of auto, oamp"),
        (
            lambda rng: Case(rng, "huawei", False, 1).detect("auto", code=ngma.Ldpc(5, 9)),
            "multiple of 9",
        ),
        (lambda rng: ngma.LinkConfig(access="scma-uplink", receiver="mpa"), "explodes"),
    ],
)
def test_mistakes_are_named(mistake, message, rng):
    with pytest.raises(ValueError, match=message):
        mistake(rng)
