from _job import job, saving

from ieeg_speech.analyses.reconstruction.channels import chosen_channels
from ieeg_speech.analyses.reconstruction.front_end import FrontEnd
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.config.signals import BandPowerSettings, CleaningSettings
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.signals.quality import good_channels
from ieeg_speech.store.files import write_json
from ieeg_speech.store.results import load_results, note

recordings = [Recording(path, job.params.recordings) for path in job.input.headers]
good = [good_channels(load_results(path)["channels"]) for path in job.input.channels]
settings = ReconstructionSettings(**job.params.reconstruction)
anatomy = load_results(job.input.anatomy).get("anatomy")

with saving() as results:
    channels, dropped = chosen_channels(recordings, good, settings, anatomy)
    front_end = FrontEnd.plan(
        job.wildcards.input == "voltage",
        recordings,
        channels,
        settings,
        CleaningSettings(**job.params.cleaning),
        BandPowerSettings(**job.params.band_power),
    )
    front_end.write(job.output.brain, recordings)
    write_json(job.output.front_end, front_end.without())
    if dropped:
        text = f"Left out, as they are not good in every run: {', '.join(dropped)}."
        results["notes"] = note("warning", text)
