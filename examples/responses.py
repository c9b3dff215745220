"""Which contacts respond to tones, and which more to words? From simulated raw voltage."""

import mne
import numpy as np

from ieeg_speech.api import measure_responses

rng, rate = np.random.default_rng(0), 512
onsets = np.arange(2, 178, 2) + rng.uniform(0, 0.4, 88)
labels = rng.choice(["word", "tone"], len(onsets))
voltage = rng.normal(size=(16, 180 * rate)) * 2e-5
for onset, label in zip(onsets, labels, strict=True):
    response = slice(round((onset + 0.1) * rate), round((onset + 0.5) * rate))
    voltage[0, response] *= 1.5  # G1 responds to both
    voltage[1, response] *= 1.5 if label == "word" else 1  # and G2 to words alone.

raw = mne.io.RawArray(voltage, mne.create_info([f"G{k + 1}" for k in range(16)], rate, "ecog"))
raw.info["line_freq"] = 50
raw.set_annotations(mne.Annotations(onsets, 0.4, labels))

tables = measure_responses(raw, contrasts={"words over tones": (["word"], ["tone"])})
found = tables["responses"].query("significant")
print(found[["contrast", "channel", "effect", "onset_ms", "p_fwer"]])
