# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a USRP, and reads back what it really does."""

import math
import os
import time
from collections import Counter
from dataclasses import dataclass
from typing import Any

import pmt
from gnuradio import gr

SCHEME = "uhd:"


@dataclass(frozen=True)
class Tuning:
    """None leaves the radio's own, or its lowest gain. Errors name each by its flag."""

    frequency: float | None
    gain: float | None = None
    antenna: str | None = None
    lo_offset: float | None = None
    clock_source: str | None = None
    time_source: str | None = None


@dataclass(frozen=True)
class Radio:
    block: Any
    settings: dict[str, Any]  # As read back.
    changes: list[str]  # Where they are not what was asked for.

    def now_s(self) -> float:
        return float(self.block.get_time_now().get_real_secs())


def open_usrp(
    address: str, tuning: Tuning, sample_rate: float, transmit: bool, channels: int = 1
) -> Radio:
    """All channels are tuned alike."""
    device = address.removeprefix(SCHEME)
    pairs = [part.partition("=") for part in device.split(",")]
    if not any(key.strip() == "type" and value.strip() for key, _, value in pairs):
        raise ValueError(
            f"{address} names no type, so UHD would search the whole network; "
            "it must be like uhd:type=b200 or uhd:type=x300,addr=192.168.10.2"
        )
    # The status line shows what UHD would print as a banner and as single letters.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        from gnuradio import uhd
    except ImportError:
        raise ValueError(f"{address} needs gr-uhd; install a GNU Radio that has it") from None

    try:
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        block = (
            uhd.usrp_sink(device, stream, "packet_len")
            if transmit
            else uhd.usrp_source(device, stream)
        )
    except (RuntimeError, ValueError, LookupError) as error:
        cause = (
            "none was found" if "No devices found" in str(error) else " ".join(str(error).split())
        )
        raise ValueError(
            f"no USRP opened for {address}: {cause}; check its power, "
            "cable and address, that no other program uses it, and that uhd_find_devices lists it"
        ) from None
    try:
        block.get_gain_range(channels - 1)
    except (RuntimeError, LookupError):
        kind = "transmit" if transmit else "receive"
        raise ValueError(
            f"the link needs {channels} {kind} channels, and the USRP at {address} has fewer"
        ) from None
    try:
        _set_references(block, tuning, uhd.time_spec(0.0))
        return _tune(block, tuning, sample_rate, uhd.tune_request, channels)
    except RuntimeError as error:
        raise ValueError(f"the USRP at {address} refused a setting: {error}") from None


def _chosen(flag: str, name: str, offered: list[str]) -> str:
    if name not in offered:
        raise ValueError(f"{flag} is {name!r}; this radio has {', '.join(offered)}")
    return name


def _set_references(block: Any, tuning: Tuning, time_zero: object) -> None:
    if name := tuning.clock_source:
        block.set_clock_source(_chosen("--clock-source", name, block.get_clock_sources(0)), 0)
        if name != "internal" and "ref_locked" in block.get_mboard_sensor_names(0):
            deadline = time.monotonic() + 3
            while not block.get_mboard_sensor("ref_locked", 0).to_bool():
                if time.monotonic() > deadline:
                    raise ValueError(
                        f"--clock-source is {name}, which did not lock; check its cable"
                    )
                time.sleep(0.05)
    if name := tuning.time_source:
        block.set_time_source(_chosen("--time-source", name, block.get_time_sources(0)), 0)
        if name not in ("internal", "none"):
            block.set_time_unknown_pps(time_zero)


def _tune(
    block: Any, tuning: Tuning, sample_rate: float, tune_request: Any, channels: int
) -> Radio:
    # No frequency is safe to assume: it may be someone else's.
    if tuning.frequency is None:
        raise ValueError("--frequency is missing; a radio needs the carrier's, in Hz")
    block.set_samp_rate(sample_rate)
    gain_db = block.get_gain_range(0).start() if tuning.gain is None else tuning.gain
    for channel in range(channels):
        if name := tuning.antenna:
            block.set_antenna(_chosen("--antenna", name, block.get_antennas(channel)), channel)
        block.set_center_freq(tune_request(tuning.frequency, tuning.lo_offset or 0), channel)
        block.set_gain(gain_db, channel)

    asked = {"sample_rate": sample_rate, "frequency_hz": tuning.frequency, "gain_db": gain_db}
    actual = {
        "sample_rate": block.get_samp_rate(),
        "frequency_hz": block.get_center_freq(0),
        "gain_db": block.get_gain(0),
    }
    if abs(actual["frequency_hz"] - tuning.frequency) > sample_rate / 2:
        reach = block.get_freq_range(0)
        raise ValueError(
            f"--frequency is {tuning.frequency:g}; this radio tunes from "
            f"{reach.start():g} to {reach.stop():g} Hz"
        )
    changes = [
        f"the radio changed {name} from {value:.10g} to {actual[name]:.10g}"
        for name, value in asked.items()
        if not math.isclose(value, actual[name], rel_tol=1e-9, abs_tol=0.01)
    ]
    names = {
        "antenna": block.get_antenna(0),
        "clock_source": block.get_clock_source(0),
        "time_source": block.get_time_source(0),
    }
    return Radio(block, actual | names, changes)


class TransmitEvents(gr.basic_block):
    """Counts what a USRP sink reports on its async_msgs port, by UHD's names.

    Each channel reports on its own, so a count is that of the channel with the most.
    """

    def __init__(self) -> None:
        super().__init__("ngma_transmit_events", None, None)
        self._counts: dict[int, Counter[str]] = {}
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._count)

    def _count(self, message: Any) -> None:
        events = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        channel = pmt.dict_ref(pmt.cdr(message), pmt.intern("channel"), pmt.from_long(0))
        counts = self._counts.setdefault(pmt.to_python(channel), Counter())
        for index in range(pmt.length(events)):
            counts[pmt.symbol_to_string(pmt.nth(index, events))] += 1

    def fields(self) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for own in list(self._counts.values()):
            counts |= own.copy()
        return {
            "bursts_acknowledged": counts["burst_ack"],
            "underruns": counts["underflow"] + counts["underflow_in_packet"],
            "late_bursts": counts["time_error"],
            "sequence_errors": counts["seq_error"] + counts["seq_error_in_burst"],
        }
