# SPDX-License-Identifier: GPL-3.0-or-later
"""Choose a link for a channel, and write it to a file for --link."""

import argparse
import dataclasses
from dataclasses import replace

from .._settings import CHANNEL
from ..link._file import stored_settings
from ..planning._plan import plan_link
from ..support._report import Report
from ..transfer._messages import DEFAULT_PACKET_BYTES
from ._arguments import add_flag, add_settings, check_output, number
from ._link_options import RECEIVING, SENDING, add_link_options, link_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    late = "how late the last path comes after the first"
    add_flag(parser, "--max-delay S", late, type=number(), dest="planned_delay_s", required=True)
    add_settings(parser, [replace(CHANNEL["doppler_hz"], defaults={"": None})], required=True)
    add_flag(parser, "--snr DB", "the lowest mean SNR to expect", type=number(), dest="snr_db")
    lost = "the share of packets that may be lost (default: 0.02, if any link can reach that)"
    add_flag(parser, "--loss SHARE", lost, type=number())
    add_settings(parser, [CHANNEL["max_delay_s"], CHANNEL["max_cfo_hz"]])
    add_flag(
        parser, "--lone", "plan for packets that come one at a time, and so cannot share a frame"
    )
    add_flag(
        parser,
        "--reliable",
        "plan a two-way link, for ngma link --reliable and ngma net; it needs no --snr",
    )
    add_flag(parser, "--out FILE.toml", "write the link to this file")
    parser.epilog = "A link setting that you give stays as it is; the planner chooses the others."
    add_link_options(parser, SENDING, RECEIVING)


def run(arguments: argparse.Namespace) -> Report:
    if arguments.out:
        check_output("--out", arguments.out, [".toml"])
    if arguments.snr_db is None and not arguments.reliable:
        raise ValueError("--snr is missing; only a plan with --reliable needs none")
    settings = link_settings(arguments)
    plan = plan_link(
        arguments.planned_delay_s,
        arguments.doppler_hz,
        arguments.snr_db,
        packet_bytes=arguments.packet_bytes or DEFAULT_PACKET_BYTES,
        reliable=arguments.reliable,
        loss=arguments.loss,
        waiting=not arguments.lone,
        user_delay_s=arguments.max_delay_s,
        user_cfo_hz=arguments.max_cfo_hz,
        **settings,
    )
    if arguments.out:
        plan.save(arguments.out)
    fields = {own.name: getattr(plan, own.name) for own in dataclasses.fields(plan)}
    fields["link"] = stored_settings(fields.pop("_file").settings)
    fields["goodput"] = plan.throughput_bps / plan.link.symbol_rate
    return Report(fields, str(plan) + (f"\nWrote {arguments.out}." if arguments.out else ""))
