# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import pickle

import numpy as np
import pytest
from chirp_permuted_afdm import ChirpPermutedAfdm
from gnuradio import ngma
from gnuradio.ngma import sim
from mrc_detector import MrcDetector

from support.links import decode

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=[copy.copy, copy.deepcopy, lambda own: pickle.loads(pickle.dumps(own))])
def duplicate(request):
    def checked(original):
        twin = request.param(original)
        assert type(twin) is type(original)
        return twin

    return checked


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"access": "scma", "codebook": ngma.Codebook.named("huawei")},
        {"access": "rsma", "port_channel": [[1, 0.5j], [0.3, 1]], "port": 1},
        {"waveform": ChirpPermutedAfdm(key=3), "receiver": MrcDetector()},
    ],
)
def test_links(settings, duplicate):
    config = ngma.LinkConfig(**settings)
    links = config, duplicate(config), duplicate(config).replace(iterations=None)
    first, *others = (ngma.Modem(link).transmit([b"same"] * config.users) for link in links)
    np.testing.assert_allclose(others, [first] * 2, atol=1e-6)


@pytest.mark.parametrize(
    "waveform",
    [
        ngma.Afdm(32, 4, 0.01, 0.2),
        ngma.Ofdm(32, 4),
        ngma.Otfs(8, 4, 2),
        ngma.Gfdm(8, 5, 0.3, 2, "rrc"),
        ngma.make_waveform("dft-s-ofdm", 32, 4, dft_size=8),
        ngma.LinkConfig(waveform="ocdm", n=32).waveform,
        ngma.LinkConfig(waveform="dft-s-ofdm", n=32).waveform,
        ChirpPermutedAfdm(33, 4, key=1),
    ],
    ids=repr,
)
def test_waveforms(waveform, duplicate):
    cells = np.eye(waveform.n)
    np.testing.assert_array_equal(duplicate(waveform).modulate(cells), waveform.modulate(cells))


def test_codebooks_codes_and_alphabets(duplicate, rng):
    for codebook in ngma.Codebook.named("p-cb1"), ngma.LinkConfig().settings["codebook"]:
        np.testing.assert_allclose(duplicate(codebook).codewords, codebook.codewords, atol=1e-15)
    bits, code, qam = rng.integers(0, 2, 600), ngma.Ldpc(600, 1200, 1), ngma.Qam("64qam")
    np.testing.assert_array_equal(duplicate(code).encode(bits), code.encode(bits))
    np.testing.assert_array_equal(duplicate(qam).map(bits), qam.map(bits))


def test_packets(duplicate):
    config = ngma.LinkConfig()
    burst = ngma.Modem(config).transmit(bytes(range(200)), sequence=7, more=True)
    packets = [*decode(config, burst), *decode(config, burst[:3000])]
    assert [packet.data is None for packet in packets] == [False, True]
    for packet in packets:
        for name in ("user", "sequence", "length", "more", "data", "snr_db", "cfo_hz", "rx_time"):
            assert getattr(duplicate(packet), name) == getattr(packet, name)


def test_scenarios(duplicate):
    scenario = sim.Scenario.load("rsma")
    assert duplicate(scenario) == scenario
