# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import ngma
from numpy.testing import assert_allclose, assert_array_equal

from support import dense
from support.flowgraphs import tag, tagged, through

CODEBOOK = ngma.Codebook.named("huawei")


def random_bits(rng, *shape):
    return rng.integers(0, 2, shape, np.uint8)


@pytest.mark.parametrize(
    "waveform", [ngma.Afdm(45, 6, 0.037, 0.2), ngma.Ofdm(16384, 99), ngma.Otfs(16, 8, 3)], ids=repr
)
def test_modulator_and_demodulator(waveform, rng):
    cells = dense.gaussian(rng, 5, waveform.n)
    mark = tag(2 * waveform.n, "mark", pmt.PMT_T)
    (sink,) = through(ngma.modulator(waveform), [cells.ravel()], "c", [mark])
    assert_allclose(sink.data(), waveform.modulate(cells).ravel(), atol=1e-5)
    assert tagged(sink, "mark") == [(2 * (waveform.prefix + waveform.n), True)]
    (sink,) = through(ngma.demodulator(waveform), [sink.data()], "c")
    assert_allclose(sink.data(), cells.ravel(), atol=1e-5)


def test_a_frame_tag_restores_the_alignment(rng):
    waveform, cells = ngma.Ofdm(8, 2), dense.gaussian(rng, 27)
    block = ngma.modulator(waveform)
    (sink,) = through(block, [cells], "c", [tag(11, "frame", pmt.PMT_NIL)])
    kept = np.delete(cells, [8, 9, 10]).reshape(3, 8)
    assert_allclose(sink.data(), waveform.modulate(kept).ravel(), atol=1e-6)
    assert block.faults() == 1


@pytest.mark.parametrize("method", ["exact", "windowed"])
def test_equalizer(method, rng):
    waveform = ngma.Afdm(64, 4, 0.02, 0)
    samples, taps = dense.gaussian(rng, 21, 68), dense.moving_taps(rng, 21 * 68, 3, 1e-3)
    noise = rng.uniform(0.01, 0.1, 21)
    inputs = [samples.ravel(), taps, noise.repeat(68)]
    sinks = through(ngma.equalizer(waveform, 3, method), inputs, "cf")
    expected = ngma.Equalizer(waveform, method).equalize(samples, taps.reshape(21, 68, 3), noise)
    for sink, values in zip(sinks, expected, strict=True):
        assert_allclose(sink.data(), values.ravel(), atol=1e-5)


def test_qam_mapper_and_demapper(rng):
    qam, bits = ngma.Qam("64qam"), random_bits(rng, 60_000)
    (sink,) = through(ngma.qam_mapper("64qam"), [bits], "c")
    assert_array_equal(sink.data(), qam.map(bits))
    (sink,) = through(ngma.qam_demapper("64qam"), [sink.data(), np.full(10_000, 0.1)], "f")
    assert_array_equal(sink.data(), qam.demap(qam.map(bits), 0.1))


def test_scma_encoder_and_mpa_detector(rng):
    encoder, bits = ngma.ScmaEncoder(CODEBOOK, 12), random_bits(rng, 6, 600)
    (sink,) = through(ngma.scma_encoder(CODEBOOK, 12, user=4), [bits[4]], "c")
    assert_array_equal(sink.data(), encoder.encode(bits[4], 4))
    (sink,) = through(ngma.scma_encoder(CODEBOOK, 12), bits, "c")
    assert_array_equal(sink.data(), encoder.encode(bits))
    sinks = through(ngma.mpa_detector(CODEBOOK, 12), [sink.data(), np.full(1200, 0.01)], "f" * 6)
    assert_array_equal(np.array([sink.data() for sink in sinks]) < 0, bits)


def test_quadrature_blocks_are_their_kernels(rng):
    codebook, kernel = ngma.Codebook.named("p-cb1"), ngma.QuadratureDelay(8, 3)
    cells = ngma.ScmaEncoder(codebook, 8).encode(rng.integers(0, 2, (6, 20)))
    variances = rng.uniform(0.1, 1, 40).astype(np.float32)
    (delayed,) = through(ngma.quadrature_delay(8, 3), [cells], "c")
    assert delayed.data() == kernel.apply(cells).tolist()
    sinks = through(ngma.quadrature_realigner(8, 3), [delayed.data(), variances], "cff")
    realigned = kernel.undo(delayed.data(), variances)
    assert [sink.data() for sink in sinks] == [values.tolist() for values in realigned]
    sinks = through(ngma.mpa_detector(codebook, 8, separate_quadrature=True), realigned, "f" * 6)
    assert [sink.data() for sink in sinks] == ngma.Mpa(codebook, 8).detect(*realigned).tolist()
