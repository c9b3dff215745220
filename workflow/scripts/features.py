from _job import job, saving

from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.band_power import band_power
from ieeg_speech.signals.quality import good_channels
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import save_signal

features, tables = band_power(
    Recording(job.input.recording[0], job.params.recordings),
    good_channels(load_results(job.input.channels)["channels"]),
    job.wildcards.features,
    CleaningSettings(**job.params.options.get("cleaning", {})),
    BandPowerSettings(**job.params.options.get("band_power", {})),
)
save_signal(job.output[0], features)
with saving() as results:
    results |= tables
