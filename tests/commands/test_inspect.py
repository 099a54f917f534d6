# SPDX-License-Identifier: GPL-3.0-or-later
"""Each finding, on a recording that was made to have that fault and no other."""

from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma.inspection import _inspection
from scipy.io import loadmat
from scipy.signal import resample_poly

from support import dense
from support.commands import refusal_of, result_here, result_of

LINK = ngma.LinkConfig()
DENSE = ngma.LinkConfig(modulation="64qam", code_rate=0.75)
RAYS = [(0, 1, 0), (1.5e-6, 0.2j, 700)]


def heard(link=LINK, model="eva", size=100, frames=16, **channel):
    rng, modem = np.random.default_rng(0), ngma.Modem(link)
    bursts = [modem.transmit([rng.bytes(size)] * link.users, own) for own in range(frames)]
    channel = {
        "snr_db": 25,
        "cfo_hz": 5e3,
        "model" if isinstance(model, str) else "paths": model,
    } | channel
    channel = ({"doppler_hz": 1111} if model == "eva" else {}) | channel
    return ngma.Channel(config=link, **channel).process(np.concatenate(bursts))


def tone(samples, hz):
    return np.exp(2j * np.pi * hz / LINK.sample_rate * np.arange(len(samples)))


def noise(level):
    return level * dense.gaussian(np.random.default_rng(0), 80_000)


def clipped(samples, level):
    return np.clip(samples.view(np.float32), -level, level).view(np.complex64)


def inspected(samples, *flags):
    samples.astype(np.complex64).T.tofile("x.cf32")
    return result_here("inspect", "--from", "x.cf32", *flags)


# What is wrong, the recording, and words that the finding or its cure must hold.
FAULTS = {
    "zeros": ("silence", lambda: noise(0), "raise the receiver's gain"),
    "a few steps": ("silence", lambda: np.round(noise(1)) / 128, "steps of the converter"),
    "noise": ("silence", lambda: noise(0.01), "only noise"),
    "clipping": ("clipping", lambda: clipped(heard(), 0.15), "Lower the receiver's gain"),
    "dc": ("dc", lambda: heard(model="awgn", dc_dbc=10), "+10 dB"),
    "tone": ("interferer", lambda: (own := heard()) + tone(own, 3e5), "+300 kHz"),
    "clicks": (
        "clicks",
        lambda: (
            (own := heard())
            + 80 * (np.arange(len(own)) % 1999 == 0) * tone(own, 1e5) * np.linspace(1, 2, len(own))
        ),
        "blanked",
    ),
    "mirrored": ("mirrored", lambda: heard().conj(), "--conjugate"),
    "off the centre": ("off-centre", lambda: (own := heard()) * tone(own, 6e5), "--offset"),
    "faster": ("rate", lambda: resample_poly(heard(), 25, 16), "--recording-rate 6000000"),
    "slower": ("rate", lambda: resample_poly(heard(), 2, 3), "--recording-rate 2560000"),
    "waveform": ("settings", lambda: heard(LINK.replace(waveform="otfs")), "--waveform otfs"),
    "size": ("settings", lambda: heard(LINK.replace(n=1024)), "--link"),
    "weak payloads": ("snr", lambda: heard(DENSE, size=1000, snr_db=9), "lower --modulation"),
    "weak headers": ("snr", lambda: heard(model="awgn", snr_db=-4.5, frames=40), "too little SNR"),
    "delay": ("delay", lambda: heard(DENSE, [(0, 1, 0), (15e-6, 0.7, 0)], 1000), "15 us apart"),
    "far more delay": (
        "delay",
        lambda: heard(LINK, [(0, 1, 0), (15e-6, 1j, 0), (37e-6, 1, 0)]),
        "--max-delay",
    ),
    "doppler": ("doppler", lambda: heard(DENSE, size=1000, doppler_hz=9000), "--doppler"),
    "far more doppler": ("doppler", lambda: heard(doppler_hz=15000), "--doppler"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_found_with_its_cure(fault):
    kind, recording, words = FAULTS[fault]
    (finding,) = inspected(recording())["findings"]
    assert finding["kind"] == kind
    assert words in finding["text"] + finding["cure"]


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--waveform otfs",
        "--waveform gfdm --access scma",
        "--waveform ofdm --framing lean --pilots sparse",
        "--access rsma",
        "--access scma-uplink",
        "--access two-stream",
    ],
)
def test_nothing_is_wrong_with_what_was_just_sent(flags, data):
    result_here("tx", "data.bin", "--to", "x.sigmf-data", *flags.split())
    seen = result_here("inspect", "--from", "x.sigmf-data", "--frames", 3, "--out", "x.html")
    assert seen["findings"] == []
    assert all(frame["ok"] and frame["evm_db"] < -30 for frame in seen["frames"])
    assert {len(frame["paths"]) for frame in seen["frames"]} == {
        "stream" not in flags and "uplink" not in flags
    }


def test_each_frame_has_its_measurements_failed_ones_too():
    samples = heard(model=RAYS, frames=4, snr_db=20)
    samples[4912 + 2000 : 2 * 4912] = noise(0.25)[:2912]
    seen = inspected(samples, "--out", "x.npz", "--out", "x.mat", "--carrier", 3e9)
    frames = seen["frames"]
    assert [frame["ok"] for frame in frames] == [True, False, True, True]
    assert [frame["time_s"] for frame in frames] == pytest.approx(
        np.arange(4) * 4912 / 3.84e6, abs=1e-5
    )
    assert (frames[0]["snr_db"], frames[0]["evm_db"]) == pytest.approx((20, -20), abs=0.7)
    assert (frames[0]["cfo_hz"], frames[0]["passes"]) == pytest.approx((5027, 1), abs=0.5, rel=0.01)
    expected = {
        "delay_s": 1.5e-6,
        "doppler_hz": 700,
        "power_db": -14,
        "range_m": 224.8,
        "speed_m_s": 35,
    }
    assert frames[0]["paths"][1] == pytest.approx(expected, rel=0.03)

    arrays, matlab = np.load("x.npz"), loadmat("x.mat", squeeze_me=True)
    assert arrays["snr_db"].tolist() == matlab["snr_db"].tolist() == [f["snr_db"] for f in frames]
    for name in ("cells", "llr", "taps", "map_db"):
        assert np.array_equal(arrays[f"{name}_1"].squeeze(), matlab[name][1])
    _, bits = ngma.Modem(LINK).encode(np.random.default_rng(0).bytes(100))
    assert np.array_equal(arrays["llr_0"] < 0, bits)
    assert arrays["map_db_0"].shape == (len(arrays["map_delay_s"]), len(arrays["map_doppler_hz"]))


def test_arrays_stop_at_their_bound_and_the_rest_goes_on(monkeypatch):
    monkeypatch.setattr(_inspection, "MAX_ARRAY_BYTES", 200_000)
    inspection = _inspection.Inspection(LINK, 1e-3, 5, False)
    inspection.add(heard(model=RAYS, frames=7))
    sizes = [
        frame.cells.nbytes + frame.llr.nbytes + frame.taps.nbytes for frame in inspection.frames
    ]
    assert [size > 0 for size in sizes] == [True] * 3 + [False] * 2
    assert all(len(frame.paths) == 2 for frame in inspection.frames)


def test_the_taps_can_be_played_again():
    inspected(heard(model=RAYS, size=4000, frames=1, snr_db=35), "--taps", "taps.npz")
    (frame,) = inspected(heard(model="awgn", size=1000, frames=1, response="taps.npz"))["frames"]
    echo = frame["paths"][1]
    assert (echo["delay_s"], echo["doppler_hz"], echo["power_db"]) == pytest.approx(
        (1.5e-6, 700, -14), rel=0.1
    )


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_page_stands_alone_and_keeps_text_as_text():
    name = '<script>"&amp;$x^{.cf32'
    heard(model=RAYS, frames=3, dc_dbc=10).tofile(name)
    result_of("rx", "--from", name, "--out", "out", "--inspect", "x.html")
    page = Page("x.html")
    assert name in page.text
    assert "DC is at" in page.text
    assert not {"script", "link"} & {tag for tag, _ in page.tags}
    pictures = {own["alt"]: own["src"] for tag, own in page.tags if tag == "img"}
    assert list(pictures) == ["Spectrum", "Constellation", "SNR over time", "Delay-Doppler map"]
    assert all(source.startswith("data:image/png") for source in pictures.values())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("inspect --out x.txt", "it must end in .html or .npz or .mat"),
        ("inspect --out absent/x.npz", "a folder that exists"),
        ("inspect --out x.npz --taps x.npz", "each must have its own"),
        ("inspect --wave-speed 1500", "it needs --carrier"),
        ("rx --out out --frames 3", "it needs --inspect"),
    ],
)
def test_mistakes_are_named(words, message):
    noise(1).astype(np.complex64).tofile("x.cf32")
    assert message in refusal_of(*words.split(), "--from", "x.cf32")
