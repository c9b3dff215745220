"""Can word vectors be decoded? From simulated band power, once with meaning and once without."""

import numpy as np
import pandas as pd
import wordfreq

from ieeg_speech.api import decode_words

rng, rate = np.random.default_rng(0), 100
onsets = 1 + rng.uniform(0.4, 0.9, 700).cumsum()
words = pd.DataFrame({"word": rng.choice(wordfreq.top_n_list("en", 9000), 700, replace=False)})
words = words.assign(onset=onsets, offset=onsets + 0.3)

# Like real word vectors, these invented ones give away how common a word is.
vectors = rng.normal(size=(700, 4))
frequency = np.array([wordfreq.zipf_frequency(word, "en") for word in words["word"]])
vectors[:, 0] = (frequency - frequency.mean()) / frequency.std()

found = {}
for follows, heights in {"meaning": vectors[:, 1:], "frequency": vectors[:, [0, 0, 0]]}.items():
    power = rng.normal(size=(6, round((onsets[-1] + 2) * rate)))
    for onset, height in zip(onsets, heights, strict=True):
        power[:3, round((onset + 0.1) * rate) :][:, :30] += np.outer(height, np.hanning(30))
    found[follows] = decode_words(power, words, vectors, rate=rate, language="en")["decoding"]
print(pd.concat(found)[["score", "chance", "verdict", "explained_by"]])
