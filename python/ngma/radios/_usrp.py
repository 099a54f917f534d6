# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a USRP, and reads back what it really does."""

import os
import time
from typing import Any

from ..link._config import LinkConfig
from ..support._report import LOG
from ._radio import (
    Radio,
    Tuning,
    Use,
    arguments_of,
    changes,
    chosen,
    corrected,
    out_of_reach,
    rehearse_start,
)

SCHEME = "uhd:"
OPTIONS = "frequency", "gain", "antenna", "lo_offset", "clock_source", "time_source", "ppm"
# A B2xx's time can be upset for so long after its master clock has moved.
UNSTEADY_S = 2.0
# gr-uhd starts several receive channels a tenth of a second after it is asked to.
DELAYED_START_S = 0.25
LOCK_PATIENCE_S, GPS_PATIENCE_S = 3, 300


def open_usrp(
    address: str,
    tuning: Tuning,
    link: LinkConfig,
    use: Use,
) -> Radio:
    """All channels are tuned alike."""
    if "type" not in arguments_of(address):
        raise ValueError(
            f"{address} names no type, so UHD would search the whole network; "
            "it must be like uhd:type=b200 or uhd:type=x300,addr=192.168.10.2"
        )
    tuning.refuse("a USRP has no such setting", but=OPTIONS)
    # The status line shows what UHD would print as a banner and as single letters.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
    os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")
    try:
        from gnuradio import uhd
    except ImportError:
        raise ValueError(f"{address} needs gr-uhd; install a GNU Radio that has it") from None

    block, channels = _block_for(address, use, use.channels, uhd), use.channels
    # A B210 has as many channels one way as the other.
    if use.transmit and use.opposite_channels > channels and _model_of(block).startswith("B2"):
        channels = use.opposite_channels
        block = _block_for(address, use, channels, uhd)

    try:
        _choose_references(block, tuning)
        clock_rate = block.get_clock_rate(0)
        settings, notes = _tune(block, tuning, link.sample_rate, uhd.tune_request, channels)
        rehearse_start(block, address)
        if channels > 1 and not use.transmit:
            # Or the rehearsal's samples would come first, with a time of their own.
            time.sleep(DELAYED_START_S)
            block.stop()
        # The time comes last, because a new rate may change it, and so may making the stream.
        has_pulses = tuning.time_source not in (None, "internal", "none")
        # A radio's channels start together only at a stated time.
        needs_time = use.needs_time or use.channels > 1 or has_pulses
        if needs_time and block.get_clock_rate(0) != clock_rate:
            time.sleep(UNSTEADY_S)
        if has_pulses:
            _set_time_on_a_pulse(block, tuning, uhd.time_spec(0.0))
    except RuntimeError as error:
        raise ValueError(f"the USRP at {address} refused a setting: {error}") from None
    return Radio(
        block,
        settings,
        notes,
        lambda: float(block.get_time_now().get_real_secs()),
        spare_channels=channels - use.channels,
    )


def _block_for(address: str, use: Use, channels: int, uhd: Any) -> Any:
    device = address.removeprefix(SCHEME)
    try:
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        block = (
            uhd.usrp_sink(device, stream, "packet_len")
            if use.transmit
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
        raise ValueError(
            f"the link needs {channels} {use.verb} channels, and the USRP at {address} has fewer"
        ) from None
    return block


def _model_of(block: Any) -> str:
    return str(block.get_usrp_info(0)["mboard_id"])


def _is_on_within(block: Any, sensor: str, patience_s: float) -> bool:
    deadline = time.monotonic() + patience_s
    while (
        sensor in block.get_mboard_sensor_names(0)
        and not block.get_mboard_sensor(sensor, 0).to_bool()
    ):
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.05)
    return True


def _choose_references(block: Any, tuning: Tuning) -> None:
    clock, pulses = tuning.clock_source, tuning.time_source
    if clock == pulses == "external" and "mini" in (model := _model_of(block)):
        raise ValueError(
            f"--clock-source and --time-source are both external; a {model} has one connector "
            "for either, so give only one"
        )
    if clock:
        block.set_clock_source(chosen("--clock-source", clock, block.get_clock_sources(0)), 0)
    if pulses:
        block.set_time_source(chosen("--time-source", pulses, block.get_time_sources(0)), 0)
    if "gpsdo" in (clock, pulses) and not _is_on_within(block, "gps_locked", 0):
        LOG.warning(f"waiting up to {GPS_PATIENCE_S} s for the GPSDO's fix")
        if not _is_on_within(block, "gps_locked", GPS_PATIENCE_S):
            raise ValueError("the GPSDO got no fix; its antenna must see the sky")
    if clock not in (None, "internal") and not _is_on_within(block, "ref_locked", LOCK_PATIENCE_S):
        raise ValueError(f"--clock-source is {clock}, which did not lock; check its cable")


def _set_time_on_a_pulse(block: Any, tuning: Tuning, time_zero: object) -> None:
    advice = f"--time-source is {tuning.time_source}, but "
    try:
        # This returns a second after it has asked, and so just after the pulse.
        block.set_time_unknown_pps(time_zero)
    except RuntimeError:
        raise ValueError(f"{advice}no pulse came; check its cable") from None
    deadline = time.monotonic() + 1.2
    while min(abs(pulse_s := block.get_time_last_pps(0).get_real_secs()), abs(pulse_s - 1)) > 1e-4:
        if time.monotonic() > deadline:
            raise ValueError(
                f"{advice}the radio's time on a pulse is {pulse_s:.9g} s and not 0; "
                "check that the pulses come once a second"
            )
        time.sleep(0.02)


def _tune(
    block: Any, tuning: Tuning, sample_rate: float, tune_request: Any, channels: int
) -> tuple[dict[str, Any], list[str]]:
    frequency_hz = tuning.carrier_hz() / tuning.clock_ratio
    block.set_samp_rate(sample_rate)
    gain_db = block.get_gain_range(0).start() if tuning.gain is None else tuning.gain
    for channel in range(channels):
        if name := tuning.antenna:
            block.set_antenna(chosen("--antenna", name, block.get_antennas(channel)), channel)
        block.set_center_freq(tune_request(frequency_hz, tuning.lo_offset or 0), channel)
        block.set_gain(gain_db, channel)

    asked = {"sample_rate": sample_rate, "frequency_hz": frequency_hz, "gain_db": gain_db}
    actual = {
        "sample_rate": block.get_samp_rate(),
        "frequency_hz": block.get_center_freq(0),
        "gain_db": block.get_gain(0),
    }
    if abs(actual["frequency_hz"] - frequency_hz) > sample_rate / 2:
        reach = block.get_freq_range(0)
        raise out_of_reach(tuning.carrier_hz(), reach.start(), reach.stop())
    names = {
        "antenna": block.get_antenna(0),
        "clock_source": block.get_clock_source(0),
        "time_source": block.get_time_source(0),
    }
    return corrected(actual, tuning) | names, changes(asked, actual)
