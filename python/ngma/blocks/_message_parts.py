# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate splitting's message splitter and merger, for chains that carry the two parts themselves."""

from collections import OrderedDict
from typing import Any

import pmt
from gnuradio import gr

from .._native import common_bytes
from ._faults import MESSAGE_ERRORS, Faults, bytes_of_pdu, metadata_of_pdu

PARTS = ("common", "private")
INDEX_KEY = pmt.intern("split_index")
MAX_WAITING = 4096


def _read_pdu(message: Any) -> tuple[Any, list[int]]:
    return metadata_of_pdu(message), bytes_of_pdu(message)


class _PduBlock(gr.basic_block):
    def __init__(self, name: str, outputs: tuple[str, ...]) -> None:
        super().__init__(name, None, None)
        self._faults = Faults(name)
        for port in outputs:
            self.message_port_register_out(pmt.intern(port))

    def faults(self) -> int:
        """How many messages were dropped. The log has the causes."""
        return self._faults.count

    def _listen(self, port: str, handler: Any) -> None:
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), handler)

    def _publish(self, port: str, metadata: Any, data: list[int]) -> None:
        self.message_port_pub(
            pmt.intern(port), pmt.cons(metadata, pmt.init_u8vector(len(data), data))
        )


class message_splitter(_PduBlock):
    """PDUs on "in"; the first `share` of each on "common", and the rest on "private".

    Both keep the metadata, and get a running `split_index` for the merger.
    """

    def __init__(self, share: float = 0.5) -> None:
        super().__init__("ngma_message_splitter", PARTS)
        self.set_share(share)
        self._index = 0
        self._listen("in", self._split)

    def set_share(self, share: float) -> None:
        """The share of each later packet that goes on the common stream."""
        if not 0 <= share <= 1:
            raise ValueError(f"share is {share}; it must be from 0 to 1")
        self._share = share

    def _split(self, message: Any) -> None:
        try:
            metadata, data = _read_pdu(message)
            metadata = pmt.dict_add(metadata, INDEX_KEY, pmt.from_long(self._index))
        except MESSAGE_ERRORS as error:
            self._faults.report(error)
            return
        self._index += 1
        cut = common_bytes(len(data), self._share)
        self._publish("common", metadata, data[:cut])
        self._publish("private", metadata, data[cut:])


class message_merger(_PduBlock):
    """One splitter's parts on "common" and "private"; whole PDUs on "out", in order.

    Each path must keep the order. A part whose partner is lost is dropped and counted.
    """

    def __init__(self) -> None:
        super().__init__("ngma_message_merger", ("out",))
        self._waiting: dict[str, OrderedDict[int, list[int]]] = {p: OrderedDict() for p in PARTS}
        self._listen("common", self._take_common)
        self._listen("private", self._take_private)

    def _take_common(self, message: Any) -> None:
        self._take(message, *PARTS)

    def _take_private(self, message: Any) -> None:
        self._take(message, *reversed(PARTS))

    def _take(self, message: Any, part: str, other_part: str) -> None:
        try:
            metadata, data = _read_pdu(message)
            index = pmt.to_long(pmt.dict_ref(metadata, INDEX_KEY, pmt.PMT_NIL))
        except MESSAGE_ERRORS:
            self._faults.report("it is not a PDU of bytes with a splitter's split_index")
            return
        own, others = self._waiting[part], self._waiting[other_part]
        if index not in others:
            own[index] = data
            if len(own) > MAX_WAITING:
                self._faults.report(f"part {own.popitem(last=False)[0]} has no partner")
            return
        # Whatever came before this pair on either path can no longer be matched.
        while own:
            self._faults.report(f"part {own.popitem(last=False)[0]} has no partner")
        while (oldest := others.popitem(last=False))[0] != index:
            self._faults.report(f"part {oldest[0]} has no partner")
        whole = data + oldest[1] if part == "common" else oldest[1] + data
        self._publish("out", pmt.dict_delete(metadata, INDEX_KEY), whole)
