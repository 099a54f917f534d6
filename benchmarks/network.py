# SPDX-License-Identifier: GPL-3.0-or-later
"""The real ping and iperf3 through `ngma net`, between two network namespaces that it makes.

It needs root, iproute2, iputils-ping and iperf3. The channel is EVA at 15 dB, in real time.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from gnuradio import ngma

SAMPLE_RATE, DOPPLER_HZ, SNR_DB = 1e6, 300, 15
# Short symbols keep a small packet's frame short.
LINK = f"--sample-rate {SAMPLE_RATE} --n 512 --channel-taps 8"
CHANNEL = f"--channel eva --doppler {DOPPLER_HZ} --snr {SNR_DB}"


class Host:
    def __init__(self, number: int, flags: str, stack: ExitStack) -> None:
        self.address, self._flags, self._stack = f"10.7.0.{number}", flags, stack
        self._namespace = f"ngma-benchmark-{os.getpid()}-{number}"
        subprocess.run(["ip", "netns", "add", self._namespace], check=True)
        stack.callback(subprocess.run, ["ip", "netns", "delete", self._namespace])
        self.run("ip tuntap add dev ngma0 mode tun")
        self.run(f"ip address add {self.address}/24 dev ngma0")
        self.run("ip link set ngma0 up")
        self.start()

    def spawn(self, line: str) -> subprocess.Popen[str]:
        words = ["ip", "netns", "exec", self._namespace, *line.split()]
        process = subprocess.Popen(
            words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def run(self, line: str) -> str:
        return self.spawn(line).communicate()[0]

    def start(self) -> None:
        self.station = self.spawn(f"ngma net {self._flags}")
        if not any("is on the link" in line for line in self.station.stdout or ()):
            raise RuntimeError(f"ngma net {self._flags} did not start")


@contextmanager
def hosts(radios: str = "", link: str = LINK) -> Iterator[list[Host]]:
    """`radios` are their flags, in which {air} stands for a file that both share."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        plug_ins = Path(ngma.__file__).parents[3] / "tests"
        os.environ["UHD_MODULE_PATH"] = str(plug_ins / "libvirtual_usrp.so")
        # No installed module is loaded: some of those search the network.
        os.environ["SOAPY_SDR_PLUGIN_PATH"] = str(plug_ins / "libvirtual_soapy.so")
        os.environ["SOAPY_SDR_ROOT"] = folder
        flags = [
            f"{radios.format(air=f'{folder}/air')} --gain 20 --rx-gain 20 "
            f"--frequency {433 + 3 * own}e6 --rx-frequency {436 - 3 * own}e6"
            if radios
            else f"--to zmq:ipc://{folder}/{own} --from zmq:ipc://{folder}/{1 - own} "
            f"{CHANNEL} --seed {own}"
            for own in range(2)
        ]
        yield [Host(own + 1, f"{flags[own]} {link}", stack) for own in range(2)]


def _ping(near: Host, far: Host, count: int = 1000, interval_s: float = 0.03) -> None:
    near.run(f"ping -c 1 -w 10 {far.address}")
    printed = near.run(f"ping -c {count} -i {interval_s} {far.address}")
    times_ms = [float(own) for own in re.findall(r"time=([\d.]+) ms", printed)]
    print(
        f"{len(times_ms)} of {count} pings | median {np.median(times_ms):.1f} ms | "
        f"worst {max(times_ms):.0f} ms | {printed.count('DUP')} doubled"
    )


def ping() -> None:
    with hosts() as (near, far):
        _ping(near, far)


def virtual_radios() -> None:
    soapy = "soapy:driver=virtual,air={air},model="
    for name, radios in {
        "B210": "--to uhd:type=virtual,model=b2xx,air={air}",
        "LimeSDR": f"--to {soapy}lime",
        "bladeRF": f"--to {soapy}bladerf",
        "HackRF and RTL-SDR": f"--to {soapy}hackrf --from {soapy}rtlsdr",
    }.items():
        print(name, end=" | ")
        with hosts(radios) as (near, far):
            _ping(near, far, 500)


def tcp() -> None:
    alone = f"ngma link --reliable {LINK} {CHANNEL} --packet-bytes 1500 --packets 1000 --json"
    link_bps = json.loads(subprocess.check_output(alone.split()))["throughput_bps"]
    for has_ping in (False, True):
        with hosts() as (near, far):
            far.spawn(f"iperf3 --server --one-off --bind {far.address}")
            near.run(f"ping -c 3 -w 10 {far.address}")
            upload = near.spawn(f"iperf3 --client {far.address} --time 20 --json")
            if has_ping:
                time.sleep(3)
                print("Beside TCP", end=" | ")
                _ping(near, far, 150, 0.1)
            report = json.loads(upload.communicate()[0])
        tcp_bps = report["end"]["sum_received"]["bits_per_second"]
        print(f"TCP {tcp_bps / 1e6:.2f} of {link_bps / 1e6:.2f} Mbit/s | {tcp_bps / link_bps:.0%}")


def idle() -> None:
    """The share of a core that a station takes over ZeroMQ, while there is nothing to carry."""

    def cpu_s(host: Host) -> float:
        fields = Path(f"/proc/{host.station.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    for rate in (SAMPLE_RATE, SAMPLE_RATE / 4, SAMPLE_RATE / 16):
        with hosts(link=LINK.replace(str(SAMPLE_RATE), str(rate))) as (near, _):
            time.sleep(2)
            before_s = cpu_s(near)
            time.sleep(5)
            print(f"{rate / 1e3:g} kS/s | {(cpu_s(near) - before_s) / 5:.0%} of a core")


def restarts() -> None:
    """The first answer to a ping, from when the new program says it runs, and from its start."""
    with hosts() as both:
        pings, moments_s = both[0].spawn(f"ping -D -i 0.02 {both[1].address}"), []
        for host in 3 * both:
            time.sleep(2)
            host.station.kill()
            host.station.wait()
            started_s = time.time()
            host.start()
            moments_s.append((started_s, time.time()))
        time.sleep(2)
        pings.terminate()
        printed = pings.communicate()[0]
    answers_s = np.array(re.findall(r"\[([\d.]+)\] \d+ bytes", printed), float)
    delays_s = [answers_s[answers_s > own[1]][0] - np.array(own) for own in moments_s]
    launched_s, running_s = np.max(delays_s, axis=0)
    print(
        f"Worst of {len(delays_s)} restarts | {running_s:.2f} s after it runs | {launched_s:.2f} s "
        f"after its start | {printed.count('DUP')} doubled | {printed.count('wrong data')} wrong"
    )


PARTS = {part.__name__: part for part in (ping, virtual_radios, tcp, idle, restarts)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
