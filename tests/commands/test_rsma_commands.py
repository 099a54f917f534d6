# SPDX-License-Identifier: GPL-3.0-or-later
from support.commands import refusal_of, result_of, run


def test_files_cross_a_recording(tmp_path, rng):
    files = [tmp_path / f"{user}.bin" for user in range(3)]
    for size, path in zip((950, 1, 400), files, strict=True):
        path.write_bytes(rng.bytes(size))
    recording = tmp_path / "rsma.sigmf-data"
    options = ["--access", "rsma", "--users", 3, "--pilot-layout", "extra-data", "--guard", 70]
    result_of("tx", *files, "--to", recording, *options, "--receiver", "sic-free")
    result_of("rx", "--from", recording, "--out", tmp_path, "--receiver", "sic-free")
    for user, path in enumerate(files):
        assert (tmp_path / f"user{user}.bin").read_bytes() == path.read_bytes()


def test_precoded_loopback():
    options = ["--access", "rsma", "--port-channel", "1, 0.5i; 0.3, 1", "--precoders", "matched"]
    result = result_of("link", *options, "--packets", 20, "--common-share", 0.5)
    assert (result["packets_ok"], result["plan"]["common_share"]) == (40, 0.5)
    payload_s = 2 * 100 * 8 * 20 / result["throughput_bps"]
    assert abs(payload_s - result["signal_s"]) < 1e-9
    assert "rows of complex numbers" in refusal_of("link", "--port-channel", "1;x")


def test_a_hopeless_link_is_warned_of_once():
    options = ["--receiver", "sic-free", "--common-load", 1, "--power-ratio-db", 10]
    finished = run("link", "--access", "rsma", *options, "--packets", 3)
    assert finished.returncode == 1
    assert finished.stderr.count("warning: the private stream cannot be decoded at any SNR") == 1
