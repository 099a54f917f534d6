# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma

from support.flowgraphs import Inbox, finish, running, source_of, wait_until

RAYS = [(0, 1, 0), (2e-6, 0.2, -900)]


def heard(link, frames=6):
    burst = ngma.Modem(link).transmit([bytes(300)] * link.users)
    return ngma.Channel(config=link, paths=RAYS, snr_db=25).process(np.tile(burst, frames))


def sensed(block, samples):
    flowgraph, paths = gr.top_block(), blocks.message_debug()
    for antenna, row in enumerate(np.atleast_2d(samples)):
        flowgraph.connect(source_of(row), (block, antenna))
    flowgraph.msg_connect(block, "paths", paths, "store")
    maps = Inbox(flowgraph, block, "map")
    finish(flowgraph)
    return [pmt.to_python(paths.get_message(own)) for own in range(paths.num_messages())], maps


@pytest.mark.parametrize("settings", [{}, {"access": "scma", "antennas": 2}], ids=str)
def test_each_frames_paths_and_map_are_published(settings):
    link = ngma.LinkConfig(**settings)
    paths, maps = sensed(ngma.sensor(link, 0), heard(link))
    assert len(paths) == len(maps) == 6
    for own in paths:
        assert own["delay_s"] == pytest.approx([0, 2e-6], abs=1e-8)
        assert own["doppler_hz"] == pytest.approx([0, -900], abs=10)
    axes = maps.metadata()[0]
    power_db = maps.arrays()[0].reshape(len(axes["delay_s"]), len(axes["doppler_hz"]))
    places = np.argmin(abs(axes["delay_s"] - 2e-6)), np.argmin(abs(axes["doppler_hz"] + 900))
    assert power_db[places] == pytest.approx(-14, abs=1.5)


def test_the_receiver_publishes_now_and_then():
    link, flowgraph = ngma.LinkConfig(), gr.top_block()
    receiver = ngma.receiver(link, sensing=True)
    flowgraph.connect(blocks.vector_source_c(heard(link).tolist(), True), receiver)
    maps = Inbox(flowgraph, receiver, "map")
    with running(flowgraph):
        wait_until(lambda: len(maps) >= 3)
    assert np.all(np.diff([own["time_s"] for own in maps.metadata()]) > 0.2)


def test_samples_that_are_no_numbers_do_no_harm():
    link = ngma.LinkConfig()
    samples, block = heard(link), ngma.sensor(link, 0)
    samples[[3000, 15000, 40000]] = np.nan, np.inf, 1e30
    assert (len(sensed(block, samples)[0]), block.faults()) == (6, 0)


def test_several_transmitters_are_refused():
    with pytest.raises(ValueError, match="sensing needs one transmitter"):
        ngma.sensor(ngma.LinkConfig(access="scma-uplink"))
