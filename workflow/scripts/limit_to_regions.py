from _job import job, saving

from ieeg_speech.analyses.recordings.usage import channels_in_regions
from ieeg_speech.anatomy.regions import channels_in, only_channels
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal, save_signal

with saving() as results:
    signal, anatomy = load_signal(job.input.signal), load_results(job.input.anatomy)["anatomy"]
    kept = channels_in(anatomy, job.params.regions, signal.names)
    save_signal(job.output.signal, only_channels(signal, kept))
    results["entries"] = channels_in_regions(job.wildcards.analysis, signal, len(kept))
