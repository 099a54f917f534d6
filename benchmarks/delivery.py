# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets delivered by `ngma link`, with everything estimated, 10 kHz offset and 20 ppm."""

import json
import subprocess


def delivered(waveform: str, access: str, doppler_hz: int, packets: int) -> str:
    command = (
        f"ngma link --waveform {waveform} --access {access} --channel eva --doppler {doppler_hz} "
        f"--snr 25 --cfo 10e3 --ppm 20 --packets {packets} --json"
    )
    result = json.loads(subprocess.run(command.split(), capture_output=True, check=False).stdout)
    return f"{result['packets_ok'] / result['packets_sent']:9.2%}"


def main() -> None:
    print("EVA at 25 dB SNR       5 Hz  1111 Hz  3700 Hz")
    for waveform in ("afdm", "otfs", "ofdm"):
        for access, packets in [("single", 5000), ("scma", 2000)]:
            shares = (delivered(waveform, access, hz, packets) for hz in (5, 1111, 3700))
            print(f"{waveform:9} {access:8}{''.join(shares)}", flush=True)


if __name__ == "__main__":
    main()
