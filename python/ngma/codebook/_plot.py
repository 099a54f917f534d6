# SPDX-License-Identifier: GPL-3.0-or-later
"""Each user's codewords on each resource, and their sums."""

from pathlib import Path

from .._native import Codebook
from ..support._plotting import PLOT_SUFFIXES, new_figure, save_figure
from ._differences import all_sums, users_on_resources

MAX_PANELS = 16  # Along each side.
MAX_SUMS = 1 << 16


def save_plot(codebook: Codebook, path: Path) -> None:
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"the plot is {path}; it must end in one of {', '.join(PLOT_SUFFIXES)}")
    resources, size, users = codebook.codewords.shape
    if max(resources, users) > MAX_PANELS:
        raise ValueError(
            f"the codebook has {resources} resources and {users} users; "
            f"a plot shows at most {MAX_PANELS} of each"
        )
    figure = new_figure(1.6 * (users + 1), 1.6 * resources)
    panels = figure.subplots(resources, users + 1, squeeze=False)
    reach = 1.3 * abs(codebook.codewords).max()
    for resource, own_users in enumerate(users_on_resources(codebook.codewords)):
        row, values = panels[resource], codebook.codewords[resource]
        for user in own_users:
            row[user].plot(values[:, user].real, values[:, user].imag, "o", color=f"C{user}", ms=4)
            for label, point in enumerate(values[:, user] if size <= 16 else []):
                row[user].annotate(
                    label, (point.real, point.imag), (2, 2), textcoords="offset points", size=7
                )
        if size ** len(own_users) <= MAX_SUMS:
            sums = all_sums([values[:, user] for user in own_users]).ravel()
            row[-1].plot(sums.real, sums.imag, "k.", ms=2)
        for axes in row:
            limits = (-reach, reach) if axes is not row[-1] else (-2.2 * reach, 2.2 * reach)
            axes.set(xlim=limits, ylim=limits, aspect="equal", xticks=[0], yticks=[0])
            axes.tick_params(length=0, labelbottom=False, labelleft=False)
            axes.grid(alpha=0.3)
        row[0].set_ylabel(f"Resource {resource}")
    for user, axes in enumerate(panels[0]):
        axes.set_title(f"User {user}" if user < users else "Sum", size="medium")
    save_figure(figure, path)
