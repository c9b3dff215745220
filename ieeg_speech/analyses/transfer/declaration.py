from ieeg_speech.analyses.columns import shared
from ieeg_speech.analyses.declaration import Analysis, Files
from ieeg_speech.analyses.decoding.declaration import foresee, subject_files
from ieeg_speech.analyses.decoding.settings import DecodingSettings
from ieeg_speech.analyses.decoding.tables import CONTROLLED
from ieeg_speech.analyses.decoding.tables import TABLES as OF_DECODING
from ieeg_speech.analyses.study import Study
from ieeg_speech.analyses.transfer.settings import TransferSettings
from ieeg_speech.config.schema import Config

TABLES = {
    "transfer": {
        "subject": "The patient who was left out, and taken as the new one.",
        **shared("target metric"),
        "score_alone": "The score of their own decoder, trained on n_own_words.",
        "score_transferred": "That of the others' decoder, once aligned on those words.",
        "score_together": "That of both decoders' predictions, averaged.",
        "score_all_words": "That of their own decoder on all training words, for comparison.",
        "chance": "The score of guessing.",
        "r_alone": "Correlation of their own decoder's held-out predictions with the labels.",
        "r_together": "The same for both decoders together.",
        "gain": "r_together less r_alone. This is what is tested.",
        **shared("ci_low ci_high"),
        "p": "One-sided p that both the gain and r_together are above zero.",
        "p_corrected": "p after Holm's correction over all rows of this table.",
        "p_control": "One-sided p that the others' decoder works without the stimulus, on unseen "
        "words; for `word`, beyond order and drift. Missing where p is too large to need it.",
        "verdict": "`decoded` if the others help, `confounded` if not beyond the control, or "
        "`not decoded`.",
        **shared("not_controlled"),
        "n_words": "Words that were tested.",
        "n_own_words": "Words that the patient gave for training, in the mean fold.",
        "n_others": "Patients who trained the transferred decoder.",
        **CONTROLLED,
    },
    "transfer_predictions": {
        "subject": "The patient who was left out, and taken as the new one.",
        **shared("target"),
        "decoder": "`alone`, `transferred`, `together` or `all_words`, as in transfer.tsv.",
        "recording": "That patient's recording.",
        **{
            name: OF_DECODING["decoding_predictions"][name]
            for name in ("onset", "word", "fold", "prediction", "score")
        },
        "label": "Its class. For vectors it is the word.",
        "r": "This word's part in the decoder's r, which is their mean.",
    },
}


def files(study: Study, target: str) -> Files:
    return subject_files(study, "combined", target)


def target_results(study: Study) -> list[str]:
    targets = study.word_targets(["transfer"]) * (len(study.subjects("transfer")) > 1)
    return [f"{study.work}/transfer/targets/{target}.json" for target in targets]


def _targets(config: Config) -> list[str]:
    return [*(config.of(TransferSettings).targets or config.of(DecodingSettings).targets)]


ANALYSIS = Analysis(
    TABLES,
    lambda study: [f"{study.work}/transfer/verdicts.json"],
    TransferSettings,
    built_on="decoding",
    band_power=True,
    foresee=foresee,
    word_targets=_targets,
)
