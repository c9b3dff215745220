from _job import job, saving

from ieeg_speech.analyses.forecast.networks import network_analysis
from ieeg_speech.analyses.forecast.settings import ForecastSettings
from ieeg_speech.analyses.forecast.windows import Dataset
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

baselines = load_results(job.input.baselines)

with saving() as results:
    if "blocks" in baselines:  # Otherwise that job was skipped, and has said why.
        dataset = Dataset(
            load_signal(job.input.signal),
            load_results(job.input.prepared)["segments"],
            ForecastSettings(**job.params.forecast),
        )
        results |= network_analysis(dataset, baselines["blocks"], job.params.seed)
