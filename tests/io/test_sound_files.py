# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound files as recorders really leave them."""

import io
import json
import os
import struct
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import ngma
from numpy.testing import assert_array_equal

from support.commands import result_here

NARROW = ["--sample-rate", "8000", "--frequency", "6000"]
SUBTYPES = ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def wav_of(rng, subtype, kind="WAV"):
    """The file, and the samples that libsndfile reads from it."""
    soundfile.write(
        file := io.BytesIO(), rng.uniform(-1, 1, (1001, 2)), 48000, subtype, format=kind
    )
    file.seek(0)
    return bytearray(file.getvalue()), soundfile.read(file, dtype="float32")[0].view("c8")[:, 0]


def samples_in(raw):
    Path("x.wav").write_bytes(raw)
    with ngma.io.open_recording("x.wav") as recording:
        return recording.read()


@pytest.mark.parametrize("kind", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("subtype", SUBTYPES)
@pytest.mark.filterwarnings("error")
def test_a_header_may_state_no_size_and_other_chunks_may_follow(subtype, kind, rng):
    raw, expected = wav_of(rng, subtype, kind)
    assert_array_equal(samples_in(raw + b"LIST" + struct.pack("<I", 40) + bytes(40)), expected)
    size_at = raw.index(b"ds64") + 16 if kind == "RF64" else raw.index(b"data") + 4
    raw[size_at : size_at + 4] = bytes(4)
    assert_array_equal(samples_in(raw), expected)


@pytest.mark.parametrize("stated", [1000, 1001, 2002])
def test_a_size_that_has_wrapped_loses_nothing(stated, rng):
    raw, expected = wav_of(rng, "PCM_24")
    struct.pack_into("<I", raw, raw.index(b"data") + 4, stated)
    with pytest.warns(match="longer than its header says"):
        assert_array_equal(samples_in(raw), expected)


@pytest.fixture
def sound(rng):
    Path("data.bin").write_bytes(rng.bytes(300))
    result_here("tx", "data.bin", "--to", "sent.wav", *NARROW)
    return soundfile.read("sent.wav")[0]


def arrives(source):
    result_here("rx", "--from", source, *NARROW, "--out", "out")
    return Path("out/user0.bin").read_bytes() == Path("data.bin").read_bytes()


@pytest.mark.parametrize("suffix", ["flac", "ogg", "aiff"])
def test_compressed_sound(suffix, sound):
    soundfile.write(f"x.{suffix}", sound, 48000)
    assert arrives(f"x.{suffix}")


def test_sound_on_the_right_channel_beside_a_loud_hum(sound):
    hum = 0.9 * np.sin(2 * np.pi * 50 / 48000 * np.arange(len(sound)))
    soundfile.write("x.wav", np.transpose([hum, 0.1 * sound]), 48000)
    assert arrives("x.wav")


def test_sound_through_a_pipe(sound):
    os.mkfifo("pipe.wav")
    with subprocess.Popen(["ngma", "tx", "data.bin", "--to", "pipe.wav", *NARROW]) as sender:
        assert arrives("pipe.wav")
    assert sender.returncode == 0


@pytest.mark.parametrize("as_pairs", [False, True])
def test_a_sigmf_collection_is_a_recording_for_each_antenna(as_pairs, rng):
    rows = (rng.standard_normal((2, 100, 2)) @ [1, 1j]).astype("c8")
    for name, row in zip("ba", rows, strict=True):
        ngma.io.write_recording(f"{name}.sigmf-data", row, ngma.LinkConfig())
    streams = [[name, "0"] if as_pairs else {"name": name, "hash": "0"} for name in "ba"]
    Path("x.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": streams}}))
    files = list(Path().iterdir())
    with tarfile.open("x.sigmf", "w") as archive:
        for path in files:
            archive.add(path)
    for name in ("x.sigmf-collection", "x.sigmf"):
        with ngma.io.open_recording(name) as recording:
            assert_array_equal(recording.read(), rows)
