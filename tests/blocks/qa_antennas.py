# SPDX-License-Identifier: GPL-3.0-or-later
"""Several antennas and ports in real flowgraphs."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ngma

from support import dense
from support.flowgraphs import Inbox, finish, post, running, source_of, tag, through, wait_until
from support.links import OFFSETS, bursts, random_frames

EVA = {"model": "eva", "doppler_hz": 1111, **OFFSETS}
ROWS = [[1, 0.8 + 0.4j], [0.7j, 1]]


def wire(flowgraph, source, sink, count):
    for port in range(count):
        flowgraph.connect((source, port), (sink, port))


def delivered(config, frames, channel, max_items=100_000_000):
    flowgraph, receiver = gr.top_block(), ngma.receiver(config)
    sources = [ngma.transmitter(config, user) for user in range(config.transmitters)]
    outputs = [(source, port) for source in sources for port in range(config.ports)]
    for port, output in enumerate(outputs):
        flowgraph.connect(output, (channel, port))
    wire(flowgraph, channel, receiver, config.antennas)
    inboxes = [Inbox(flowgraph, receiver, f"out{user}") for user in range(config.users)]
    for user, source in enumerate(sources):
        for frame in frames:
            source.send(frame if len(sources) == 1 else frame[user])
        source.close()
    finish(flowgraph, max_items)
    assert receiver.faults() == channel.faults() == 0
    return [inbox.data() for inbox in inboxes]


@pytest.mark.parametrize("max_items", [100_000_000, 97])
@pytest.mark.parametrize("link", [{"antennas": 3}, {"access": "two-stream"}], ids=str)
def test_a_downlink(link, max_items, rng):
    config = ngma.LinkConfig(**link)
    frames = random_frames(rng, config, 5)
    channel = ngma.channel_emulator(config=config, snr_db=15, **EVA)
    assert delivered(config, frames, channel, max_items) == list(
        map(list, zip(*frames, strict=True))
    )


def test_twelve_uplink_users_need_two_antennas(rng):
    link = {"access": "scma-uplink", "codebook": "uplink-12", "n": 2048, "code_rate": 0.6}
    shares = []
    for antennas in (2, 1):
        config = ngma.LinkConfig(antennas=antennas, **link)
        frames = random_frames(rng, config, 2)
        channel = ngma.uplink_channel(config, "eva", doppler_hz=300, max_cfo_hz=300, snr_db=15)
        shares.append(sum(map(len, delivered(config, frames, channel))) / 24)
    assert shares[0] == 1
    assert shares[1] < 0.5


def test_the_emulators_block_is_its_kernel(rng):
    settings = {"antennas": 2, "ports": 3, "snr_db": 10, "correlation": "high", **EVA}
    sent = dense.gaussian(rng, 3, 5000).astype(np.complex64)
    sinks = through(ngma.channel_emulator(**settings), sent, "cc", max_items=333)
    expected = ngma.Channel(**settings).process(sent)
    found = np.array([sink.data()[: expected.shape[1]] for sink in sinks])
    assert dense.nmse_db(found, expected) < -80


def test_the_numbers_of_antennas_stay():
    channel = ngma.channel_emulator(antennas=2)
    with pytest.raises(ValueError, match="antennas"):
        channel.update(antennas=3)
    with pytest.raises(ValueError, match="antenna_gains has 3"):
        channel.update(antenna_gains=[1, 1, 1])


def test_an_overflow_on_both_antennas_counts_once(rng):
    config = ngma.LinkConfig(antennas=2)
    frames = random_frames(rng, config, 6)
    samples = ngma.Channel(config=config, snr_db=15).process(np.concatenate(bursts(config, frames)))
    kept = np.delete(samples, np.s_[11_000:12_000], axis=1)
    times = [(0, 0.0), (11_000, 12_000 / config.sample_rate)]
    tags = [
        tag(at, "rx_time", pmt.make_tuple(pmt.from_uint64(5), pmt.from_double(seconds)))
        for at, seconds in times
    ]
    flowgraph, receiver = gr.top_block(), ngma.receiver(config)
    for antenna, row in enumerate(kept):
        flowgraph.connect(source_of(row, tags), (receiver, antenna))
    inbox = Inbox(flowgraph, receiver, "out")
    finish(flowgraph)
    assert (receiver.counts().overflows, receiver.counts().missing_samples) == (1, 1000)
    assert inbox.data() == [frame[0] for frame in frames[:2] + frames[3:]]


class Sounded:
    """A transmitter that is told nothing, and two receivers behind ROWS."""

    def __init__(self, **link):
        config = ngma.LinkConfig(access="rsma", ports=2, **link)
        self.flowgraph, self.source = gr.top_block(), ngma.transmitter(config)
        self.receivers = [ngma.receiver(config, user) for user in (0, 1)]
        self.counter = blocks.null_sink(gr.sizeof_gr_complex)
        self.flowgraph.connect(self.source, self.counter)
        self._channels = []
        for user, receiver in enumerate(self.receivers):
            self._channels.append(
                ngma.port_channel(config.replace(port_channel=ROWS), user, snr_db=27, **OFFSETS)
            )
            wire(self.flowgraph, self.source, self._channels[-1], 2)
            self.flowgraph.connect(self._channels[-1], receiver)

    def carry(self, rng):
        """Of a frame: how many of its packets arrived, and its samples."""

        def counts(name):
            return sum(sum(getattr(receiver, name)()) for receiver in self.receivers)

        arrived, failed = counts("packets_ok"), counts("packets_failed")
        start = self.counter.nitems_read(0)
        self.source.send([rng.bytes(1000), rng.bytes(1000)])
        wait_until(lambda: counts("packets_ok") + counts("packets_failed") == arrived + failed + 2)
        return counts("packets_ok") - arrived, self.counter.nitems_read(0) - start


def test_reports_steer_a_running_transmitter(rng):
    link = Sounded(sounding_interval=1)
    reports = [Inbox(link.flowgraph, receiver, "port_channel") for receiver in link.receivers]
    for receiver in link.receivers:
        link.flowgraph.msg_connect(receiver, "port_channel", link.source, "port_channel")
    with running(link.flowgraph):
        on_the_common_stream = link.carry(rng)
        wait_until(lambda: all(reports))
        precoded = [link.carry(rng) for _ in range(3)]
    assert [arrived for arrived, _ in (on_the_common_stream, *precoded)] == [2] * 4
    assert precoded[-1][1] < 0.6 * on_the_common_stream[1]
    assert [inbox.metadata()[0] for inbox in reports] == [{"user": 0}, {"user": 1}]


def test_precoders_follow_what_the_transmitter_is_told(rng):
    link = Sounded()
    with running(link.flowgraph):
        assert link.carry(rng)[0] == 0
        link.source.steer(ROWS)
        assert [link.carry(rng)[0] for _ in range(2)][1] == 2
        link.source.steer([1, -1], user=1)
        assert [link.carry(rng)[0] for _ in range(2)][1] < 2


def test_bad_reports_change_nothing(rng):
    link = Sounded()
    link.source.steer(ROWS)
    rows = [[1, 2, 3], [0, 0], [np.nan, 1], [np.inf, 1]]
    bad = [pmt.cons(pmt.to_pmt({"user": 0}), pmt.init_c32vector(len(own), own)) for own in rows]
    bad += [pmt.cons(pmt.to_pmt({"user": 2}), pmt.init_c32vector(2, [1, 1]))]
    bad += [pmt.PMT_NIL, pmt.intern("text"), pmt.cons(pmt.PMT_T, pmt.init_c32vector(2, [1, 1]))]
    for message in bad:
        post(link.source._framer, "port_channel", message)
    with running(link.flowgraph):
        wait_until(lambda: link.source.faults() == len(bad))
        assert link.carry(rng)[0] == 2
    with pytest.raises(ValueError, match=r"must have shape \(2, 2\)"):
        link.source.steer([1, 2])
    with pytest.raises(ValueError, match="must be rsma with several ports"):
        ngma.transmitter(ngma.LinkConfig()).steer([[1]])
