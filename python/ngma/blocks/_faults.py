# SPDX-License-Identifier: GPL-3.0-or-later
"""Input that a Python block cannot use is counted and logged, as the C++ blocks do it."""

from typing import Any

import pmt
from gnuradio import gr

# A flood of faults must not become a flood of lines. After these, only each power of two is logged.
ALWAYS_LOGGED = 8
# What pmt raises for a message of the wrong form.
MESSAGE_ERRORS = (ValueError, RuntimeError, TypeError)


class Faults:
    def __init__(self, block: str, dropped: str = "a message") -> None:
        self.count = 0
        self._heading = f"{block} dropped {dropped}"

    def report(self, cause: object) -> None:
        self.count += 1
        if self.count <= ALWAYS_LOGGED or self.count.bit_count() == 1:
            gr.log.warn(f"{self._heading}: {cause} (fault {self.count})")


def metadata_of_pdu(message: Any) -> Any:
    if not (pmt.is_pair(message) and pmt.is_dict(pmt.car(message))):
        raise ValueError("it is not a PDU; it must be a pair of a dictionary and data")
    return pmt.car(message)


def bytes_of_pdu(message: Any) -> list[int]:
    if not (pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message))):
        raise ValueError("it is not a PDU of bytes")
    return list(pmt.u8vector_elements(pmt.cdr(message)))
