from pathlib import Path

from _job import job, labels, saving

from ieeg_speech.analyses.anatomy.describe import describe_anatomy
from ieeg_speech.analyses.anatomy.settings import AnatomySettings
from ieeg_speech.config.signals import CleaningSettings
from ieeg_speech.inputs.bids import Source
from ieeg_speech.store.results import load_results, save_results

runs = zip(job.input.headers, job.input.channels, strict=True)
channels = {Source(Path(header)): load_results(path)["channels"] for header, path in runs}
tables, labelled = describe_anatomy(
    channels, AnatomySettings(**job.params.anatomy), CleaningSettings(**job.params.cleaning)
)
# The recordings' tables are published from here, so that a new atlas does not remake the features.
described = load_results(job.input.channels) | {"channels": labelled}
save_results(job.output.channels, described, **labels())
with saving() as results:
    results |= tables
