# SPDX-License-Identifier: GPL-3.0-or-later
"""A link that was chosen for a channel, and what to expect of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._native import CRC_BYTES, PREAMBLE_LENGTH, SLOT_OVERHEAD_BYTES, Modem
from ..link._config import LinkConfig, quiet_link
from ..link._file import LinkFile
from ..reliable._station import two_way
from ..support._text import table, with_unit
from ._demands import USUAL_LOSS, Demands
from ._frames import Choice, Frames
from ._grids import grids_for

HOPELESS_LOSS = 0.5
# High enough that the pilots and the taps suit the densest QAM.
RELIABLE_SNR_DB = 25.0


@dataclass(frozen=True)
class LinkPlan:
    """The link that plan_link chose, and what to expect of it. Printing it gives a summary."""

    link: LinkConfig  # Give it to the transmitter and to the receiver.
    packet_bytes: int  # The size of packet that it is planned for.
    packets_in_a_frame: int  # How many of those a full frame holds for each user.
    frame_s: float  # How long a full frame lasts.
    throughput_bps: float  # The bits of all users' packets that arrive in a second.
    loss: float  # The share of packets that is expected to be lost.
    time: dict[str, float]  # The share of a full frame's time that each of its parts takes.
    power: dict[str, float]  # The share of a full frame's energy that each of its parts takes.
    notes: list[str]  # A sentence for each demand that the plan could not fully meet.
    _file: LinkFile = field(repr=False)

    def save(self, path: str | Path) -> None:
        """As a link file, for LinkConfig.load and for the commands' --link."""
        self._file.save(Path(path))

    def __str__(self) -> str:
        settings = [
            f"{name} {float(f'{value:.4g}'):.10g}"
            if isinstance(value, float)
            else f"{name} {value}"
            for name, value in self._file.settings.items()
            if isinstance(value, str | int | float)
        ]
        shares = [
            [name, f"{own:.1%}", f"{self.power[name]:.1%}"] for name, own in self.time.items()
        ]
        packets = f"{self.packets_in_a_frame} packet{'s' * (self.packets_in_a_frame > 1)}"
        return "\n".join(
            [
                ", ".join(settings),
                f"A frame lasts {with_unit(self.frame_s, 's')}, and holds {packets} of "
                f"{self.packet_bytes} bytes"
                + " for each user." * (self.link.users > 1)
                + "." * (self.link.users == 1),
                table([["", "time", "power"], *shares]),
                f"Expect {with_unit(self.throughput_bps, 'bit/s')}, or "
                f"{self.throughput_bps / self.link.symbol_rate:.2f} bits in a symbol period, with "
                f"{self.loss:.1%} of the packets lost.",
                *self.notes,
            ]
        )


def _best(choices: list[Choice], demands: Demands) -> tuple[Choice, list[str]]:
    if not choices:
        raise ValueError(
            f"packet_bytes is {demands.packet_bytes}; no frame that covers this channel holds that"
        )
    least, aim = min(choice.loss for choice in choices), demands.loss or USUAL_LOSS
    if least > (most := demands.loss or HOPELESS_LOSS):
        raise ValueError(
            f"snr_db is {demands.snr_db:g}; on this channel the sturdiest link would then lose "
            f"{least:.0%} of its packets, and it must be at most {most:.1%}. "
            "Raise the SNR, or add antennas"
        )
    notes = []
    if least > aim:
        notes.append(f"Fades are too deep at this SNR for any link to lose only {aim:.0%}.")
    # Next to losses that no link avoids, a little more is a fair price for speed.
    allowed = demands.loss or max(aim, 1.2 * least + aim / 2)
    return max((own for own in choices if own.loss <= allowed), key=lambda own: own.goodput), notes


def _budget(
    link: LinkConfig, packets: list[bytes]
) -> tuple[int, dict[str, float], dict[str, float]]:
    """A burst's symbol periods, and the shares of its time and of its power."""
    modem, waveform, own = Modem(link), link.waveform, packets[:: link.transmitters]
    frame = modem.encode(own)[0]
    periods = round(len(modem.transmit(own)) / link.settings["samples_per_symbol"])
    cells = frame.symbols * len(link.data_cells)
    payload = cells * (1 - frame._header_share)
    size = len(packets[0])
    checks = CRC_BYTES if link._scheme.has_header else SLOT_OVERHEAD_BYTES
    carried = payload * frame._mean_code_rate
    time = {
        "preamble": periods - frame.symbols * (waveform.n + waveform.prefix),
        "prefixes": frame.symbols * waveform.prefix,
        "pilots": frame.symbols * waveform.n - cells,
        "header": cells - payload,
        "parity": payload - carried,
        "checks": carried * checks / (size + checks),
        "packets": carried * size / (size + checks),
    }
    pilots = frame.symbols * link._pilot_energy
    scale = (frame.symbols * waveform.n - pilots) / cells
    power = {name: own * scale for name, own in time.items()}
    power |= {"preamble": PREAMBLE_LENGTH, "prefixes": time["prefixes"], "pilots": pilots}
    total = float(np.sum(list(power.values())))
    return (
        periods,
        {name: own / periods for name, own in time.items()},
        {name: own / total for name, own in power.items()},
    )


def _file_of(choice: Choice, demands: Demands, link: LinkConfig, found: dict[str, Any]) -> LinkFile:
    traffic: dict[str, Any] = {"packet_bytes": demands.packet_bytes}
    if demands.scheme.has_own_radios:
        traffic |= {name: getattr(choice.grid, name) for name in ("user_delay_s", "user_cfo_hz")}
    asked = {name: getattr(demands, name) for name in ("max_delay_s", "doppler_hz", "snr_db")}
    return LinkFile(dict(link._given), traffic, asked | found)


def plan_link(
    max_delay_s: float,
    doppler_hz: float,
    snr_db: float | None = None,
    *,
    reliable: bool = False,
    packet_bytes: int = 100,
    loss: float | None = None,
    waiting: bool = True,
    user_delay_s: float | None = None,
    user_cfo_hz: float | None = None,
    **settings: Any,
) -> LinkPlan:
    """The link with the most throughput over Rayleigh fading of this delay and Doppler.

    `settings` are those of LinkConfig, such as `access`, `waveform` and `sample_rate`; the planner
    chooses what they leave open. `loss` is the share of packets that may be lost; without it, the
    aim is 2%. Without `waiting`, the plan is for packets that come one at a time. `user_delay_s`
    and `user_cfo_hz` are how far an uplink's users may differ. A ValueError names a demand that
    cannot be met.

    A `reliable` plan is for stations, which choose modulation and rate as they go. It needs no SNR;
    the figures are then for 25 dB.
    """
    if reliable:
        snr_db = RELIABLE_SNR_DB if snr_db is None else snr_db
        quiet_link(access=settings.get("access"), framing="two-way")
        settings["framing"] = "lean"
    demands = Demands.checked(
        waiting,
        settings,
        max_delay_s=max_delay_s,
        doppler_hz=doppler_hz,
        snr_db=snr_db,
        packet_bytes=packet_bytes,
        loss=loss,
        user_delay_s=user_delay_s,
        user_cfo_hz=user_cfo_hz,
    )
    grids = grids_for(demands)
    frames = Frames(demands, grids[0].link.symbol_rate)
    choice, notes = _best([own for grid in grids for own in frames.on(grid)], demands)

    named = {name: demands.settings[name] for name in ("access", "waveform", "sample_rate")}
    link = LinkConfig(**named | choice.settings | demands.fixed)
    if choice.settings["samples_per_symbol"] > 2 and "samples_per_symbol" not in demands.fixed:
        notes.append(
            "For the pilots to cover the delay, the symbol rate is only "
            f"{with_unit(link.symbol_rate, 'Bd', 4)}."
        )
    if demands.scheme.has_own_radios:
        notes.append(
            f"The users must arrive within {choice.grid.user_delay_s:.3g} s of each other, and "
            f"their carriers lie within {with_unit(choice.grid.user_cfo_hz, 'Hz', 4)} of a common "
            "one."
        )
    count = link.packets_in_a_frame(demands.packet_bytes)
    periods, time, power = _budget(link, [bytes(demands.packet_bytes)] * (count * link.users))
    frame_s = periods / link.symbol_rate
    throughput_bps = 8 * demands.packet_bytes * count * link.users * (1 - choice.loss) / frame_s
    found = {"throughput_bps": round(throughput_bps), "loss": round(choice.loss, 4)}
    if reliable:
        chosen = {"modulation": None, "code_rate": None} | demands.fixed
        link = two_way(link.replace(**chosen))
        if "header_rate" in demands.fixed:
            link = link.replace(header_rate=demands.fixed["header_rate"])
        notes.append(
            f"Stations adapt to the SNR that they find. These figures are for {snr_db:g} dB."
        )
    return LinkPlan(
        link,
        demands.packet_bytes,
        count,
        frame_s,
        throughput_bps,
        choice.loss,
        time,
        power,
        notes,
        _file_of(choice, demands, link, found),
    )
