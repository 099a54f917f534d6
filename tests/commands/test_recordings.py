# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr
from scipy.signal import resample_poly

from support.commands import refusal_of, result_of, run
from support.flowgraphs import finish, source_of

BURST = 4912
STORED = Path(__file__).parent / "stored"


@pytest.fixture
def samples(data):
    assert result_of("tx", "data.bin", "--to", "sent.cf32")["packets_sent"] == 31
    return np.fromfile("sent.cf32", np.complex64)


def received(source, *arguments):
    result_of("rx", "--from", source, "--out", "out", *arguments)
    return Path("out/user0.bin").read_bytes()


def describe(datatype="cf32_le", sample_rate=3.84e6, **more):
    section = {"core:datatype": datatype, "core:sample_rate": sample_rate, **more}
    return json.dumps({"global": section, "captures": [{"core:sample_start": 0}]}, indent=1)


def test_raw_recordings(data, samples):
    assert received("sent.cf32") == data
    np.round(samples.view(np.float32) * 32767).astype("<i2").tofile("sent.ci16")
    assert received("sent.ci16") == data
    Path("capture.dat").write_bytes(resample_poly(samples, 5, 2).astype("<c8").tobytes() + b"cut")
    assert received("capture.dat", "--format", "cf32_le", "--recording-rate", 9.6e6) == data


def test_sigmf_carries_the_link(data):
    Path("other.bin").write_bytes(b"other")
    link = ["--access", "scma", "--waveform", "otfs", "--codebook", "huawei", "--sample-rate", 1e6]
    result_of("tx", "other.bin", "data.bin", "--to", "a.b.sigmf-data", *link, "--packet-bytes", 333)
    result = result_of("rx", "--from", "a.b.sigmf-meta", "--out", "out", "--user", 1)
    assert (result["frames"], result["packets_ok"]) == (10, 10)
    assert [path.name for path in Path("out").iterdir()] == ["user1.bin"]
    assert Path("out/user1.bin").read_bytes() == data


@pytest.mark.parametrize("path", sorted(STORED.glob("*.sigmf-data")), ids=lambda path: path.stem)
def test_stored_recordings_still_open(path):
    assert received(path) == b"gr-ngma"


def test_lost_packets_leave_reported_gaps_of_zeros(data, samples):
    bursts = np.split(samples, np.arange(1, 31) * BURST)
    bursts[20][2000:] = 0
    np.concatenate([*bursts[1:5], *bursts[7:]]).tofile("holes.cf32")
    result = result_of("rx", "--from", "holes.cf32", "--out", "out", status=1)
    gaps = [(gap["offset"], gap["bytes"]) for gap in result["users"][0]["gaps"]]
    assert (result["packets_ok"], gaps) == (27, [(0, 100), (500, 200), (2000, 100)])
    expected = bytearray(data)
    for offset, size in gaps:
        expected[offset : offset + size] = bytes(size)
    assert Path("out/user0.bin").read_bytes() == expected
    assert "200 at 500" in run("rx", "--from", "holes.cf32", "--out", "out").stdout


def test_a_missing_end_is_reported(data, samples):
    samples[: 10 * BURST].tofile("short.cf32")
    result = result_of("rx", "--from", "short.cf32", "--out", "out", status=1)
    assert result["users"][0]["end_missing"]
    assert Path("out/user0.bin").read_bytes() == data[:1000]


def test_a_restarted_transmitter_is_appended(data, samples):
    np.tile(samples, 2).tofile("twice.cf32")
    assert received("twice.cf32") == 2 * data


@pytest.mark.parametrize(
    "order",
    [
        [*range(21), 20, *range(21, 31)],
        [0, *range(31)],
        [*range(25), *range(20, 31)],
        [*range(20), 21, 22, 20, *range(23, 31), 30],
    ],
    ids=["twice", "the first twice", "an overlap", "late"],
)
def test_a_repeated_packet_counts_once_and_a_late_one_fills_its_gap(order, data, samples):
    bursts = np.split(samples, np.arange(1, 31) * BURST)
    np.concatenate([bursts[i] for i in order]).tofile("again.cf32")
    (user,) = result_of("rx", "--from", "again.cf32", "--out", "out")["users"]
    assert (user["duplicates"], user["restarts"], user["gaps"]) == (len(order) - 31, 0, [])
    assert Path("out/user0.bin").read_bytes() == data


def test_a_run_that_decodes_nothing_keeps_the_earlier_file(data, samples):
    assert received("sent.cf32") == data
    for bad in (np.zeros_like(samples), samples[:2000]):
        bad.tofile("bad.cf32")
        finished = run("rx", "--from", "bad.cf32", "--out", "out")
        assert (finished.returncode, Path("out/user0.bin").read_bytes()) == (1, data)
        assert "the earlier file is kept" in finished.stdout


@pytest.mark.parametrize("rate", [2.5e6, 5e6, 15.36e6])
def test_gnu_radios_sigmf_sink_at_another_rate(rate, data, samples):
    flowgraph = gr.top_block()
    sink = blocks.sigmf_sink_minimal(8, "theirs", rate, 2.4e9, "", "", "", True)
    flowgraph.connect(source_of(resample_poly(samples, int(rate / 1e4), 384)), sink)
    finish(flowgraph)
    assert received("theirs.sigmf-data") == data


@pytest.mark.parametrize(
    ("datatype", "stored", "scale", "offset"),
    [("ci16_le", "<i2", 3e4, 0), ("cf64_be", ">f8", 1, 0), ("cu8", "u1", 127, 128)],
)
def test_sample_formats(datatype, stored, scale, offset, data, samples):
    (samples.view(np.float32) * scale + offset).astype(stored).tofile("x.sigmf-data")
    Path("x.sigmf-meta").write_text(describe(datatype))
    assert received("x.sigmf-data") == data


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_metadata_from_a_windows_editor(encoding, data, samples):
    samples.tofile("x.sigmf-data")
    text = describe(sample_rate=3840000, note="MARK").replace("MARK", "5 µs")
    Path("x.sigmf-meta").write_text(text, encoding, newline="\r\n")
    assert received("x.sigmf-data") == data


@pytest.mark.parametrize(
    ("metadata", "message"),
    [
        (None, "x.sigmf-meta is missing"),
        ("{", "it is not JSON"),
        ("[]", "must lie in a JSON object"),
        (describe("rf32_le"), "'rf32_le'; it must be a complex one"),
        (describe(sample_rate="fast"), "core:sample_rate is 'fast'; it must be a number"),
        (describe(sample_rate=1e9), "rate of 1e+09 S/s does not suit"),
        (describe(**{"core:num_channels": 0}), "core:num_channels is 0; it must be from 1"),
        (describe(**{"core:dataset": "../y"}), "must name a file in the same folder"),
        (describe(**{"ngma:version": 99}), "ngma:version is 99"),
        (describe(**{"ngma:link": {"n": -1}}), "n is -1"),
    ],
)
def test_bad_metadata_is_named_and_earlier_output_is_kept(metadata, message):
    Path("x.sigmf-data").write_bytes(bytes(800))
    Path("user0.bin").write_bytes(b"earlier")
    if metadata:
        Path("x.sigmf-meta").write_text(metadata)
    (line,) = refusal_of("rx", "--from", "x.sigmf-data", "--out", ".").splitlines()
    assert message in line
    assert Path("user0.bin").read_bytes() == b"earlier"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rx --from one.cf32 --out o --offset 2M", "--offset is 2e+06; it must be within half"),
        ("rx --from one.cf32 --out o --format cs12", "'cs12'; it must be a complex one"),
        ("tx - - --access scma --to x.cf32", "- is given twice"),
        (
            "tx data.bin --to x.mp3",
            "x.mp3; it must be uhd:ARGS, soapy:ARGS, audio:NAME, NAME.wav, NAME.cf32 or",
        ),
        ("tx data.bin --to absent/x.cf32", "absent/x.cf32: No such file"),
        ("tx data.bin --to x.cf32 --gain 3", "--gain is 3.0; it needs uhd:ARGS"),
        ("tx empty.cf32 --to x.cf32", "there must be data to send"),
        ("tx one.cf32 --to one.cf32", "both read and written"),
        ("tx data.bin --to full.cf32", "full.cf32: No space left"),
        ("rx --from empty.cf32 --out o", "holds no samples"),
        ("rx --from data.bin --out o", "or come with --format"),
        ("rx --from one.cf32 --out o --user 1", "--user is 1; it must be from 0 to 0"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, data):
    Path("empty.cf32").touch()
    Path("one.cf32").write_bytes(bytes(8))
    Path("full.cf32").symlink_to("/dev/full")
    (line,) = refusal_of(*arguments.split()).splitlines()
    assert message in line
