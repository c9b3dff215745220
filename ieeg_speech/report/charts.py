"""Plots that several sections draw."""

from typing import Any

import numpy as np
import pandas as pd

from ieeg_speech.report import style


def confusion_matrix(axes: Any, counts: pd.DataFrame) -> Any:
    """From rows of `true`, `predicted` and `count`. Colour is the share of each true class."""
    classes = list(dict.fromkeys([*counts["true"], *counts["predicted"]]))
    table = counts.pivot_table("count", "true", "predicted", aggfunc="sum")
    table = table.reindex(index=classes, columns=classes).fillna(0)
    shares = table.div(table.sum(axis=1).clip(lower=1), axis=0).to_numpy()
    image = axes.imshow(shares, vmin=0, vmax=1, cmap="Blues")
    if len(classes) <= 16:
        for (row, column), count in np.ndenumerate(table.to_numpy(dtype=int)):
            if count or len(classes) <= 6:
                colour = "white" if shares[row, column] > 0.6 else style.INK
                axes.text(column, row, count, ha="center", va="center", color=colour, size=8)
    slanted = max(len(str(name)) for name in classes) > 3
    style.name_ticks(
        axes.xaxis, classes, rotation=45 * slanted, ha="right" if slanted else "center"
    )
    style.name_ticks(axes.yaxis, classes)
    axes.set(xlabel="Predicted", ylabel="True")
    return image


def training_curves(axes: Any, curves: pd.DataFrame, label: str, measure: str = "loss") -> None:
    """From rows of `epoch`, `train_<measure>` and `val_<measure>`; a pair per `fold`, if given."""
    folds = [rows for _, rows in curves.groupby("fold")] if "fold" in curves else [curves]
    for rows in folds:
        axes.plot(rows["epoch"], rows[f"train_{measure}"], color=style.BLUE, lw=1)
        axes.plot(rows["epoch"], rows[f"val_{measure}"], color=style.ORANGE, lw=1, ls="--")
    axes.legend(["training", "validation"])
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="Epoch", ylabel=label)


def channel_heat_map(axes: Any, table: pd.DataFrame, label: str) -> None:
    """A signed value for channels (rows) against an evenly spaced number (columns)."""
    limit = float(np.nanmax(np.abs(table.to_numpy()))) or 1.0
    half = (table.columns[1] - table.columns[0]) / 2 if table.shape[1] > 1 else 0.5
    extent = (table.columns[0] - half, table.columns[-1] + half, len(table) - 0.5, -0.5)
    image = axes.imshow(
        table, aspect="auto", extent=extent, cmap=style.DIVERGING, vmin=-limit, vmax=limit
    )
    style.name_ticks(axes.yaxis, table.index, most=24, size=7)
    axes.figure.colorbar(image, ax=axes, label=label)
