# SPDX-License-Identifier: GPL-3.0-or-later
"""How many bits a cell can carry, from the peer's reports and from what arrives."""

import numpy as np

# The bits in a data cell that most long frames carry over EVA, as measured on the live link.
SNRS_DB = (-8, -3, 0, 5, 10, 15, 20, 25, 30, 36)
CELL_BITS = (0.12, 0.3, 0.56, 1.2, 2.14, 3.3, 4.55, 5.85, 6.8, 7.2)
# Each modulation's bits, and the most that it carries better than the next.
MODULATIONS = {"qpsk": (2, 1.4), "16qam": (4, 3.0), "64qam": (6, 4.8), "256qam": (8, np.inf)}
# The share of long frames that should need more redundancy. Where the SNR is steady, a small
# margin saves most second frames. Where it is not, it is better to start short and add what lacks.
STEADY_FAILURES, UNSTEADY_FAILURES, UNSTEADY_DB = 0.2, 0.6, 0.7
STEP_DB, MAX_OFFSET_DB = 0.2, 8
# Until a frame fails, each that arrives raises the offset by this, and by half of what it has
# gained so far. The table may be several dB too careful: on a still channel, or with two antennas.
PROBE_DB = 1.0


def modulation_for(cell_bits: float) -> tuple[str, int]:
    return next((name, bits) for name, (bits, most) in MODULATIONS.items() if cell_bits <= most)


class SnrForecast:
    """At the receiver. It averages small changes, which are fast fading, and follows large ones."""

    def __init__(self) -> None:
        self.snr_db: float | None = None

    def add(self, snr_db: float, length: float) -> None:
        """`length` is the frame's, over that of a long one."""
        snr_db = min(max(snr_db, SNRS_DB[0]), SNRS_DB[-1] + 4)
        if self.snr_db is None:
            self.snr_db = snr_db
        change_db, length = snr_db - self.snr_db, min(length, 1)
        weight = change_db**2 / (change_db**2 + 4 / np.sqrt(length))
        self.snr_db += max(weight, 0.15 * np.sqrt(length)) * change_db


class Adaptation:
    """At the sender. An offset to the reported SNR makes up for what the table leaves out."""

    def __init__(self) -> None:
        self.reported_db = 0.0
        self.offset_db, self._outcomes = 0.0, 0
        self._proven_db: float | None = 0.0  # The highest offset that arrived, while none failed.
        self._change_db, self._last_db = 0.0, np.nan

    def cell_bits(self, margin_db: float = 0) -> float:
        return float(np.interp(self.reported_db + self.offset_db - margin_db, SNRS_DB, CELL_BITS))

    @property
    def is_probing(self) -> bool:
        return (
            self._proven_db is not None
            and self.offset_db < MAX_OFFSET_DB
            and self.cell_bits() < CELL_BITS[-1]
        )

    def stop_probing(self) -> None:
        self._proven_db = None

    def _probe(self, has_arrived: bool, sent_at_db: float, proven_db: float) -> None:
        """Several frames are under way at once, so each counts for the offset that it had."""
        if not has_arrived:
            self.offset_db, self._proven_db = min((proven_db + sent_at_db) / 2, sent_at_db), None
        elif self.cell_bits() < CELL_BITS[-1]:
            self._proven_db = max(proven_db, sent_at_db)
            self.offset_db = min(PROBE_DB + 1.5 * self._proven_db, MAX_OFFSET_DB)

    def learn(self, has_arrived: bool, sent_at_db: float) -> None:
        """From a long frame's first try, made at that offset. The first few count for more."""
        if self._proven_db is not None:
            self._probe(has_arrived, sent_at_db, self._proven_db)
            return
        self._outcomes += 1
        change_db, self._last_db = abs(self.reported_db - self._last_db), self.reported_db
        self._change_db += 0.1 * (min(np.nan_to_num(change_db), 3) - self._change_db)
        unsteady = self._change_db**4 / (self._change_db**4 + UNSTEADY_DB**4)
        wanted = STEADY_FAILURES + unsteady * (UNSTEADY_FAILURES - STEADY_FAILURES)
        step_db = STEP_DB * (1 + 10 / (4 + self._outcomes))
        if has_arrived and self.cell_bits() < CELL_BITS[-1]:
            self.offset_db = min(self.offset_db + step_db * wanted, MAX_OFFSET_DB)
        elif not has_arrived and self.cell_bits() > CELL_BITS[0]:
            self.offset_db = max(self.offset_db - step_db * (1 - wanted), -3 * MAX_OFFSET_DB)
