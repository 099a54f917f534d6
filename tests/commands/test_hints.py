# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording that does not decode, and what `rx` makes of it."""

import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from scipy.signal import resample_poly

from support import links
from support.commands import result_of, run

LINK = ngma.LinkConfig()
PACKETS = [[bytes([i] * 100)] for i in range(8)]


def heard(link=LINK, packets=PACKETS, model="awgn", snr_db=25):
    samples = np.concatenate(links.bursts(link, packets))
    return ngma.Channel(model, link, snr_db=snr_db).process(samples)


def moved(samples, hz, rate):
    return samples * np.exp(2j * np.pi * hz / rate * np.arange(len(samples)))


def hint_for(samples, *flags):
    samples.astype(np.complex64).tofile("x.cf32")
    return result_of("rx", "--from", "x.cf32", "--out", "out", *flags, status=1)["hint"]


@pytest.mark.parametrize(
    ("spoil", "rate", "flags"),
    [
        (np.conj, 3.84e6, "--conjugate"),
        (lambda x: x.imag + 1j * x.real, 3.84e6, "--conjugate"),
        (lambda x: moved(x, 1e6, 3.84e6), 3.84e6, "--offset 1M"),
        (lambda x: moved(resample_poly(x, 3, 1), -3.3e6, 11.52e6) + 0.3, 11.52e6, "--offset -3.3M"),
        (lambda x: moved(x.conj(), 400e3, 3.84e6), 3.84e6, "--offset 400k --conjugate"),
    ],
)
def test_the_hint_names_flags_that_make_it_decode(spoil, rate, flags):
    hint = hint_for(spoil(heard()), "--recording-rate", rate)
    assert "--waveform" not in hint
    for own in (flags, re.fullmatch("Packets arrive with (.*?), as .*", hint)[1]):
        assert re.findall("--[a-z]+", own) == re.findall("--[a-z]+", flags)
        result_of("rx", "--from", "x.cf32", "--recording-rate", rate, "--out", "out", *own.split())
        assert Path("out/user0.bin").read_bytes() == b"".join(packet for (packet,) in PACKETS)


def test_a_needless_correction_is_named():
    assert "without --offset and --conjugate" in hint_for(heard(), "--conjugate")


def test_the_senders_waveform_and_access_are_found():
    link = ngma.LinkConfig(waveform="otfs", access="scma")
    hint = hint_for(heard(link, [packets * 6 for packets in PACKETS]))
    assert "--waveform otfs --access scma: check that --waveform" in hint


def test_another_signal_is_not_blamed_on_the_waveform(reference_file):
    path = reference_file("recordings/V16-beacon-NB-IoT-uplink.sigmf-data")
    printed = run("rx", "--from", path, "--out", "out").stdout
    assert "No frame was found" in printed
    assert "--waveform" not in printed


def test_frames_that_are_too_weak_show_their_snr():
    link = ngma.LinkConfig(modulation="64qam", code_rate=0.75)
    hint = hint_for(heard(link, [[bytes(1000)]] * 5, snr_db=9))
    assert float(re.search(r"SNR of (\S+) dB", hint)[1]) == pytest.approx(9, abs=0.7)
    assert "lower --modulation" in hint
    printed = run("link", "--modulation", "64qam", "--snr", 3, "--packets", 5).stdout
    assert re.search(r"0 +5 +0 +[23]\.\d", printed)
    assert "these frames need about" in printed


def test_strong_frames_that_fail_point_to_the_codebook():
    link = ngma.LinkConfig(access="scma", codebook="huawei")
    hint = hint_for(heard(link, [packets * 6 for packets in PACKETS]), "--access", "scma")
    assert float(re.search(r"SNR of (\S+) dB", hint)[1]) == pytest.approx(25, abs=1)
    assert "is enough for these frames" in hint
    assert "--codebook" in hint
