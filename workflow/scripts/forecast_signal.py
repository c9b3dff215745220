from _job import job, saving

import pandas as pd

from ieeg_speech.analyses.forecast.prepare import prepare
from ieeg_speech.analyses.forecast.settings import ForecastSettings
from ieeg_speech.analyses.forecast.splits import conversations, split_periods, whole_recordings
from ieeg_speech.analyses.recordings.usage import seconds_of_forecast
from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

settings = ForecastSettings(**job.params.forecast, preprocessing=job.wildcards.preprocessing)
recordings = [Recording(path, job.params.recordings) for path in job.input.headers]
durations = {recording.name: recording.duration for recording in recordings}

with saving() as results:
    if settings.conversation_only:
        no_words = pd.DataFrame(columns=["recording", "onset", "offset"], dtype=float)
        words = load_results(job.input.words).get("words", no_words)
        periods = conversations(words, durations, settings.max_pause_seconds)
    else:
        periods = whole_recordings(durations)
    splits = split_periods(periods, settings.split, job.params.seed)
    cleaning = CleaningSettings(**job.params.cleaning)
    anatomy = load_results(job.input.anatomy).get("anatomy")
    results |= prepare(job.output.signal, recordings, splits, settings, cleaning, anatomy)
    results["forecast_splits"] = splits
    rate = load_signal(job.output.signal).rate
    results["entries"] = seconds_of_forecast(durations, splits, results["segments"], rate)
