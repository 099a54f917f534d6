# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import importlib.util
import os
import sys

import pytest
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
from PyQt5.QtWidgets import QApplication


@pytest.fixture(scope="session")
def application():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    return QApplication.instance() or QApplication([])


@pytest.fixture(scope="session")
def platform():
    platform = Platform(name="test", prefs=gr.prefs(), version=gr.version())
    platform.build_library()
    return platform


@pytest.fixture
def compile_flowgraph(platform, tmp_path, monkeypatch):
    """Does to a .grc file what grcc does, but reads the block files once. Returns its class."""

    def compile_and_load(path):
        monkeypatch.syspath_prepend(tmp_path)
        assert platform.load_and_generate_flow_graph(str(path), str(tmp_path))[1]
        spec = importlib.util.spec_from_file_location(path.stem, tmp_path / f"{path.stem}.py")
        module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return getattr(module, path.stem)

    yield compile_and_load
    # Left to chance, a later flowgraph's Python block would destroy these on its own thread.
    gc.collect()
