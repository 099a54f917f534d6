# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets delivered by `ngma link`, with everything estimated, 10 kHz offset and 20 ppm."""

import json
import subprocess

import numpy as np
from gnuradio import gr, ngma
from gnuradio.ngma._bench import _peers

DOPPLERS_HZ = 5, 1111, 3700


def delivered(link: str, doppler_hz: int, packets: int) -> str:
    command = (
        f"ngma link {link} --channel eva --doppler {doppler_hz} "
        f"--snr 25 --cfo 10e3 --ppm 20 --packets {packets} --json"
    )
    result = json.loads(subprocess.run(command.split(), capture_output=True, check=False).stdout)
    share = result["packets_ok"] / result["packets_sent"]
    return f"{share:9.2%} {result['throughput_bps'] / 1e6:.2f}"


def peers() -> None:
    """At the same symbol rate and SNR. They get no carrier or clock offset, which favours them."""
    gr.logging().set_default_level(gr.log_levels.err)
    both: list[tuple[str, _peers.Peer]] = [(own.name, own) for own in _peers.installed()]
    if len(both) > 1:
        both.append(("liquid-dsp with its Golay code", _peers.LiquidOfdm("g2412")))
    for name, peer in both:
        shares = []
        for doppler_hz in DOPPLERS_HZ:
            arrived, draws, packets = 0.0, 40, 50
            # Many short runs, so that a slow channel is drawn often enough.
            for seed in range(draws):
                sent = peer.transmit(packets)
                channel = ngma.Channel(
                    "eva",
                    sample_rate=1.92e6,
                    signal_power=float(np.mean(abs(sent) ** 2)),
                    doppler_hz=doppler_hz,
                    snr_db=25,
                    seed=seed,
                )
                arrived += peer.receiver(channel.process(np.pad(sent, 2000)))()
            shares.append(f"{arrived / draws / packets:9.1%}")
        print(*shares, name, flush=True)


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
        print(*(delivered(link, hz, packets) for hz in DOPPLERS_HZ), link, flush=True)
    peers()


if __name__ == "__main__":
    main()
