# SPDX-License-Identifier: GPL-3.0-or-later
import re
from pathlib import Path

import pytest
import yaml
from gnuradio import ngma
from gnuradio.ngma import _native_blocks

FILES = {
    path.name.removesuffix(".block.yml"): yaml.safe_load(path.read_text())
    for path in sorted((Path(__file__).parents[2] / "grc").glob("*.block.yml"))
}
pytestmark = pytest.mark.usefixtures("application")
LINKS = {
    "[NGMA]/Uplink": {"access": "scma-uplink"},
    "[NGMA]/Rate Splitting": {"access": "rsma", "port_channel": "[[1, 0.5], [0.5j, 1]]"},
}


def place(platform, key, **parameters):
    """A flowgraph with a link, a codebook and this block."""
    flowgraph = platform.make_flow_graph()
    flowgraph.options_block.params["generate_options"].set_value("qt_gui")
    names = {"link": "variable_ngma_link", "codebook": "variable_ngma_codebook", "tested": key}
    for name, block_key in names.items():
        block = flowgraph.new_block(block_key)
        block.params["id"].set_value(name)
        if name == "link":
            for setting, value in LINKS.get(FILES[key]["category"], {}).items():
                block.params[setting].set_value(value)
    for name, value in parameters.items():
        block.params[name].set_value(value)
    # Repeated ports get their sizes only in a second round.
    flowgraph.rewrite()
    flowgraph.rewrite()
    flowgraph.validate()
    return block


def build(block):
    """Runs the code that Companion writes for the block."""
    code = block.templates.render("var_make" if block.is_variable else "make")
    # A display's last line puts it into the window.
    code = code.splitlines()[0] if "need_qt_gui" in block.flags else code
    return eval(code.removeprefix("self.tested = tested = "), dict(block.parent.namespace))


def complaints(block):
    errors = [*block.get_error_messages()]
    return [message for message in errors if "not connected" not in message]


def test_every_block_has_a_file():
    blocks = {
        name for name in ngma.__all__ if isinstance(getattr(ngma, name), type) and name.islower()
    }
    assert {f"ngma_{name}" for name in blocks} == {key for key in FILES if key.startswith("ngma_")}


@pytest.mark.parametrize("key", FILES)
def test_the_defaults_make_a_block_with_the_ports_that_are_drawn(key, platform):
    labels = [parameter["label"] for parameter in FILES[key].get("parameters", [])]
    assert FILES[key]["documentation"]
    assert [label for label in labels if label not in FILES[key]["documentation"]] == []
    assert "asserts" in FILES[key] or "parameters" not in FILES[key]
    block = place(platform, key)
    assert not complaints(block)
    built = build(block)
    if not block.is_variable:
        for ports, sizes in [
            (block.sinks, built.input_signature()),
            (block.sources, built.output_signature()),
        ]:
            drawn = [
                {"complex": 8, "float": 4, "byte": 1}[port.dtype] * port.vlen
                for port in ports
                if port.domain == "stream"
            ]
            assert drawn == [sizes.sizeof_stream_item(i) for i in range(sizes.max_streams())]


@pytest.mark.parametrize("key", FILES)
def test_every_choice_of_a_drop_down_works(key, platform):
    for parameter in FILES[key].get("parameters", []):
        # Each receiver suits only some kinds of access.
        skipped = parameter["id"] in ("receiver", "origin")
        for option in [] if skipped else parameter.get("options", []):
            needs = {"access": "rsma"} if option == "frequency" else {}
            block = place(platform, key, **{parameter["id"]: option}, **needs)
            assert not complaints(block), option
            assert build(block) is not None


def test_every_built_in_codebook_is_offered():
    offered = FILES["variable_ngma_codebook"]["parameters"][0]["options"]
    assert set(offered) == set(ngma.Codebook.names())


def test_the_defaults_are_those_of_python(platform):
    settings = build(place(platform, "variable_ngma_link")).settings
    expected = ngma.LinkConfig().settings
    assert (settings.pop("codebook").codewords == expected.pop("codebook").codewords).all()
    assert settings == expected
    names = [p["id"] for p in FILES["variable_ngma_link"]["parameters"]]
    assert set(names[names.index("link_file") + 1 :]) == {
        *expected,
        "codebook",
        *(f"own_{part}" for part in ("waveform", "pilots", "estimator", "receiver")),
    } - {"user", "port"}
    emulator = build(place(platform, "ngma_channel_emulator", config="None"))
    assert emulator.settings == ngma.Channel().settings

    compared = 0
    for key, description in FILES.items():
        target = getattr(_native_blocks, key.split("ngma_")[1], None)
        signature = (target.__init__ if isinstance(target, type) else target).__doc__ or ""
        block = place(platform, key)
        for parameter in description.get("parameters", []):
            if default := re.search(rf"\b{parameter['id']}: [^=:]+ = ([^,)]+)", signature):
                if parameter["id"] != "config":
                    assert block.params[parameter["id"]].get_evaluated() == eval(default[1]), key
                compared += 1
    assert compared > 10


@pytest.mark.parametrize(
    ("key", "parameters"),
    [
        ("variable_ngma_link", {"code_rate": "2"}),
        ("ngma_transmitter", {"config": "5"}),
        ("ngma_equalizer", {"taps": "99"}),
        ("ngma_mpa_detector", {"n": "7"}),
        ("ngma_channel_emulator", {"model": "eva", "doppler_hz": "-1"}),
    ],
)
def test_companion_catches_mistakes(key, parameters, platform):
    assert complaints(place(platform, key, **parameters))


def test_a_link_can_be_planned_or_loaded(platform, tmp_path):
    plan = ngma.plan_link(2.6e-6, 500, 15, waveform="ofdm")
    plan.save(tmp_path / "plan.toml")
    for fields in (
        {"origin": "plan", "channel_doppler_hz": "500", "waveform": "ofdm"},
        {"origin": "file", "link_file": str(tmp_path / "plan.toml")},
    ):
        block = place(platform, "variable_ngma_link", backoff_db="20", **fields)
        assert not complaints(block)
        found, expected = build(block).settings, plan.link.replace(backoff_db=20).settings
        assert found | {"codebook": None} == expected | {"codebook": None}
    assert "has no name" in str(complaints(place(platform, "variable_ngma_link", origin="file")))
