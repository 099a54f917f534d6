# SPDX-License-Identifier: GPL-3.0-or-later
"""`rx` never ends with status 0 and wrong or missing bytes, whatever it missed."""

import io
import zlib
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import cli
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.commands import result_here, result_of

LINKS = ["", "--framing lean --frame-bytes 200", "--access rsma", "--access scma-uplink"]


def contents(seed, size):
    return np.random.default_rng(seed).bytes(size)


def link_of(flags):
    words = flags.split()
    given = zip(words[::2], words[1::2], strict=True)
    return ngma.LinkConfig(**{flag[2:]: own for flag, own in given if flag != "--frame-bytes"})


@cache
def bursts_of(data, copies, flags="", packet_bytes=100):
    Path("sent.bin").write_bytes(data)
    words = ["--repeat", copies, "--packet-bytes", packet_bytes, *flags.split()]
    result_here("tx", "sent.bin", "--to", "sent.cf32", *words)
    samples = np.fromfile("sent.cf32", np.complex64)
    frames = ngma.Synchronizer(link_of(flags)).process(samples, last=True)
    return np.split(samples, [round(frame.position) for frame in frames[1:]])


def received(bursts, flags=""):
    """The status, and the file."""
    np.concatenate(bursts).tofile("air.cf32")
    with redirect_stdout(io.StringIO()):
        status = cli.main(["rx", "--from", "air.cf32", "--out", "out", *flags.split()[:2]])
    return status, Path("out/user0.bin").read_bytes()


@pytest.mark.parametrize("flags", LINKS)
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data(), sizes=st.tuples(*[st.sampled_from([60, 300, 399, 450])] * 2))
def test_status_0_means_whole_files(flags, data, sizes):
    files = [contents(seed, size) for seed, size in enumerate(sizes)]
    heard, kept = [], []
    for file in files:
        bursts = bursts_of(file, data.draw(st.integers(1, 2)), flags)
        own = [burst for burst in bursts if data.draw(st.booleans())]
        heard, kept = heard + own, kept + [file] * bool(own)
    if heard:
        status, file = received(heard, flags)
        assert status == 1 or file == b"".join(kept)


@pytest.mark.parametrize("flags", LINKS)
@pytest.mark.parametrize("size", [400, 399, 398, 301])
def test_one_files_head_and_anothers_tail_are_no_file(flags, size):
    one, other = (bursts_of(contents(seed, size), 1, flags) for seed in (0, 1))
    assert received(one, flags) == (0, contents(0, size))
    assert received([*one[:-1], other[-1]], flags)[0] == 1


def test_a_mixture_is_named():
    one, other = (bursts_of(contents(seed, 400), 1) for seed in (0, 1))
    np.concatenate([*one[:2], *other[2:]]).tofile("air.cf32")
    (user,) = result_of("rx", "--from", "air.cf32", "--out", "out", status=1)["users"]
    assert (user["mixed"], user["packets_lost"]) == (True, 0)


def test_an_earlier_transmissions_missing_end_counts():
    one, other = (bursts_of(contents(seed, 400), 1) for seed in (0, 1))
    assert received([*one[:2], *other])[0] == 1


@pytest.mark.parametrize("sizes", [(300, 500), (500, 300), (300, 300), (60, 300), (300, 60)])
def test_a_later_copy_of_another_file_is_appended(sizes):
    files = [contents(seed, size) for seed, size in enumerate(sizes)]
    one, other = (bursts_of(file, 2) for file in files)
    assert received([*one, *other[len(other) // 2 :]]) == (0, b"".join(files))


@pytest.mark.parametrize("heard", [[4, *range(5, 10)], [4, 9, *range(10, 14)]])
def test_a_listener_may_join_at_the_short_last_packet(heard):
    bursts = bursts_of(file := contents(0, 4300), 3, packet_bytes=1000)
    assert received([bursts[own] for own in heard]) == (0, file)


@pytest.mark.parametrize(("flags", "version"), [("", 4), ("--framing lean --frame-bytes 200", 5)])
def test_the_seal_is_as_the_frame_format_says(flags, version):
    file, link = contents(0, 350), link_of(flags)
    frames = ngma.Synchronizer(link).process(np.concatenate(bursts_of(file, 1, flags)), last=True)
    assert [frame.format.header[0] >> 4 for frame in frames[-2:]] == [version - 3, version]
    crcs = [zlib.crc32(bytes([0, 0, i]) + file[100 * i :][:100]) for i in range(4)]
    last = ngma.Modem(link).receive(frames[-1])[-1]
    assert (last.data, last._seal) == (file[300:], sum(crcs) % 65536)
