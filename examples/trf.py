"""What does each channel encode beyond the rest? From simulated band power and a word table."""

import numpy as np
import pandas as pd
import wordfreq

from ieeg_speech.api import fit_trf

rng, rate = np.random.default_rng(0), 100
onsets = 1 + rng.uniform(0.3, 0.8, 700).cumsum()
words = pd.DataFrame({"word": rng.choice(wordfreq.top_n_list("en", 3000), 700), "onset": onsets})
words = words.assign(offset=onsets + 0.25, pitch=rng.normal(size=700))

power = rng.normal(size=(3, round((onsets[-1] + 2) * rate)))
for onset, pitch in zip(onsets, words["pitch"], strict=True):
    # Channel 0 follows every word, and channel 1 its pitch.
    power[:2, round((onset + 0.1) * rate) :][:, :20] += np.outer([1, pitch], np.hanning(20))

spaces = ["onsets", "frequency", "column_pitch"]
tables = fit_trf(power, words, rate=rate, language="en", spaces=spaces)
found = tables["trf"].query("significant and space != 'all'")
print(found[["channel", "space", "r", "r2_unique", "p_fwer"]])
