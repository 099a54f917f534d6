# SPDX-License-Identifier: GPL-3.0-or-later
"""A result says what was simulated, and a scenario's own values follow what the user changes."""

import pytest
from gnuradio import ngma
from gnuradio.ngma import sim


def test_frames_are_stored_with_the_code_that_they_have():
    with pytest.warns(match="code_rate is 0, but whole frames always have a code"):
        found = sim.curves(
            "single", {"realism": ["known", "frames"]}, code_rate=0, ebn0_db=9, frames=2
        )
    assert [curve.results[0].scenario.code_rate for curve in found.curves] == [0, 0.5]


@pytest.mark.parametrize(
    ("name", "keys", "expected"),
    [
        ("embedded-pilot", {}, ("pilots", "embedded", "oamp")),
        ("embedded-pilot", {"waveform": "dft-s-ofdm"}, ("pilots", "inserted", "oamp")),
        ("live", {"access": "scma"}, ("frames", "embedded", "oamp")),
        ("live", {"access": "rsma"}, ("frames", "auto", "joint")),
    ],
)
def test_auto_is_stored_as_what_it_chose_and_that_runs_the_same(name, keys, expected):
    result = sim.run(name, snr_db=5, frames=10, **keys)
    ran = result.scenario
    assert (ran.realism, ran.pilots, ran.receiver) == expected
    chosen = dict(zip(("realism", "pilots", "receiver"), expected, strict=True))
    assert sim.run(name, snr_db=5, frames=10, **keys, **chosen).points == result.points


@pytest.mark.parametrize("sweep", [{"x": {"dc_dbc": [-30, 0]}}, {"vary": {"subsymbols": [3, 5]}}])
def test_sweeping_an_idle_key_is_refused(sweep):
    with pytest.raises(ValueError, match="is swept, but has no effect"):
        sim.curves("single", snr_db=20, frames=2, **sweep)


def test_the_channel_follows_a_link_for_sound():
    plan = ngma.plan_link(0.01, 2, 15, sample_rate=8000)
    result = sim.run(sim.Scenario.load("live").with_link(plan), snr_db=25, frames=3)
    assert (result.points[0].bler, result.scenario.doppler_hz < 3) == (0, True)


@pytest.mark.parametrize("name", ["rsma", "scma-flat", "otfs-scma"])
def test_the_prefix_follows_the_channel(name):
    assert sim.run(name, channel="eva", frames=2, ebn0_db=20).scenario.prefix >= 5
    with pytest.raises(ValueError, match="prefix is 3; it must cover"):
        sim.run(name, channel="eva", prefix=3, frames=2)


def test_a_plot_explains_a_point_without_errors():
    legends = [
        [
            text.get_text()
            for text in sim.run("single", ebn0_db=[0, db], frames=20)
            .plot("ber")
            .axes[0]
            .get_legend()
            .texts
        ]
        for db in (3, 80)
    ]
    assert [any("No errors" in text for text in own) for own in legends] == [False, True]
