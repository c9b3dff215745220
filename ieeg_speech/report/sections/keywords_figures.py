"""The figures of the keywords section."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ieeg_speech.report import charts, style

_ACCURACY = {"ylabel": "Accuracy", "ylim": (0, 1.04)}


def learning_curve(curve: pd.DataFrame, summary: pd.Series) -> Figure:
    figure, (axes,) = style.panels(height=3.2)
    amounts = curve["repetitions"]
    axes.vlines(amounts, curve["ci_low"], curve["ci_high"], color=style.BLUE, lw=1)
    axes.plot(amounts, curve["accuracy_mean"], "o-", color=style.BLUE, label="mean accuracy")
    axes.plot(amounts, curve["chance_practical"], "_:", color=style.GREY, label="practical chance")
    axes.axhline(summary["target_accuracy"], color=style.GREEN, ls="--", lw=1, label="target")
    if summary["target_reached"]:
        crossing = summary["repetitions_to_target"]
        axes.axvline(crossing, color=style.ORANGE, zorder=0, label=f"reached at {crossing:g}")
    axes.set(xlabel="Repetitions of each word", xlim=(0, 1.05 * amounts.max()), **_ACCURACY)
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def fold_accuracies(folds: pd.DataFrame, schemes: pd.DataFrame) -> Figure:
    figure, views = style.panels(len(schemes), sharey=True)
    for axes, scheme in zip(views, schemes.itertuples(), strict=True):
        rows = folds[folds["scheme"] == scheme.scheme]
        axes.plot(rows["accuracy"].to_numpy(), "o", color=style.BLUE, ms=4)
        axes.axhline(scheme.accuracy_mean, color=style.BLUE, lw=1)
        axes.axhline(scheme.chance_practical, color=style.GREY, ls=":")
        names = rows["held_out"].str.replace(r"(sub|task)-[^_]*_?", "", regex=True)
        slant = {"rotation": 45, "ha": "right"} if names.str.len().max() > 5 else {}
        style.name_ticks(axes.xaxis, names, most=10, **slant)
        axes.set(title=f"One {scheme.scheme} held out", xlim=(-0.5, len(rows) - 0.5))
    views[0].set(**_ACCURACY)
    views[0].yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def confusion(counts: pd.DataFrame) -> Figure:
    figure, (axes,) = style.panels(height=min(2.5 + 0.2 * counts["true"].nunique(), 7))
    image = charts.confusion_matrix(axes, counts)
    axes.set_anchor("C")
    figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.04, 1)), label="Share of the true word")
    return figure


def trial_probabilities(trials: pd.DataFrame, probabilities: pd.DataFrame) -> Figure:
    tested = trials.dropna(subset="predicted").sort_values(["word", "trial"], ignore_index=True)
    table = probabilities.pivot(index="candidate", columns="trial", values="probability")
    figure, (axes,) = style.panels(height=min(2 + 0.15 * len(table), 7))
    image = axes.imshow(table[tested["trial"]], aspect="auto", cmap="Blues", vmin=0, vmax=1)
    wrong = tested[tested["predicted"] != tested["word"]]
    axes.plot(wrong.index, table.index.get_indexer(wrong["predicted"]), "x", color=style.RED, ms=4)
    places = tested.index.to_series().groupby(tested["word"])
    for edge in places.min().iloc[1:]:
        axes.axvline(edge - 0.5, color=style.GREY, lw=0.5)
    middles = places.mean()
    axes.set_xticks(middles, middles.index, rotation=45, ha="right")
    style.name_ticks(axes.yaxis, table.index)
    axes.set(xlabel="Trials, by their true word", ylabel="Candidate")
    figure.colorbar(image, ax=axes, label="Probability")
    return figure


def word_lengths(words: pd.DataFrame) -> Figure | None:
    """Words of one length stand side by side, so that each keeps its name."""
    known = words.dropna(subset="syllables").sort_values(["syllables", "word"], ignore_index=True)
    if known.empty:
        return None
    figure, (axes,) = style.panels()
    counts = known["syllables"].map("{:g}".format).rename("Syllables")
    sns.barplot(
        x=known["word"], y=known["accuracy"], hue=counts, errorbar=None, saturation=1, ax=axes
    )
    style.name_ticks(axes.xaxis, known["word"], rotation=45, ha="right")
    axes.set(xlabel=None, **_ACCURACY)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    sns.move_legend(axes, "upper left", bbox_to_anchor=(1, 1))
    return figure


def electrode_bars(electrodes: pd.DataFrame) -> Figure:
    figure, (axes,) = style.panels()
    kinds = {"weight": "SVM weight", "pattern": "activation pattern"}
    rows = electrodes.rename(columns=kinds).melt("channel", list(kinds.values()), "kind")
    sns.barplot(rows, x="channel", y="value", hue="kind", errorbar=None, saturation=1, ax=axes)
    style.name_ticks(axes.xaxis, electrodes["channel"], most=70, rotation=90, size=7)
    axes.set(xlabel=None, ylabel="Share of the largest", xlim=(-1, len(electrodes)))
    sns.move_legend(axes, "lower center", bbox_to_anchor=(0.5, 1), ncols=2, title=None)
    return figure


def onsets(trials: pd.DataFrame) -> Figure:
    figure, (axes,) = style.panels(height=3)
    used = trials[trials["reason"].isna()]
    voice, brain = (used[name] - used["cue"] for name in ("voice_onset", "brain_onset"))
    axes.plot(voice, brain, "o", ms=3, alpha=0.6)
    axes.axline((voice.min(), voice.min()), slope=1, color=style.GREY, lw=1)
    axes.set(xlabel="Voice onset (s after the event)", ylabel="Brain onset (s after the event)")
    return figure
