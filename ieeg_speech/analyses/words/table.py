"""The word table: a row per spoken word, on the recording's clock."""

import numpy as np
import pandas as pd

from ieeg_speech.config.inputs import WordSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.transcript import Transcript
from ieeg_speech.inputs.word_rows import UNKNOWN_WORD
from ieeg_speech.language.lexicons import frequencies
from ieeg_speech.language.matching import in_script
from ieeg_speech.language.spelling import SENTENCE_END, normalise, tokens
from ieeg_speech.language.stop_words import stop_words
from ieeg_speech.language.syllables import count_from_spelling, count_from_tier
from ieeg_speech.language.word_classes import word_classes
from ieeg_speech.store.tables import OWN

_SENTENCE_PAUSE = 0.6  # seconds


def word_table(
    transcript: Transcript,
    recording: Recording,
    language: str,
    settings: WordSettings,
    script: str | None = None,
) -> pd.DataFrame:
    """Every spoken word, with whether it is kept for decoding and if not, why.

    The transcript must be on the recording's clock.
    """
    spoken = transcript.words
    words = spoken["text"].map(normalise)
    onset, offset = spoken["onset"], spoken["offset"]
    listed = settings.stop_words
    stops = stop_words(language) if listed == "default" else set(map(normalise, listed))

    in_bad_segment = np.zeros(len(spoken), dtype=bool)
    for first, last in np.array(recording.bad_spans) / recording.rate:
        in_bad_segment |= (onset < last) & (offset > first)
    trials = np.asarray(spoken.get("presentation", 0))
    if (on_script := spoken.get("on_script")) is None:
        on_script = script is None or in_script(list(words), tokens(script), trials)
    unknown = spoken["text"].str.fullmatch(UNKNOWN_WORD)
    reasons = {
        "outside the recording": (onset < 0) | (offset > recording.duration),
        "bad segment": in_bad_segment,
        "unknown word": unknown,
        "off script": np.broadcast_to(np.logical_not(on_script), len(spoken)),
        "stop word": words.isin(stops),
    }
    reason = np.select(list(reasons.values()), list(reasons), default="")
    sentences = sentence_numbers(transcript)
    return pd.DataFrame(
        {
            "position": spoken.index,
            "word": words,
            "text": spoken["text"],
            "onset": onset,
            "offset": offset,
            "sentence": sentences,
            **places_in_sentence(words, sentences),
            **_syllables(transcript, words[~unknown], language, settings.syllables),
            "frequency": frequencies(words.mask(unknown, ""), language),
            "kept": reason == "",
            "reason": pd.Series(reason).replace("", None),
            "times_from": spoken.get("times_from", "transcript"),
            **spoken.filter(regex=f"^{OWN}"),
        }
    )


def places_in_sentence(words: pd.Series, sentences: np.ndarray) -> dict[str, pd.Series]:
    before, after = (words.groupby(sentences).cumcount(forward) for forward in (True, False))
    return {"words_before": before, "words_after": after}


def with_word_classes(words: pd.DataFrame, language: str) -> pd.DataFrame:
    """Apart from `word_table`, since `check` has no use for the tagger, which is slow to load."""
    return words.assign(word_class=word_classes(words["text"], words["sentence"], language))


def sentence_numbers(transcript: Transcript) -> np.ndarray:
    """(words,) from a sentence tier, or else from punctuation, or else from pauses."""
    words = transcript.words
    if "sentence" in transcript.tiers:
        edges = np.sort(transcript.tiers["sentence"][["onset", "offset"]].to_numpy().ravel())
        slots = np.searchsorted(edges, (words["onset"] + words["offset"]) / 2)
        return np.unique(slots, return_inverse=True)[1]
    ends = words["text"].str.contains(SENTENCE_END).to_numpy()
    if ends.mean() < 0.01:  # A stray full stop does not make a transcript punctuated.
        ends = (words["onset"].shift(-1) - words["offset"] >= _SENTENCE_PAUSE).to_numpy()
    if "presentation" in words:
        ends = ends | (words["presentation"].diff(-1) != 0).to_numpy()
    return np.cumsum(ends) - ends


def _syllables(
    transcript: Transcript, words: pd.Series, language: str, method: str
) -> dict[str, pd.Series]:
    counts = pd.Series(pd.NA, index=words.index, dtype="Int64")
    sources = pd.Series(method if method == "pyphen" else "spelling", index=words.index)
    for kind in ("phone", "syllable"):
        if method == "auto" and kind in transcript.tiers:
            annotated = count_from_tier(transcript.words, transcript.tiers[kind], kind, language)
            annotated = annotated[words.index]
            counts[annotated > 0] = annotated[annotated > 0]
            sources[annotated > 0] = f"{kind} tier"
    rest = words[counts.isna()]
    spelled = {word: count_from_spelling(word, language, method == "pyphen") for word in {*rest}}
    counts[rest.index] = rest.map(spelled).astype("Int64")
    return {"syllables": counts, "syllables_from": sources}
