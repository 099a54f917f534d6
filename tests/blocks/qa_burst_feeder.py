# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import gr, ngma

from support.flowgraphs import finish, source_of, tag, tagged, through

LINK = ngma.LinkConfig(sample_rate=1e6)
LEAD_IN = 600


def bursts(*lengths):
    starts = np.cumsum([0, *lengths])
    tags = [
        tag(start, "packet_len", pmt.from_long(own))
        for start, own in zip(starts, lengths, strict=False)
    ]
    return np.arange(1, starts[-1] + 1).astype(np.complex64), tags


class Radio(gr.sync_block):
    """Notes how many samples it has been given after each call."""

    def __init__(self):
        super().__init__("radio", [np.complex64], None)
        self.ends = [0]

    def work(self, inputs, _outputs):
        self.ends.append(self.ends[-1] + len(inputs[0]))
        return len(inputs[0])


def test_each_burst_gets_its_lead_in_and_its_tags():
    samples, tags = bursts(1000, 9000)
    tags += [tag(1000, "tx_freq", pmt.from_double(1e9))]
    (out,) = through(ngma.burst_feeder(LINK), [samples], "c", tags)
    assert np.array_equal(out.data(), np.insert(samples, np.repeat([0, 1000], LEAD_IN), 0))
    assert tagged(out, "packet_len") == [(0, 1600), (1600, 9600)]
    assert tagged(out, "tx_eob") == [(1599, True), (11199, True)]
    assert tagged(out, "tx_freq") == [(1600, 1e9)]


def test_bursts_leave_whole_however_the_buffer_wraps():
    lengths = [5000, 200_000, 30, 99_999, 250_000, 7] * 2
    flowgraph, radio = gr.top_block(), Radio()
    flowgraph.connect(source_of(*bursts(*lengths)), ngma.burst_feeder(LINK, 0), radio)
    finish(flowgraph)
    assert set(radio.ends[1:]) <= set(np.cumsum(lengths))
    assert radio.ends[-1] == sum(lengths)


def test_a_burst_longer_than_the_buffer_passes_under_any_limit():
    samples, tags = bursts(700_000)
    (out,) = through(ngma.burst_feeder(LINK, 0), [samples], "c", tags, max_items=1000)
    assert np.array_equal(out.data(), samples)


def test_a_frame_keeps_its_time_and_a_lead_in_its_distance():
    samples, tags = bursts(*[1000] * 4)
    times = [(0, 2e-4), (10**9, 1e-4), (10**9, 1.5e-3), (10**9, 2.5e-3)]
    tags += [tag(1000 * i, "tx_time", pmt.to_pmt(own)) for i, own in enumerate(times)]
    (out,) = through(ngma.burst_feeder(LINK), [samples], "c", tags)
    lead_ins = np.array([length - 1000 for _, length in tagged(out, "packet_len")])
    assert lead_ins == pytest.approx([100, 600, 300, 0], abs=1)
    for (_, start), wanted, lead_in in zip(tagged(out, "tx_time"), times, lead_ins, strict=True):
        assert start[0] - wanted[0] + start[1] + lead_in / 1e6 == pytest.approx(
            wanted[1], abs=1e-12
        )


def test_a_continuous_stream_has_whole_bursts_among_zeros():
    samples, tags = bursts(20_000, 500)
    feeder = ngma.burst_feeder(LINK.replace(access="two-stream"), continuous=True)
    first, second = (
        np.array(own.data()) for own in through(feeder, [samples, 2 * samples], "cc", tags)
    )
    places = np.flatnonzero(first)
    assert np.array_equal(first[places], samples)
    assert np.array_equal(second, 2 * first)
    assert places[0] >= LEAD_IN
    assert places[19_999] - places[0] == 19_999
    assert len(first) - places[-1] > 1e6


@pytest.mark.parametrize(
    "fault",
    [
        [],
        [tag(0, "packet_len", pmt.from_long(999))],
        [tag(0, "packet_len", pmt.from_long(-1))],
        [tag(0, "packet_len", pmt.from_double(np.nan))],
        [tag(0, "packet_len", pmt.intern("many"))],
        [tag(0, "packet_len", pmt.from_long(100)), tag(0, "tx_time", pmt.intern("soon"))],
    ],
)
def test_a_bad_burst_is_dropped_and_the_next_passes(fault):
    samples, tags = bursts(100, 200)
    feeder = ngma.burst_feeder(LINK, 0)
    (out,) = through(feeder, [samples], "c", [*fault, tags[1]])
    assert np.array_equal(out.data(), samples[100:])
    assert feeder.faults() == 1


def test_a_lead_in_out_of_range_is_refused():
    with pytest.raises(ValueError, match="lead_in_s is 1; it must be from 0 to"):
        ngma.burst_feeder(LINK, 1)
