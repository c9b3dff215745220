from typing import TYPE_CHECKING

from ieeg_speech.analyses.declaration import Analysis, Files, Options
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.tables import TABLES
from ieeg_speech.analyses.study import Study
from ieeg_speech.inputs.bids import Source

if TYPE_CHECKING:
    import pandas as pd

    from ieeg_speech.inputs.recording import Recording

FOLD_OPTIONS = ["folds", "gap_seconds", "windows", "min_words"]


def groups(study: Study) -> list[str]:
    subjects = study.subjects("decoding")
    combined = study.config.of(DecodingSettings).combined and len(subjects) > 1
    return subjects + ["combined"] * combined


def target_file(study: Study, target: str) -> list[str]:
    return [] if target in ("syllables", "word") else [f"{study.work}/targets/{target}.npz"]


def unit_files(study: Study, protocol: str, subject: str, member: str) -> Files:
    words = study.words("decoding", *_members(study, subject)) if protocol != "paper" else []
    return {"features": study.features("decoding", member), "words": words}


def subject_files(study: Study, subject: str, target: str) -> Files:
    return decoder_files(study, "strict", subject, "channels", target)


def decoder_files(study: Study, protocol: str, subject: str, input: str, target: str) -> Files:
    """The signals, the target, and the words and sound that the stimulus spaces are made from."""
    members, signals = _members(study, subject), []
    for member in members:
        # `paper` compresses once, on all data, so one subject's units also serve `combined`.
        owner = subject if protocol == "strict" else member
        folds = "word" if (protocol, target) == ("strict", "word") else protocol  # It has its own.
        units = f"{study.work}/units/{folds}/{owner}/{member}/{input}.npy"
        signals += study.features("decoding", member) if input == "channels" else [units]
    runs = study.runs("decoding", *members)
    heard = list(filter(study.dataset.has_audio, runs))
    with_envelope = runs if study.config.speech.envelope_channel else heard
    return {
        "words": study.words("decoding", *members),
        "envelopes": study.per_recording("sound/{}.npy", with_envelope),
        "spectrograms": study.per_recording("spectrogram/{}.npy", heard),
        "signals": signals,
        "target": target_file(study, target),
    }


def decoder_options(study: Study, model: str) -> Options:
    network = ["network_bin_seconds", "cnn" if model == "cnn" else "recurrent"]
    own = ["n_shifts", "linear_bin_seconds"] + network * (model != "linear")
    return study.config.of(DecodingSettings).only(*FOLD_OPTIONS, *own)


def decoder_results(study: Study) -> list[str]:
    settings = study.config.of(DecodingSettings)
    return [
        f"{study.work}/decoding/{protocol}/{subject}/{signal}/{target}/{model}.json"
        for protocol in settings.protocols
        for subject in groups(study)
        for target in settings.targets
        for signal in settings.inputs
        for model in dict.fromkeys(["linear"] * (protocol == "strict") + [*settings.models])
    ]


def _members(study: Study, subject: str) -> list[str]:
    return study.subjects("decoding") if subject == "combined" else [subject]


def _skip(study: Study, runs: list[Source]) -> str | None:
    has_words = any(map(study.dataset.has_words, runs))
    return None if has_words else "There is no transcript (speech.words)."


def foresee(study: Study, runs: list["Recording"], words: "pd.DataFrame | None") -> str | None:
    from ieeg_speech.analyses.decoding.shortages import shortages

    return None if words is None else shortages(words, study.config.of(DecodingSettings))


ANALYSIS = Analysis(
    TABLES,
    lambda study: [f"{study.work}/decoding/verdicts.json"],
    DecodingSettings,
    runs="by default",
    band_power=True,
    skip=_skip,
    foresee=foresee,
    word_targets=lambda config: [*config.of(DecodingSettings).targets],
    pages=lambda study: ["combined"] * ("combined" in groups(study)),
)
