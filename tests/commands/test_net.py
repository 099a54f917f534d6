# SPDX-License-Identifier: GPL-3.0-or-later
"""The real ping, between two network namespaces. benchmarks/network.py measures its times."""

import itertools
import re
import signal
from contextlib import ExitStack

import pytest

from support.commands import refusal_of
from support.namespaces import Host

NARROW = ["--sample-rate", 250e3, "--n", 256, "--channel-taps", 8]
EVA = ["--channel", "eva", "--doppler", 100, "--snr", 15]


@pytest.fixture
def hosts():
    with ExitStack() as stack:
        both = [Host(1), Host(2)]
        for host in both:
            stack.callback(host.remove)
            host.make()
        yield both


def over_zeromq(tmp_path, own):
    to, source = (f"zmq:ipc://{tmp_path}/{number}" for number in (own, 1 - own))
    return ["--to", to, "--from", source, *NARROW, *EVA, "--seed", own]


def answered(host, peer, count, *flags):
    """The first `count` numbers that come back. Given a deadline, ping waits for so many."""
    printed = host.run("ping", "-c", count, "-i", 0.03, "-w", 100, *flags, peer.address).stdout
    assert "DUP" not in printed
    assert "wrong data" not in printed
    return [int(own) for own in re.findall(r"bytes from .* icmp_seq=(\d+)", printed)][:count]


def test_ping_loses_nothing_and_outlives_a_restart_of_either_end(hosts, tmp_path):
    for own, host in enumerate(hosts):
        assert "Nothing is encrypted" in host.start(*over_zeromq(tmp_path, own))
    assert answered(*hosts, 40) == list(range(1, 41))
    assert answered(*hosts[::-1], 5, "-s", 3000) == list(range(1, 6))
    for own in (1, 0):
        hosts[own].stop(signal.SIGKILL)
        hosts[own].start(*over_zeromq(tmp_path, own))
        numbers = answered(*hosts, 10)
        assert numbers == list(range(numbers[0], numbers[0] + 10))
    result = hosts[1].stop()
    assert (result["sessions"], result["refused"]) == (2, 0)


def on_radios(hosts, radios, *flags):
    for host, sent, heard in zip(hosts, (1e9, 1.1e9), (1.1e9, 1e9), strict=True):
        tuning = ["--frequency", sent, "--rx-frequency", heard, "--gain", 20, "--rx-gain", 20]
        said = host.start(*radios, *tuning, *NARROW, *flags)
    return said


@pytest.mark.parametrize("antennas", [1, 2])
def test_ping_through_virtual_b210s(antennas, hosts, tmp_path, virtual_usrp):
    radio = ["--to", f"uhd:type=virtual,model=b2xx,air={tmp_path}/air"]
    on_radios(hosts, radio, "--antennas", antennas)
    assert answered(*hosts, 40) == list(range(1, 41))


@pytest.mark.parametrize(
    ("sender", "hearer", "rate"), [("hackrf", "rtlsdr", 16e6), ("lime", "lime", 4.08e6)]
)
def test_ping_through_cheap_radios(sender, hearer, rate, hosts, tmp_path, virtual_soapy):
    to, source = (f"soapy:driver=virtual,air={tmp_path}/air,model={m}" for m in (sender, hearer))
    assert f"sample_rate {rate}" in on_radios(hosts, ["--to", to, "--from", source])
    assert answered(*hosts, 10) == list(range(1, 11))


def test_a_lone_hackrf_is_refused(hosts, virtual_soapy):
    flags = "--to soapy:driver=virtual,model=hackrf --frequency 1e9 --rx-frequency 2e9 --duration 1"
    finished = hosts[0].run("ngma", "net", *flags.split())
    assert (finished.returncode, "cannot listen while it sends" in finished.stderr) == (2, True)


def test_a_flood_does_not_stand_before_a_ping(hosts, tmp_path):
    """The flood would take half a minute. That the ping overtakes it shows in the counts."""
    for own, host in enumerate(hosts):
        host.start(*over_zeromq(tmp_path, own))
    assert answered(*hosts, 1) == [1]
    flood = (
        "import socket, time; own = socket.socket(type=socket.SOCK_DGRAM)\n"
        f"for _ in range(600): own.sendto(bytes(1400), ('{hosts[1].address}', 9)); time.sleep(1e-3)"
    )
    hosts[0].run("python3", "-c", flood)
    assert answered(*hosts, 1) == [1]
    result = hosts[0].stop()
    assert result["dropped"] > 200 > result["confirmed"]


@pytest.mark.parametrize(
    ("peers_flags", "hint"),
    [(None, "No peer is heard"), (["--waveform", "ofdm"], "other settings")],
)
def test_packets_that_no_peer_answers_are_a_loss(peers_flags, hint, hosts, tmp_path):
    hosts[0].start(*over_zeromq(tmp_path, 0))
    if peers_flags:
        hosts[1].start(*over_zeromq(tmp_path, 1), *peers_flags)
    for host, peer in (hosts, hosts[::-1]):
        host.run("ping", "-c", 1, "-w", 1, peer.address)
    assert any(hint in line for line in itertools.islice(hosts[0].station.stderr, 5))
    assert hosts[0].stop()["confirmed"] == 0
    assert hosts[0].station.returncode == 1


def test_it_binds_to_loopback_and_needs_no_privilege(hosts):
    host = hosts[0]
    without = "setpriv", "--bounding-set=-all", "--inh-caps=-all", "ngma", "net", "--duration", 0
    flags = "--to", "zmq:5555", "--from", "zmq:5556", *NARROW, "--antennas", 2
    assert "it is another user's" in host.run(*without, *flags).stderr
    host.run("ip", "tuntap", "add", "dev", "mine", "mode", "tun", "user", 0)
    assert host.run(*without, *flags, "--interface", "mine").returncode == 0
    host.start(*flags)
    assert re.findall(r"(\S+):5555", host.run("ss", "-Hltn").stdout) == ["127.0.0.1"]
    assert "another program has it" in host.run("ngma", "net", *flags).stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--to zmq:5555", "--from is missing"),
        ("--to zmq:5555 --from zmq:localhost:5555", "each station needs its own"),
        ("--to zmq:five --from zmq:5555", "it must be zmq:PORT"),
        ("--to zmq:5555 --from zmq:5556 --rx-gain 3", "--rx-gain is 3"),
        ("--to zmq:5555 --from zmq:5556 --interface lo", "it is not a TUN device"),
        ("--to uhd:type=absent --snr 3", "--snr is given; the emulator is for"),
        ("--to uhd:type=absent --frequency 1e9", "--rx-frequency is missing"),
        ("--to uhd:type=absent --frequency 1e9 --rx-frequency 1.001e9", "Hz apart"),
    ],
)
def test_mistakes_are_named(flags, message):
    with ExitStack() as stack:
        stack.callback((host := Host(1)).remove)
        host.make()
        finished = host.run("ngma", "net", *flags.split())
    assert (finished.returncode, message in finished.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "message"), [("ngma-absent", "ip tuntap add dev ngma-absent"), ("a;b", "letters")]
)
def test_an_interface_that_is_not_there(name, message):
    assert message in refusal_of("net", "--interface", name, "--to", "zmq:5555")
