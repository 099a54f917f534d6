# SPDX-License-Identifier: GPL-3.0-or-later
"""The detectors with several antennas, against their dense equations."""

import itertools

import numpy as np
import pytest
from gnuradio import ngma

from support import dense

N, PREFIX = 64, 3
QPSK = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)
WAVEFORMS = {
    "afdm": (ngma.Afdm(N, PREFIX, 0.047, 0.01), dense.afdm_matrix(N, PREFIX, 0.047, 0.01)),
    "otfs": (ngma.Otfs(8, 8, PREFIX), dense.otfs_matrix(8, 8, PREFIX)),
}


class Case:
    """One symbol. `channels` are each transmitter's, over all antennas and at unit noise."""

    def __init__(self, rng, noises, transmitters=1, matrix=WAVEFORMS["afdm"][1]):
        length, n = matrix.shape
        self.noises = np.array(noises)[:, None]
        self.taps = np.array(
            [
                [dense.moving_taps(rng, length, 3, 0.2 / n) for _ in range(transmitters)]
                for _ in noises
            ]
        )
        self.received = dense.gaussian(rng, len(noises), length)
        self.whitened = (self.received[:, PREFIX:] / np.sqrt(self.noises)).ravel()
        self.channels = [
            np.vstack(
                [
                    dense.convolve(own[transmitter], matrix)[PREFIX:] / np.sqrt(noise)
                    for own, noise in zip(self.taps, noises, strict=True)
                ]
            )
            for transmitter in range(transmitters)
        ]

    def llr(self, waveform, alphabet, receiver, **options):
        is_shared = len(self.channels) == 1
        detector = ngma.Detector(
            waveform, alphabet, receiver, uplink=not is_shared, antennas=len(self.taps), **options
        )
        taps = self.taps if is_shared else self.taps[:, :, None]
        return detector.detect(self.received[:, None], taps, self.noises).llr


def qpsk_llr(channel, received, cells=slice(None)):
    """Of LMMSE at unit noise, with the one variance that a spreading waveform has."""
    inverse = np.linalg.inv(channel.conj().T @ channel + np.eye(channel.shape[1]))
    error = np.mean(inverse.diagonal().real[cells])
    return np.sqrt(8) * (inverse @ channel.conj().T @ received)[cells].view(float) / error


# The solvers work on overlapping stretches, and are held to this with one antenna too.
BANDED_DB = -30
NOISES = [[0.3, 0.3], [0.1, 2], [0.5, 0.2, 1], [0.4, 0.4, 3, 0.1]]


@pytest.mark.parametrize("noises", NOISES, ids=str)
@pytest.mark.parametrize("name", WAVEFORMS)
def test_the_banded_equaliser_is_the_joint_lmmse(name, noises, rng, each_instruction_set):
    waveform, matrix = WAVEFORMS[name]
    case = Case(rng, noises, matrix=matrix)
    found = case.llr(waveform, ngma.Qam("qpsk"), "lmmse")[0]
    assert dense.nmse_db(found, qpsk_llr(case.channels[0], case.whitened)) < BANDED_DB
    first_alone = qpsk_llr(case.channels[0][:N], case.whitened[:N])
    assert dense.nmse_db(found, first_alone) > BANDED_DB


@pytest.mark.parametrize("noises", NOISES, ids=str)
def test_two_streams_are_separated_by_the_joint_lmmse(noises, rng, each_instruction_set):
    case = Case(rng, noises, 2)
    streams = ngma.Codebook(np.tile(QPSK[:, None], (1, 1, 2)))
    expected = [
        qpsk_llr(np.hstack(case.channels), case.whitened, slice(first, first + N))
        for first in (0, N)
    ]
    found = case.llr(WAVEFORMS["afdm"][0], streams, "oamp", iterations=1)
    assert dense.nmse_db(found, np.array(expected)) < BANDED_DB


@pytest.mark.parametrize("noises", NOISES, ids=str)
def test_an_uplink_pass_is_its_dense_equation(noises, rng, each_instruction_set):
    case, codebook = Case(rng, noises, 6), ngma.Codebook.named("io-uplink")
    covariance = sum(h @ h.conj().T for h in case.channels) / 4 + np.eye(len(case.whitened))
    inverse, expected = np.linalg.inv(covariance), []
    for user, channel in enumerate(case.channels):
        gain = np.trace(channel.conj().T @ inverse @ channel).real / N
        cells = channel.conj().T @ inverse @ case.whitened / gain
        signature = codebook.codewords[:, 0, user] / QPSK[0]
        combined = signature.conj() @ cells.reshape(4, -1)
        expected.append(np.sqrt(8) * combined.view(float) / (1 / gain - 1 / 4))
    found = case.llr(WAVEFORMS["afdm"][0], codebook, "oamp", iterations=1)
    assert dense.nmse_db(found, np.array(expected)) < BANDED_DB


def test_zero_forcing_is_the_pseudo_inverse(rng):
    case = Case(rng, [0.2, 0.7])
    inverse = np.linalg.pinv(case.channels[0])
    expected = np.sqrt(8) * (inverse @ case.whitened).view(float) / np.sum(abs(inverse) ** 2) * N
    found = case.llr(WAVEFORMS["afdm"][0], ngma.Qam("qpsk"), "zf")[0]
    assert dense.nmse_db(found, expected) < -60


def test_ml_is_the_nearest_of_all_choices(rng):
    case = Case(rng, [0.5, 2], matrix=dense.afdm_matrix(4, PREFIX, 0.047, 0.01))
    choices = QPSK[np.array(list(itertools.product(range(4), repeat=4)))]
    distances = np.sum(abs(case.whitened - choices @ case.channels[0].T) ** 2, axis=1)
    found = case.llr(ngma.Afdm(4, PREFIX, 0.047, 0.01), ngma.Qam("qpsk"), "ml")
    assert dense.nmse_db(found[0], dense.bit_llrs(-distances, True)) < -60


@pytest.mark.parametrize(
    ("alphabet", "receiver"),
    [
        *((ngma.Qam("qpsk"), own) for own in ("lmmse", "turbo", "zf", "mf", "bep")),
        *(
            (ngma.Codebook.named("io-downlink"), own)
            for own in ("two-stage", "cross-domain", "oamp", "oamp-dense")
        ),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_a_copy_of_an_antenna_is_half_the_noise(alphabet, receiver, rng):
    case, waveform = Case(rng, [0.6, 0.6]), WAVEFORMS["afdm"][0]
    case.taps[1], case.received[1] = 1j * case.taps[0], 1j * case.received[0]
    one = ngma.Detector(waveform, alphabet, receiver, iterations=2)
    expected = one.detect(case.received[:1], case.taps[0], 0.3).llr
    assert dense.nmse_db(case.llr(waveform, alphabet, receiver, iterations=2), expected) < -40


def test_the_shapes_are_checked(rng):
    case = Case(rng, [1, 1])
    detector = ngma.Detector(WAVEFORMS["afdm"][0], ngma.Qam("qpsk"), antennas=3)
    with pytest.raises(ValueError, match="samples"):
        detector.detect(case.received[:, None], case.taps, 1)
    with pytest.raises(ValueError, match="antennas is 5"):
        ngma.Detector(WAVEFORMS["afdm"][0], ngma.Qam("qpsk"), antennas=5)
