# SPDX-License-Identifier: GPL-3.0-or-later
"""What is compared with what."""

from collections.abc import Callable
from dataclasses import dataclass

from . import _chains, _kernels
from ._timing import Rate, Work, measure


@dataclass(frozen=True)
class Comparison:
    rate: Rate
    baseline: Rate | None


@dataclass(frozen=True)
class Case:
    title: str
    baseline: str
    build: Callable[[], tuple[Work, Work | None]]
    unit: str = "symbols"

    def run(self, repeats: int) -> Comparison:
        rates = measure(repeats, *filter(None, self.build()))
        return Comparison(rates[0], rates[1] if len(rates) > 1 else None)


def _receiver(title: str, link: str) -> Case:
    return Case(
        title, "digital.ofdm_rx", lambda: (_chains.reception(link), _chains.ofdm_reception())
    )


CASES = {
    "single": _receiver("Receiver, one user", "single"),
    "scma": _receiver("Receiver, six-user downlink", "scma"),
    "scma-uplink": _receiver("Receiver, six-user uplink", "scma-uplink"),
    "transmitter": Case("Transmitter", "digital.ofdm_tx", _chains.transmission),
    "modulator": Case("AFDM modulator", "fft_vcc and prefixer", _kernels.modulation),
    "equalizer": Case("Equaliser, N = 128, 6 taps", "dense in NumPy", _kernels.equalisation),
    "channel": Case("Channel emulator, EVA", "selective_fading_model", _kernels.emulation),
    "ldpc": Case("LDPC (1365, 2048), 8 iterations", "", _kernels.decoding, "bits"),
    "mpa": Case("MPA, 4 x 6, 5 iterations", "batched in NumPy", _kernels.detection),
}
