# SPDX-License-Identifier: GPL-3.0-or-later
"""An inspection as arrays, for NumPy and MATLAB."""

from pathlib import Path
from typing import Any

import numpy as np

from ..support._text import writing
from ._findings import Finding
from ._inspection import Inspection
from ._paths import map_axes

FORMAT_VERSION = 1


def save_arrays(path: Path, inspection: Inspection, findings: list[Finding]) -> None:
    """Frames differ in size, so each has arrays of its own: cells_0, or MATLAB's cells{1}."""
    from scipy.io import savemat

    frames, whole = inspection.frames, inspection.frames[: inspection.with_arrays]
    stored: dict[str, Any] = {"ngma_inspection_version": FORMAT_VERSION}
    for name in ("ok", "time_s", "snr_db", "evm_db", "cfo_hz", "passes", "damage"):
        stored[name] = np.array([getattr(frame, name) for frame in frames])
    paths = [
        {"frame": index, **inspection.path_fields(own)}
        for index, frame in enumerate(frames)
        for own in frame.paths
    ]
    for name in paths[0] if paths else ("frame", "delay_s", "doppler_hz", "power_db"):
        stored[f"path_{name}"] = np.array([own[name] for own in paths])
    stored["map_delay_s"], stored["map_doppler_hz"] = map_axes(inspection.link)
    stored["tap_rate_hz"] = inspection.link.symbol_rate
    stored["snapshot_rate_hz"] = frames[0].snapshot_rate_hz if frames else np.nan
    stored["findings"] = np.array([f"{own.text} {own.cure}" for own in findings], str)

    ragged = {name: [getattr(frame, name) for frame in whole] for name in ("cells", "llr", "taps")}
    ragged["map_db"] = [frame.map.power_db if frame.map else np.zeros((0, 0)) for frame in whole]
    is_matlab = path.suffix.lower() == ".mat"
    for name, arrays in ragged.items():
        if is_matlab:
            stored[name] = np.empty(len(arrays), object)
        for index, array in enumerate(arrays):
            if is_matlab:
                stored[name][index] = array
            else:
                stored[f"{name}_{index}"] = array
    with writing(path) as file:
        if is_matlab:
            savemat(file, stored)
        else:
            np.savez(file, **stored)
