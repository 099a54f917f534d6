# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings as people give them."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from hypothesis import given
from hypothesis import strategies as st

CHOICES = {
    "access": ["single", "scma", "scma-uplink", "rsma"],
    "waveform": ["afdm", "ofdm"],
    "n": [1024, 2048],
    "code_rate": [0.5, 0.6],
    "refinements": [2, 3],
    "common_load": [0.5],
    "codebook": ["io-uplink"],
}
KEYWORDS = st.fixed_dictionaries(
    {}, optional={name: st.sampled_from([None, *own]) for name, own in CHOICES.items()}
)


def described(link):
    settings = link.settings
    plan = link.plan and (link.plan.common_load, link.plan.common_rate, link.plan.private_rate)
    return settings.pop("codebook").codewords.tolist(), settings, plan


@pytest.mark.filterwarnings("ignore")
@given(KEYWORDS, KEYWORDS)
def test_replace_gives_what_the_constructor_does(first, changes):
    replaced = ngma.LinkConfig(**first).replace(**changes)
    assert described(replaced) == described(ngma.LinkConfig(**first | changes))


def test_a_block_keeps_the_links_own_user():
    link = ngma.LinkConfig(access="rsma", port_channel=[[1, 0.5], [0.5j, 1]], user=1)
    assert link.replace(port=1).settings["user"] == 1
    assert ngma.receiver(link).faults() == ngma.port_channel(link, 1).faults() == 0


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3.84M", 3.84e6),
        ("2.45G", 2.45e9),
        (" 30.72 MS/s", 30.72e6),
        ("48k", 48e3),
        ("15.36e3kHz", 15.36e6),
        ("7.68M/2", 3.84e6),
        (np.float32(1e6), 1e6),
    ],
)
def test_numbers_as_people_write_them(text, value):
    assert ngma.LinkConfig(sample_rate=text).sample_rate == value
    assert ngma.Channel(sample_rate=text).settings["sample_rate"] == value
    assert sim.Scenario().replace(sample_rate=text).sample_rate == value


@pytest.mark.parametrize("text", ["3,84M", "1/0", "2.4mhz", "1/2/3", "M", "", 1j, [1]])
def test_what_is_no_number_is_named(text):
    with pytest.raises(ValueError, match=r"sample_rate is .*; it must be a number"):
        ngma.LinkConfig(sample_rate=text)


def test_names_in_any_case():
    link = ngma.LinkConfig(
        access="SCMA_Uplink", waveform="OTFS", receiver="OAMP", code_rate="1/2", n=1024.0
    )
    assert described(link) == described(
        ngma.LinkConfig(access="scma-uplink", waveform="otfs", receiver="oamp")
    )
    assert ngma.Qam("16QAM").bits_per_symbol == ngma.Qam("16-QAM").bits_per_symbol == 4
    assert (
        ngma.Channel("TDL-A", delay_spread_s="30ns").paths
        == ngma.Channel("tdl-a", delay_spread_s=30e-9).paths
    )
    assert ngma.Codebook.find("Huawei").codewords.tolist() == (
        ngma.Codebook.named("huawei").codewords.tolist()
    )


def test_a_scenario_as_people_write_it(tmp_path):
    path = Path(tmp_path, "typed.toml")
    path.write_text(
        'base = "AFDM-SCMA-Downlink"\nwaveform = "AFDM"\nchannel = "EVA"\nreceiver = "Two Stage"\n'
        'c1 = "5/512"\nn = 256.0\nsample_rate = "3.84M"\nebn0_db = "5, 10"\n'
    )
    plain = sim.Scenario.load("afdm-scma-downlink").replace(
        name="typed", c1=5 / 512, n=256, sample_rate=3.84e6, ebn0_db=[5, 10]
    )
    assert dataclasses.asdict(sim.Scenario.load(path)) == dataclasses.asdict(plain)
    assert sim.run(path, frames="1k", errors=1.0).complete
