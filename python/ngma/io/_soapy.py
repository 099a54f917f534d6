# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a radio through SoapySDR."""

from collections.abc import Sequence
from typing import Any

from .._link_config import LinkConfig
from ._radio import Radio, Tuning, changes, chosen, corrected, has_key, out_of_reach

SCHEME = "soapy:"
OPTIONS = "frequency", "gain", "antenna", "clock_source", "ppm"


def _spans(ranges: Sequence[Any]) -> list[tuple[float, float]]:
    return [(own.minimum(), own.maximum()) for own in ranges]


def _lowest_from(least: float, spans: Sequence[tuple[float, float]]) -> float | None:
    return min((max(low, least) for low, high in spans if high >= least), default=None)


def _rate_for(link: LinkConfig, spans: Sequence[tuple[float, float]]) -> float:
    """The link's own or the next above. Else a low one, as the fastest may lose samples."""
    width = link.symbol_rate * (1 + link.settings["rolloff"])
    for least in (link.sample_rate, width + link.symbol_rate / 12, width):
        if rate := _lowest_from(least, spans):
            return rate
    fastest = max((high for _, high in spans), default=0)
    raise ValueError(
        f"the link is {width:g} Hz wide, and this radio samples at {fastest:g} S/s at most; "
        "lower --sample-rate at both ends"
    )


def open_soapy(
    address: str, tuning: Tuning, link: LinkConfig, channels: int, *, transmit: bool
) -> Radio:
    """All channels are tuned alike."""
    device = address.removeprefix(SCHEME)
    if not has_key(device, "driver"):
        raise ValueError(
            f"{address} names no driver, so SoapySDR would try each and search the network; "
            "it must be like soapy:driver=hackrf, or lime, bladerf, rtlsdr or plutosdr"
        )
    tuning.allow_only(OPTIONS, "a SoapySDR radio")
    try:
        from gnuradio import soapy
    except ImportError:
        raise ValueError(f"{address} needs gr-soapy; install a GNU Radio that has it") from None
    try:
        block = (soapy.sink if transmit else soapy.source)(
            device, "fc32", channels, "", "", [""], [""]
        )
    except (RuntimeError, ValueError) as error:
        if "number of channels" in str(error):
            kind = "transmit" if transmit else "receive"
            lack = (
                f"cannot {kind}" if channels == 1 else f"has fewer than {channels} {kind} channels"
            )
            raise ValueError(f"the radio at {address} {lack}") from None
        raise ValueError(
            f"no radio opened for {address}: {' '.join(str(error).split())}; check its cable, that "
            "no other program uses it, and that its SoapySDR module is installed"
        ) from None
    try:
        settings, notes = _tune(block, tuning, link, channels)
    except RuntimeError as error:
        raise ValueError(f"the radio at {address} refused a setting: {error}") from None
    lack = (
        "time its bursts or report faults" if transmit else "time its samples or report lost ones"
    )
    return Radio(block, settings, [*notes, f"through SoapySDR, a radio cannot {lack}"])


def _tune(
    block: Any, tuning: Tuning, link: LinkConfig, channels: int
) -> tuple[dict[str, Any], list[str]]:
    frequency_hz = tuning.carrier_hz() / tuning.clock_ratio
    reach = _spans(block.get_frequency_range(0))
    if reach and _lowest_from(frequency_hz, reach) != frequency_hz:
        raise out_of_reach(tuning.carrier_hz(), min(reach)[0], max(reach)[1])
    if name := tuning.clock_source:
        block.set_clock_source(chosen("--clock-source", name, block.list_clock_sources()))
    ((lowest_db, highest_db),) = _spans([block.get_gain_range(0)])
    gain_db = lowest_db if tuning.gain is None else tuning.gain
    rate = _rate_for(link, _spans(block.get_sample_rate_range(0)))
    for channel in range(channels):
        block.set_sample_rate(channel, rate)
        if bandwidth_hz := _lowest_from(rate, _spans(block.get_bandwidth_range(channel))):
            block.set_bandwidth(channel, bandwidth_hz)
        if name := tuning.antenna:
            block.set_antenna(channel, chosen("--antenna", name, block.list_antennas(channel)))
        block.set_frequency(channel, frequency_hz)
        # A gain that follows the bursts would change within a preamble.
        if block.has_gain_mode(channel):
            block.set_gain_mode(channel, False)
        block.set_gain(channel, min(max(gain_db, lowest_db), highest_db))

    asked = {
        "sample_rate": link.sample_rate,
        "frequency_hz": round(frequency_hz),
        "gain_db": gain_db,
    }
    actual = {
        "sample_rate": block.get_sample_rate(0),
        "frequency_hz": block.get_frequency(0),
        "gain_db": block.get_gain(0),
    }
    return corrected(actual, tuning) | {"antenna": block.get_antenna(0)}, changes(asked, actual)
