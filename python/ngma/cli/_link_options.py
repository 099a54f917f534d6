# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a link. They come from its settings' declarations."""

import argparse
import warnings
from typing import Any

from .._settings import PARTS, PER_STATION, SCHEMES, SETTINGS
from ..codebook import Codebook
from ..link._config import LinkConfig, with_slots
from ..link._file import LinkFile
from ..reliable._station import HEADER_RATE
from ..support._spelling import name_among
from ..transfer._messages import DEFAULT_PACKET_BYTES
from ..transfer._two_way import Stations
from ._arguments import add_flag, add_settings, complex_row, given

# Whose settings a command takes, beside those on which both ends agree.
SENDING, RECEIVING = "transmitter", "receiver"
# These have flags of other names, or with parsers of their own.
ELSEWHERE = (*PER_STATION, "slot_bytes", "port_channel", "precoders")


def add_link_options(parser: argparse.ArgumentParser, *lifetimes: str) -> None:
    """A command takes the other end's settings too, so that one line of flags serves both."""
    settings = [setting for setting in SETTINGS.values() if setting.name not in ELSEWHERE]
    # A transmitter plans for its receiver.
    idle = [
        s.name
        for s in settings
        if s.lifetime not in ("agreed", *lifetimes) and s.name != "receiver"
    ]
    parser.set_defaults(other_ends_settings=idle)
    common = parser.add_argument_group("link: the usual choices")
    # Right after the command's own flags, whatever groups it has added.
    parser._action_groups.insert(2, parser._action_groups.pop())
    add_flag(
        common,
        "--link FILE.toml",
        "take the settings from this file of ngma plan; a flag that you give overrides it",
    )
    groups = {part: parser.add_argument_group(f"link: {title}") for part, title in PARTS.items()}
    other_end = parser.add_argument_group("link: for the other end, and without effect here")
    for setting in settings:
        group = common if setting.is_common else groups[setting.part]
        add_settings(other_end if setting.name in idle else group, [setting])
    add_flag(
        common,
        "--packet-bytes N",
        f"the number of data bytes in a packet (default: {DEFAULT_PACKET_BYTES})",
        (1, 10**9),
    )


def add_port_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("for rsma with several transmit ports")
    add_flag(
        group,
        "--port-channel ROWS",
        "the complex gain from each port to each user, as a row for each user: '1,0.5j;0.3,1'",
        type=lambda text: list(map(complex_row, text.split(";"))),
    )
    add_settings(group, [SETTINGS["precoders"]])
    return group


def _fill_from_file(arguments: argparse.Namespace) -> None:
    """What no flag has set. Once only, since the file may be a pipe."""
    path, arguments.link = arguments.link, None
    if path is None:
        return
    file = LinkFile.load(path)
    values = file.settings | {"packet_bytes": file.traffic.get("packet_bytes")}
    scheme = SCHEMES.get(name_among(arguments.access or values.get("access", ""), SCHEMES))
    if scheme and scheme.has_own_radios:
        values["packet_bytes"] = values["packet_bytes"] or values.get("slot_bytes")
        values["max_delay_s"] = file.traffic.get("user_delay_s")
        values["max_cfo_hz"] = file.traffic.get("user_cfo_hz")
    for name, value in values.items():
        if getattr(arguments, name, None) is None:
            setattr(arguments, name, value)


def link_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that flags set, or the link file."""
    for name in vars(arguments).pop("other_ends_settings", ()):
        if (value := getattr(arguments, name)) is not None:
            owner = SETTINGS[name].lifetime
            warnings.warn(
                f"{name} is {value}, but has no effect: it is the {owner}'s", stacklevel=2
            )
    _fill_from_file(arguments)
    settings = given(arguments, *(own for own in SETTINGS.values() if own.name not in PER_STATION))
    if isinstance(codebook := settings.get("codebook"), str) and codebook:
        settings["codebook"] = Codebook.find(codebook)
    return settings


def link_config(arguments: argparse.Namespace) -> LinkConfig:
    return with_slots(LinkConfig(**link_settings(arguments)), arguments.packet_bytes)


def add_two_way_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group(
        "two-way link", "It adapts to the channel, unless you give --modulation or --code-rate."
    )
    add_settings(group, Stations.declared())
    return group


def two_way_link(arguments: argparse.Namespace) -> tuple[LinkConfig, bool]:
    """The link, and whether its stations adapt."""
    # Before a link file fills them in.
    adapt = arguments.modulation is None and arguments.code_rate is None
    typed = {name: getattr(arguments, name) for name in ("framing", "header_rate", "frame_bytes")}
    settings = link_settings(arguments)
    if typed["framing"] and typed["framing"].lower() != "two-way":
        raise ValueError(f"--framing is {typed['framing']}; for stations it must be two-way")
    if settings.get("framing") != "two-way":
        settings |= typed | {
            "framing": "two-way",
            "header_rate": typed["header_rate"] or HEADER_RATE,
        }
    return LinkConfig(**settings), adapt
