# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets' sequence numbers, which wrap."""

MODULUS = 1 << 24


class SequenceTracker:
    """Follows one user's packets, and tells how many are missing between them."""

    def __init__(self) -> None:
        self.restarts = 0
        self._expected = 0

    def missing_before(self, sequence: int) -> int:
        missing = (sequence - self._expected) % MODULUS
        if sequence < self._expected and missing > MODULUS // 256:
            # Too far ahead for a wrap: the transmitter has begun again from 0.
            self.restarts += 1
            missing = sequence
        self._expected = sequence + 1
        return missing
