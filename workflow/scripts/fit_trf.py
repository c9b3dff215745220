from _job import job, saving

from ieeg_speech.analyses.recordings.usage import seconds_of_frames
from ieeg_speech.analyses.trf.analysis import fit_trf
from ieeg_speech.analyses.trf.settings import TrfSettings
from ieeg_speech.stimulus.load import load_sound, load_stimulus
from ieeg_speech.stimulus.repeats import first_heard
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_pooled

settings, signal = TrfSettings(**job.params.trf), load_pooled(job.input.features)
speech, sounds = load_results(job.input.words), load_results(job.input.sync).get("sounds")

with saving() as results:
    step = settings.samples_per_frame(signal.rate)
    stimulus = load_stimulus(dict(job.input.items()), speech, signal, settings.spaces, step)
    places = first_heard(
        signal, speech.get("words"), sounds, load_sound(job.input.envelopes, signal)
    )
    results |= fit_trf(signal, stimulus, settings, job.params.seed, places)
    needs = {"without band power": signal.valid(), "without sound": places >= 0}
    results["entries"] = seconds_of_frames("trf", signal, needs)
