# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of file that came after the first release still open, and are still written."""

import json

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from gnuradio.ngma.io._port_reports import read_report
from numpy.testing import assert_allclose
from scipy.io import loadmat

from support import dense, interface
from support.commands import result_here
from support.releases import RELEASES, two_way_bursts


@pytest.fixture(
    params=[own / "files" for own in RELEASES if (own / "files/link.toml").exists()],
    ids=lambda folder: folder.parent.name,
)
def files(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return request.param


def test_a_link_file_carries_its_packets(files):
    channel = ["--channel", "eva", "--doppler", 1111, "--snr", 20]
    result = result_here("link", "--link", files / "link.toml", *channel, "--packets", 100)
    assert result["packets_ok"] == 100
    assert sim.run(sim.Scenario.load("live").with_link(files / "link.toml"), frames=1).complete


def test_curves_open_whole_and_are_written_with_the_same_names(files):
    stored = json.loads((files / "curves.json").read_text())
    loaded = sim.Curves.load(files / "curves.json")
    again = json.loads(json.dumps(loaded.to_dict()))
    assert not interface.key_paths(stored) - interface.key_paths(again)
    for then, now in zip(stored["curves"], again["curves"], strict=True):
        assert (now["x"], now["points"]) == (then["x"], then["points"])
        scenario = then["runs"][0]["scenario"]
        assert {key: now["runs"][0]["scenario"][key] for key in scenario} == scenario

    loaded.save("curves.mat")
    then, now = (loadmat(path, squeeze_me=True) for path in (files / "curves.mat", "curves.mat"))
    assert set(then["curves"].dtype.names) <= set(now["curves"].dtype.names)
    assert_allclose(now["curves"]["ber"][1], then["curves"]["ber"][1])


def test_the_same_seed_gives_the_same_matrix(files):
    result_here("matrix", "single", "--set", "n=32", "--out", "matrix.npz")
    then, now = np.load(files / "matrix.npz"), np.load("matrix.npz")
    assert set(then) <= set(now)
    assert dense.nmse_db(now["H"], then["H"]) < -80


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_measured_channels(suffix, files):
    stored, found = (
        np.load(files / "measured.npz"),
        ngma.MeasuredChannel.load(files / f"measured{suffix}"),
    )
    assert_allclose(found.taps, stored["taps"])
    assert (found.snapshot_rate_hz, found.tap_rate_hz, found.lead) == (100, 1.92e6, 1)


def test_a_port_report(files):
    user, gains = read_report(files / "port-report.json", ngma.LinkConfig(access="rsma", ports=2))
    assert (user, gains.tolist()) == (1, [1, 0.5j])


def test_an_inspection_keeps_its_arrays(files):
    result_here("inspect", "--from", files.parent / "recordings/default.cf32", "--out", "seen.npz")
    then, now = np.load(files / "inspection.npz"), np.load("seen.npz")
    for name in set(then) - {"findings"}:
        assert now[name].shape == then[name].shape, name


def test_two_way_frames_are_the_same_and_still_arrive(files):
    then = np.fromfile(files / "two-way.cf32", np.complex64)
    assert dense.nmse_db(np.concatenate(two_way_bursts(b"gr-ngma")), then) < -100
    peer = ngma.Station(ngma.LinkConfig(), seed=2)
    peer.hear(then, 0, last=True)
    assert [packet.data for packet in peer.receive()] == [b"gr-ngma"]
