"""The files from which an analysis describes its stimulus, and which jobs make the further ones."""

from collections.abc import Sequence

from ieeg_speech.analyses.declaration import Files, Options
from ieeg_speech.analyses.study import Study
from ieeg_speech.config.stimulus import ARRAY, PRETRAINED


def stimulus_files(study: Study, analysis: str, *subjects: str) -> Files:
    """What `stimulus.load.load_stimulus` reads, for the spaces that the analysis declares."""
    runs, spaces = study.runs(analysis, *subjects), study.spaces([analysis])
    heard = list(filter(study.dataset.has_audio, runs))
    with_envelope = runs if study.config.speech.envelope_channel else heard
    arrays = [space for space in spaces if space.startswith(ARRAY)]
    folder = f"{study.work}/spaces/{analysis}"
    return {
        "words": study.per_recording("words/{}.json", filter(study.dataset.has_words, runs)),
        "envelopes": study.per_recording("sound/{}.npy", with_envelope),
        "spectrograms": study.per_recording(
            "spectrogram/{}.npy", heard * ("spectrogram" in spaces)
        ),
        "spaces": [f"{folder}/{space}.npz" for space in pretrained(study, analysis, subjects)]
        + [f"{folder}/sub-{subject}/{space}.npz" for subject in subjects for space in arrays],
    }


def pretrained(study: Study, analysis: str, subjects: Sequence[str]) -> list[str]:
    has_words = any(map(study.dataset.has_words, study.runs(analysis, *subjects)))
    return [space for space in study.spaces([analysis]) if space in PRETRAINED and has_words]


def array_files(study: Study, analysis: str, subject: str, name: str) -> Files:
    runs, dataset = study.runs(analysis, subject), study.dataset
    pattern = study.config.stimulus.arrays[name].file
    with_speech = [run for run in runs if dataset.has_audio(run) or dataset.has_words(run)]
    return {
        "arrays": [*dict.fromkeys(p for run in runs for p in dataset.speech_files(run, pattern))],
        **dataset.headers_and_data(runs),
        "sync": study.per_recording("sync/{}.json", with_speech),
        "words": study.per_recording("words/{}.json", filter(dataset.has_words, runs)),
    }


def array_options(study: Study, name: str) -> Options:
    stimulus = study.config.stimulus
    return {"arrays": {name: stimulus.arrays[name].without()}, "dimensions": stimulus.dimensions}
