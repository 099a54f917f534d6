# SPDX-License-Identifier: GPL-3.0-or-later
"""Files are sent and received from a script, with none of the commands."""

import json
import logging
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import transfer

from support.commands import run

RADIO = "uhd:type=virtual"


@pytest.fixture(autouse=True)
def photo(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "photo.jpg").write_bytes(rng.bytes(1234))
    return tmp_path / "photo.jpg"


def test_a_recording_holds_the_frames_that_numpy_decodes(photo):
    link = ngma.LinkConfig(waveform="otfs")
    report = transfer.send(photo, "sent.cf32", link, packet_bytes=500)
    assert (report.fields["packets_sent"], report.data_lost) == (3, False)
    frames = ngma.Synchronizer(link).process(np.fromfile("sent.cf32", np.complex64), last=True)
    packets = [ngma.Modem(link).receive(frame)[0].data for frame in frames]
    assert b"".join(packets) == photo.read_bytes()


def test_it_reports_what_the_command_does(photo, tmp_path):
    transfer.send([photo] * 2, "sent.sigmf-data", ngma.LinkConfig(access="scma"), repeat=2)
    report = transfer.receive("sent.sigmf-data", "out")
    assert (tmp_path / "out/user1.bin").read_bytes() == photo.read_bytes()
    assert not report.data_lost
    words = "rx", "--from", "sent.sigmf-data", "--out", "out"
    assert report.fields == json.loads(run(*words, "--json").stdout)
    assert f"{report}\n" == run(*words).stdout


def test_a_loss_is_reported(photo):
    transfer.send(photo, "sent.cf32")
    samples = np.fromfile("sent.cf32", np.complex64)
    samples[: len(samples) // 2].tofile("half.cf32")
    report = transfer.receive("half.cf32", "out", inspect="seen.npz", frames=2)
    assert report.data_lost
    assert report.fields["users"][0]["end_missing"]
    assert len(report.fields["inspection"]["frames"]) == 2


def test_sound_from_another_thread(photo, tmp_path):
    link = ngma.plan_link(0.002, 2, 20, sample_rate=8000).link
    before = signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor() as pool:
        pool.submit(transfer.send, photo, "sent.wav", link, frequency="4k").result()
    assert not transfer.receive("sent.wav", "out", link, frequency=4000).data_lost
    assert (tmp_path / "out/user0.bin").read_bytes() == photo.read_bytes()
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.usefixtures("virtual_usrp")
def test_timed_bursts_on_a_virtual_usrp(photo, caplog):
    caplog.set_level(logging.INFO, "gnuradio.ngma")
    report = transfer.send(photo, RADIO, frequency=1e9, gain=20, interval=0.01, packet_bytes=500)
    assert (report.fields["bursts_acknowledged"], report.fields["late_bursts"]) == (3, 0)
    assert "gain_db 20" in caplog.text
    with pytest.raises(ValueError, match="at least a burst's"):
        transfer.send(photo, RADIO, frequency=1e9, interval=1e-5)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"gian": 3}, "'gian' is no keyword here; it must be one of frequency, gain"),
        ({"gain": 3}, "--gain is 3.0; it needs uhd:ARGS or another radio"),
        ({"interval": -1}, "interval is -1; it must be from 0 to 3600"),
        ({"frequency": "high"}, "frequency is 'high'; it must be a number"),
        ({"repeat": 0}, "repeat is 0"),
        ({"packet_bytes": 0}, "packet_bytes is 0"),
        ({"to": "photo.jpg"}, "both read and written"),
        ({"files": []}, "files"),
        ({"files": [3]}, "files is 3"),
        ({"link": "plan.toml"}, "link is 'plan.toml'; it must be a LinkConfig"),
    ],
)
def test_bad_keywords_are_named(keywords, message, photo):
    with pytest.raises(ValueError, match=message):
        transfer.send(**{"files": photo, "to": "sent.cf32"} | keywords)
    assert len(photo.read_bytes()) == 1234


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"duraton": 1}, "'duraton' is no keyword"),
        ({"frames": 3}, "it needs --inspect"),
        ({"user": 1}, "user is 1; it must be from 0 to 0"),
        ({"link": "plan.toml"}, "link is 'plan.toml'; it must be a LinkConfig"),
    ],
)
def test_a_receiver_names_them_too(keywords, message, photo):
    transfer.send(photo, "sent.cf32")
    with pytest.raises(ValueError, match=message):
        transfer.receive("sent.cf32", "out", **keywords)
