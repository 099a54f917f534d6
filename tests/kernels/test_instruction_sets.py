# SPDX-License-Identifier: GPL-3.0-or-later
"""Every vectorised kernel gives the same on each instruction set as in plain C++."""

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import _native

from support import dense, links


def every_kernel():
    rng, results = np.random.default_rng(0), {}
    cells, codebook = dense.gaussian(rng, 3, 64), ngma.Codebook.named("io-downlink")
    for name in ("qpsk", "64qam"):
        results[name] = ngma.Qam(name).demap(cells, 0.3)
    for algorithm in ("sum-product", "max-log"):
        for name in ("huawei", "p-cb3"):
            results[name, algorithm] = ngma.Mpa(
                ngma.Codebook.named(name), algorithm=algorithm
            ).detect(cells, 0.3)
    for algorithm in ("sum-product", "min-sum", "8-bit"):
        results["ldpc", algorithm] = (
            ngma.Ldpc(100, 192).decode_soft(1 + cells.real.ravel(), 2, algorithm).llr
        )

    waveform = ngma.Afdm(64, 3, 1 / 64, 0.01)
    samples, taps = dense.gaussian(rng, 3, 67), dense.gaussian(rng, 6, 3, 67, 3) / 2
    for method in ("exact", "windowed"):
        results[method] = ngma.Equalizer(waveform, method).equalize(samples, taps[0], 0.1)[0]
    for receiver, uplink in [("oamp", False), ("cross-domain", False), ("oamp", True)]:
        detector = ngma.Detector(waveform, codebook, receiver, uplink=uplink, iterations=2)
        results[receiver, uplink] = detector.detect(samples, taps if uplink else taps[0], 0.5).llr

    for samples_per_symbol in (2, 2.3):
        config = ngma.LinkConfig(samples_per_symbol=samples_per_symbol)
        burst = ngma.Modem(config).transmit(b"kernels")
        received = ngma.Channel("eva", config, doppler_hz=1111, snr_db=30, **links.OFFSETS).process(
            burst
        )
        (frame,) = ngma.Synchronizer(config).process(received, last=True)
        results["link", samples_per_symbol] = np.r_[burst, received, frame.samples.ravel()]
        results["taps", samples_per_symbol] = ngma.ChannelEstimator(config).estimate(frame.samples)[
            1
        ]
    return results


@pytest.fixture(scope="module")
def plain():
    *_, last = _native.instruction_sets()
    assert last.lower() in ("scalar", "emu128")
    _native.use_instruction_set(last)
    return every_kernel()


def test_every_kernel(plain, each_instruction_set):
    for name, result in every_kernel().items():
        assert np.linalg.norm(result - plain[name]) < 3e-3 * np.linalg.norm(plain[name]), name
