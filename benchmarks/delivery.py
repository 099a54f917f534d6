# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets delivered by `ngma link`, with everything estimated, 10 kHz offset and 20 ppm."""

import json
import subprocess


def delivered(link: str, doppler_hz: int, packets: int) -> str:
    command = (
        f"ngma link {link} --channel eva --doppler {doppler_hz} "
        f"--snr 25 --cfo 10e3 --ppm 20 --packets {packets} --json"
    )
    result = json.loads(subprocess.run(command.split(), capture_output=True, check=False).stdout)
    share = result["packets_ok"] / result["packets_sent"]
    return f"{share:9.2%} {result['throughput_bps'] / 1e6:.2f}"


def main() -> None:
    print("EVA at 25 dB SNR: packets and Mbit/s at 5, 1111 and 3700 Hz")
    links = {
        f"--waveform {waveform} --access {access}": packets
        for access, packets in [("single", 3000), ("scma", 1000)]
        for waveform in ("afdm", "otfs", "ofdm", "gfdm", "ocdm", "dft-s-ofdm")
    }
    links["--access scma-uplink"] = 200
    for receiver in ("sic-free", "sic", "joint"):
        for layout in ("clean", "extra-data"):
            links[f"--access rsma --receiver {receiver} --pilot-layout {layout}"] = 1000
    links["--access rsma --receiver sic --waveform ofdm"] = 1000
    for link, packets in links.items():
        print(*(delivered(link, hz, packets) for hz in (5, 1111, 3700)), link, flush=True)


if __name__ == "__main__":
    main()
