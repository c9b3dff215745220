"""The walk-through's simulated voltage: signals.py SIDECARS_OF_DS005574 NEW_FOLDER

Contacts near the superior temporal gyrus answer each word's onset, and those near the inferior
frontal gyrus its rarity. None knows syllables or meaning.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from ieeg_speech.language.lexicons import frequencies
from ieeg_speech.language.spelling import normalise
from ieeg_speech.simulate import brain, layout, writing

RATE, SECONDS, CONTACTS = 512, 1800, 32
TEMPORAL, FRONTAL = np.array([64, -20, 8]), np.array([54, 22, 10])  # MNI, in either hemisphere

root, rng = Path(sys.argv[2]), np.random.default_rng(0)
shutil.copytree(sys.argv[1], root, copy_function=shutil.copyfile)
for path in [root, *root.rglob("*")]:
    path.chmod(0o755)
description = root / "dataset_description.json"
marked = json.loads(description.read_bytes()) | {"GeneratedBy": [{"Name": layout.GENERATOR}]}
description.write_text(json.dumps(marked))

words = pd.read_table(root / "stimuli/spectral/transcript.tsv", keep_default_na=False)
rarity = -np.asarray(frequencies(words["word"].map(normalise), "en"))
times, onsets = np.arange(RATE * SECONDS) / RATE, words["start"].to_numpy()
drives = np.array(
    [
        brain.bumps(times, onsets, np.full(len(words), 0.6), (0.05, 0.25)),
        brain.bumps(times, onsets, 0.3 * (rarity - rarity.mean()) / rarity.std(), (0.2, 0.5)),
    ]
)
for sidecar in sorted(root.glob("*/ieeg/*_ieeg.json")):
    contacts = pd.read_table(next(sidecar.parent.glob("*MNI*_electrodes.tsv")))
    listed = pd.read_table(next(sidecar.parent.glob("*_channels.tsv")))
    contacts = contacts[contacts["name"].isin(listed["name"])]
    contacts = contacts.iloc[:: len(contacts) // CONTACTS]
    places = contacts.assign(x=contacts["x"].abs())[["x", "y", "z"]].to_numpy()
    distances = np.linalg.norm(places[:, None] - [TEMPORAL, FRONTAL], axis=2)
    voltage = brain.background(len(contacts), len(times), RATE, rng, line=60)
    for channel, gains in zip(voltage, np.exp(-((distances / 18) ** 2)), strict=True):
        channel += brain.high_gamma(gains @ drives, RATE, rng)
    writing.write_brainvision(sidecar.with_suffix(".vhdr"), voltage, RATE, list(contacts["name"]))
