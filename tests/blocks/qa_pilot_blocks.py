# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks for chains without frames, each against NumPy. The examples test them together."""

import numpy as np
import pytest
from gnuradio import ngma

from support.flowgraphs import through

CONFIG = ngma.LinkConfig(access="scma")
LENGTH = 528


def outputs(block, inputs, kinds):
    return [np.array(sink.data()) for sink in through(block, inputs, kinds, max_items=5000)]


@pytest.fixture
def bits(rng):
    return rng.integers(0, 2, (6, 8 * 192), np.uint8)


@pytest.fixture
def data(bits):
    return ngma.ScmaEncoder(CONFIG.settings["codebook"], 384).encode(bits)


@pytest.fixture
def sent(data):
    (cells,) = outputs(ngma.pilot_inserter(CONFIG), [data], "c")
    return CONFIG.waveform.modulate(cells.reshape(8, 512)).ravel()


def through_channel(sent, snr_db):
    channel = ngma.symbol_channel(CONFIG, "eva", 1111, snr_db)
    samples, taps, noise = outputs(channel, [sent], "ccf")
    return samples, taps.reshape(-1, 16), noise


def test_the_extractor_undoes_the_inserter(data):
    (cells,) = outputs(ngma.pilot_inserter(CONFIG), [data], "c")
    assert cells.reshape(8, 512)[:, 64] == pytest.approx(np.sqrt(128))
    found, variances = outputs(ngma.data_extractor(CONFIG), [cells, np.ones(len(cells))], "cf")
    np.testing.assert_allclose(found, data, atol=1e-6)
    assert variances == pytest.approx(6 / 4)


def test_the_channel_does_what_its_taps_and_noise_say(sent):
    samples, taps, noise = through_channel(sent, 10)
    left = samples - sum(taps[:, delay] * np.roll(sent, delay) for delay in range(16))
    assert noise == pytest.approx(0.1)
    assert np.mean(abs(left.reshape(8, LENGTH)[:, 16:]) ** 2) == pytest.approx(0.1, rel=0.05)


def test_the_estimator_finds_the_taps_and_cancels_as_the_canceller_does(sent):
    samples, taps, _ = through_channel(sent, 40)
    cleaned, found, _ = outputs(ngma.symbol_estimator(CONFIG), [samples], "ccf")
    error = (found.reshape(taps.shape) - taps).reshape(8, LENGTH, 16)[:, 16:]
    assert np.sum(abs(error) ** 2) < 1e-3 * np.sum(abs(taps) ** 2)
    (exact,) = outputs(ngma.pilot_canceller(CONFIG), [samples, taps], "c")
    assert np.mean(abs(cleaned - exact) ** 2) < 1e-3 < np.mean(abs(samples - exact) ** 2)


def test_the_detector_finds_the_bits(bits, sent):
    samples, taps, noise = through_channel(sent, 35)
    (cleaned,) = outputs(ngma.pilot_canceller(CONFIG), [samples, taps], "c")
    llr = outputs(ngma.symbol_detector(CONFIG), [cleaned, taps, noise], "f" * 6)
    np.testing.assert_array_equal(np.less(llr, 0), bits)


def test_the_error_rate():
    bits = np.array([0, 1, 0, 1, 0, 1], np.uint8)
    llr = [np.array([1.0, -1, -1, -1, 1, -np.inf]), np.array([1.0, -2, 3, -4, 0, np.nan])]
    meter = ngma.error_rate(2, interval=2)
    assert outputs(meter, [bits, bits, *llr], "f")[0] == pytest.approx([0, 1 / 8, 2 / 12])
    assert (meter.bits(), meter.rate()) == (12, 2 / 12)


def test_samples_that_are_no_numbers_do_not_poison_what_follows(bits, sent):
    samples, _, _ = through_channel(sent, 35)
    samples[:LENGTH] = np.nan
    cleaned, taps, noise = outputs(ngma.symbol_estimator(CONFIG), [samples], "ccf")
    cleaned[:LENGTH] = np.inf
    llr = outputs(ngma.symbol_detector(CONFIG), [cleaned, taps.reshape(-1, 16), noise], "f" * 6)
    np.testing.assert_array_equal(np.less(llr, 0)[:, 4 * 192 :], bits[:, 4 * 192 :])


@pytest.mark.parametrize("block", [ngma.pilot_inserter, ngma.data_extractor, ngma.symbol_detector])
def test_rsma_is_sent_to_its_own_blocks(block):
    with pytest.raises(ValueError, match="combiner and splitter"):
        block(ngma.LinkConfig(access="rsma"))
