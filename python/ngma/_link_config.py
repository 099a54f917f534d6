# SPDX-License-Identifier: GPL-3.0-or-later
"""A link's settings, as they were given."""

from typing import Any, Self

from . import _native


class LinkConfig(_native.LinkConfig):
    """What transmitter and receiver share.

    LinkConfig().settings lists the keywords with their defaults, and docs/link.md explains them.
    None is the default.
    """

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        # As the kernels read them, since a caller may go on to change a list that it passed.
        applied = self.settings
        self._given = {name: applied[name] for name, value in settings.items() if value is not None}

    def replace(self, **changes: Any) -> Self:
        """What the constructor makes of the keywords that it was given, with these changed."""
        return type(self)(**self._given | changes)


def sampled_at(config: LinkConfig, sample_rate: float, whose: str) -> LinkConfig:
    """The same signal at another sample rate. The pulse filters do the resampling."""
    try:
        return config.replace(
            sample_rate=sample_rate, samples_per_symbol=sample_rate / config.symbol_rate
        )
    except ValueError as error:
        raise ValueError(
            f"{whose} rate of {sample_rate:g} S/s does not suit a link of "
            f"{config.symbol_rate:g} symbols per second ({error}); check --sample-rate"
        ) from None
