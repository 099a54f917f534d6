# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens the radio that an address names."""

from ..link._config import LinkConfig, sampled_at
from ..support._report import LOG
from . import _soapy, _sound, _usrp
from ._radio import Radio, Tuning, Use

RADIOS = "uhd:ARGS, soapy:ARGS, audio:NAME"
NEEDS_A_RADIO = "it needs uhd:ARGS or another radio, not a file"


def is_radio(address: str) -> bool:
    return address.startswith((_usrp.SCHEME, _soapy.SCHEME, _sound.SCHEME))


def open_radio(
    address: str, tuning: Tuning, link: LinkConfig, use: Use
) -> tuple[Radio, LinkConfig]:
    """Also gives the link at the rate that the radio took."""
    if address.startswith(_usrp.SCHEME):
        radio = _usrp.open_usrp(address, tuning, link, use)
    else:
        opener = _soapy.open_soapy if address.startswith(_soapy.SCHEME) else _sound.open_sound_card
        radio = opener(address, tuning, link, use)
    for line in radio.notes:
        LOG.warning(line)
    LOG.info(", ".join(f"{name} {value}" for name, value in radio.settings.items()))
    return radio, sampled_at(link, radio.settings["sample_rate"], "the radio's")
