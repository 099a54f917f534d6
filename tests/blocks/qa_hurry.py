# SPDX-License-Identifier: GPL-3.0-or-later
"""At a low sample rate, a source that does not wait is always more than 0.1 s ahead."""

import numpy as np
import pytest
from gnuradio import gr, ngma

from support import links
from support.flowgraphs import finish, source_of

LINK = ngma.LinkConfig(access="scma", sample_rate=8e3)


def received(samples, live):
    flowgraph, source, sink = gr.top_block(), source_of(samples), ngma.receiver(LINK, live=live)
    source.set_min_output_buffer(1 << 19)
    flowgraph.connect(source, sink)
    finish(flowgraph)
    return sum(sink.packets_ok()), sink.counts().hurried_frames


@pytest.mark.parametrize(("snr_db", "loses"), [(20, False), (7.5, True)])
def test_a_live_receiver_that_is_behind_gives_up_only_weak_frames(snr_db, loses, rng, capfd):
    frames = links.random_frames(rng, LINK, 20)
    channel = ngma.Channel("eva", LINK, doppler_hz=2, snr_db=snr_db)
    samples = channel.process(np.concatenate([ngma.Modem(LINK).transmit(own) for own in frames]))
    patient = sum(own.data is not None for own in links.decode(LINK, samples))
    assert received(samples, live=False) == (patient, 0)
    assert "cannot keep up" not in "".join(capfd.readouterr())

    arrived, hurried = received(samples, live=True)
    assert hurried >= 15
    assert (arrived < patient) == loses
    assert "".join(capfd.readouterr()).count("cannot keep up") == 1
