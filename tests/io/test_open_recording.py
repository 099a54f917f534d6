# SPDX-License-Identifier: GPL-3.0-or-later
"""Each kind of recording, as another program writes it, gives back its samples and its rate."""

import io
import json
import os
import struct
import tarfile
import threading
import wave
import zipfile
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

from support.flowgraphs import finish, source_of, tag

RATE = 2_400_000
PARTS = np.random.default_rng(0).uniform(-0.9, 0.9, (70_000, 2))
SAMPLES = (PARTS @ [1, 1j]).astype(np.complex64)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(source, step=0.0, rate=RATE, **options):
    with ngma.io.open_recording(source, **options) as recording:
        assert recording.sample_rate == rate
        assert_allclose(recording.read(), SAMPLES, atol=step + 1e-7)


def integers(bits, unsigned=False):
    values = np.round(PARTS * 2 ** (bits - 1)).astype("<i4") + unsigned * 2 ** (bits - 1)
    return values.view(np.uint8).reshape(-1, 4)[:, : bits // 8].tobytes()


def through_a_fifo(name, data):
    def write():
        with Path(name).open("wb", buffering=0) as fifo:
            # Pieces that end within a header and within a sample.
            for piece in (data[:5], data[5:1003], data[1003:]):
                fifo.write(piece)

    os.mkfifo(name)
    threading.Thread(target=write, daemon=True).start()
    return name


def wav_bytes(bits, channels=2):
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((channels, bits // 8, RATE, 0, "NONE", ""))
        sound.writeframes(integers(bits, bits == 8))
    return file.getvalue()


@pytest.mark.parametrize(
    ("names", "bits", "unsigned"),
    [("cs8 ci8 sc8", 8, False), ("cu8 CU8", 8, True), ("cs16 ci16 sc16 ci16_le", 16, False)],
)
def test_raw_integers(names, bits, unsigned):
    for name in names.split():
        for path, options in {f"x.{name}": {}, "x.dat": {"sample_format": name}}.items():
            Path(path).write_bytes(integers(bits, unsigned))
            check(path, 2.0 ** (1 - bits), None, **options)


@pytest.mark.parametrize("name", ["cf32", "fc32", "cfile", "complex64"])
def test_raw_floats(name):
    SAMPLES.tofile(f"x.{name}")
    check(f"x.{name}", sample_rate="2.4M")


@pytest.mark.parametrize("bits", [8, 16, 24, 32])
def test_wav_of_integers(bits):
    Path("x.WAV").write_bytes(wav_bytes(bits))
    check("x.WAV", 2.0 ** (1 - bits))
    check(through_a_fifo("fifo", wav_bytes(bits)), 2.0 ** (1 - bits))


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_wav_of_floats(kind):
    wavfile.write("x.wav", RATE, PARTS.astype(kind))
    check("x.wav")


def test_rf64_and_a_recorders_own_chunk():
    plain, data = wav_bytes(16), integers(16)
    rest = plain[12:36] + b"auxi" + struct.pack("<I", 164) + bytes(164) + b"data\xff\xff\xff\xff"
    sizes = struct.pack("<IQQQI", 28, 40 + len(rest) + len(data), len(data), len(SAMPLES), 0)
    Path("x.wav").write_bytes(b"RF64\xff\xff\xff\xffWAVEds64" + sizes + rest + data)
    check("x.wav", 2.0**-15)


@pytest.mark.parametrize("size", [0, 0xFFFFFFFF])
def test_a_wav_whose_recorder_never_filled_in_its_size(size):
    plain, unknown = wav_bytes(16), struct.pack("<I", size)
    Path("x.wav").write_bytes(plain[:4] + unknown + plain[8:40] + unknown + plain[44:])
    check("x.wav", 2.0**-15)


def write_file_meta(detached=False, tags=(), rate=RATE):
    flowgraph = gr.top_block()
    extras = pmt.to_pmt({"note": "bench"})
    sink = blocks.file_meta_sink(
        8, "x.cf32", rate, 1, blocks.GR_FILE_FLOAT, True, 30_000, extras, detached
    )
    flowgraph.connect(source_of(SAMPLES, tags), sink)
    finish(flowgraph)
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
def test_gnu_radios_file_meta_sink(detached):
    """As behind a USRP, whose tags give the true rate and start new segments."""
    time = pmt.make_tuple(pmt.from_uint64(3), pmt.from_double(0.5))
    tags = [
        tag(0, "rx_rate", pmt.from_double(RATE)),
        tag(0, "rx_time", time),
        tag(999, "rx_time", time),
    ]
    write_file_meta(detached, tags, rate=1e6)
    check("x.cf32")


def test_a_file_meta_sink_that_was_killed_or_writes_to_a_pipe():
    write_file_meta()
    raw = Path("x.cf32").read_bytes()
    check(through_a_fifo("fifo", raw))
    size = raw.rindex(b"bytes\x0b") + 6
    Path("killed.dat").write_bytes(raw[:size] + bytes(8) + raw[size + 8 :])
    check("killed.dat")


def write_sigmf(stem, captures=(), data=None, **more):
    section = {"core:datatype": "cf32_le", "core:sample_rate": RATE, **more}
    Path(f"{stem}.sigmf-meta").write_text(
        json.dumps({"global": section, "captures": list(captures)})
    )
    Path(f"{stem}.sigmf-data").write_bytes(SAMPLES.tobytes() if data is None else data)
    return [f"{stem}.sigmf-data", f"{stem}.sigmf-meta"]


@pytest.mark.parametrize(
    ("name", "mode"), [("x.sigmf", "w"), ("x.sigmf.gz", "w:gz"), ("x.sigmf.xz", "w:xz")]
)
def test_sigmf_archives(name, mode):
    with tarfile.open(name, mode) as archive:
        for file in write_sigmf("one"):
            archive.add(file, f"folder/{file}")
            archive.add(file, f"folder/._{file}")
    check(name)


def test_one_of_an_archives_recordings_is_chosen():
    with zipfile.ZipFile("x.sigmf.zip", "w") as archive:
        for file in [*write_sigmf("one", data=bytes(8)), *write_sigmf("two")]:
            archive.write(file)
    with pytest.raises(ValueError, match="add one of :one, :two to its name"):
        ngma.io.open_recording("x.sigmf.zip")
    check("x.sigmf.zip:two")


def test_sigmf_with_a_header_before_each_capture():
    captures = [{"core:sample_start": start, "core:header_bytes": 5} for start in (0, 100)]
    data = b"head:" + SAMPLES[:100].tobytes() + b"next:" + SAMPLES[100:].tobytes() + b"end"
    write_sigmf("x", captures, data, **{"core:trailing_bytes": 3})
    check("x")


def test_other_programs_sigmf(reference_file):
    path = reference_file("recordings/V16-beacon-NB-IoT-uplink.sigmf-data")
    with ngma.io.open_recording(path) as recording:
        assert recording.link().sample_rate == 640e3
        assert_array_equal(recording.read().view(np.float32) * 32768, np.fromfile(path, "<i2"))
    Path("x.sigmf-meta").write_bytes(reference_file("recordings/sdrangel.sigmf-meta").read_bytes())
    Path("x.sigmf-data").write_bytes(integers(32))
    check("x.sigmf-meta", 2.0**-23, 3.84e6)


def test_a_script_writes_a_recording_and_opens_it_with_its_link():
    link = ngma.LinkConfig(waveform="otfs", sample_rate=1e6)
    ngma.io.write_recording("x.sigmf-data", ngma.Modem(link).transmit(b"stored"), link)
    with ngma.io.open_recording("x.sigmf-data") as recording:
        samples = np.concatenate([recording.read(10), recording.read(0), *recording])
        (frame,) = ngma.Synchronizer(recording.link()).process(samples, last=True)
        assert ngma.Modem(recording.link()).receive(frame)[0].data == b"stored"


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("x.wav", wav_bytes(16, 1), "x.wav: it has 1 channel; it must have two"),
        ("x.wav", wav_bytes(16)[:30], "x.wav: it cannot be read as a WAV file"),
        ("x.wav", bytes(100), "does not begin as a WAV file does"),
        ("x.sigmf", b"text" * 500, "x.sigmf: it cannot be read as a tar or zip archive"),
        ("x.sigmf", bytes(10240), "holds no .sigmf-meta"),
        ("x.dat", b"\t\x07\x02\x00\x04strt" + bytes(200), "x.dat: a header .* is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(name, contents, message):
    Path(name).write_bytes(contents)
    with pytest.raises(ValueError, match=message):
        ngma.io.open_recording(name)
