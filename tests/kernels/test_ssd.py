# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import ngma
from scipy.special import logsumexp

from support import dense, losses


def test_the_delay_moves_the_imaginary_parts_within_each_symbol(rng):
    cells, variances = dense.gaussian(rng, 3, 12), rng.uniform(size=(3, 12))
    delay = ngma.QuadratureDelay(12, 5)
    delayed = delay.apply(cells)
    assert delayed == pytest.approx(cells.real + 1j * np.roll(cells.imag, 5, axis=1))
    for found, expected in zip(
        delay.undo(delayed, variances), [cells, variances, np.roll(variances, -5, 1)], strict=True
    ):
        assert found == pytest.approx(expected)


def test_the_mpa_weighs_i_and_q_by_their_own_gains(rng, each_instruction_set):
    # On one resource, message passing is exact.
    codebook = ngma.Codebook(dense.gaussian(rng, 1, 4, 2))
    cells, real, imaginary = dense.gaussian(rng, 20), *rng.uniform(0.2, 2, (2, 20))
    misses = cells[:, None, None] - np.add.outer(*codebook.codewords[0].T)
    logs = -(misses.real**2) / real[:, None, None] - misses.imag**2 / imaginary[:, None, None]
    first_user = logsumexp(logs, axis=2)
    expected = logsumexp(first_user[:, :2], axis=1) - logsumexp(first_user[:, 2:], axis=1)
    llr = ngma.Mpa(codebook).detect(cells, real, imaginary)
    assert llr[0, ::2] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("allocation", ["interleaved", "localized"])
def test_the_link_sends_delayed_cells_and_receives_them(allocation, rng):
    plain = ngma.LinkConfig(access="scma", waveform="ofdm", codebook="p-cb1", allocation=allocation)
    delayed = plain.replace(quadrature_delay=48)
    frame = ngma.Modem(plain).encode([rng.bytes(100)] * 6)
    before, after = (ngma.Modem(link).map(*frame)[1:, link.data_cells] for link in (plain, delayed))
    assert after == pytest.approx(before.real + 1j * np.roll(before.imag, 48, axis=1))
    assert losses.loss(delayed, 25, 40, known=False) <= 0.02


def test_receivers_that_cannot_undo_the_delay_are_refused():
    with pytest.raises(ValueError, match="auto, two-stage, zf, bicm"):
        ngma.LinkConfig(access="scma", quadrature_delay=48, receiver="oamp")
    with pytest.raises(ValueError, match="quadrature_delay is 384; it must be from 0 to 383"):
        ngma.LinkConfig(access="scma", quadrature_delay=384)
