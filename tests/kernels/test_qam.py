# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose

from support import dense

# 3GPP TS 38.211, section 5.1, with s = 1 - 2 b.
STANDARD = {
    "bpsk": lambda s: s[0] + 0j,
    "qpsk": lambda s: (s[0] + 1j * s[1]) / np.sqrt(2),
    "16qam": lambda s: (s[0] * (2 - s[2]) + 1j * s[1] * (2 - s[3])) / np.sqrt(10),
    "64qam": lambda s: (
        (s[0] * (4 - s[2] * (2 - s[4])) + 1j * s[1] * (4 - s[3] * (2 - s[5]))) / np.sqrt(42)
    ),
    "256qam": lambda s: sum(
        axis * s[i] * (8 - s[i + 2] * (4 - s[i + 4] * (2 - s[i + 6]))) / np.sqrt(170)
        for i, axis in enumerate([1, 1j])
    ),
}


@pytest.mark.parametrize("name", STANDARD)
def test_points_and_exact_llrs(name, rng, each_instruction_set):
    qam = ngma.Qam(name)
    labels = dense.labels(qam.bits_per_symbol)
    points = STANDARD[name](1 - 2 * labels.T)
    assert_allclose(qam.map(labels.ravel()), points, atol=1e-6)

    symbols, variances = dense.gaussian(rng, 101), 10 ** rng.uniform(-2, 1, 101)
    expected = dense.bit_llrs(-(abs(symbols[:, None] - points) ** 2) / variances[:, None])
    assert_allclose(qam.demap(symbols, variances), expected.ravel(), rtol=1e-4, atol=1e-4)


def test_llrs_are_finite_and_bad_symbols_are_erased(each_instruction_set):
    llr = ngma.Qam("64qam").demap([[1 + 1j], [1e30], [np.nan], [np.inf]], 0)
    assert np.isfinite(llr).all()
    assert llr[0, 0] > 0
    assert not llr[2:].any()


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="'8psk'; it must be one of bpsk, qpsk"):
        ngma.Qam("8psk")
    with pytest.raises(ValueError, match="bits holds -1"):
        ngma.Qam("bpsk").map([1, -1])
    with pytest.raises(ValueError, match="variance holds -1"):
        ngma.Qam("bpsk").demap([1], -1)
