# SPDX-License-Identifier: GPL-3.0-or-later
"""Orthogonal matching pursuit: explain the pilot's echoes by as few paths as the noise allows."""

import numpy as np
from gnuradio import ngma
from numpy.typing import ArrayLike


class OmpEstimator(ngma.parts.Estimator):
    max_symbols = 2

    def estimate(self, seen: ngma.parts.Observation) -> tuple[ArrayLike, float, float]:
        layout, waveform = seen.layout, seen.layout.waveform
        times = np.arange(seen.sent.size).reshape(seen.sent.shape)
        tones = np.exp(
            2j * np.pi * np.linspace(-1, 1, 9)[:, None, None] * layout.max_doppler * times
        )
        # An atom is what one path would put on the cells that hold no data.
        delayed = np.stack([np.roll(seen.sent, delay, axis=1) for delay in range(layout.taps)])
        atoms = np.delete(waveform.demodulate(delayed[:, None] * tones), layout.data_cells, -1)
        heard = np.delete(waveform.demodulate(seen.samples[0]), layout.data_cells, -1)
        # Data leaks into the guard's edges, so keep only the cells that the echoes reach.
        reach = np.mean(abs(atoms) ** 2, axis=(0, 1))
        near = reach > 0.1 * reach.max()
        atoms, heard = atoms[:, :, near].reshape(-1, near.sum()), heard[near]
        chosen: list[int] = []
        left = heard
        for _ in range(len(heard) // 3):
            match = abs(atoms.conj() @ left) ** 2 / np.sum(abs(atoms) ** 2, axis=1)
            if chosen and match.max() < 4 * np.mean(abs(left) ** 2):
                break
            chosen.append(int(match.argmax()))
            gains = np.linalg.lstsq(atoms[chosen].T, heard, rcond=1e-2)[0]
            left = heard - gains @ atoms[chosen]
        taps = np.zeros((*seen.samples.shape, layout.taps), complex)
        for atom, gain in zip(chosen, gains, strict=True):
            taps[..., atom // len(tones)] += gain * tones[atom % len(tones)]
        noise = float(np.sum(abs(left) ** 2) / (len(heard) - len(chosen)))
        return taps, noise, noise * len(chosen) / float(np.sum(abs(seen.sent) ** 2))
