import base64
from pathlib import Path

from _job import job, saving

import pandas as pd

from ieeg_speech.analyses.reconstruction.audio import decoded_wav
from ieeg_speech.analyses.reconstruction.speech import Speech
from ieeg_speech.store.arrays import load_arrays
from ieeg_speech.store.files import atomic

with saving() as results:
    speech, decoded = Speech.load(job.input.speech), load_arrays(job.input.decoded)[0]["decoded"]
    wav = decoded_wav(speech, decoded, job.params.seconds, job.params.seed)
    with atomic(job.output.wav) as scratch:
        scratch.write_bytes(wav)
    embedded = base64.b64encode(wav).decode() if job.params.embed else None
    row = {"file": f"audio/{Path(job.output.wav).name}", "wav_base64": embedded}
    results["reconstruction_audio"] = pd.DataFrame([row])
