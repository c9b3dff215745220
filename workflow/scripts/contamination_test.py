from _job import job, saving

from ieeg_speech.analyses.contamination.analysis import contamination_test
from ieeg_speech.analyses.contamination.settings import ContaminationSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.quality import good_channels
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

with saving() as results:
    results["contamination"] = contamination_test(
        Recording(job.input.recording[0], job.params.recordings),
        good_channels(load_results(job.input.channels)["channels"]),
        load_signal(job.input.audio),
        ContaminationSettings(**job.params.contamination),
        job.params.seed,
    )
