# SPDX-License-Identifier: GPL-3.0-or-later
import os
from pathlib import Path

import hypothesis
import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import _native

hypothesis.settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(params=_native.instruction_sets())
def each_instruction_set(request):
    _native.use_instruction_set(request.param)
    assert _native.instruction_set() == request.param
    yield
    _native.use_instruction_set(_native.instruction_sets()[0])


@pytest.fixture
def virtual_usrp(monkeypatch):
    """Lets this process and its children open type=virtual."""
    plug_in = Path(ngma.__file__).parents[3] / "tests/libvirtual_usrp.so"
    if not plug_in.exists():
        pytest.skip("the virtual USRP is not built; it needs UHD's headers")
    monkeypatch.setenv("UHD_MODULE_PATH", str(plug_in))


@pytest.fixture
def virtual_soapy(monkeypatch, tmp_path):
    """Lets it open driver=virtual, and no installed module: some of those search the network."""
    plug_in = Path(ngma.__file__).parents[3] / "tests/libvirtual_soapy.so"
    if not plug_in.exists():
        pytest.skip("the virtual SoapySDR radio is not built; it needs SoapySDR's headers")
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(plug_in))
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(tmp_path))


@pytest.fixture
def reference_file():
    """Finds others' data, which the project may not carry, or skips the test."""
    folder = Path(os.environ.get("NGMA_REFERENCE_DIR", Path(__file__).parents[2] / "shared"))

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is not in {folder}; set NGMA_REFERENCE_DIR to a folder with it")
        return folder / name

    return find
