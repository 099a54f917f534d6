# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat

from support import dense

IRREGULAR = np.array([[1, 1, 1, 1, 0], [1, 0, 0, 1, 0], [1, 1, 0, 0, 1]])


def irregular(rng, size):
    return ngma.Codebook(dense.gaussian(rng, 3, size, 5) * IRREGULAR[:, None, :])


@pytest.mark.parametrize(
    ("name", "med", "mpd"), [("io-downlink", 1.0605, 0.5623), ("huawei", 0.5610, 0.8490)]
)
def test_published_distances(name, med, mpd):
    codebook = ngma.Codebook.named(name)
    assert (codebook.med, codebook.mpd) == pytest.approx((med, mpd), abs=1e-4)


@pytest.mark.parametrize("name", ngma.Codebook.names())
def test_unit_energy(name):
    assert np.sum(abs(ngma.Codebook.named(name).codewords) ** 2, axis=0).mean() == pytest.approx(1)


def test_huawei_is_the_published_file(reference_file):
    published = ngma.Codebook(loadmat(reference_file("codebooks/Huawei_M4F4x6.mat"))["CB"])
    assert_allclose(ngma.Codebook.named("huawei").codewords, published.codewords, atol=1e-4)


@pytest.mark.parametrize("allocation", ["localized", "interleaved"])
def test_encoder_places_each_users_codewords(allocation, rng):
    codebook = irregular(rng, 8)
    chosen = rng.integers(0, 8, (5, 2, 7))  # user, symbol, group
    bits = dense.labels(3)[chosen].reshape(5, -1)
    shares = np.array([codebook.codewords[:, chosen[user], user] for user in range(5)])
    shares = np.moveaxis(shares, 1, 3 if allocation == "localized" else 2).reshape(5, -1)
    encoder = ngma.ScmaEncoder(codebook, 21, allocation)
    assert_allclose(encoder.encode(bits), shares.sum(axis=0), atol=1e-6)
    assert_allclose(encoder.encode(bits[3], user=3), shares[3], atol=1e-6)


@pytest.mark.parametrize("algorithm", ["sum-product", "max-log"])
@pytest.mark.parametrize("size", [None, 2, 8])
def test_mpa_matches_the_textbook(size, algorithm, rng, each_instruction_set):
    codebook = irregular(rng, size) if size else ngma.Codebook.named("huawei")
    cells = dense.gaussian(rng, 11, codebook.resources)
    variances = rng.uniform(0.4, 2, cells.shape)
    expected = [
        dense.mpa(codebook.codewords, *group, 4, algorithm == "max-log")
        for group in zip(cells, variances, strict=True)
    ]
    llr = ngma.Mpa(codebook, iterations=4, algorithm=algorithm).detect(cells, variances)
    assert_allclose(llr, expected, atol=2e-4)


@pytest.mark.parametrize("algorithm", ["sum-product", "max-log"])
@pytest.mark.parametrize("variance", [1e-3, 1e-9, 0])
def test_mpa_is_finite_and_right_at_any_snr(variance, algorithm, rng):
    codebook = ngma.Codebook.named("io-downlink")
    bits = rng.integers(0, 2, (6, 640))
    mpa = ngma.Mpa(codebook, 64, algorithm=algorithm)
    llr = mpa.detect(ngma.ScmaEncoder(codebook, 64).encode(bits), variance)
    assert np.isfinite(llr).all()
    assert_array_equal(llr < 0, bits)
    wild = np.resize([np.nan, np.inf, 1e30, 0.3, -5j], 64)
    assert np.isfinite(mpa.detect(wild, variance)).all()


def test_bit_error_rate_matches_the_dense_reference(rng):
    codebook = ngma.Codebook.named("huawei")
    bits = rng.integers(0, 2, (6, 80_000))
    cells = ngma.ScmaEncoder(codebook).encode(bits)
    noise = 0.5 / 10**0.8
    cells += np.sqrt(noise) * dense.gaussian(rng, *cells.shape)
    wrong = (ngma.Mpa(codebook, iterations=10).detect(cells, noise) < 0) != bits
    assert wrong.mean() == pytest.approx(6.7e-3, rel=0.15)


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="M is 6; it must be a power of two"):
        ngma.Codebook(np.ones((4, 6, 4)))
    with pytest.raises(ValueError, match="n is 10; it must be a multiple of"):
        ngma.ScmaEncoder(ngma.Codebook.named("huawei"), 10)
    with pytest.raises(ValueError, match="at most 524288 combinations"):
        ngma.Mpa(ngma.Codebook(np.ones((2, 16, 12))))
