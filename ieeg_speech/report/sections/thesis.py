"""The results of the `paper` protocol as Eliens (2024) sets them out, beside the strict ones."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.config.schema import Config
from ieeg_speech.report import charts, style
from ieeg_speech.report.page import Page
from ieeg_speech.report.sections.compression import NAMES
from ieeg_speech.report.sections.decoding_methods import MODELS
from ieeg_speech.report.sections.networks import by_network
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.wording import named, page_name, page_title

# Each target's table in the thesis, and its training curves there.
_IN_THE_THESIS = {
    "syllables": (13, "figures 32 to 36"),
    "contextual": (15, "figures 37 and 38"),
    "static": (17, "figures 39 and 40"),
    "contextual_compressed": (24, "figures 43 and 44"),
    "static_compressed": (25, "figures 45 and 46"),
    "contextual_clusters": (29, "figure 48"),
    "static_clusters": (33, ""),
    "wordnet_clusters": (37, ""),
}
_KEY = ["subject", "input", "model"]
_MOST_PANELS = 6


def write(path: Path, tables: Tables, pages: list[str], config: Config) -> None:
    page, settings = Page(path, tables.simulated), config.of(DecodingSettings)
    page.text(
        "This study's results, in the layout of Eliens (2024). The thesis's protocol lets window "
        "length and test data into training, so a score above chance does not show decoding. "
        "The last columns give the same decoder under the strict protocol, if that was run: its "
        "balanced accuracy or rank AUC, the chance level of that, and its verdict."
    )
    results = tables.get("decoding")
    for target, (number, figures) in _IN_THE_THESIS.items() if len(results) else ():
        own = results[results["target"] == target]
        rows = own.query("protocol == 'paper' and model != 'linear'")
        if rows.empty:
            continue
        rows = rows.sort_values("subject", key=lambda names: names == "combined", kind="stable")
        of_classes = rows["metric"].iloc[0] == "accuracy"
        page.heading(f"Table {number}: {named(target)}")
        page.table(
            _as_in_the_thesis(rows, own.query("protocol == 'strict'"), tables, settings),
            f"table {number}",
            f"{'Accuracy' if of_classes else 'Cosine similarity'} over {settings.folds} folds. "
            "Training is the mean during the epoch that was kept, so it can lag behind. Held out "
            "is the thesis's validation score.",
        )
        for network, its in by_network(settings, rows).items():
            whose = "All rows" if len(its) == len(rows) else "; ".join(_scenarios(its))
            page.text(f"{whose}: {network}")
        page.figure(
            _curves(rows, tables, "Accuracy" if of_classes else "Cosine"),
            f"curves of table {number}",
            f"Training curves{f', as in {figures}' * bool(figures)}, with a pair of lines per "
            "fold. The validation words are part of the training fold.",
        )
    page.write(pages)


def _scenarios(rows: pd.DataFrame) -> list[str]:
    return [
        f"{page_title(page_name(subject))}, {MODELS.get(model, model)} on {NAMES[signal]}"
        for subject, signal, model in rows[_KEY].to_numpy()
    ]


def _matching(tables: Tables, name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of a table that belong to these results, in their order."""
    table = tables.get(name)
    return table if table.empty else rows[[*_KEY, "target", "protocol"]].merge(table)


def _as_in_the_thesis(
    rows: pd.DataFrame, strict: pd.DataFrame, tables: Tables, settings: DecodingSettings
) -> pd.DataFrame:
    paper = rows.set_index(_KEY)
    table = pd.DataFrame({"scenario": _scenarios(rows)}, paper.index)
    if len(curves := _matching(tables, "decoding_curves", rows)):
        table["training"] = _kept_epochs(curves, settings).groupby(_KEY)["train_score"].mean()
    table["held_out"] = paper["score"]
    if len(shuffled := _matching(tables, "decoding_shuffled", rows)):
        table["shuffled_labels"] = shuffled.set_index(_KEY)["score"]
    else:
        table["majority_class" if paper["metric"].iloc[0] == "accuracy" else "chance"] = paper[
            "chance"
        ]
    table["verdict"] = paper["verdict"]
    return table.join(strict.set_index(_KEY)[["score", "chance", "verdict"]].add_prefix("strict_"))


def _kept_epochs(curves: pd.DataFrame, settings: DecodingSettings) -> pd.DataFrame:
    """Each fold's best epoch, or its last for a network that does not stop early."""
    kept = []
    for (subject, signal, model, _), own in curves.groupby([*_KEY, "fold"]):
        key = own["target"].iloc[0], signal, model
        options = settings.decoders(subject == "combined")[key] or settings.custom[model].training
        kept.append(own["val_loss"].idxmin() if options.patience else own.index[-1])
    return curves.loc[kept]


def _curves(rows: pd.DataFrame, tables: Tables, label: str) -> Figure | None:
    """Where there are shuffled labels, each network's two trainings stand side by side."""
    parts = [
        curves.assign(panel=[scenario + suffix for scenario in _scenarios(curves)])
        for _, result in rows[:_MOST_PANELS].groupby(_KEY, sort=False)
        for name, suffix in (
            ("decoding_curves", ""),
            ("decoding_shuffled_curves", ", shuffled labels"),
        )
        if len(curves := _matching(tables, name, result))
    ]
    if not parts:
        return None
    columns = 3 if _matching(tables, "decoding_shuffled_curves", rows).empty else 2
    figure, panels = style.facets(pd.concat(parts), "panel", columns, 2.0, sharey=True)
    for axes, title, curves in panels:
        charts.training_curves(axes, curves, label, "score")
        axes.set_title(title, size=9)
        axes.get_legend().set_visible(axes is panels[0][0])
    return figure
