"""Values at the electrodes: on a glass brain in MNI space, else a plain projection."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ieeg_speech.config.inputs import bare_name, is_mni
from ieeg_speech.report import style

_VIEWS = {
    "x": ("y", "z", "From the side"),
    "y": ("x", "z", "From behind"),
    "z": ("x", "y", "From above"),
}


def electrode_map(
    channels: pd.DataFrame, values: pd.Series, label: str, ringed: pd.Series | None = None
) -> Figure | None:
    """Three views of `values`, indexed by channel; None if no channel has a position.

    Args:
        channels: One subject's rows of the `channels` table.
        ringed: Channels to mark, as a boolean with the same index.
    """
    located = channels.dropna(subset=list("xyz")).drop_duplicates("channel").set_index("channel")
    located = pd.concat([located, located.rename(bare_name)])
    located = located[~located.index.duplicated()]
    places = {name: _place(name, located) for name in values.dropna().index}
    points = pd.DataFrame({name: at for name, at in places.items() if at is not None}).T
    if points.empty:
        return None
    points = points.assign(value=values, ringed=False if ringed is None else ringed)
    points = points.sort_values("value", key=np.abs)
    limit = float(points["value"].abs().max()) or 1.0
    signed = bool((points["value"] < 0).any())
    in_mni = located["space"].map(is_mni).all()
    unit = "pixels" if (located["space"] == "Pixels").all() else "mm"

    figure, views = style.panels(3, height=2.9, width_ratios=[1.2, 1, 0.85] if in_mni else None)
    for axes, (direction, (across, up, title)) in zip(views, _VIEWS.items(), strict=True):
        if in_mni:
            _draw_brain(axes, direction)
        else:
            axes.set(xlabel=f"{across} ({unit})", ylabel=f"{up} ({unit})")
        dots = axes.scatter(
            points[across],
            points[up],
            c=points["value"],
            s=30,
            cmap=style.DIVERGING if signed else "viridis",
            vmin=-limit if signed else 0,
            vmax=limit,
            edgecolors=np.where(points["ringed"], "black", "#66707a"),
            linewidths=np.where(points["ringed"], 1.4, 0.6),
            zorder=200,
        )
        axes.set_title(title if in_mni else f"{across}-{up} projection")
        axes.set_aspect("equal", adjustable="box" if in_mni else "datalim")
    figure.colorbar(dots, ax=views, label=label, shrink=0.75)
    return figure


def _place(name: str, located: pd.DataFrame) -> pd.Series | None:
    """A bipolar channel ("LA1-LA2") lies halfway between its contacts."""
    halves = [[name[:at], name[at + 1 :]] for at, letter in enumerate(name) if letter == "-"]
    for contacts in [[name], *halves]:
        if all(contact in located.index for contact in contacts):
            return located.loc[contacts, list("xyz")].mean()
    return None


def _draw_brain(axes: Any, direction: str) -> None:
    from nilearn.plotting.glass_brain import plot_brain_schematics  # slow to import

    left, right, bottom, top = plot_brain_schematics(axes, direction, alpha=0.45)
    axes.set(xlim=(left - 3, right + 3), ylim=(bottom - 3, top + 3))
    axes.set_axis_off()
    ends = ("back", "front") if direction == "x" else ("L", "R")
    for place, end in zip((0.02, 0.98), ends, strict=True):
        align = "left" if place < 0.5 else "right"
        axes.text(place, 0.98, end, transform=axes.transAxes, ha=align, va="top", color=style.GREY)
