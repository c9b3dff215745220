from pathlib import Path

from _job import job, saving

from ieeg_speech.analyses.reconstruction.frames import count_frames, frame_rate
from ieeg_speech.analyses.reconstruction.settings import ReconstructionSettings
from ieeg_speech.analyses.reconstruction.targets import RunSound, prepare_speech
from ieeg_speech.inputs.recording import Recording
from ieeg_speech.inputs.text import read_text
from ieeg_speech.store.clock import clock_of
from ieeg_speech.store.results import load_results
from ieeg_speech.store.signal import load_signal

recordings = [Recording(path, job.params.recordings) for path in job.input.headers]
settings = ReconstructionSettings(**job.params.reconstruction)
rate = frame_rate(recordings, settings)
audio, sync, words = (job.input.get(name) for name in ("audio", "sync", "words"))

with saving() as results:
    sounds = [
        RunSound(
            n_frames=count_frames(recording, rate),
            envelope=load_signal(job.input.envelopes[run]),
            audio=load_signal(audio[run]) if audio else None,
            start=clock_of(load_results(sync[run])["sync"]).offset if sync else 0.0,
            words=load_results(words[run]).get("words") if words else None,
            stimuli=load_results(sync[run]).get("sounds") if sync else None,
        )
        for run, recording in enumerate(recordings)
    ]
    scripts = [read_text(Path(path)) for path in job.input.get("scripts", [])]
    speech, results["notes"] = prepare_speech(sounds, rate, settings, scripts)
    speech.save(job.output.speech)
