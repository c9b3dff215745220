from _job import job, saving

from ieeg_speech.analyses.keywords.alignment import leave_out_slips
from ieeg_speech.analyses.keywords.settings import KeywordSettings
from ieeg_speech.analyses.keywords.trials import trials_from_events, trials_from_words
from ieeg_speech.analyses.keywords.windows import prepare_run
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal, save_signal

recording = Recording(job.input.recording[0], job.params.recordings)
settings = KeywordSettings(**job.params.keywords)

with saving() as results:
    if settings.trials == "transcript":
        trials = trials_from_words(load_results(job.input.words)["words"], settings)
    else:
        trials = trials_from_events(recording, settings, *job.params.marks)
        trials["from_annotations"] = recording.events_are_annotations and not settings.words
    audio = load_signal(job.input.audio) if job.input.get("audio") else None
    trials, power = prepare_run(trials, load_signal(job.input.power), audio, settings)
    leave_out_slips(trials, settings)
    results["trials"] = trials.assign(session=recording.source.entity("session"))
    save_signal(job.output.power, power)
