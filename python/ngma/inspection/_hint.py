# SPDX-License-Identifier: GPL-3.0-or-later
"""Why nothing arrived, in a line."""

from typing import Any

from ..link._config import LinkConfig
from ..support._types import Samples
from ._shortfall import failed_payloads
from ._trials import Trial, frames_in, successful_rate, successful_trial


def _worded(trial: Trial) -> str:
    if trial.kind == "needless":
        return "Packets arrive without --offset and --conjugate."
    if trial.kind == "settings":
        return (
            f"Packets arrive with {trial.flags}: "
            "check that --waveform and --access are the sender's."
        )
    return f"Packets arrive with {trial.flags}, as {trial.cause}."


def explain(
    config: LinkConfig, fields: dict[str, Any], samples: Samples, is_corrected: bool
) -> str:
    """For a run in which no packet arrived. `samples` are none for a radio."""
    # An uplink has no header, so there any preamble makes a frame.
    has_headers = fields["frames"] and config.transmitters == 1
    if samples.size and not has_headers:
        tuned = samples if is_corrected else None
        if trial := successful_trial(samples, tuned, config, fields["preambles"] > 0):
            return _worded(trial)
    if fields["frames"]:
        if samples.size and not is_corrected and (trial := successful_rate(samples, config)):
            return _worded(trial)
        formats = (frame.format for frame in frames_in(config, samples))
        return failed_payloads(config, fields["users"], next(formats, None))
    # Other signals match the preamble now and then.
    if fields["preambles"] > 2:
        return (
            f"{fields['preambles']} preambles had no readable header. The signal may be too weak, "
            "or need --conjugate; or check that --waveform, --access and the other link options "
            "are the transmitter's, or give its --link."
        )
    return (
        "No frame was found. Check that the signal is there, and its --format and --sample-rate; "
        "--offset is for one off the centre, and --conjugate for a mirrored one. "
        "ngma inspect looks for more causes."
    )
