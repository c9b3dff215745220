"""A simulated brain beneath any real speech, to try the workflow without a patient."""

from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.simulate import layout, writing
from ieeg_speech.simulate.reading import Reader, reading_voltage

_RATE, _AUDIO_START = 1024.0, 2.0  # Hz; seconds
_LISTENER = Reader(16, followers={2: (0.08, 1.2), 3: (0.12, 0.8), 10: (0.05, 1.0), 11: (0.15, 0.6)})


def simulate_listener(root: Path, sound: np.ndarray, seed: int = 0) -> None:
    """Write one run under (samples,) at VOICE_RATE. Four channels follow its loudness.

    The brain knows nothing of the words, so none of their properties should be `decoded`.
    """
    sound = 0.9 * sound / np.abs(sound).max()
    no_words, rng = pd.DataFrame({"onset": []}), np.random.default_rng(seed)
    voltage = reading_voltage(_LISTENER, no_words, sound, _AUDIO_START, 0, _RATE, rng)[:-1]
    names, where = writing.shaft_names(len(voltage)), (root, "01", "speech", 1)
    channels = pd.DataFrame({"name": names, "type": "SEEG", "status": "good"})
    events = pd.DataFrame([{"onset": _AUDIO_START, "duration": 0, "trial_type": "audio_start"}])
    writing.write_recording(layout.recording_path(*where), voltage, _RATE, channels, events)
    writing.write_audio(layout.speech_path(*where, ".wav"), sound)
    writing.write_electrodes(layout.recording_path(*where).parent, "01", names)
    lags = {names[k]: 1000 * lag for k, (lag, _) in _LISTENER.followers.items()}
    writing.write_dataset(root, "speech", {"01": {"lags_ms": lags}})
    (root / "README").write_text(
        "A simulated intracranial recording beneath real speech, made by the ieeg-speech "
        "simulator. The voice is a person's; the brain signal is not.\n"
    )
