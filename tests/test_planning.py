# SPDX-License-Identifier: GPL-3.0-or-later
"""The planner, and link files."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import ngma
from gnuradio.ngma import sim
from hypothesis import given, settings
from hypothesis import strategies as st

from support.commands import refusal_of, result_of

EVA = 2.6e-6, 1111


def measured(plan, snr_db, frames, **channel):
    scenario = sim.Scenario.load("live").with_link(plan)
    return sim.run(scenario, snr_db=snr_db, frames=frames, workers=1, **channel).points[0]


@pytest.mark.parametrize(
    ("snr_db", "demands", "least"),
    [
        (5, {"packet_bytes": 1500}, 0.95),
        (15, {}, 2.08),
        (25, {"packet_bytes": 1500}, 4.1),
        (8, {"access": "scma"}, 1.1),
        (25, {"access": "scma-uplink", "packet_bytes": 500}, 1.2),
    ],
    ids=str,
)
def test_a_plan_delivers_what_it_says_with_little_to_spare(snr_db, demands, least):
    plan = ngma.plan_link(*EVA, snr_db, **demands)
    point = measured(plan, snr_db, 5)
    assert point.goodput == pytest.approx(plan.throughput_bps / 1.92e6, rel=0.05)
    assert point.goodput > least
    if plan.link.transmitters == 1:
        assert measured(plan, snr_db - 3, 2).bler > 0.5


def test_an_uplinks_plan_has_little_to_spare():
    """At an SNR that limits it. Its codebook has two bits, so from about 17 dB on all is spare.

    4 dB lower, it loses five times what a plan may.
    """
    plan = ngma.plan_link(*EVA, 11, access="scma-uplink", packet_bytes=500)
    assert measured(plan, 11, 40).bler < 0.05
    assert measured(plan, 11 - 4, 40).bler > 5 * 0.02


@settings(max_examples=15)
@given(
    rate=st.sampled_from([8e3, 48e3, 3.84e6, 61.44e6]),
    delay=st.sampled_from([0, 1, 12, 90, 700]),
    doppler=st.sampled_from([0, 1e-6, 1e-4, 1.9e-3]),
    snr_db=st.integers(0, 60),
    size=st.sampled_from([1, 100, 4096]),
    access=st.sampled_from(["single", "scma", "scma-uplink", "rsma", "two-stream"]),
    waiting=st.booleans(),
)
def test_a_plan_covers_its_channel_or_names_a_demand(
    rate, delay, doppler, snr_db, size, access, waiting
):
    link = {"access": access, "sample_rate": rate, "packet_bytes": size, "waiting": waiting}
    try:
        plan = ngma.plan_link(delay / rate, doppler * rate, snr_db, **link)
    except ValueError as error:
        assert any(name in str(error) for name in ("doppler_hz", "snr_db", "packet_bytes"))
        return
    assert plan.link.max_delay_s >= delay / rate * (1 - 1e-9)
    assert plan.link.max_doppler_hz >= doppler * rate * (1 - 1e-9)
    assert plan.link.max_packet_bytes >= size
    assert not plan.link.idle_settings
    assert sum(plan.time.values()) == pytest.approx(1) == sum(plan.power.values())
    assert min(*plan.time.values(), *plan.power.values()) >= 0


def test_the_budget_is_that_of_the_signal():
    plan = ngma.plan_link(*EVA, 15, packet_bytes=1000, modulation="16qam")
    link, packets = plan.link, [bytes(1000)] * plan.packets_in_a_frame
    burst = ngma.Modem(link).transmit(packets)
    assert len(burst) / link.sample_rate == pytest.approx(plan.frame_s)
    assert plan.time["packets"] * len(burst) / 2 * 4 == pytest.approx(8000 * len(packets))
    power = abs(burst) ** 2
    assert plan.power["preamble"] == pytest.approx(power[: 2 * 296].sum() / power.sum(), rel=0.05)


def test_a_planned_packet_is_coded_at_the_planned_rate():
    for size in (60, 333, 1500):
        link = ngma.plan_link(*EVA, 15, packet_bytes=size, waiting=False).link
        rate = ngma.Modem(link).encode(bytes(size))[0].code_rate
        assert rate == pytest.approx(link.settings["code_rate"], abs=0.015)


def test_what_is_given_stays_and_demands_have_their_price():
    given_settings = {"waveform": "otfs", "n": 800, "modulation": "16qam", "antennas": 2}
    assert (
        given_settings.items() <= ngma.plan_link(*EVA, 20, **given_settings).link.settings.items()
    )
    rates = [
        ngma.plan_link(2.6e-6, 20, 15, **more).throughput_bps
        for more in ({"waiting": False}, {}, {"loss": 0.2}, {"loss": 0.2, "antennas": 2})
    ]
    assert np.all(np.diff(rates) > 0)


@pytest.mark.parametrize(
    ("channel", "more", "cause"),
    [
        ((1e-6, 8000, 20), {}, "doppler_hz is 8000; at this sample rate it must be at most 7500"),
        ((1, 1, 20), {}, "max_delay_s is 1; at this sample rate"),
        ((1e-4, 5000, 20), {}, "the pilots of single access would not fit"),
        ((*EVA, 20), {"n": 16384}, "Leave n 16384 to the planner"),
        ((*EVA, -10), {}, "snr_db is -10; on this channel the sturdiest"),
        ((1e-7, 1, 10), {"loss": 0.001}, "snr_db is 10"),
        ((*EVA, np.nan), {}, "snr_db is nan"),
        ((*EVA, 20), {"user_cfo_hz": 5}, "it is for an uplink"),
        ((*EVA, 20), {"access": "rsma", "waveform": "otfs"}, "waveform for rsma"),
    ],
    ids=str,
)
def test_a_demand_that_cannot_be_met_is_named(channel, more, cause):
    with pytest.raises(ValueError, match=cause):
        ngma.plan_link(*channel, **more)


def test_a_link_file_keeps_a_codebook_and_matrices(tmp_path):
    own = ngma.Codebook(ngma.Codebook.named("huawei").codewords[..., ::-1])
    ngma.plan_link(*EVA, 15, access="scma", codebook=own).save(tmp_path / "a.toml")
    found = ngma.LinkConfig.load(tmp_path / "a.toml", threads=3).settings
    assert np.allclose(found["codebook"].codewords, own.codewords)
    assert found["threads"] == 3
    rows = [[1, 0.5j], [0.25, 1]]
    ngma.plan_link(*EVA, 25, access="rsma", port_channel=rows).save(tmp_path / "b.toml")
    assert ngma.LinkConfig.load(tmp_path / "b.toml").settings["port_channel"] == rows


HEAD = 'format = "gr-ngma link"\nversion = 1\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_link_file_as_an_editor_saves_it(encoding, tmp_path):
    text = HEAD + '[link]\nwaveform = "OTFS" # mine\nsample_rate = "4M"\n'
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    link = ngma.LinkConfig.load(tmp_path / "a.toml")
    assert (link.settings["waveform"], link.sample_rate) == ("otfs", 4e6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "its format must be"),
        (HEAD.replace("1", "2") + "[link]", "its version is 2"),
        (HEAD + "n = 5", "the file has 'n'"),
        (HEAD + "link = 5", r"a table \[link\]"),
        (HEAD + "[link]\nnn = 5", "has 'nn'"),
        (HEAD + "[link]\nn = 5", "n is 5"),
        (HEAD + "[link]\nn = 1979-05-27", "n is"),
        (HEAD + "[link]\nprecoders = [1]", "rows of pairs"),
        (HEAD + "[link]\n[traffic]\npacket_bytes = 0", "packet_bytes is 0"),
        (HEAD + "[link", "not TOML"),
    ],
)
def test_a_bad_link_file_is_named(text, cause, tmp_path):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(ValueError, match=f"a.toml: .*{cause}"):
        ngma.LinkConfig.load(tmp_path / "a.toml")


def test_the_commands_take_a_plan(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    channel = ["--doppler", 1111, "--snr", 15]
    plan = result_of(
        "plan", "--max-delay", "2.6us", *channel, "--packet-bytes", 200, "--out", "p.toml"
    )
    count = plan["packets_in_a_frame"]
    carried = result_of(
        "link", "--link", "p.toml", "--channel", "eva", *channel, "--packets", 2 * count
    )
    assert carried["frames"] == 2
    assert carried["throughput_bps"] == pytest.approx(plan["throughput_bps"], rel=0.03)

    Path("a.bin").write_bytes(data := rng.bytes(200 * count + 7))
    for name, flags in [("a.cf32", ["--link", "p.toml"]), ("a.sigmf-data", [])]:
        sent = result_of("tx", "a.bin", "--to", name, "--link", "p.toml", "--modulation", "qpsk")
        assert (sent["packets_sent"], sent["frames"]) == (count + 1, 2)
        result_of("rx", "--from", name, "--out", name + ".out", *flags)
        assert Path(name + ".out/user0.bin").read_bytes() == data
    simulated = result_of("sim", "live", "--link", "p.toml", "--snr", 30, "--frames", 1)
    assert simulated["points"][0]["goodput"] == pytest.approx(
        carried["throughput_bps"] / 1.92e6, rel=0.01
    )
    assert "--max-delay is 1;" in refusal_of("plan", "--max-delay", 1, *channel)
