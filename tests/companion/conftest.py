# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import importlib.util
import subprocess
import sys

import pytest


@pytest.fixture
def compile_flowgraph(tmp_path, tmp_path_factory, monkeypatch):
    """Runs grcc on a .grc file, and returns the class that it makes."""
    # One home for all, so that grcc reads the block files once.
    monkeypatch.setenv("HOME", str(tmp_path_factory.getbasetemp()))

    def compile_and_load(path):
        monkeypatch.syspath_prepend(tmp_path)
        subprocess.run(["grcc", "-o", tmp_path, path], check=True, timeout=120)
        spec = importlib.util.spec_from_file_location(path.stem, tmp_path / f"{path.stem}.py")
        module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return getattr(module, path.stem)

    yield compile_and_load
    # Left to chance, a later flowgraph's Python block would destroy these on its own thread.
    gc.collect()
