# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a radio through SoapySDR."""

from collections.abc import Sequence
from typing import Any

from .._settings import SETTINGS
from ..link._config import LinkConfig
from ._byte_clock import WithTrueTimes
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
from ._soapy_drivers import URGENT_DELAY_S, Quick, driver_at

SCHEME = "soapy:"
OPTIONS = "frequency", "gain", "antenna", "clock_source", "ppm"


def _spans(ranges: Sequence[Any]) -> list[tuple[float, float]]:
    return [(own.minimum(), own.maximum()) for own in ranges]


def _lowest_from(least: float, spans: Sequence[tuple[float, float]]) -> float | None:
    return min((max(low, least) for low, high in spans if high >= least), default=None)


def _rate_for(link: LinkConfig, spans: Sequence[tuple[float, float]], wish: float) -> float:
    """The wish or the link's, or the next above. Else a low one: the fastest may lose samples."""
    most = link.symbol_rate * (SETTINGS["samples_per_symbol"].range or (0, 0))[1]
    if wish > link.sample_rate and (rate := _lowest_from(min(wish, most), spans)) and rate <= most:
        return rate
    width = link.symbol_rate * (1 + link.settings["rolloff"])
    for least in (link.sample_rate, width + link.symbol_rate / 12, width):
        if rate := _lowest_from(least, spans):
            return rate
    fastest = max((high for _, high in spans), default=0)
    raise ValueError(
        f"the link is {width:g} Hz wide, and this radio samples at {fastest:g} S/s at most; "
        "lower --sample-rate at both ends"
    )


def open_soapy(address: str, tuning: Tuning, link: LinkConfig, use: Use) -> Radio:
    """All channels are tuned alike."""
    if "driver" not in arguments_of(address):
        raise ValueError(
            f"{address} names no driver, so SoapySDR would try each and search the network; "
            "it must be like soapy:driver=hackrf, or lime, bladerf, rtlsdr or plutosdr"
        )
    tuning.refuse("a SoapySDR radio has no such setting", but=OPTIONS)
    try:
        from gnuradio import soapy
    except ImportError:
        raise ValueError(f"{address} needs gr-soapy; install a GNU Radio that has it") from None
    driver, channels = driver_at(address), use.channels
    if driver.is_half_duplex and use.opposite_channels:
        raise ValueError(
            f"the radio at {address} cannot listen while it sends; --from must name a second one, "
            "and two of a kind need a serial= each"
        )
    quick = driver.quick_sending if use.transmit else driver.quick_hearing
    quick = quick if use.is_urgent else Quick()
    try:
        block = (soapy.sink if use.transmit else soapy.source)(
            address.removeprefix(SCHEME), "fc32", channels, "", quick.arguments, [""], [""]
        )
    except (RuntimeError, ValueError) as error:
        if "number of channels" in str(error):
            kind = use.verb
            lack = (
                f"cannot {kind}" if channels == 1 else f"has fewer than {channels} {kind} channels"
            )
            raise ValueError(f"the radio at {address} {lack}") from None
        raise ValueError(
            f"no radio opened for {address}: {' '.join(str(error).split())}; check its cable, that "
            "no other program uses it, and that its SoapySDR module is installed"
        ) from None
    # A queue counts samples, so a higher rate empties it sooner. One clock may serve both ways.
    wish = use.opposite_rate or min(quick.samples / URGENT_DELAY_S, driver.steady_rate)
    try:
        rate = _rate_for(link, _spans(block.get_sample_rate_range(0)), wish)
        settings, notes = _tune(block, tuning, link, channels, rate)
    except RuntimeError as error:
        raise ValueError(f"the radio at {address} refused a setting: {error}") from None
    rehearse_start(block, address)
    if use.transmit:
        notes.append("through SoapySDR, a radio cannot time its bursts or report faults")
        return Radio(block, settings, notes, queue_samples=quick.samples or driver.queue_samples)
    if not driver.tags_overflows:
        notes.append("this radio cannot report lost samples; only its packets' numbers show them")
    return Radio(WithTrueTimes(block) if driver.may_count_bytes else block, settings, notes)


def _tune(
    block: Any, tuning: Tuning, link: LinkConfig, channels: int, rate: float
) -> tuple[dict[str, Any], list[str]]:
    frequency_hz = tuning.carrier_hz() / tuning.clock_ratio
    reach = _spans(block.get_frequency_range(0))
    if reach and _lowest_from(frequency_hz, reach) != frequency_hz:
        raise out_of_reach(tuning.carrier_hz(), min(reach)[0], max(reach)[1])
    if name := tuning.clock_source:
        block.set_clock_source(chosen("--clock-source", name, block.list_clock_sources()))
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
        # Only now, since the range may depend on the band.
        ((lowest_db, highest_db),) = _spans([block.get_gain_range(channel)])
        gain_db = lowest_db if tuning.gain is None else tuning.gain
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
