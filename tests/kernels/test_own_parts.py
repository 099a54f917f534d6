# SPDX-License-Identifier: GPL-3.0-or-later
"""Waveforms, pilots, estimators and detectors that are written in Python."""

import gc
from pathlib import Path

import numpy as np
import pytest
from chirp_permuted_afdm import ChirpPermutedAfdm
from comb_pilots import CombPilots
from gnuradio import ngma
from mrc_detector import MrcDetector
from omp_estimator import OmpEstimator

from support.links import OFFSETS, carry, decode, random_frames, share_delivered
from support.parts import BREAKABLE, FAULTS, Dense

EVA = {"model": "eva", "doppler_hz": 1111, "snr_db": 25, **OFFSETS}
EXAMPLES = sorted((Path(__file__).parents[2] / "examples/parts").glob("*.py"))


class Superimposed(ngma.parts.Pilots):
    def lay(self, request):
        n = request.waveform.n
        return np.sqrt(n / 2) * np.eye(n)[n // 2], np.arange(n)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_at_most_40_lines(path):
    assert len(path.read_text().splitlines()) <= 40


@pytest.mark.parametrize("access", ["single", "scma"])
@pytest.mark.parametrize(
    "parts",
    [
        {"waveform": ChirpPermutedAfdm()},
        {"waveform": Dense(252, 12)},
        {"waveform": ngma.Afdm(256, 16, 4 / 512, 0.1)},
        {"waveform": "ofdm", "pilots": CombPilots()},
        {"pilots": Superimposed(), "refinements": 5},
        {"estimator": OmpEstimator()},
        {"detector": MrcDetector()},
        {"waveform": ChirpPermutedAfdm(), "receiver": MrcDetector()},
    ],
    ids=lambda parts: "+".join(type(part).__name__ for part in parts.values()),
)
def test_a_live_link_delivers(parts, access, rng):
    config = ngma.LinkConfig(access=access, **parts)
    frames = random_frames(rng, config, 20)
    assert share_delivered(frames, carry(config, frames, **EVA)) >= 0.95


def test_chirp_permuted_afdm_is_its_equation():
    n, t = 32, np.arange(-4, 32)[:, None]
    order, m = np.random.default_rng(5).permutation(n), np.arange(n)
    dense = np.exp(2j * np.pi * (2 / n * t**2 + order**2 / (2 * np.pi * n) + t * m / n))
    sent = ChirpPermutedAfdm(n, 4, key=5).modulate(np.eye(n))
    np.testing.assert_allclose(sent, dense.T / np.sqrt(n), atol=1e-5)


def test_a_python_waveform_sends_what_the_same_built_in_one_does():
    class Ocdm(ngma.Waveform):
        chirp = np.exp(1j * np.pi * np.arange(512) ** 2 / 512)

        def to_time(self, cells):
            return self.chirp * np.fft.ifft(self.chirp * cells, norm="ortho")

        def to_cells(self, samples):
            return np.fft.fft(samples / self.chirp, norm="ortho") / self.chirp

    modems = [ngma.Modem(ngma.LinkConfig(waveform=own)) for own in (Ocdm(512, 16), "ocdm")]
    gc.collect()  # Only the kernels hold the waveform now.
    np.testing.assert_allclose(*(modem.transmit(b"alike") for modem in modems), atol=1e-5)


def test_omp_finds_two_paths_on_its_grid(rng):
    config = ngma.LinkConfig(estimator=OmpEstimator())
    estimator = ngma.ChannelEstimator(config)
    data = ngma.Qam("qpsk").map(rng.integers(0, 2, (2, 2 * len(config.data_cells))))
    sent = config.waveform.modulate(estimator.insert_pilots(data))
    taps = np.zeros((*sent.shape, 16), complex)
    taps[..., 2] = 0.8
    taps[..., 9] = 0.6j * np.exp(2j * np.pi * np.arange(sent.size).reshape(sent.shape) / 512)
    received = sum(taps[..., delay] * np.roll(sent, delay, 1) for delay in (2, 9))
    found = estimator.estimate(received + 0.01 * rng.normal(size=sent.shape))[1]
    assert np.mean(np.sum(abs(found - taps)[:, 16:] ** 2, axis=-1)) < 1e-3


def test_mrc_on_one_path_gives_the_exact_llrs(rng):
    waveform, qam, gain, noise = ngma.Ofdm(64, 4), ngma.Qam("16qam"), 0.6 - 0.3j, 0.05
    cells = rng.normal(size=(3, 128)).view(complex)
    found = ngma.Detector(waveform, qam, MrcDetector()).detect(
        gain * waveform.modulate(cells), np.full((3, 68, 1), gain), noise
    )
    exact = qam.demap(cells, noise / abs(gain) ** 2)
    np.testing.assert_allclose(found.llr.ravel(), exact.ravel(), rtol=1e-3, atol=1e-3)


def test_parts_get_named_axes_and_what_the_decoder_has_learnt(rng):
    calls = []

    class Estimator(OmpEstimator):
        uses_data = True

        def estimate(self, seen):
            calls.append(seen)
            return super().estimate(seen)

    class Detector(MrcDetector):
        iterates = True

        def detect(self, seen):
            calls.append(seen)
            return super().detect(seen)

    config = ngma.LinkConfig(access="scma", estimator=Estimator(), receiver=Detector())
    carry(config, random_frames(rng, config, 1), snr_db=4)
    observed = [seen for seen in calls if isinstance(seen, ngma.parts.Observation)]
    received = [seen for seen in calls if isinstance(seen, ngma.parts.Reception)]
    assert observed[0].samples.shape[::2] == (1, 528)
    assert received[0].taps.shape[:4] == (1, 1, *received[0].samples.shape[1:])
    assert received[0].priors.shape[::2] == (6, 192)
    assert not received[0].priors.any() and received[-1].priors.any()
    assert observed[-1].variances.max() < observed[0].variances.min()


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("setting", BREAKABLE)
def test_a_failing_part_is_named(setting, fault, rng):
    part = BREAKABLE[setting]()
    config = ngma.LinkConfig(**{setting: part})
    modem = ngma.Modem(config)
    (frame,) = ngma.Synchronizer(config).process(modem.transmit(b"data"), last=True)
    part.fault = fault
    with pytest.raises(ValueError, match=type(part).__name__) as caught:
        modem.receive(frame)
    assert isinstance(caught.value.__cause__, ZeroDivisionError) == (fault == "raises")
    part.fault = None
    assert modem.receive(frame)[0].data == b"data"


@pytest.mark.parametrize(
    "result",
    [
        None,
        (np.ones(511), [1]),
        (np.zeros(512), [1]),
        (np.full(512, np.nan), [1]),
        (np.ones(512), []),
        (np.ones(512), [1, 1]),
        (np.ones(512), [512]),
        (np.ones(512), [0.5]),
    ],
)
def test_bad_pilots_are_named(result):
    class Mine(ngma.parts.Pilots):
        def lay(self, _request):
            return result

    with pytest.raises(ValueError, match="the pilots Mine returned"):
        ngma.LinkConfig(pilots=Mine())


def test_mistakes_in_a_waveform_are_named():
    class Unscaled(ngma.Waveform):
        to_time, to_cells = staticmethod(np.fft.ifft), staticmethod(np.fft.fft)

    class Empty(ngma.Waveform):
        pass

    class Derived(ngma.Ofdm):
        def to_time(self, cells):
            return cells

    for kind, cause in [(Unscaled, "unitary"), (Empty, "define to_time"), (Derived, "derive from")]:
        with pytest.raises(ValueError, match=f"{kind.__name__}.*{cause}"):
            ngma.LinkConfig(waveform=kind(512, 16))
    for sizes in ({"n": 256}, {"channel_taps": 8}):
        with pytest.raises(ValueError, match="must be the waveform's"):
            ngma.LinkConfig(waveform=ChirpPermutedAfdm(), **sizes)


@pytest.mark.parametrize("setting", ["waveform", "pilots", "estimator", "receiver"])
def test_a_class_or_a_function_is_no_part(setting):
    for wrong in (MrcDetector, np.conj):
        with pytest.raises(ValueError, match=f"{setting} is .*subclass of ngma"):
            ngma.LinkConfig(**{setting: wrong})


def test_a_recording_needs_its_waveform_given_again(tmp_path):
    waveform, path = ChirpPermutedAfdm(256, 12), tmp_path / "own.sigmf-data"
    config = ngma.LinkConfig(waveform=waveform, access="scma")
    ngma.io.write_recording(path, ngma.Modem(config).transmit([b"kept"] * 6), config)
    assert "Chirp" not in path.with_suffix(".sigmf-meta").read_text()
    with ngma.io.open_recording(path) as recording:
        with pytest.raises(ValueError, match="own waveform"):
            recording.link()
        packets = decode(recording.link(waveform=waveform), recording.read())
    assert [packet.data for packet in packets] == [b"kept"] * 6
