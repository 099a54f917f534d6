# SPDX-License-Identifier: GPL-3.0-or-later
"""Two hosts in network namespaces of their own, each with a TUN device and `ngma net`."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest


class Host:
    def __init__(self, number):
        self.address, self.station = f"10.7.0.{number}", None
        self._namespace = f"ngma-test-{os.getpid()}-{number}"

    def command(self, *words):
        return ["ip", "netns", "exec", self._namespace, *map(str, words)]

    def run(self, *words):
        return subprocess.run(self.command(*words), capture_output=True, text=True, timeout=200)

    def make(self):
        if not (shutil.which("ip") and shutil.which("ping") and Path("/dev/net/tun").exists()):
            pytest.skip("this needs ip, ping and /dev/net/tun")
        steps = [
            ["ip", "netns", "add", self._namespace],
            self.command("ip", "tuntap", "add", "dev", "ngma0", "mode", "tun", "user", 65534),
            self.command("ip", "address", "add", f"{self.address}/24", "dev", "ngma0"),
            self.command("ip", "link", "set", "ngma0", "up"),
            self.command("ip", "link", "set", "lo", "up"),
        ]
        for step in steps:
            if (done := subprocess.run(step, capture_output=True, text=True)).returncode:
                pytest.skip(f"network namespaces or TUN are not allowed here: {done.stderr}")

    def start(self, *flags):
        """Returns what it said before it was ready."""
        self.station = subprocess.Popen(
            self.command("ngma", "net", "--json", *flags),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        said = ""
        while "is on the link" not in said:
            said += (line := self.station.stderr.readline())
            assert line, said
        return said

    def stop(self, how=signal.SIGINT):
        self.station.send_signal(how)
        output, _ = self.station.communicate(timeout=60)
        return output and json.loads(output)

    def remove(self):
        if self.station and self.station.poll() is None:
            self.stop(signal.SIGKILL)
        if shutil.which("ip"):
            subprocess.run(["ip", "netns", "delete", self._namespace], capture_output=True)
