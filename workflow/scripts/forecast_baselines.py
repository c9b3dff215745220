from _job import job, saving

from ieeg_speech.analyses.forecast.baselines import baseline_analysis, compare_preprocessing
from ieeg_speech.analyses.forecast.settings import ForecastSettings
from ieeg_speech.analyses.forecast.windows import Dataset
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

settings = ForecastSettings(**job.params.forecast)

with saving() as results:
    forms = {
        form: Dataset(load_signal(signal), load_results(prepared)["segments"], settings)
        for form, signal, prepared in zip(
            job.params.forms, job.input.signals, job.input.prepared, strict=True
        )
    }
    sound = load_results(job.input.prepared[0])["channels"]["sound"].to_numpy()
    results |= baseline_analysis(forms[job.params.forms[0]], sound)
    if len(forms) > 1:
        chosen = list(results["forecast"]["channel"].unique())
        results |= compare_preprocessing(forms, chosen)
