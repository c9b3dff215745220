"""The methods of decoding, step by step as a verdict is reached, and only the steps that ran."""

from pathlib import PurePath

import pandas as pd

from ieeg_speech.analyses.decoding.settings import BUILT_IN, DecodingSettings
from ieeg_speech.config.schema import Config
from ieeg_speech.report.sections.compression import NAMES
from ieeg_speech.report.sections.networks import by_network
from ieeg_speech.report.tables import Tables
from ieeg_speech.report.verdicts import left_uncontrolled
from ieeg_speech.report.wording import counted, listed, named, space_name

MODELS = {"linear": "ridge regression"} | {name: name.upper() for name in BUILT_IN[1:]}
_WHOSE = {(True,): " of the combined subjects", (False,): " of single subjects"}
_SCORES = {
    "balanced_accuracy": "balanced accuracy",
    "accuracy": "accuracy",
    "rank_auc": "rank AUC (how often a prediction is nearer to the true word than to another)",
    "cosine": "cosine similarity",
}


def methods(config: Config, tables: Tables) -> str:
    steps = _design, _networks, _against_chance, _controls, _verdict
    return "\n".join(filter(None, (step(config.of(DecodingSettings), tables) for step in steps)))


def _design(settings: DecodingSettings, tables: Tables) -> str:
    rows, targets = tables["decoding"], list(tables["decoding"]["target"].unique())
    text = (
        f"Following Eliens (2024), we decoded {listed(map(named, targets), 20)} "
        f"from {listed((NAMES[name] for name in rows['input'].unique()), 9)}, with "
        f"{listed((MODELS.get(model, model) for model in rows['model'].unique()), 9)}."
    )
    if "bands" in set(rows["input"]):
        text += (
            " The bands added Hilbert amplitude in theta (4\u20138 Hz), alpha (8\u201313 Hz), beta "
            "(13\u201330 Hz) and gamma (from 30 Hz) to the band power above."
        )
    for name in (name for name in rows["model"].unique() if name in settings.custom):
        custom = settings.custom[name]
        options = ", ".join(f"{key}={value!r}" for key, value in custom.options.items())
        text += f" The model {name} was {PurePath(custom.estimator).name}({options})."
    if "strict" in set(rows["protocol"]):
        spans = "{:g} to {:g} s from word onset".format
        own = [named(target) for target in targets if target in ("syllables", "word")]
        windows = spans(*(settings.windows.syllables if own else settings.windows.meaning))
        if 0 < len(own) < len(targets):
            windows += f" for {listed(own)}, and otherwise {spans(*settings.windows.meaning)}"
        text += (
            f" Epochs covered {windows}. Cross-validation used {settings.folds} contiguous folds, "
            f"with {settings.gap_seconds:g} s left out between training and test data. Scaling and "
            "all model parameters were fitted on the training data alone."
        )
        if targets != ["word"]:
            text += " If a sentence or story was presented again, all presentations shared a fold"
            text += ", except when decoding word identity" * ("word" in targets)
            text += ". Single words could recur across folds."
    if "paper" in set(rows["protocol"]):
        text += (
            " For comparison with that thesis, we ran its protocol: epochs as long as the word, "
            f"{settings.folds} random folds, and scaling and compression fitted on all data."
        )
    if (rows["subject"] == "combined").any():
        own = tables["channels"].merge(rows["subject"].drop_duplicates()).query("good")
        reduced = len(own.drop_duplicates(["subject", "channel"])) > settings.combined_channels
        text += (
            f" A combined decoder took all subjects' channels{', reduced by PCA' * reduced}, on "
            "the words that over half of them had. A word that a subject lacked was imputed by a "
            "random training epoch of theirs."
        )
    return text


def _networks(settings: DecodingSettings, tables: Tables) -> str:
    networks = by_network(settings, tables["decoding"])
    if not networks:
        return ""
    text = (
        f"Networks saw {1000 * settings.network_bin_seconds:g} ms bins. Their loss was the cosine "
        "distance for vectors and class-weighted cross-entropy for classes, and 15% of each "
        "training fold served for validation."
    )
    for network, rows in networks.items():
        uses: dict[str, list[str]] = {}
        for (signal, target), own in rows.groupby(["input", "target"], sort=False):
            among = _WHOSE.get(tuple(set(own["subject"] == "combined")), "")
            uses.setdefault(f"from {NAMES[signal]}{among}", []).append(named(target))
        where = "; ".join(f"{listed(targets, 20)} {source}" for source, targets in uses.items())
        lead = f"For {where}, we" if settings.combinations else "We"
        text += f" {lead} used {network}"
    if tables.has("decoding_shuffled"):
        text += (
            " Under the thesis's protocol, those for vectors were also trained on shuffled labels."
        )
    return text


def _against_chance(settings: DecodingSettings, tables: Tables) -> str:
    rows = tables["decoding"]
    text = (
        "Step 1, the test against chance. The statistic was the correlation r between held-out "
        "predictions and labels (class codes or word vectors). For its null distribution, the "
        f"labels were circularly shifted against the epochs up to {settings.n_shifts} times, which "
        "preserves the autocorrelation of both."
    )
    if (rows["model"] == "linear").any():
        text += (
            " Ridge regression was refitted for every shift, with a penalty that did not depend on "
            "the labels (the median eigenvalue of the features' Gram matrix)."
        )
    if (rows["model"] != "linear").any():
        text += (
            " Models other than ridge regression were not refitted: their predictions were "
            "shifted, and that null was widened for the dependence between folds (Bengio and "
            "Grandvalet 2004)."
        )
    return text + (
        f" A result was above chance if r > 0 and its one-sided p < {settings.alpha:g}, after "
        f"family-wise correction over all {counted(len(rows), 'result')} (subjects, targets and "
        "decoders) by a Bonferroni-type bound on their standardised null distributions."
    )


def _controls(settings: DecodingSettings, tables: Tables) -> str:
    rows, controls = tables["decoding"], tables.get("decoding_controls")
    if controls.empty:
        return "Step 2, the control for confounds, was not needed, since nothing was above chance."
    text = "Step 2, the control for confounds, was applied to results above chance."
    if len(stimulus := controls.dropna(subset="p_by_word")):
        text += (
            " A temporal response function of the stimulus features was fitted on the training "
            "data and subtracted from the signal. The labels were residualised on each word's "
            "properties and on the sound and rhythm around it. The decoder was then retrained, "
            "and tested only on words absent from its training data. Its r was tested by flipping "
            "the labels' signs (Hemerik et al. 2020; tail approximation after Winkler et al. "
            "2016), once by word and once by block of time, and the larger p was kept."
        )
        for names, targets in _by_confounds(stimulus).items():
            text += f" For {listed(targets, 20)}, the features were {names}."
        text += left_uncontrolled(*rows["not_controlled"], lead="In some or all subjects there was")
    if (controls.filter(["n_patterns"]) > 0).any(axis=None):
        text += (
            " For meaning, the spatiotemporal patterns of the response to word frequency, word "
            "class and sentence position were also projected out of the signal (Uusitalo and "
            "Ilmoniemi 1997), where these explained more of a pattern than the labels added."
        )
    if controls.filter(["p_whole"]).notna().any(axis=None):
        text += (
            " Syllable count passed if that test or a second one did, with their p-values "
            "multiplied by 5 and by 1.25 (weighted Bonferroni). In the second, the decoder was "
            "trained on residuals but tested on unresidualised words, and only the labels' "
            "residuals were flipped (Freedman and Lane 1983)."
        )
    if controls["p_linear"].notna().any():
        text += (
            " The control asks whether the signal holds the information, so another model's "
            "result also passed on the strength of ridge regression's control: the smaller of "
            "their two p-values was doubled. Its own test was a cluster-robust t-test "
            "(Cameron and Miller 2015), omitted where ridge regression had p \u2264 1e-6."
        )
    if (controls["name"] == "order and drift").any():
        text += (
            " For word identity, the control was a sign-flipping test that the words' features "
            "differed beyond run, slow drift and position in the run."
        )
    if (controls["name"] == "window length").any():
        text += " The thesis's protocol also had to beat a decoder given only the epochs' lengths."
    return text + (
        f" The control was passed at p < {settings.alpha:g}, corrected over the results above "
        "chance (Holm 1979)."
    )


def _by_confounds(controls: pd.DataFrame) -> dict[str, list[str]]:
    """The targets, by the features that their control used in any subject."""
    targets: dict[str, list[str]] = {}
    for target, cells in controls.groupby("target", sort=False)["controlled_for"]:
        used = dict.fromkeys(", ".join(cells).split(", "))
        names = listed((space_name(space) for space in used if space != "word identity"), 30)
        targets.setdefault(names, []).append(named(target))
    return targets


def _verdict(settings: DecodingSettings, tables: Tables) -> str:
    rows = tables["decoding"]
    text = (
        "Step 3, the verdict. A result was decoded (\u201cfound\u201d) if it passed both steps, "
        "confounded if it passed only the first, and otherwise not decoded (\u201cnot "
        "found\u201d). For each subject and target we report the decoder with the best verdict, "
        f"and then the best score. Scores were {listed(rows['metric'].map(_SCORES).unique())}. "
        "They are descriptive, and for ridge regression come from a second fit, with the penalty "
        "chosen by leave-one-out cross-validation."
    )
    if (rows["verdict"] == "confounded").any():
        text += (
            " A confounded result was said to be explained by certain features only if they "
            "predicted the signal and removing just those abolished it."
        )
    if tables.has("decoding_regions"):
        text += (
            " Ridge regression was repeated on each region's channels, with a separate correction "
            f"over those {counted(len(tables['decoding_regions']), 'result')}."
        )
    if tables.has("decoding_speech"):
        text += (
            " As a positive control, speech was decoded against silence by ridge regression in "
            "each subject, with the same null (uncorrected) and a control for run and drift."
        )
    return text
