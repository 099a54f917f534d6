# SPDX-License-Identifier: GPL-3.0-or-later
"""ALSA's file device, in place of a sound card."""

DEVICES = """
pcm.silence {{ type null }}
pcm.speaker {{ type file; slave.pcm silence; format raw; file "{sound}" }}
pcm.microphone {{ type file; slave.pcm silence; format raw; file "/dev/null"; infile "{sound}" }}
"""


def use_alsa_files(monkeypatch, folder):
    """The microphone hears what the speaker has left in sound.raw. No real device exists."""
    (folder / "alsa.conf").write_text(DEVICES.format(sound=folder / "sound.raw"))
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(folder / "alsa.conf"))
    monkeypatch.setenv("GR_CONF_AUDIO_AUDIO_MODULE", "alsa")
