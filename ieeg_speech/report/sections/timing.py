"""When around a word, and in which channels."""

import pandas as pd
from matplotlib.figure import Figure

from ieeg_speech.analyses.timing.settings import TimingSettings
from ieeg_speech.config.schema import Config
from ieeg_speech.report import charts, style
from ieeg_speech.report.brain_map import electrode_map
from ieeg_speech.report.page import Page
from ieeg_speech.report.sections.decoding import METRICS, named
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.verdicts import explained, holds_beyond, left_uncontrolled
from ieeg_speech.report.wording import Finding, counted, listed

TITLE = "When and where"
_TIME = "Time from word onset (ms)"


def findings(tables: Tables) -> list[Finding]:
    found = []
    beat_null = tables["timing"].query("verdict != 'not decoded'")
    times = []
    for target, rows in beat_null.groupby("target", sort=False):
        peak = next(rows.sort_values(["significant", "score"], ascending=False).itertuples())
        caveat = "" if peak.significant else f" (confounded: {explained(peak.explained_by)})"
        times.append(f"{peak.time_ms} ms for {named(target)}{caveat}")
    if times:
        text = f"From word onset, at {listed(times, 9)}."
        decoded = beat_null["controlled_for"][beat_null["significant"]]
        text += holds_beyond(*decoded, lead="What is decoded holds")
        text += left_uncontrolled(*beat_null["not_controlled"])
        found.append(Finding("When is decoding best?", "info", text))
    if tables.has("encoding"):
        rows = tables["encoding"].sort_values("r2_gain", ascending=False)
        channels = rows["channel"][rows["significant"]].unique()
        text = f"In none of {counted(rows['channel'].nunique(), 'channel')}."
        if len(channels):
            text = (
                f"In {listed(channels)}: up to {rows['r2_gain'].iloc[0]:.0%} of the variance, at "
                f"{rows['time_ms'].iloc[0]} ms.{left_uncontrolled(*rows['not_controlled'])}"
            )
        question = "Do embeddings add to the stimulus?"
        found.append(Finding(question, "found" if len(channels) else "not found", text))
    return found


def draw(page: Page, tables: Tables) -> None:
    page.figure(
        _time_courses(tables["timing"]),
        "decoding over time",
        "The linear decoder on a short window at each time, with its 95% interval. The grey band "
        "reaches from chance to what shifted words score at any time. Filled circles are "
        "decoded beyond the controls, and squares are confounded.",
    )
    if not tables.has("encoding"):
        return
    rows = tables["encoding"]
    figure, panels = style.panels(2, height=3.8)
    order = list(rows["channel"].unique())
    titles = {
        "r2_baseline": "Sound, rhythm and word frequency",
        "r2_gain": "Added by the embedding",
    }
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        table = rows.pivot(index="channel", columns="time_ms", values=column).loc[order]
        charts.channel_heat_map(axes, table.clip(lower=0), "Share of variance")
        axes.set(title=title, xlabel=_TIME)
    marked = rows[rows["significant"]]
    panels[1].plot(
        marked["time_ms"],
        marked["channel"].map(order.index),
        "o",
        ms=3,
        color="black",
        mec="white",
        mew=0.5,
    )
    page.figure(
        figure,
        "encoding",
        f"Cross-validated variance that is explained in each channel. Dots mark where the "
        f"{rows['target'].iloc[0]} embedding adds significantly, allowing for all channels and "
        "times.",
    )
    peak = rows.groupby("channel")[["r2_gain", "significant"]].max()
    page.figure(
        electrode_map(
            tables["channels"],
            peak["r2_gain"].clip(lower=0),
            "Added share of variance",
            peak["significant"],
        ),
        "encoding map",
        "The most that the embedding adds at each electrode. A black ring marks a significant one.",
    )


def _time_courses(table: pd.DataFrame) -> Figure:
    targets = list(table.groupby("target", sort=False))
    figure, panels = style.panels(len(targets), columns=2, height=2.4)
    for axes, (target, rows) in zip(panels, targets, strict=True):
        times, significant = rows["time_ms"], rows[rows["significant"]]
        axes.fill_between(
            times, rows["chance"], rows["null_limit"], color=style.GREY, alpha=0.3, lw=0
        )
        axes.fill_between(times, rows["ci_low"], rows["ci_high"], color=style.BLUE, alpha=0.2, lw=0)
        axes.plot(times, rows["score"], "o-", color=style.BLUE, mfc="white", ms=4)
        axes.plot(significant["time_ms"], significant["score"], "o", color=style.BLUE, ms=4)
        confounded = rows[rows["verdict"] == "confounded"]
        axes.plot(confounded["time_ms"], confounded["score"], "s", color=style.ORANGE, ms=5)
        axes.axvline(0, color=style.GREY, lw=0.6)
        axes.set(title=named(target), xlabel=_TIME, ylabel=METRICS[rows["metric"].iloc[0]])
    return figure


def methods(config: Config, tables: Tables) -> str:
    settings = config.of(TimingSettings)
    text = (
        f"The strict linear decoder was repeated on {2000 * settings.step_seconds:g} ms windows "
        "from "
        f"{settings.span[0]:g} to {settings.span[1]:g} s around word onset, and each time point "
        "was "
        f"compared with the peak over time of up to {settings.n_shifts} shifts of the word order."
        " Times that beat this null got the controls of decoding, with Holm's correction."
    )
    if tables.has("encoding"):
        text += (
            f" Encoding models added up to {settings.components} principal components of the "
            "embedding to the stimulus spaces, on words that the training fold lacked. Their null "
            "flipped the embedding's sign by word and by block of time, and was corrected "
            "step-down over channels and times."
        )
    return text
