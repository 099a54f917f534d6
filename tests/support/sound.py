# SPDX-License-Identifier: GPL-3.0-or-later
"""ALSA's file device, and a virtual card of one rate and one channel, in place of sound cards."""

from pathlib import Path

from gnuradio import ngma

CARD = Path(ngma.__file__).parents[3] / "tests/libvirtual_alsa.so"

DEVICES = """
pcm.silence {{ type null }}
pcm.speaker {{ type file; slave.pcm silence; format raw; file "{sound}" }}
pcm.microphone {{ type file; slave.pcm silence; format raw; file "/dev/null"; infile "{sound}" }}
pcm_type.virtual_card {{ lib "{card}" }}
pcm.card {{ type virtual_card; file "{sound}" }}
"""


def use_alsa_files(monkeypatch, folder):
    """The microphone hears what the speaker has left in sound.raw. No real device exists."""
    (folder / "alsa.conf").write_text(DEVICES.format(sound=folder / "sound.raw", card=CARD))
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(folder / "alsa.conf"))
    monkeypatch.setenv("GR_CONF_AUDIO_AUDIO_MODULE", "alsa")
