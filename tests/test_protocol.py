# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way protocol alone, over a medium that loses, doubles, reorders and half-decodes."""

import heapq
import itertools
import math
import random

import pytest
from gnuradio.ngma.reliable._control import WINDOW, Control
from gnuradio.ngma.reliable._protocol import Protocol, Rules
from hypothesis import given, settings
from hypothesis import strategies as st

FRAME_S = 1.0


def rules(tries=1000, patience_s=1e9):
    return Rules(tries, 300, 0.5, 8, 30, patience_s)


class End:
    """A station over all its lives. A packet's bytes name its life and its number."""

    def __init__(self, name, own_rules, rng):
        self.name, self._rules, self._rng = name, own_rules, rng
        self.lives, self.got, self.unconfirmed, self.sent = 0, [], set(), []
        self.busy_until_s = 0
        self.restart()

    def restart(self):
        self.lives += 1
        self.protocol = Protocol(self._rules, 1000 * self.lives + 500 * self.name)
        self.sent_in_this_life = []

    def offer(self):
        head = f"{self.name} {self.lives} {len(self.sent_in_this_life)} ".encode()
        packet = head + self._rng.randbytes(self._rng.choice([0, 5, 40, 400]))
        if taken := self.protocol.send(packet):
            self.sent.append(packet)
            self.sent_in_this_life.append(packet)
        return taken

    def collect(self):
        self.got += self.protocol.take_deliveries()
        self.unconfirmed |= {
            self.sent_in_this_life[own] for own in self.protocol.take_unconfirmed()
        }


class World:
    def __init__(self, seed, own_rules, lose=0, fail=0, double=0, jitter_s=0):
        self.rng, self.now_s = random.Random(seed), 0
        self.lose, self.fail, self.double, self.jitter_s = lose, fail, double, jitter_s
        self.ends = [End(name, own_rules, self.rng) for name in (0, 1)]
        self.frames = self.most_in_flight = 0
        self._air, self._order = [], itertools.count()

    def _transmit(self, end):
        if not (found := end.protocol.next_frame(self.now_s, self.rng.choice([1, 30, 200]))):
            return
        control, block = found
        end.protocol.note_sent(self.now_s + FRAME_S)
        self.frames += 1
        self.most_in_flight = max(self.most_in_flight, len(end.protocol._outbound.blocks))
        frame = control.to_header(), block.data if block else b""
        for _ in range(1 + (self.rng.random() < self.double)):
            if self.rng.random() >= self.lose:
                arrival_s = self.now_s + 3 + self.jitter_s * self.rng.random() ** 4
                heapq.heappush(self._air, (arrival_s, next(self._order), 1 - end.name, frame))

    def _receive(self, end, header, data):
        if hearing := end.protocol.hear(self.now_s, Control.from_header(*header), len(data)):
            if block := hearing.block:
                # Soft bits of two different blocks must never be added.
                assert block.soft in (None, data)
                block.soft = data
            decodes = self.rng.random() >= self.fail
            end.protocol.finish(self.now_s, hearing, data if decodes else None, self.rng.random())

    def tick(self, offers=(0, 0)):
        self.now_s += FRAME_S
        while self._air and self._air[0][0] <= self.now_s:
            _, _, name, frame = heapq.heappop(self._air)
            self._receive(self.ends[name], *frame)
        for end, chance in zip(self.ends, offers, strict=True):
            if self.rng.random() < chance:
                end.offer()
            self._transmit(end)
            end.collect()

    def settle(self, most_ticks=30000):
        for _ in range(most_ticks):
            self.tick()
            if not self._air and all(end.protocol.due_s() == math.inf for end in self.ends):
                assert all(end.protocol.is_idle for end in self.ends)
                return
        pytest.fail("it never came to rest")

    def check_order(self):
        """What arrives was sent, and arrives once and in order."""
        for end, peer in zip(self.ends, self.ends[::-1], strict=True):
            places = [peer.sent.index(own.data) for own in end.got]
            assert places == sorted(set(places))

    def check_accounts(self):
        """Whatever a living sender did not give up has arrived."""
        for end, peer in zip(self.ends, self.ends[::-1], strict=True):
            counts = end.protocol.counts
            assert counts.confirmed + counts.unconfirmed == counts.accepted
            assert set(end.sent_in_this_life) - end.unconfirmed <= {own.data for own in peer.got}


FAULTS = {
    "seed": st.integers(0, 2**32),
    "lose": st.sampled_from([0, 0.1, 0.5]),
    "fail": st.sampled_from([0, 0.2, 0.6]),
    "double": st.sampled_from([0, 0.3]),
    "jitter_s": st.sampled_from([0, 5, 60]),
}
OFFERS = st.tuples(st.sampled_from([0.02, 0.3, 1]), st.sampled_from([0, 0.1, 1]))


@given(offers=OFFERS, **FAULTS)
def test_everything_arrives_once_and_in_order(offers, **faults):
    world = World(own_rules=rules(), **faults)
    for _ in range(1200):
        world.tick(offers)
    world.settle()
    for end, peer in zip(world.ends, world.ends[::-1], strict=True):
        assert [own.data for own in end.got] == peer.sent
        assert [(own.sequence, own.missing) for own in end.got] == [
            (own, 0) for own in range(len(peer.sent))
        ]
    assert world.most_in_flight <= WINDOW


@given(offers=OFFERS, tries=st.integers(1, 3), **FAULTS)
def test_with_few_tries_each_loss_is_reported(offers, tries, **faults):
    world = World(own_rules=rules(tries), **faults)
    for _ in range(1200):
        world.tick(offers)
    world.settle()
    world.check_order()
    world.check_accounts()
    for end, peer in zip(world.ends, world.ends[::-1], strict=True):
        assert [peer.sent[own.sequence] for own in end.got] == [own.data for own in end.got]
        for before, own in itertools.pairwise(end.got):
            assert own.missing == own.sequence - before.sequence - 1


@settings(max_examples=150)
@given(
    offers=OFFERS,
    restarts=st.dictionaries(st.integers(0, 300), st.sets(st.integers(0, 1)), max_size=8),
    patience_s=st.sampled_from([40, 1e9]),
    **FAULTS,
)
def test_restarts_of_either_end(offers, restarts, patience_s, **faults):
    world = World(own_rules=rules(patience_s=patience_s), **faults)
    for tick in range(400):
        for name in restarts.get(tick, ()):
            world.ends[name].restart()
        world.tick(offers)
    world.lose = world.fail = world.jitter_s = 0
    world.settle()
    world.check_order()
    world.check_accounts()
    # The first may still go to a peer that is gone.
    for _ in range(2):
        assert all(end.offer() for end in world.ends)
        world.settle()
    assert [end.got[-1].data for end in world.ends] == [end.sent[-1] for end in world.ends[::-1]]


def test_block_and_packet_numbers_wrap():
    world = World(1, rules(), lose=0.1, fail=0.2, jitter_s=5)
    sender = world.ends[0].protocol
    sender._queue.added = sender._settled = (1 << 24) - 20
    for _ in range(3000):
        world.tick((1, 0))
    world.settle()
    got = world.ends[1].got
    assert sender._outbound.oldest > 4 * 256
    assert [own.data for own in got] == world.ends[0].sent
    assert [(own.sequence, own.missing) for own in got[19:21]] == [((1 << 24) - 1, 0), (0, 0)]


def test_a_fast_sender_waits_and_an_outage_uses_no_tries():
    world = World(1, rules(tries=2))
    for tick in range(2000):
        world.lose = 100 < tick < 1900
        while world.ends[0].offer():
            pass
        world.tick()
        assert world.ends[0].protocol._queue.waiting_bytes < 300 + 420
    world.settle()
    assert [own.data for own in world.ends[1].got] == world.ends[0].sent
    assert world.most_in_flight == WINDOW


def test_a_peer_that_is_gone_is_given_up():
    world = World(1, rules(patience_s=100), lose=1)
    world.ends[0].offer()
    world.settle(120)
    assert world.ends[0].unconfirmed == set(world.ends[0].sent)


def test_answers_ride_on_data():
    world = World(1, rules())
    for _ in range(500):
        world.tick((1, 1))
    assert world.frames - sum(end.protocol.counts.transmissions for end in world.ends) < 15


@given(st.lists(st.tuples(st.integers(0, 255), st.binary(min_size=11, max_size=11), st.binary())))
def test_no_frame_of_a_faulty_peer_raises(frames):
    world = World(1, rules())
    for _ in range(20):
        world.tick((1, 1))
    end, peer = (own.protocol for own in world.ends)
    for block, fields, data in frames:
        world._receive(
            world.ends[0], (256 * peer._token + block, end._token.to_bytes(2) + fields), data
        )
        world.tick()
        assert len(end._inbound._blocks) <= WINDOW
