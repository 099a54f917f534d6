# SPDX-License-Identifier: GPL-3.0-or-later
"""A setting that the chosen parts do not use draws a warning, is checked, and is not stored."""

import json
import warnings

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim

from support import losses
from support.commands import run

pytestmark = pytest.mark.filterwarnings("error")

IDLE = [
    ({}, {"subsymbols": 9}, "it is for waveform gfdm, not afdm"),
    ({"waveform": "ofdm"}, {"c1": 0.1}, "it is for waveform afdm"),
    ({"access": "rsma"}, {"c1": 0.1}, "access is rsma"),
    ({}, {"codebook": "huawei"}, "access scma or scma-uplink"),
    ({}, {"quadrature_delay": 5}, "access scma"),
    ({}, {"users": 3}, "access rsma"),
    ({}, {"port_channel": [[1, 0], [0, 1]]}, "access rsma"),
    ({"access": "scma"}, {"modulation": "16qam"}, "access single, rsma or two-stream"),
    ({"access": "scma"}, {"mpa_iterations": 1}, "the receiver is oamp"),
    ({"receiver": "lmmse"}, {"damping": 0.1}, "the receiver is lmmse"),
    ({"access": "rsma", "receiver": "sic-free"}, {"iterations": 1}, "the receiver is sic-free"),
    ({"access": "rsma", "receiver": "sic"}, {"damping": 0.1}, "the receiver is sic"),
    ({"access": "rsma", "waveform": "ofdm"}, {"guard": 3}, "waveform afdm"),
    ({"estimator": "threshold"}, {"refinements": 0}, "estimator is threshold"),
]


@pytest.mark.parametrize(("link", "idle", "cause"), IDLE, ids=str)
def test_a_link_says_so_and_is_right(link, idle, cause):
    with pytest.warns(UserWarning, match=f"{next(iter(idle))} is .* no effect: .*{cause}"):
        config = ngma.LinkConfig(**link, **idle)
    assert list(config.idle_settings) == list(idle)
    links = config, ngma.LinkConfig(**link)
    np.testing.assert_array_equal(*(ngma.Modem(c).transmit([b"x"] * c.users) for c in links))
    np.testing.assert_array_equal(*(losses.losses(c, 5, 10, known=False) for c in links))


def test_it_is_said_once_and_applies_when_the_part_is_chosen():
    with pytest.warns(UserWarning, match="subsymbols"):
        config = ngma.LinkConfig(subsymbols=5)
    ngma.transmitter(config)
    assert config.replace(waveform="gfdm").waveform.subsymbols == 5


def test_defaults_draw_no_warning():
    for access in ("single", "scma", "scma-uplink", "rsma"):
        assert not ngma.LinkConfig(**ngma.LinkConfig(access=access).settings).idle_settings
    for name in sim.Scenario.names():
        sim.run(name, frames=1, ebn0_db=20)


@pytest.mark.parametrize("idle", [{"subsymbols": 0}, {"prototype": "x"}, {"common_load": 2}])
def test_it_is_still_checked(idle):
    for make in ngma.LinkConfig, lambda **keys: sim.run("scma-flat", frames=1, **keys):
        with pytest.raises(ValueError, match=f"{next(iter(idle))} is .* must be"):
            make(**idle)


@pytest.mark.parametrize(
    "idle",
    [{"c1": 0.2}, {"paths": 2}, {"doppler_hz": 9}, {"damping": 0.2}, {"rounds": 5}, {"users": 3}],
)
def test_the_simulator_says_so_and_does_not_store_it(idle, tmp_path):
    (key,) = idle
    with pytest.warns(UserWarning, match=f"{key} is .* no effect"):
        result = sim.run("scma-flat", frames=20, ebn0_db=4, **idle)
    assert result == sim.run("scma-flat", frames=20, ebn0_db=4)
    assert key in result.unused
    result.save(tmp_path / "out.csv")
    names, values = (line.split(",") for line in (tmp_path / "out.csv").read_text().splitlines())
    assert values[names.index(key)] == ""


def test_a_recording_does_not_store_it_and_an_old_one_may_hold_anything(tmp_path):
    (tmp_path / "data").write_bytes(b"hello")
    with warnings.catch_warnings():
        warnings.simplefilter("default")
        sent = run("tx", tmp_path / "data", "--to", tmp_path / "a.sigmf-data", "--subsymbols", "9")
    assert "subsymbols is 9, but has no effect" in sent.stderr
    document = json.loads((path := tmp_path / "a.sigmf-meta").read_text())
    assert document["global"]["ngma:link"]["subsymbols"] == 7
    document["global"]["ngma:link"]["subsymbols"] = 0
    path.write_text(json.dumps(document))
    assert run("rx", "--from", path, "--out", tmp_path / "out").returncode == 0
