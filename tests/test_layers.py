# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports run one way: commands > Python blocks > bindings > blocks > kernels."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def includes(path):
    return re.findall(r'^#include [<"](.+)[>"]', path.read_text(), re.MULTILINE)


def test_kernels_see_neither_the_scheduler_nor_pmt():
    pending, seen = list((ROOT / "lib/dsp").rglob("*.[ch]*")), set()
    while pending:
        for name in set(includes(pending.pop())) - seen:
            seen.add(name)
            if name.startswith("gnuradio/ngma/"):
                pending.append(ROOT / "include" / name)
    foreign = {name for name in seen if re.match(r"gnuradio/(?!ngma)|pmt|blocks/|pybind", name)}
    assert foreign == {"gnuradio/fft/fft.h", "gnuradio/digital/crc.h"}


def test_nothing_imports_the_commands():
    sources = [p for p in (ROOT / "python/ngma").rglob("*.py") if p.parent.name != "cli"]
    assert sources
    assert not [path for path in sources if re.search(r"from \.+cli\b", path.read_text())]
