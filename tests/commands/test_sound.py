# SPDX-License-Identifier: GPL-3.0-or-later
"""A link in real samples: WAV files, and ALSA's file device in place of a sound card."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import ngma
from scipy.signal import fftconvolve, resample

from support import dense
from support.commands import refusal_of, result_of
from support.sound import CARD, use_alsa_files

NARROW = ["--sample-rate", 8000, "--frequency", 6000]


def test_the_sound_is_the_real_part_of_the_signal_on_its_carrier(data):
    result_of("tx", "data.bin", "--to", "x.wav", *NARROW)
    sound, rate = soundfile.read("x.wav")
    link = ngma.LinkConfig(sample_rate=48000, samples_per_symbol=12)
    burst = ngma.Modem(link).transmit(data[:100], more=True)
    expected = np.real(burst * np.exp(2j * np.pi * 6000 / 48000 * np.arange(len(burst))))
    assert (rate, sound.ndim) == (48000, 1)
    assert dense.nmse_db(sound[: len(burst)], expected) < -55


def test_a_planned_link_crosses_a_room_to_a_recorder_of_another_rate(data, rng):
    demands = ["--sample-rate", 8000, "--max-delay", 0.01, "--doppler", 2, "--snr", 15]
    result_of("plan", *demands, "--out", "sound.toml")
    link = ["--link", "sound.toml", "--frequency", 4000]
    result_of("tx", "data.bin", "--to", "x.wav", *link)
    sound, _ = soundfile.read("x.wav")
    room = np.append(1, 0.06 * rng.standard_normal(480) * np.exp(-np.arange(480) / 160))
    sound = np.pad(fftconvolve(sound, room), (20000, 0))
    sound = resample(sound, round(len(sound) * 44100 / 48000 * (1 + 60e-6)))
    hum = 0.5 * np.sin(2 * np.pi * 50 / 44100 * np.arange(len(sound)))
    sound = 0.3 * (sound + hum + 0.03 * rng.standard_normal(len(sound)))
    soundfile.write("heard.wav", np.transpose([sound, sound]), 44100)
    result_of("rx", "--from", "heard.wav", *link, "--out", "out")
    assert Path("out/user0.bin").read_bytes() == data

    seen = result_of("inspect", "--from", "heard.wav", *link[:2], "--frequency", 9000, status=1)
    assert float(seen["findings"][0]["cure"].split()[-1].rstrip(".")) == pytest.approx(
        4000, abs=180
    )


def test_through_a_sound_card(data, monkeypatch, tmp_path):
    use_alsa_files(monkeypatch, tmp_path)
    result_of("tx", "data.bin", "--to", "audio:speaker", *NARROW)
    seconds = Path("sound.raw").stat().st_size / 4 / 48000
    result_of("rx", "--from", "audio:microphone", *NARROW, "--duration", seconds, "--out", "out")
    assert Path("out/user0.bin").read_bytes() == data
    assert "no sound card opened" in refusal_of("tx", "data.bin", "--to", "audio:absent", *NARROW)


@pytest.mark.skipif(not CARD.exists(), reason="the virtual card needs ALSA's headers")
def test_a_card_with_a_rate_of_its_own_and_one_channel(data, monkeypatch, tmp_path):
    use_alsa_files(monkeypatch, tmp_path)
    assert (
        result_of("tx", "data.bin", "--to", "audio:card", *NARROW)["radio"]["sample_rate"] == 44100
    )
    sound = np.fromfile("sound.raw", "<i2")
    soundfile.write("played.wav", sound, 44100)
    for source in ("played.wav", "audio:card"):
        result_of("rx", "--from", source, *NARROW, "--duration", len(sound) / 44100, "--out", "out")
        assert Path("out/user0.bin").read_bytes() == data
    refusal = refusal_of("rx", "--from", "audio:card", *NARROW, "--antennas", 2, "--out", "out")
    assert "--antennas is 2; audio:card has only 1 microphone" in refusal


def test_a_carrier_for_a_file_that_is_no_wav_asks_for_one(data):
    refusal = refusal_of("tx", "data.bin", "--to", "a.mp3", *NARROW)
    assert "--to is a.mp3; with --frequency it must be NAME.wav" in refusal


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--frequency is missing"),
        ("--frequency 6000", "cannot hold it; plan a narrower one"),
        ("--sample-rate 8000 --frequency 2000", "it must be from 2700 to 21300"),
        ("--sample-rate 8000 --frequency 6000 --gain 3", "--gain is 3"),
    ],
)
def test_mistakes_are_named_before_a_file_is_written(flags, message, data):
    assert message in refusal_of("tx", "data.bin", "--to", "x.wav", *flags.split())
    assert not Path("x.wav").exists()


def test_sound_needs_its_carrier_and_a_carrier_needs_sound(data):
    result_of("tx", "data.bin", "--to", "x.wav", *NARROW)
    assert "give its carrier as --frequency" in refusal_of("rx", "--from", "x.wav", "--out", "out")
    refusal = refusal_of("rx", "--from", "data.bin", *NARROW, "--out", "out")
    assert "must be a WAV file of sound" in refusal
