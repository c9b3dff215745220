from ieeg_speech.analyses.declaration import Analysis, Files, Options
from ieeg_speech.analyses.decoding.declaration import decoder_results
from ieeg_speech.analyses.recordings.tables import TABLES
from ieeg_speech.analyses.study import Study
from ieeg_speech.config.stimulus import ARRAY
from ieeg_speech.inputs.bids import Source

_WITH_ENTRIES = ("responses", "trf", "keywords", "reconstruction", "forecast")


def files(study: Study, recording: str) -> list[str]:
    """The header first, then the data and sidecars."""
    return study.dataset.files(study.dataset.sources[recording])


def audio_files(study: Study, recording: str) -> list[str]:
    return study.dataset.audio_files(study.dataset.sources[recording])


def is_raw(study: Study, recording: str) -> bool:
    """False when all analyses take the stored channels as features, which differ in scale."""
    task = study.dataset.sources[recording].task
    analyses = [name for name in study.config.analyses if task in (study.tasks(name) or [task])]
    sections = map(study.section, analyses or study.requested())
    return any(getattr(section, "features", "raw") != "none" for section in sections)


def quality_options(study: Study, recording: str) -> Options:
    cleaning = study.config.cleaning
    return (cleaning if is_raw(study, recording) else cleaning.as_stored()).without()


def sync_options(study: Study) -> Options:
    own = ["audio", "audio_channel", "audio_track", "sync", "words", "words_clock", "rows"]
    return study.config.speech.only(*own)


def has_words(study: Study, recording: str) -> bool:
    return study.dataset.has_words(study.dataset.sources[recording])


def every_file(study: Study) -> Files:
    """The recordings, and the results with entries for the ledger, in the order of the stages."""
    sources = study.sources_of(study.requested())
    # A look at the recordings alone should not wait for hours of decoding.
    analyses = [] if set(study._targets) == {"recordings"} else study.requested()
    later = ["words", *(name for name in _WITH_ENTRIES if name in analyses)]
    decoded = study.subjects("decoding") if "decoding" in analyses else []
    entries = [
        *study.per_recording("channels/{}.json", sources),
        *_trends(study),
        *study.per_recording("sync/{}.json", study.speech_sources()),
        *(path for name in later for path in study.analyses[name].results(study)),
        *(path for subject in decoded for path in _predictions(study, subject)),
        *(path for name in analyses for path in _in_regions(study, name)),
    ]
    return {
        **study.dataset.headers_and_data(sources),
        "entries": list(dict.fromkeys(entries)),
        "decoded": study.words("decoding", *decoded),
        "arrays": array_files(study),
    }


def array_files(study: Study) -> list[str]:
    """The user's arrays that this run reads."""
    paths = (
        path
        for analysis in study.requested()
        for name, array in study.config.stimulus.arrays.items()
        if ARRAY + name in study.spaces([analysis])
        for source in study.runs(analysis, *study.subjects(analysis))
        for path in study.dataset.speech_files(source, array.file)
    )
    return list(dict.fromkeys(paths))


def _in_regions(study: Study, analysis: str) -> list[str]:
    if not (study.analyses[analysis].band_power and study.regions(analysis)):
        return []
    signals = (path for s in study.subjects(analysis) for path in study.features(analysis, s))
    return [path.removesuffix(".npy") + "-entries.json" for path in signals]


def _predictions(study: Study, subject: str) -> list[str]:
    """One result for each protocol and target, since all inputs and models share their words."""
    own = (path for path in decoder_results(study) if path.split("/")[-4] == subject)
    first = {(path.split("/")[-5], path.split("/")[-2]): path for path in reversed([*own])}
    return [*reversed(first.values())]


def alignment_methods(study: Study, subject: str) -> dict[str, str]:
    """{recording: band method} for the subject's runs with speech."""
    return {source.stem: method for source, (method, _) in _with_speech(study, subject).items()}


def alignment_files(study: Study, subject: str) -> Files:
    dataset, runs = study.dataset, _with_speech(study, subject)
    heard = [s for s in runs if dataset.has_audio(s) or study.config.speech.envelope_channel]
    made = {source: method for source, (method, is_shared) in runs.items() if is_shared}
    return {
        "features": [f"{study.work}/features/{m}/{source.stem}.npy" for source, m in made.items()],
        **dataset.headers_and_data([source for source in runs if source not in made]),
        "envelopes": study.per_recording("sound/{}.npy", heard),
        "words": study.per_recording("words/{}.json", filter(dataset.has_words, runs)),
    }


def _with_speech(study: Study, subject: str) -> dict[Source, tuple[str, bool]]:
    """Each run's band method, and whether an analysis has those features made anyway."""
    runs, dataset = {}, study.dataset
    readers = filter(study.uses_speech, study.requested())
    for name in sorted(readers, key=lambda name: study.analyses[name].band_power):
        own, is_shared = study.recordings(name).get(subject, []), study.analyses[name].band_power
        method = getattr(study.section(name), "features", "stft")
        for source in own if own and not study.skip_reason(name, subject) else []:
            has_sound = dataset.has_audio(source) or study.config.speech.envelope_channel
            if has_sound or dataset.has_words(source):
                runs[source] = method if is_shared or method == "none" else "stft", is_shared
    return runs


def band_options(study: Study, features: str) -> Options:
    if features == "none":
        return {}
    unused = ["stft_window"] * (features != "stft")
    return {
        "cleaning": study.config.cleaning.only("reference", "robust", "notch"),
        "band_power": study.config.band_power.without(*unused),
    }


def _trends(study: Study) -> list[str]:
    trends = [
        f"{study.work}/features/{study.section(name).features}/{source.stem}-trend.json"
        for name, analysis in study.analyses.items()
        if analysis.band_power and name in study.requested()
        for source in study.runs(name, *study.subjects(name))
    ]
    return list(dict.fromkeys(trends))


def _results(study: Study) -> list[str]:
    subjects = study.everyone()
    return [
        *_trends(study),
        *(f"{study.work}/anatomy/channels/{subject}.json" for subject in subjects),
        *study.per_recording("sync/{}.json", study.speech_sources()),
        *(f"{study.work}/alignment/{s}.json" for s in subjects if _with_speech(study, s)),
        f"{study.work}/cross-check.json",
    ]


ANALYSIS = Analysis(TABLES, _results, runs="always")
