"""When around a word, and in which channels."""

import pandas as pd
from matplotlib.figure import Figure

from ieeg_speech.config.schema import Config
from ieeg_speech.report import charts, style
from ieeg_speech.report.brain_map import electrode_map
from ieeg_speech.report.page import Page
from ieeg_speech.report.sections.decoding import METRICS, TARGETS
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import Finding, counted, listed

TITLE = "When and where"
REFERENCES: dict[str, str] = {}
_TIME = "Time from word onset (ms)"


def findings(tables: Tables) -> list[Finding]:
    found = []
    significant = tables["timing"].query("significant")
    peaks = significant.loc[significant.groupby("target", sort=False)["score"].idxmax()]
    if len(peaks):
        times = listed(f"{row.time_ms} ms for {TARGETS[row.target]}" for row in peaks.itertuples())
        found.append(Finding("When is decoding best?", "info", f"From word onset, at {times}."))
    if tables.has("encoding"):
        rows = tables["encoding"].sort_values("r2_gain", ascending=False)
        channels = rows["channel"][rows["significant"]].unique()
        text = f"In none of {counted(rows['channel'].nunique(), 'channel')}."
        if len(channels):
            text = (
                f"In {listed(channels)}: up to {rows['r2_gain'].iloc[0]:.0%} of the variance, at "
                f"{rows['time_ms'].iloc[0]} ms. Word identity alone can also give this."
            )
        question = "Do embeddings add to sound and word timing?"
        found.append(Finding(question, "found" if len(channels) else "not found", text))
    return found


def draw(page: Page, tables: Tables) -> None:
    page.figure(
        _time_courses(tables["timing"]),
        "decoding over time",
        "The linear decoder on a short window at each time, with its 95% interval. The grey band "
        "reaches from chance to what shifted words score at any time; filled marks lie above it. "
        "These curves have no control for word identity.",
    )
    if not tables.has("encoding"):
        return
    rows = tables["encoding"]
    figure, panels = style.panels(2, height=3.8)
    order = list(rows["channel"].unique())
    titles = {
        "r2_baseline": "Envelope, word rate and duration",
        "r2_gain": "Added by the embedding",
    }
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        table = rows.pivot(index="channel", columns="time_ms", values=column).loc[order]
        charts.channel_heat_map(axes, table, "Share of variance")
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
        axes.axvline(0, color=style.GREY, lw=0.6)
        axes.set(title=TARGETS[target], xlabel=_TIME, ylabel=METRICS[rows["metric"].iloc[0]])
    return figure


def methods(config: Config, tables: Tables) -> str:
    settings = config.timing
    text = (
        f"The strict linear decoder was repeated on {2000 * settings.step_seconds:g} ms windows "
        "from "
        f"{settings.span[0]:g} to {settings.span[1]:g} s around word onset, and each time point "
        "was "
        f"compared with the peak over time of up to {settings.n_shifts} shifts of the word order."
    )
    if tables.has("encoding"):
        text += (
            f" Encoding models added up to {settings.components} principal components of the "
            "embedding to a regression on the envelope, word rate and word duration, and were "
            "compared with the shifts' peak over channels and times."
        )
    return text
