# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a scenario, and change or vary its keys."""

import argparse
from typing import Any

from .. import sim
from ..sim._keys import FILES
from ..support._outputs import refuse_to_overwrite
from ..support._values import spread_out
from ._arguments import add_flag
from ._channel_options import add_path_option


def key_and_text(text: str) -> tuple[str, str]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise argparse.ArgumentTypeError(f"it is {text!r}; it must be KEY=VALUE")
    return key, value.strip("'\"")


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        help="what to simulate: a TOML file of your own, or one of "
        f"{', '.join(sim.Scenario.names())}",
    )
    for flag, meaning in {
        "--set KEY=VALUE": "give one of the scenario's keys another value",
        "--vary KEY=A,B,C": "run once for each of these values; with several keys, once for each "
        "combination",
    }.items():
        add_flag(parser, flag, meaning, type=key_and_text, action="extend", nargs="+", default=[])
    add_flag(
        parser,
        "--link FILE.toml",
        "simulate whole frames of the link in this file of ngma plan",
        type=str,
    )
    add_path_option(parser)


def _once_each(flag: str, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    if twice := next((key for key in keys if keys.count(key) > 1), None):
        raise ValueError(f"{twice} is given twice by {flag}; it must be given once")
    return dict(pairs)


def chosen_keys(
    arguments: argparse.Namespace,
) -> tuple[sim.Scenario, dict[str, Any], dict[str, Any]]:
    """The scenario, the keys that are set, and those that vary."""
    keys: dict[str, Any] = dict(arguments.set)
    if arguments.paths:
        keys = _once_each("--set and --path", [*keys.items(), ("paths", arguments.paths)])
    scenario = sim.Scenario.load(arguments.scenario)
    scenario = scenario.with_link(arguments.link) if arguments.link else scenario
    vary = _once_each("--vary", arguments.vary)
    # A misspelt key must not pass for one of sim.run's own keywords.
    chosen = scenario.replace(**keys)
    varied = [value for key in FILES if key in vary for value in spread_out(key, vary[key])]
    refuse_to_overwrite(arguments.out, [*(getattr(chosen, key) for key in FILES), *varied])
    return scenario, keys, vary
