# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def data(scratch_folder, rng):
    """The contents of data.bin: 30 full packets and a short one."""
    contents = rng.bytes(3050)
    Path("data.bin").write_bytes(contents)
    return contents
