# SPDX-License-Identifier: GPL-3.0-or-later
"""The public interface of this build, as plain data that a later build can be held to."""

import argparse
import dataclasses
import importlib
import inspect
import json
import re
from pathlib import Path

import yaml
from gnuradio import ngma
from gnuradio.ngma import _native, _native_blocks, cli, sim

from support.commands import run

ROOT = Path(__file__).parents[2]
PACKAGES = ["ngma", "ngma.sim", "ngma.analysis", "ngma.codebook", "ngma.io", "ngma.parts"]
PACKAGES += ["ngma.transfer"]
# Users get these from calls, and so rely on their members though they cannot import them.
RESULT_TYPES = ["CooperationCounts", "Detection", "LdpcResult", "RsmaPlan", "SyncCounts"]
RESULT_TYPES += ["WaveformPlan", "stage"]

RADIO = "uhd:type=virtual --frequency 1e9"
# In this order, in a folder with a data.bin.
JSON_COMMANDS = [
    "link --packets 2",
    "link --packets 2 --access rsma",
    "tx data.bin --to sent.sigmf-data",
    "rx --from sent.sigmf-data --out received",
    f"tx data.bin --to {RADIO}",
    f"rx --from {RADIO} --out received --duration 0.01",
    "sim scma-flat --frames 2 --ebn0 5",
    "codebook show huawei",
    "codebook design p-cb --parameters 0.1722,-0.1722,0.0778",
    "reproduce rsma-spreading",
    "bench modulator scaling --repeats 1",
    "check",
    "plan --max-delay 2.6us --doppler 1111 --snr 15",
    "link --packets 2 --reliable",
    "inspect --from sent.sigmf-data --carrier 1e9",
    "rx --from sent.sigmf-data --out received --inspect seen.npz",
    "sim single --frames 2 --ebn0 0,5 --vary waveform=afdm,ofdm --crossing 0.1",
    "matrix single --set n=32",
]


def _bound_arguments(signature):
    """From the first line of a docstring that pybind11 wrote."""
    inside = signature[signature.index("(") + 1 : signature.rindex(") ->")]
    while (plainer := re.sub(r"\[[^\[\]]*\]", "", inside)) != inside:
        inside = plainer
    arguments = []
    for part in filter(None, inside.split(", ")):
        default = part.partition(" = ")[2]
        arguments.append(re.split("[: ]", part)[0] + (f"={default}" if default else ""))
    return arguments


def _python_arguments(function):
    arguments = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in arguments:
            arguments.append("*")
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        is_rest = parameter.kind == parameter.VAR_KEYWORD
        arguments.append("**kwargs" if is_rest else parameter.name + default)
    return arguments


def _arguments_of(member):
    """In order, each with its default. None for what cannot be called."""
    if inspect.isfunction(member) or inspect.ismethod(member):
        return _python_arguments(member)
    first_line = (getattr(member, "__doc__", None) or "").partition("\n")[0]
    return _bound_arguments(first_line) if callable(member) and ") ->" in first_line else None


def _members_of(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("gnuradio.ngma")]
    names = {
        name for base in ours for name in (*vars(base), *vars(base).get("__annotations__", ()))
    }
    public = sorted(name for name in names if name == "__init__" or not name.startswith("_"))
    if kind is sim.Scenario:
        public.remove("__init__")  # Its keys are listed with their defaults.
    return {name: _arguments_of(getattr(kind, name, None)) for name in public}


def python_names():
    things = {
        f"ngma._native.{name}": (vars(_native) | vars(_native_blocks))[name]
        for name in RESULT_TYPES
    }
    for package in PACKAGES:
        module = importlib.import_module(f"gnuradio.{package}")
        things |= {f"{package}.{name}": getattr(module, name) for name in module.__all__}
    names = {}
    for name, thing in things.items():
        if isinstance(thing, type):
            members = _members_of(thing).items()
            names |= {name: None} | {f"{name}.{member}": own for member, own in members}
        else:
            names[name] = _arguments_of(thing)
    return names


def defaults():
    def plain(settings):
        return {name: repr(value) for name, value in settings.items() if name != "codebook"}

    accesses = ["single", "scma", "scma-uplink", "rsma", "two-stream"]
    return {
        **{f"link {access}": plain(ngma.LinkConfig(access=access).settings) for access in accesses},
        "channel": plain(ngma.Channel().settings),
        "scenario": plain(dataclasses.asdict(sim.Scenario())),
    }


def built_in_names():
    return {
        "codebooks": ngma.Codebook.names(),
        "channels": ngma.Channel.models(),
        "scenarios": sim.Scenario.names(),
    }


def flags(parser=None, command="ngma"):
    found = {command: []}
    for action in (parser or cli._parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, own in action.choices.items():
                found |= flags(own, f"{command} {name}")
        else:
            found[command] += action.option_strings
    return found


def key_paths(value, path=""):
    """Such as users[].bytes, for everything in a JSON document."""
    if isinstance(value, dict):
        own = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
        return set(own).union(*(key_paths(item, name) for name, item in own.items()))
    items = value if isinstance(value, list) else []
    return set().union(*(key_paths(item, f"{path}[]") for item in items))


def json_keys(commands):
    """Writes into the current folder."""
    Path("data.bin").write_bytes(bytes(150))
    return {
        command: sorted(key_paths(json.loads(run(*command.split(), "--json").stdout)))
        for command in commands
    }


def companion_blocks():
    """Each block's parameters with their choices, and the ports that flowgraphs connect by name."""
    blocks = {}
    for path in sorted((ROOT / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        parameters = {p["id"]: p.get("options", []) for p in block.get("parameters", [])}
        ports = {
            side: [port.get("id", port.get("dtype")) for port in block.get(side, [])]
            for side in ("inputs", "outputs")
        }
        blocks[block["id"]] = parameters | ports
    return blocks
